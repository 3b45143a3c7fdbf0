#pragma once

#include <string>
#include <string_view>

#include "storage/formats/sheet/sheet.h"

namespace taplobe {

/// Throws InputError unless a file that opens with these bytes may be of a known format. Says what
/// the file is, where they tell, and how to get its data out.
void refuse_if_unknown(std::string_view bytes, const std::string& name);

/// Reads the file with the first format that recognises it.
RawFile take_apart(std::string_view bytes, const std::string& name, const ReadOptions& options);

}  // namespace taplobe
