#pragma once

#include <string>
#include <string_view>

#include "storage/formats/sheet/sheet.h"

namespace taplobe {

/// WAV in its variants, and the lossless FLAC and AIFF.
bool is_sound_file(std::string_view bytes);

/// Samples as fractions of full scale, unless a Digiducer `CAL1` chunk or taplobe's own gives
/// units.
RawFile read_sound_file(std::string_view bytes, const std::string& name);

/// 32-bit floats within ±1, with each channel's scale and unit in a `tplb` chunk of CSV rows.
std::string wav_bytes(const Recording& recording);

}  // namespace taplobe
