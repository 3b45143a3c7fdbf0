// libFuzzer targets for the TOML readers. A study's files are cuts and models.
#include <cmath>
#include <cstdio>
#include <map>

#include "base/error.h"
#include "storage/settings/cut_file.h"
#include "storage/settings/model_file.h"
#include "storage/settings/rig_file.h"
#include "tests/fuzz/entry.h"

namespace taplobe {
namespace {

bool is_size(double value) { return value > 0 && std::isfinite(value); }

/// Whatever was accepted can be written, and what was written is accepted.
template <typename Read>
auto read_again(const std::string& written, const Read& read) {
  try {
    return read(written);
  } catch (const InputError& error) {
    std::fprintf(stderr, "%s\n%s\n", written.c_str(), error.what());
    expect(false);
    throw;
  }
}

void fuzz_cut(std::string_view bytes) {
  const auto read = [](std::string_view text) { return parse_cut(text, ""); };
  const Cut cut = read(bytes);
  if (const auto* milling = std::get_if<MillingCut>(&cut)) {
    expect(milling->teeth > 0 && is_size(milling->kt_pa) && std::isfinite(milling->kr_pa));
    expect(is_size(milling->diameter_m) && is_size(milling->radial_depth_m));
  } else {
    expect(is_size(std::get<TurningCut>(cut).ks_pa));
  }
  expect(read_again(to_toml(cut), read).index() == cut.index());
}

void fuzz_model(std::string_view bytes) {
  const auto read = [](std::string_view text) { return parse_model(text, ""); };
  const Model model = read(bytes);
  for (const Mode& mode : model.modes) {
    expect(is_size(mode.frequency_hz) && is_size(mode.damping_ratio) &&
           is_size(mode.stiffness_n_per_m));
    expect(std::abs(std::hypot(mode.direction.x, mode.direction.y, mode.direction.z) - 1) < 1e-6);
  }
  expect(read_again(to_toml(model), read).modes.size() == model.modes.size());
}

/// With no folder given, a rig can name no file; and no device is opened.
void fuzz_rig(std::string_view bytes) {
  for (const Sensor& sensor : parse_rig(bytes, "").sensors) {
    expect(is_size(sensor.volts_per_si.value_or(1)) && std::isfinite(sensor.delay_s));
  }
}

}  // namespace

Parser parser_named(std::string_view name) {
  const std::map<std::string_view, Parser> parsers{
      {"cut", fuzz_cut}, {"model", fuzz_model}, {"rig", fuzz_rig}};
  return parsers.at(name);
}

}  // namespace taplobe
