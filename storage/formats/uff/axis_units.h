#pragma once

#include <optional>
#include <string>

#include "storage/formats/sheet/sheet.h"
#include "storage/formats/uff/function.h"

namespace taplobe::uff {

// A function's unit comes from its axis labels, or from its data types and dataset 164 (`units`).
// Where those disagree or are both absent, the column carries a doubt that opens with `place`.

/// A column for the function's times or frequencies, with its unit and no values yet.
Column abscissa_column(const Function& function, Role role, const std::string& place);

/// A column for an FRF's real part, with its unit and no values yet.
Column frf_column(const Function& function, const std::optional<Units>& units,
                  const std::string& place);

/// A column for a time record, with its quantity and unit and no values yet.
Column signal_column(const Function& function, const std::optional<Units>& units,
                     const std::string& place);

}  // namespace taplobe::uff
