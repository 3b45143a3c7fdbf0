#include "storage/formats/ffmpeg.h"

#include <dlfcn.h>
#include <fmt/core.h>

#include <optional>

#include "base/error.h"

namespace taplobe {
namespace {

std::optional<Ffmpeg> open_ffmpeg() {
  // The version whose structures the headers describe. It brings libavcodec and libavutil.
  void* library = dlopen("libavformat.so." AV_STRINGIFY(LIBAVFORMAT_VERSION_MAJOR), RTLD_LAZY);
  if (library == nullptr) {
    return std::nullopt;
  }
  Ffmpeg ffmpeg;
  bool whole = true;
  const auto find = [&]<typename Pointer>(Pointer& pointer, const char* symbol) {
    pointer = reinterpret_cast<Pointer>(dlsym(library, symbol));
    whole = whole && pointer != nullptr;
  };
#define TAPLOBE_FIND(function) find(ffmpeg.function, #function);
  TAPLOBE_FFMPEG_FUNCTIONS(TAPLOBE_FIND)
#undef TAPLOBE_FIND
  if (!whole) {
    return std::nullopt;
  }
  ffmpeg.av_log_set_level(AV_LOG_QUIET);
  return ffmpeg;
}

}  // namespace

const Ffmpeg& load_ffmpeg(const std::string& name) {
  static const std::optional<Ffmpeg> ffmpeg = open_ffmpeg();
  if (!ffmpeg) {
    throw InputError(
        fmt::format("{}: compressed sound and video need FFmpeg's libraries, which are not "
                    "installed. Install the package libavformat{}, or convert the file to WAV.",
                    name, LIBAVFORMAT_VERSION_MAJOR));
  }
  return *ffmpeg;
}

}  // namespace taplobe
