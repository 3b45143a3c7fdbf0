#pragma once

#include <string>
#include <string_view>

#include "storage/formats/sheet/sheet.h"

namespace taplobe {

/// What phones, cameras and browsers record: MP4, M4A, MOV, 3GP, MP3, AAC, Ogg, WebM, Matroska,
/// AVI.
bool is_compressed_sound(std::string_view bytes);

/// The first sound track, as fractions of full scale. It is decoded by FFmpeg's libraries, which
/// see these bytes and nothing else: no other file, and no network.
RawFile read_compressed_sound(std::string_view bytes, const std::string& name);

}  // namespace taplobe
