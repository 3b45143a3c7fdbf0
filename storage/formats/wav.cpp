#include "storage/formats/wav.h"

#include <fmt/core.h>
#include <sndfile.h>

#include <cmath>
#include <cstdint>
#include <memory>

#include "base/text.h"
#include "drivers/digiducer.h"
#include "storage/formats/bytes.h"
#include "storage/formats/delimited.h"
#include "storage/text/cells.h"
#include "storage/text/csv_writer.h"
#include "storage/text/limits.h"

namespace taplobe {
namespace {

constexpr std::size_t kRiffHeader = 12;
constexpr std::size_t kChunkHeader = 8;
constexpr std::string_view kOwnChunk = "tplb";

/// Lets libsndfile read from memory.
struct Memory {
  std::string_view bytes;
  sf_count_t position = 0;

  static Memory& of(void* self) { return *static_cast<Memory*>(self); }
  static sf_count_t length(void* self) { return std::ssize(of(self).bytes); }
  static sf_count_t tell(void* self) { return of(self).position; }
  static sf_count_t seek(sf_count_t offset, int from, void* self) {
    const sf_count_t base = from == SEEK_SET ? 0 : from == SEEK_CUR ? tell(self) : length(self);
    return of(self).position = base + std::clamp(offset, -base, length(self) - base);
  }
  static sf_count_t read(void* to, sf_count_t count, void* self) {
    const auto copied = static_cast<sf_count_t>(
        of(self).bytes.copy(static_cast<char*>(to), static_cast<std::size_t>(count),
                            static_cast<std::size_t>(tell(self))));
    of(self).position += copied;
    return copied;
  }
};

struct Chunk {
  std::string_view body;  ///< As much as the file holds.
  std::size_t declared_bytes = 0;
};

std::optional<Chunk> find_chunk(std::string_view bytes, std::string_view id) {
  for (std::size_t at = kRiffHeader;
       bytes.starts_with("RIFF") && at + kChunkHeader <= bytes.size();) {
    const std::size_t size = load<std::uint32_t>(bytes.substr(at + 4));
    if (bytes.substr(at, 4) == id) {
      return Chunk{bytes.substr(at + kChunkHeader, size), size};
    }
    at += kChunkHeader + size + size % 2;
  }
  return std::nullopt;
}

Sheet read_samples(std::string_view bytes, const std::string& name) {
  constexpr std::size_t kBlockValues = 1 << 16;
  constexpr double kNearFullScale = 0.999;
  Memory memory{bytes};
  SF_VIRTUAL_IO io{Memory::length, Memory::seek, Memory::read, nullptr, Memory::tell};
  SF_INFO info{};
  const std::unique_ptr<SNDFILE, int (*)(SNDFILE*)> file(
      sf_open_virtual(&io, SFM_READ, &info, &memory), sf_close);
  if (!file) {
    throw InputError(
        fmt::format("{}: this sound file cannot be read ({}). Save it again as PCM WAV.", name,
                    sf_strerror(nullptr)));
  }
  const auto channels = static_cast<std::size_t>(info.channels);
  const int encoding = info.format & SF_FORMAT_SUBMASK;
  Sheet sheet{.name = name, .columns = std::vector<Column>(channels), .rate_hz = info.samplerate};
  for (Column& column : sheet.columns) {
    column.role = Role::signal;
    column.values.reserve(std::min(static_cast<std::size_t>(info.frames), bytes.size() / channels));
    if (encoding != SF_FORMAT_FLOAT && encoding != SF_FORMAT_DOUBLE) {
      column.clip_level = kNearFullScale;
    }
  }
  const std::size_t most = std::min(kMaxValues, max_unpacked_bytes(bytes.size()) / sizeof(double));
  std::vector<double> block(kBlockValues / channels * channels);
  for (sf_count_t count = 0;
       (count = sf_read_double(file.get(), block.data(), std::ssize(block))) > 0;) {
    const std::size_t frames = static_cast<std::size_t>(count) / channels;
    if ((sheet.columns[0].values.size() + frames) * channels > most) {
      throw InputError(
          fmt::format("{}: it holds more than the {} samples allowed for its size. Save a part of "
                      "it as PCM WAV.",
                      name, most));
    }
    for (std::size_t c = 0; c < channels; ++c) {
      for (std::size_t i = 0; i < frames; ++i) {
        sheet.columns[c].values.push_back(block[i * channels + c]);
      }
    }
  }
  return sheet;
}

void apply_digiducer(std::string_view body, Sheet& sheet, FileContents& contents) {
  DigiducerCalibration calibration;
  try {
    calibration = digiducer_from_cal1(body);
  } catch (const InputError& error) {
    contents.findings.push_back(Finding::note(
        "uncalibrated", fmt::format("{} is left uncalibrated: {}", sheet.name, error.what())));
    return;
  }
  contents.format = fmt::format("WAV calibrated by {} {}", calibration.model, calibration.serial);
  for (std::size_t i = 0; i < std::min(sheet.columns.size(), calibration.full_scale.size()); ++i) {
    sheet.columns[i].label = {i == 0 ? "A" : "B", calibration.acceleration ? "m/s2" : "V"};
    sheet.columns[i].scale = calibration.full_scale[i];
    sheet.columns[i].scale_is_gain = true;
  }
  if (!calibration.acceleration) {
    contents.format += fmt::format(" (full scale {:.4g} V and {:.4g} V)", calibration.full_scale[0],
                                   calibration.full_scale[1]);
  }
}

void apply_own_chunk(std::string_view body, Sheet& sheet) {
  Lines lines(body, sheet.name);
  auto column = sheet.columns.begin();
  const auto length = static_cast<double>(sheet.columns[0].values.size());
  while (const std::optional<std::string_view> line = lines.next()) {
    const std::vector<std::string_view> cells = split_cells(*line, ',');
    const double value = cells.size() > 1 ? parse_number(cells[1]).value_or(0) : 0;
    // An editor that resamples the sound may keep this chunk; the header's rate then stands.
    if (cells[0] == "rate" && std::abs(value - *sheet.rate_hz) <= 1) {
      sheet.rate_hz = value;
    } else if (cells[0] == "start") {
      sheet.start_s = value;
    } else if (cells[0] == "gap" && value < length &&
               value > static_cast<double>(sheet.gaps.empty() ? 0 : sheet.gaps.back().sample)) {
      sheet.gaps.push_back({static_cast<std::size_t>(value)});
    } else if (cells[0] == "channel" && cells.size() > 3 && column != sheet.columns.end() &&
               is_plain_text(*line)) {
      column->scale = value;
      column->scale_is_gain = true;
      column->label = {cell_text(without_formula_guard(cells[3])), std::string(cells[2])};
      ++column;
    }
  }
}

void append_chunk_header(std::string& bytes, std::string_view id, std::size_t size) {
  bytes += id;
  store(bytes, static_cast<std::uint32_t>(size));
}

}  // namespace

bool is_sound_file(std::string_view bytes) {
  const std::string_view kind = bytes.substr(std::min<std::size_t>(bytes.size(), 8), 4);
  return kind == "WAVE" || kind == "AIFF" || kind == "AIFC" || bytes.starts_with("fLaC") ||
         bytes.starts_with("riff\x2E\x91");
}

RawFile read_sound_file(std::string_view bytes, const std::string& name) {
  RawFile file{{.format = bytes.starts_with("fLaC")   ? "FLAC"
                          : bytes.starts_with("FORM") ? "AIFF"
                                                      : "WAV"}};
  Sheet sheet = read_samples(bytes, name);
  if (const std::optional<Chunk> data = find_chunk(bytes, "data");
      data && data->declared_bytes > data->body.size() + kChunkHeader) {
    file.contents.findings.push_back(Finding::caution(
        "file_cut_short",
        fmt::format("{} declares {} bytes of samples but holds {}: it may be cut short.", name,
                    data->declared_bytes, data->body.size())));
  }
  if (const std::optional<Chunk> own = find_chunk(bytes, kOwnChunk)) {
    apply_own_chunk(own->body, sheet);
  } else if (const std::optional<Chunk> calibration = find_chunk(bytes, "CAL1")) {
    apply_digiducer(calibration->body, sheet, file.contents);
  }
  file.sheets.push_back(std::move(sheet));
  return file;
}

std::string wav_bytes(const Recording& recording) {
  constexpr std::uint16_t kFloatFormat = 3;
  CsvWriter csv;
  csv.text("rate")
      .number(recording.rate_hz)
      .end_row()
      .text("start")
      .number(recording.start_s)
      .end_row();
  for (const Gap& gap : recording.gaps) {
    csv.text("gap").number(static_cast<double>(gap.sample)).end_row();
  }
  std::vector<double> scales;
  for (const Channel& channel : recording.channels) {
    double peak = 0;
    for (const double sample : channel.samples) {
      peak = std::max(peak, std::abs(sample));
    }
    scales.push_back(peak > 0 ? std::ldexp(1.0, std::ilogb(peak) + 1) : 1);  // Costs no digits.
    const Label label = label_of(channel);
    csv.text("channel").number(scales.back()).text(label.unit).text(label.name).end_row();
  }
  std::string own = csv.take();
  own.append(own.size() % 2, '\n');

  const std::size_t frame_bytes = sizeof(float) * recording.channels.size();
  const std::size_t data_bytes = frame_bytes * recording.length();
  const double rate = std::max(1.0, std::round(recording.rate_hz));
  if (data_bytes + own.size() > UINT32_MAX - 100 ||
      rate * static_cast<double>(frame_bytes) > UINT32_MAX) {
    throw InputError("The recording is too long or too fast for a WAV file. Write it as .h5.");
  }
  std::string format;
  store(format, kFloatFormat);
  store(format, static_cast<std::uint16_t>(recording.channels.size()));
  store(format, static_cast<std::uint32_t>(rate));
  store(format, static_cast<std::uint32_t>(rate * static_cast<double>(frame_bytes)));
  store(format, static_cast<std::uint16_t>(frame_bytes));
  store(format, static_cast<std::uint16_t>(8 * sizeof(float)));
  store(format, std::uint16_t{0});  // No extension follows.
  std::string frames;
  store(frames, static_cast<std::uint32_t>(recording.length()));

  std::string head = "WAVE";
  for (const auto& [id, body] : {std::pair<std::string_view, std::string_view>{"fmt ", format},
                                 {"fact", frames},
                                 {kOwnChunk, own}}) {
    append_chunk_header(head, id, body.size());
    head += body;
  }
  append_chunk_header(head, "data", data_bytes);
  std::string bytes;
  bytes.reserve(kChunkHeader + head.size() + data_bytes);
  append_chunk_header(bytes, "RIFF", head.size() + data_bytes);
  bytes += head;
  for (std::size_t i = 0; i < recording.length(); ++i) {
    for (std::size_t c = 0; c < scales.size(); ++c) {
      store(bytes, static_cast<float>(recording.channels[c].samples[i] / scales[c]));
    }
  }
  return bytes;
}

}  // namespace taplobe
