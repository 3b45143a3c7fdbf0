#pragma once

extern "C" {
#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
}

#include <string>

namespace taplobe {

#define TAPLOBE_FFMPEG_FUNCTIONS(X) \
  X(av_find_input_format)           \
  X(av_frame_alloc)                 \
  X(av_frame_free)                  \
  X(av_free)                        \
  X(av_get_packed_sample_fmt)       \
  X(av_log_set_level)               \
  X(av_malloc)                      \
  X(av_packet_alloc)                \
  X(av_packet_free)                 \
  X(av_packet_unref)                \
  X(av_read_frame)                  \
  X(avcodec_alloc_context3)         \
  X(avcodec_find_decoder)           \
  X(avcodec_free_context)           \
  X(avcodec_open2)                  \
  X(avcodec_parameters_to_context)  \
  X(avcodec_receive_frame)          \
  X(avcodec_send_packet)            \
  X(avformat_alloc_context)         \
  X(avformat_close_input)           \
  X(avformat_open_input)            \
  X(avio_alloc_context)             \
  X(avio_context_free)

/// The functions of FFmpeg that are used. Its libraries bring over a hundred others with them,
/// which take a tenth of a second to load, so they are loaded when first needed rather than linked.
struct Ffmpeg {
#define TAPLOBE_DECLARE(function) decltype(&::function) function = nullptr;  // NOLINT
  TAPLOBE_FFMPEG_FUNCTIONS(TAPLOBE_DECLARE)
#undef TAPLOBE_DECLARE
};

/// Throws InputError, about the file `name`, if they are not installed.
const Ffmpeg& load_ffmpeg(const std::string& name);

}  // namespace taplobe
