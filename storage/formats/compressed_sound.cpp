#include "storage/formats/compressed_sound.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <functional>
#include <memory>
#include <span>

#include "storage/formats/ffmpeg.h"

namespace taplobe {
namespace {

/// Twenty minutes of stereo at 48 kHz.
constexpr std::size_t kMostDecodedValues = 120'000'000;

struct Container {
  const char* demuxer;
  const char* title;
};

/// Told here rather than by FFmpeg, which would also open playlists that name other files.
std::optional<Container> container_of(std::string_view bytes) {
  if (bytes.size() < 12) {
    return std::nullopt;
  }
  const auto byte = [&](std::size_t i) { return static_cast<unsigned char>(bytes[i]); };
  const std::string_view box = bytes.substr(4, 4);
  if (byte(0) == 0 && (box == "ftyp" || box == "moov" || box == "wide")) {
    return Container{"mov", "MP4"};
  }
  // A frame of MPEG audio begins with eleven set bits. Only layer III is taken: layer I begins as
  // UTF-16 does.
  if ((bytes.starts_with("ID3") && byte(3) <= 4) ||
      (byte(0) == 0xFF && (byte(1) & 0xE6U) == 0xE2)) {
    return Container{"mp3", "MP3"};
  }
  if (byte(0) == 0xFF && (byte(1) & 0xF6U) == 0xF0) {
    return Container{"aac", "AAC"};
  }
  if (bytes.starts_with("OggS")) {
    return Container{"ogg", "Ogg"};
  }
  if (bytes.starts_with("\x1A\x45\xDF\xA3")) {
    return Container{"matroska", "WebM or Matroska"};
  }
  if (bytes.starts_with("RIFF") && bytes.substr(8, 4) == "AVI ") {
    return Container{"avi", "AVI"};
  }
  return std::nullopt;
}

/// Lets FFmpeg read from memory.
struct MediaBytes {
  std::string_view bytes;
  std::size_t position = 0;

  static int read(void* opaque, std::uint8_t* to, int count) {
    MediaBytes& self = *static_cast<MediaBytes*>(opaque);
    const std::size_t copied = self.bytes.copy(reinterpret_cast<char*>(to),
                                               static_cast<std::size_t>(count), self.position);
    self.position += copied;
    return copied > 0 ? static_cast<int>(copied) : AVERROR_EOF;
  }

  /// FFmpeg's buffer turns every other kind of seek into one from the start.
  static std::int64_t seek(void* opaque, std::int64_t offset, int from) {
    MediaBytes& self = *static_cast<MediaBytes*>(opaque);
    if (from == AVSEEK_SIZE) {
      return std::ssize(self.bytes);
    }
    if (from != SEEK_SET || offset < 0 || offset > std::ssize(self.bytes)) {
      return AVERROR(EINVAL);
    }
    self.position = static_cast<std::size_t>(offset);
    return offset;
  }
};

template <typename Object>
using FfmpegOwned = std::unique_ptr<Object, std::function<void(Object*)>>;

template <typename Object>
FfmpegOwned<Object> ffmpeg_owned(Object* object, void (*release)(Object**)) {
  if (object == nullptr) {
    throw std::bad_alloc();
  }
  return {object, [release](Object* owned) { release(&owned); }};
}

template <typename Sample>
void append_samples(const AVFrame& frame, bool planar, double zero, double full_scale,
                    Sheet& sheet) {
  const std::size_t channels = sheet.columns.size();
  for (std::size_t c = 0; c < channels; ++c) {
    for (std::size_t i = 0; i < static_cast<std::size_t>(frame.nb_samples); ++i) {
      Sample sample{};
      std::memcpy(
          &sample,
          frame.extended_data[planar ? c : 0] + (planar ? i : i * channels + c) * sizeof(Sample),
          sizeof(Sample));
      sheet.columns[c].values.push_back((static_cast<double>(sample) - zero) / full_scale);
    }
  }
}

/// The sound track of one file.
class SoundTrack {
 public:
  SoundTrack(std::string_view bytes, const Container& container, const std::string& name)
      : av_(load_ffmpeg(name)), memory_{bytes}, sheet_{.name = name} {
    constexpr int kBufferBytes = 1 << 16;
    AVIOContext* input = av_.avio_alloc_context(
        static_cast<unsigned char*>(av_.av_malloc(kBufferBytes)), kBufferBytes, 0, &memory_,
        MediaBytes::read, nullptr, MediaBytes::seek);
    AVFormatContext* file = av_.avformat_alloc_context();
    if (input == nullptr || input->buffer == nullptr || file == nullptr) {
      throw std::bad_alloc();
    }
    input_ = {input, [&av = av_](AVIOContext* owned) {
                av.av_free(owned->buffer);
                av.avio_context_free(&owned);
              }};
    file->pb = input;
    file->io_open = [](AVFormatContext*, AVIOContext**, const char*, int, AVDictionary**) {
      return AVERROR(EPERM);
    };
    // On failure this frees the context.
    if (av_.avformat_open_input(&file, "", av_.av_find_input_format(container.demuxer), nullptr) <
        0) {
      throw InputError(fmt::format(
          "{}: this {} file is damaged or cut short. Copy it from the phone or camera again.", name,
          container.title));
    }
    file_ = ffmpeg_owned(file, av_.avformat_close_input);
    open_decoder();
  }

