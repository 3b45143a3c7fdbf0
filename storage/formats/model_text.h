#pragma once

#include <string>
#include <string_view>

#include "storage/formats/sheet/sheet.h"

namespace taplobe {

/// Whether the text is a model, cut or rig file.
bool is_settings_text(std::string_view text);

/// The model. A cut or a rig is refused, with the option that takes it.
RawFile read_model_text(std::string_view text, const std::string& name);

}  // namespace taplobe
