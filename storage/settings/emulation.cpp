#include "storage/settings/emulation.h"

#include <fmt/core.h>

#include <array>
#include <cmath>

#include "base/text.h"
#include "storage/settings/toml_table.h"

namespace taplobe {
namespace {

/// The pairs of protocol and link on which a fault can occur.
enum Where : unsigned {
  kDataqSerial = 1,
  kDataqUdp = 2,
  kFramesSerial = 4,
  kFramesUdp = 8,
  kDataq = kDataqSerial | kDataqUdp,
  kFrames = kFramesSerial | kFramesUdp,
  kSerial = kDataqSerial | kFramesSerial,
  kUdp = kDataqUdp | kFramesUdp,
  kAnywhere = kDataq | kFrames,
};

using Setter = void (*)(std::string_view value, Faults& faults);

struct FaultSwitch {
  const char* name;
  unsigned where;
  std::variant<Mishap, bool Faults::*, Setter> effect;
};

double value_within(std::string_view text, const Dimension& dimension, double least, double most) {
  const double value = parse_quantity(text, dimension);
  if (value < least || value > most) {
    throw InputError(fmt::format("{} is outside {:g} to {:g} {}.", in_quotes(text), least, most,
                                 dimension == dimension::kRatio ? "(as a ratio)" : "s"));
  }
  return value;
}

void set_clock(std::string_view value, Faults& faults) {
  faults.clock_error = value_within(value, dimension::kRatio, -0.9, 9);
}

void set_skew(std::string_view value, Faults& faults) {
  faults.skew_s = value_within(value, dimension::kTime, -1e-3, 1e-3);
}

void set_bits(std::string_view value, Faults& faults) {
  faults.bits = static_cast<int>(value_within(value, dimension::kRatio, 10, 16));
}

void set_claim(std::string_view value, Faults& faults) {
  faults.claim_s = value_within(value, dimension::kTime, 0.1, 3600);
}

const std::array<FaultSwitch, 32> kSwitches{{
    {"lose", kUdp | kFrames, Mishap::lose},
    {"repeat", kUdp, Mishap::repeat},
    {"reorder", kUdp, Mishap::reorder},
    {"stranger", kUdp, Mishap::stranger},
    {"drop-byte", kSerial, Mishap::drop_byte},
    {"drop-word", kSerial, Mishap::drop_word},
    {"corrupt", kFrames, Mishap::corrupt},
    {"restart", kFrames, Mishap::restart},
    {"overflow", kDataq, Mishap::overflow},
    {"silence", kAnywhere, Mishap::silence},
    {"unplug", kAnywhere, Mishap::unplug},
    {"wrap", kUdp | kFrames, &Faults::wrap},
    {"busy", kAnywhere, &Faults::busy},
    {"no-permission", kSerial, &Faults::forbidden},
    {"ragged", kSerial, &Faults::ragged},
    {"clock", kAnywhere, set_clock},
    {"skew", kAnywhere, set_skew},
    {"no-nul", kDataqSerial, &Faults::no_nul},
    {"pause", kDataq, &Faults::pause},
    {"no-encode-echo", kDataq, &Faults::no_encode_echo},
    {"no-stop-echo", kDataqUdp, &Faults::no_stop_echo},
    {"wants-space", kDataq, &Faults::wants_space},
    {"old-start", kDataqSerial, &Faults::old_start},
    {"old-firmware", kDataq, &Faults::old_firmware},
    {"shared-rate", kDataq, &Faults::shared_rate},
    {"half-speed", kDataq, &Faults::half_speed},
    {"keeps-list", kDataq, &Faults::keeps_list},
    {"ramp", kDataq, &Faults::ramp},
    {"soft-clip", kDataq, &Faults::soft_clip},
    {"bits", kDataq, set_bits},
    {"ignores-keepalive", kDataqUdp, &Faults::ignores_keep_alive},
    {"claim", kDataqUdp, set_claim},
}};

void add_mishap(std::string_view value, MishapTimes& times) {
  if (value.ends_with('%')) {
    times.chance = value_within(value, dimension::kRatio, 0, 1);
  } else {
    times.at_s.push_back(value_within(value, dimension::kTime, 0, 1e6));
  }
}

std::string channel_text(const Sensor& sensor) {
  if (sensor.quantity == Quantity::unknown) {
    return "\n[[channel]]\nquantity = \"unused\"\n";
  }
  // In the order of Quantity.
  constexpr std::array kUnits{"mV/N", "mV/g", "mV/(mm/s)", "V/mm", "mV/Pa"};
  const char* unit = kUnits.at(static_cast<std::size_t>(sensor.quantity));
  const double scale =
      unit_scale(unit, dimension::kVoltage / dimension_of(sensor.quantity)).value();
  std::string text = fmt::format("\n[[channel]]\nquantity = \"{}\"\nsensitivity = \"{:.9g} {}\"\n",
                                 to_string(sensor.quantity),
                                 sensor.polarity * sensor.volts_per_si.value_or(1) / scale, unit);
  if (sensor.mass_kg) {
    text += fmt::format("mass = \"{:.9g} g\"\n", 1e3 * *sensor.mass_kg);
  }
  if (sensor.delay_s != 0) {
    text += fmt::format("delay = \"{:.9g} us\"\n", 1e6 * sensor.delay_s);
  }
  if (sensor.direction) {
    text += fmt::format("direction = \"{}\"\n", to_string(*sensor.direction));
  }
  return sensor.body == Body::workpiece ? text + "body = \"workpiece\"\n" : text;
}

}  // namespace

EmulatorSettings emulation_of(const Rig& machine, const Rig& rig, const RigUse& use) {
  const auto* dataq = rig.device ? std::get_if<DataqSettings>(&*rig.device) : nullptr;
  const auto* frames = rig.device ? std::get_if<FramesSettings>(&*rig.device) : nullptr;
  if (dataq == nullptr && frames == nullptr) {
    throw InputError(fmt::format(
        "{}: only the drivers dataq and frames can be emulated. Give a rig with one of them.",
        rig.name));
  }
  EmulatorSettings settings;
  SimulatedMachine bare = std::get<SimulatedMachine>(machine.device.value());
  bare.inputs.clear();
  bare.hammer.first_hit_s = 2;  // A driver spends a moment checking the rate.
  Rig wired{.sensors = rig.sensors, .skew_s = machine.skew_s};
  if (frames != nullptr) {
    settings.protocol = frames->format;
    settings.link = frames->link;
    bare.rate_hz = frames->rate_hz;
    for (Sensor& sensor : wired.sensors) {
      sensor.range_volts = sensor.range_volts.value_or(frames->format.full_scale_volts);
    }
  } else {
    settings.link = dataq->link;
    settings.faults.shared_rate = dataq->shared_rate;
  }
  settings.machine = simulation_of(with_simulation(wired, *machine.truth, bare), use);
  return settings;
}

void add_fault(std::string_view text, EmulatorSettings& settings) {
  const std::size_t equals = text.find('=');
  const FaultSwitch& fault = kSwitches.at(choose_word(text.substr(0, equals), fault_names()));
  const bool dataq = std::holds_alternative<EmulatedDataq>(settings.protocol);
  const bool udp = std::holds_alternative<UdpLink>(settings.link);
  if ((fault.where & (dataq ? kDataq : kFrames) & (udp ? kUdp : kSerial)) == 0) {
    throw InputError(fmt::format("{} does not happen to {} over {}. Leave it out.", fault.name,
                                 dataq ? "dataq" : "frames", udp ? "UDP" : "a serial port"));
  }
  const std::string_view value = equals == std::string_view::npos ? "" : text.substr(equals + 1);
  if (const auto* flag = std::get_if<bool Faults::*>(&fault.effect)) {
    if (!value.empty()) {
      throw InputError(fmt::format("{} takes no value.", fault.name));
    }
    settings.faults.** flag = true;
  } else if (const auto* mishap = std::get_if<Mishap>(&fault.effect)) {
    if (value.empty()) {
      throw InputError(fmt::format("say when, as in {0}=3s, or how often: {0}=1%.", fault.name));
    }
    add_mishap(value, settings.faults.mishaps[*mishap]);
  } else if (value.empty()) {
    throw InputError(fmt::format("give its size, as {}=VALUE.", fault.name));
  } else {
    std::get<Setter>(fault.effect)(value, settings.faults);
  }
}

std::vector<std::string> fault_names() {
  std::vector<std::string> names;
  for (const FaultSwitch& fault : kSwitches) {
    names.emplace_back(fault.name);
  }
  return names;
}

std::string emulated_rig_text(const Rig& machine, bool dataq, const Link& link) {
  const double rate_hz = std::get<SimulatedMachine>(machine.device.value()).rate_hz;
  std::string text = fmt::format("{}[device]\ndriver = \"{}\"\nlink = {}\nrate = \"{:.9g} Hz\"\n",
                                 kEmulatedRigMark, dataq ? "dataq" : "frames",
                                 toml_string(to_string(link)), rate_hz);
  if (!dataq) {
    text += "sample = \"int16le\"\nfull_scale = \"10 V\"\ncounter = \"uint32le\"\n";
    if (std::holds_alternative<SerialLink>(link)) {
      text += "sync = \"A5 5A\"\nscans = 32\nchecksum = \"crc16-ccitt\"\n";
    }
  }
  for (const Sensor& sensor : machine.sensors) {
    text += channel_text(sensor);
  }
  return text;
}

}  // namespace taplobe