  Sheet decode() && {
    const auto packet = ffmpeg_owned(av_.av_packet_alloc(), av_.av_packet_free);
    const auto frame = ffmpeg_owned(av_.av_frame_alloc(), av_.av_frame_free);
    for (bool more = true; more;) {
      more = av_.av_read_frame(file_.get(), packet.get()) >= 0;
      if (!more || packet->stream_index == stream_) {
        // No packet asks for what the decoder still holds.
        if (av_.avcodec_send_packet(decoder_.get(), more ? packet.get() : nullptr) < 0) {
          mark_gap();
        }
        while (av_.avcodec_receive_frame(decoder_.get(), frame.get()) >= 0) {
          append(*frame);
        }
      }
      av_.av_packet_unref(packet.get());
    }
    if (length() == 0) {
      throw InputError(sheet_.name +
                       ": its sound track is empty or damaged. Copy or record it again.");
    }
    std::erase_if(sheet_.gaps, [&](const Gap& gap) { return gap.sample >= length(); });
    return std::move(sheet_);
  }

 private:
  std::size_t length() const {
    return sheet_.columns.empty() ? 0 : sheet_.columns[0].values.size();
  }

  void open_decoder() {
    bool has_sound = false;
    for (AVStream* stream : std::span(file_->streams, file_->nb_streams)) {
      const bool sound = stream->codecpar->codec_type == AVMEDIA_TYPE_AUDIO;
      const AVCodec* codec =
          sound && !decoder_ ? av_.avcodec_find_decoder(stream->codecpar->codec_id) : nullptr;
      has_sound = has_sound || sound;
      stream->discard = AVDISCARD_ALL;
      if (codec == nullptr || codec->type != AVMEDIA_TYPE_AUDIO) {
        continue;
      }
      auto decoder = ffmpeg_owned(av_.avcodec_alloc_context3(codec), av_.avcodec_free_context);
      decoder->pkt_timebase = stream->time_base;
      if (av_.avcodec_parameters_to_context(decoder.get(), stream->codecpar) >= 0 &&
          av_.avcodec_open2(decoder.get(), codec, nullptr) >= 0) {
        decoder_ = std::move(decoder);
        stream_ = stream->index;
        stream->discard = AVDISCARD_DEFAULT;
      }
    }
    if (!decoder_) {
      throw InputError(
          sheet_.name +
          (has_sound ? ": its sound is coded in a way that cannot be read. Convert it to WAV."
                     : ": it has no sound track. Record again with the microphone on; "
                       "slow motion and time lapse may leave the sound out."));
    }
  }

  void mark_gap() {
    if (length() > (sheet_.gaps.empty() ? 0 : sheet_.gaps.back().sample)) {
      sheet_.gaps.push_back({length()});
    }
  }

  void append(const AVFrame& frame) {
    const auto channels = static_cast<std::size_t>(frame.ch_layout.nb_channels);
    if (sheet_.columns.empty()) {
      sheet_.columns.assign(channels, {.role = Role::signal});
      sheet_.rate_hz = frame.sample_rate;
    }
    if (channels != sheet_.columns.size() || frame.sample_rate != sheet_.rate_hz) {
      throw InputError(fmt::format(
          "{}: its rate or its channels change after {:.1f} s, so it is damaged or joined from "
          "several recordings. Save the part with the cut as a file of its own.",
          sheet_.name, static_cast<double>(length()) / *sheet_.rate_hz));
    }
    if ((length() + static_cast<std::size_t>(frame.nb_samples)) * channels > kMostDecodedValues) {
      throw InputError(fmt::format(
          "{}: it holds more than {} million samples, which is 20 minutes of stereo at 48 kHz. "
          "Trim it to the cut.",
          sheet_.name, kMostDecodedValues / 1'000'000));
    }
    const auto format = static_cast<AVSampleFormat>(frame.format);
    const AVSampleFormat packed = av_.av_get_packed_sample_fmt(format);
    const bool planar = packed != format;
    switch (packed) {
      case AV_SAMPLE_FMT_U8:
        return append_samples<std::uint8_t>(frame, planar, 0x1p7, 0x1p7, sheet_);
      case AV_SAMPLE_FMT_S16:
        return append_samples<std::int16_t>(frame, planar, 0, 0x1p15, sheet_);
      case AV_SAMPLE_FMT_S32:
        return append_samples<std::int32_t>(frame, planar, 0, 0x1p31, sheet_);
      case AV_SAMPLE_FMT_FLT:
        return append_samples<float>(frame, planar, 0, 1, sheet_);
      case AV_SAMPLE_FMT_DBL:
        return append_samples<double>(frame, planar, 0, 1, sheet_);
      default:
        throw InputError(sheet_.name + ": its samples are of an unusual kind. Convert it to WAV.");
    }
  }

  const Ffmpeg& av_;
  MediaBytes memory_;
  Sheet sheet_;
  FfmpegOwned<AVIOContext> input_;
  FfmpegOwned<AVFormatContext> file_;
  FfmpegOwned<AVCodecContext> decoder_;
  int stream_ = -1;
};

}  // namespace

bool is_compressed_sound(std::string_view bytes) { return container_of(bytes).has_value(); }

RawFile read_compressed_sound(std::string_view bytes, const std::string& name) {
  const Container container = container_of(bytes).value();
  RawFile file{{.format = fmt::format("{} sound", container.title)}};
  file.sheets.push_back(SoundTrack(bytes, container, name).decode());
  return file;
}

}  // namespace taplobe
