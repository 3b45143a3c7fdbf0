#pragma once

#include <string>
#include <string_view>

#include "storage/formats/sheet/sheet.h"

namespace taplobe {

/// Whether the text opens with a Universal File's `-1` line and a dataset's number.
bool is_uff(std::string_view text);

/// Whether it is one with a dataset 58b, which must not be decoded as text.
bool is_binary_uff(std::string_view bytes);

/// Time records, FRFs and coherences from datasets 58 and 58b, with the units of 164 and the window
/// of 1858, turned from their nodes' axes to the file's own. A file without those gives the modes
/// of dataset 55 at one node, which `options.functions` names where there are several.
RawFile read_uff(std::string_view bytes, const std::string& name, const ReadOptions& options);

enum class UffEncoding { text, binary };

/// Dataset 164 for SI, then the FRFs and recordings as 58 or 58b and the model as 55.
std::string uff_bytes(const FileContents& contents, UffEncoding encoding);

}  // namespace taplobe
