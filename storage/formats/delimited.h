#pragma once

#include <string>
#include <string_view>

#include "storage/formats/sheet/sheet.h"
#include "storage/text/number_table.h"

namespace taplobe {

/// Any table of numbers in decoded text, oscilloscope, CutPro-style and Testlab exports among them.
RawFile read_delimited(std::string_view text, const std::string& name);

/// Adds a sheet for each table, or several for one of Testlab's.
void add_tables(std::vector<NumberTable> tables, const std::string& name, RawFile& file);

/// Time and then each channel. A gap shows as a jump in the times.
std::string recording_csv(const Recording& recording);

/// The FRFs side by side, with all that is known of each.
std::string frf_csv(const std::vector<Frf>& frfs);

/// Hz, real and imaginary in m/N, with the labels after the numbers of the first row.
std::string cutpro_text(const Frf& frf);

/// A label from which the readers get back the channel's quantity, unit, direction and body.
Label label_of(const Channel& channel);

}  // namespace taplobe
