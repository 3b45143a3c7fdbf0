#include "storage/settings/device_table.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/text.h"

namespace taplobe {
namespace {

using namespace dimension;

constexpr std::size_t kMostFrameBytes = 65507;  // What one datagram can hold.

double timeout_from(const TomlTable& table) {
  return quantity_within(table, "timeout", kTime, 0.5, 3600).value_or(kDefaultDeviceTimeoutS);
}

Link link_from(const TomlTable& table, std::string_view example) {
  const std::string text = table.required(table.text("link"), "link", example);
  Link link;
  try {
    link = parse_link(trimmed(text));
  } catch (const InputError& error) {
    table.fail("link", fmt::format("{} is no link: {}", in_quotes(text), error.what()));
  }
  if (const auto baud = integer_within(table, "baud", 300, 12'000'000)) {
    if (!std::holds_alternative<SerialLink>(link)) {
      table.fail("baud", "only a serial link has one. Take this line out.");
    }
    std::get<SerialLink>(link).baud = static_cast<int>(*baud);
  }
  return link;
}

SoundPort sound_port_from(const TomlTable& table) {
  SoundPort port{.name = table.text("name").value_or("")};
  if (const auto system = table.choice("system", {"alsa", "pulse"})) {
    port.system = static_cast<SoundSystem>(*system);
  }
  port.rate_hz = sample_rate_from(table).value_or(port.rate_hz);
  return port;
}

std::optional<WireType> wire_type_from(const TomlTable& table, std::string_view key) {
  const auto index = table.choice(key, wire_type_names());
  return index ? std::optional(wire_type(wire_type_names()[*index])) : std::nullopt;
}

/// `"A5 5A"`, `"0xA5 0x5A"` or `"a55a"`, in the order sent.
std::string sync_bytes_from(const TomlTable& table) {
  std::string digits = lower_case(table.text("sync").value_or(""));
  for (std::size_t at = 0; (at = digits.find("0x")) != std::string::npos;) {
    digits.erase(at, 2);
  }
  std::erase_if(digits, [](char letter) { return letter == ' ' || letter == ','; });
  if (digits.size() % 2 != 0 || digits.size() > 32 ||
      digits.find_first_not_of("0123456789abcdef") != std::string::npos) {
    table.fail("sync", "give up to 16 bytes in hexadecimal, in the order sent, such as \"A5 5A\".");
  }
  std::string bytes;
  for (std::size_t at = 0; at < digits.size(); at += 2) {
    bytes += static_cast<char>(std::stoi(digits.substr(at, 2), nullptr, 16));
  }
  return bytes;
}

void read_binary_layout(const TomlTable& table, bool serial, FrameFormat& format) {
  format.sample = *wire_type_from(table, "sample");
  format.sync = sync_bytes_from(table);
  format.counter_offset = integer_within(table, "counter_offset", format.sync.size(), 1024);
  format.header_bytes = integer_within(table, "header", format.counter_end(), 2048);
  format.scans = integer_within(table, "scans", 1, kMostFrameBytes);
  format.checksum_big_endian = table.choice("checksum_order", {"little", "big"}) == 1;
  format.checksum_from =
      integer_within(table, "checksum_from", 0, format.samples_start()).value_or(0);
  format.trailer_bytes = integer_within(table, "trailer", 0, 1024).value_or(0);
  if (format.frame_bytes(format.scans.value_or(1)) > kMostFrameBytes) {
    table.fail("scans", fmt::format("a frame is limited to {} bytes.", kMostFrameBytes));
  }
  if (format.sample.kind == WireType::Kind::floating && (format.bits || format.zero)) {
    table.fail(format.bits ? "bits" : "zero",
               "floating-point samples are volts already. Take this line out.");
  }
  if (format.bits > static_cast<int>(8 * format.sample.bytes)) {
    table.fail("bits", "this is more than the sample type holds.");
  }
  if (serial) {
    format.scans = format.scans.value_or(1);
    if (format.sync.empty() && !format.counter && !format.checksum) {
      table.fail("sync",
                 "nothing in this serial stream shows where a frame begins, so the channels could "
                 "be swapped unnoticed. Give its sync, counter or checksum.");
    }
  }
}

void read_text_layout(const TomlTable& table, FrameFormat& format) {
  for (const char* key : {"counter_offset", "header", "scans", "checksum_order", "trailer"}) {
    if (table.has(key)) {
      table.fail(key, "lines of text do not have this. Take this line out.");
    }
  }
  if (format.zero && !format.bits) {
    table.missing("bits", "12");
  }
  if (format.bits && !format.zero) {
    table.fail("zero", fmt::format("missing. Add zero = 0 for counts of either sign, or zero = {} "
                                   "for counts that start at 0.",
                                   std::int64_t{1} << (*format.bits - 1)));
  }
  format.text = true;
  format.sync = table.text("sync").value_or("");
  format.checksum_from = integer_within(table, "checksum_from", 0, format.sync.size()).value_or(0);
}

FrameFormat format_from(const TomlTable& table, std::size_t channels, bool serial) {
  FrameFormat format{.channels = channels};
  std::vector<std::string> samples = wire_type_names();
  samples.emplace_back("text");
  const std::size_t sample =
      table.required(table.choice("sample", samples), "sample", "\"int16le\"");
  format.full_scale_volts = table.required(
      quantity_within(table, "full_scale", kVoltage, 1e-6, 1e4), "full_scale", "\"10 V\"");
  format.bits = integer_within(table, "bits", 4, 32);
  format.zero = integer_within(table, "zero", 0, std::int64_t{1} << 31);
  format.counter = wire_type_from(table, "counter");
  if (format.counter && format.counter->kind == WireType::Kind::floating) {
    table.fail("counter", "a counter is a whole number, such as \"uint32le\".");
  }
  format.counts_scans = table.choice("counts", {"frames", "scans"}) == 1;
  if (const auto checksum = table.choice("checksum", checksum_names())) {
    format.checksum = static_cast<Checksum>(*checksum);
  }
  if (!format.counter && (table.has("counts") || table.has("counter_offset"))) {
    table.missing("counter", "\"uint32le\"");
  }
  if (!format.checksum && (table.has("checksum_order") || table.has("checksum_from"))) {
    table.missing("checksum", "\"crc16-ccitt\"");
  }
  if (samples[sample] == "text") {
    read_text_layout(table, format);
  } else {
    read_binary_layout(table, serial, format);
  }
  const double middle = format.full_scale_volts / format.volts_per_count();
  if (format.zero && *format.zero != 0 && *format.zero != std::round(middle)) {
    table.fail("zero", fmt::format("this is the count in the middle of the converter's range: 0 or "
                                   "{:.0f}. An offset of the signal does no harm.",
                                   middle));
  }
  return format;
}

}  // namespace

std::optional<std::int64_t> integer_within(const TomlTable& table, std::string_view key,
                                           std::int64_t least, std::int64_t most) {
  const std::optional<std::int64_t> value = table.integer(key);
  if (value && (*value < least || *value > most)) {
    table.fail(key, fmt::format("this must be from {} to {}.", least, most));
  }
  return value;
}

std::optional<double> quantity_within(const TomlTable& table, std::string_view key,
                                      const Dimension& dimension, double least, double most) {
  const std::optional<double> value = table.quantity(key, dimension);
  if (value && (*value < least || *value > most)) {
    const std::string unit = dimension == kRatio ? "" : " " + si_unit(dimension);
    table.fail(key, fmt::format("{0:g}{3} is outside {1:g} to {2:g}{3}. Check the number and its "
                                "unit.",
                                *value, least, most, unit));
  }
  return value;
}

std::optional<double> sample_rate_from(const TomlTable& table) {
  return quantity_within(table, "rate", kFrequency, 100, 2e6);
}

DataqSettings dataq_from(const TomlTable& table, const std::vector<Sensor>& sensors) {
  table.allow_keys({"driver", "link", "baud", "rate", "shared_rate", "host_port", "timeout"});
  DataqSettings settings{.link = link_from(table, "\"serial:///dev/ttyACM0\""),
                         .rate_hz = table.required(sample_rate_from(table), "rate", "\"40 kHz\""),
                         .shared_rate = table.flag("shared_rate").value_or(false),
                         .timeout_s = timeout_from(table)};
  settings.host_port = integer_within(table, "host_port", 0, 65535).value_or(settings.host_port);
  for (const Sensor& sensor : sensors) {
    settings.range_volts.push_back(sensor.range_volts);
    settings.skew_known = settings.skew_known || sensor.delay_s != 0;
  }
  return settings;
}

FramesSettings frames_from(const TomlTable& table, const std::vector<Sensor>& sensors) {
  table.allow_keys({"driver",   "link",           "baud",          "sender",  "rate",
                    "sample",   "full_scale",     "bits",          "zero",    "sync",
                    "counter",  "counter_offset", "counts",        "header",  "scans",
                    "checksum", "checksum_order", "checksum_from", "trailer", "timeout"});
  FramesSettings settings{.link = link_from(table, "\"udp://0.0.0.0:5005\""),
                          .rate_hz = table.required(sample_rate_from(table), "rate", "\"50 kHz\""),
                          .sender = table.text("sender").value_or(""),
                          .timeout_s = timeout_from(table)};
  const auto* udp = std::get_if<UdpLink>(&settings.link);
  if (udp != nullptr && udp->port == 0) {
    table.fail("link", "add the port that the device sends to, as in \"udp://0.0.0.0:5005\".");
  }
  if (udp == nullptr && table.has("sender")) {
    table.fail("sender", "only a UDP link has one. Take this line out.");
  }
  settings.format = format_from(table, sensors.size(), udp == nullptr);
  return settings;
}

AudioSettings audio_from(const TomlTable& table, const std::vector<Sensor>& sensors) {
  table.allow_keys({"driver", "name", "system", "rate", "full_scale", "timeout"});
  return {.port = sound_port_from(table),
          .channels = sensors.size(),
          .full_scale_volts = quantity_within(table, "full_scale", kVoltage, 1e-6, 1e4),
          .needs_volts = std::ranges::any_of(
              sensors, [](const Sensor& sensor) { return sensor.volts_per_si.has_value(); }),
          .timeout_s = timeout_from(table)};
}

SoundPort drive_from(const TomlTable& table) {
  table.allow_keys({"name", "system", "rate"});
  return sound_port_from(table);
}

}  // namespace taplobe
