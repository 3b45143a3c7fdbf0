#include "storage/formats/sheet/frf_facts.h"

#include <algorithm>

#include "acquisition/spectra/channel_layout.h"
#include "storage/formats/sheet/frf_unit.h"

namespace taplobe {
namespace {

constexpr FrfFact kFacts[] = {
    {"band low", "Hz", [](const Frf& f) { return f.band.low_hz; },
     [](Frf& f, double x) { f.band.low_hz = x; }},
    {"band high", "Hz", [](const Frf& f) { return f.band.high_hz; },
     [](Frf& f, double x) { f.band.high_hz = x; }},
    {"window decay", "1/s", [](const Frf& f) { return f.window_decay_per_s; },
     [](Frf& f, double x) { f.window_decay_per_s = x; }},
    {"pickup mass", "kg", [](const Frf& f) { return f.pickup_mass_kg; },
     [](Frf& f, double x) { f.pickup_mass_kg = x; }},
    {"stated mass", "kg", [](const Frf& f) { return f.stated_mass_kg.value_or(-1); },
     [](Frf& f, double x) { f.stated_mass_kg = x; }},
    {"pickup height", "m", [](const Frf& f) { return f.heights.pickup_m; },
     [](Frf& f, double x) { f.heights.pickup_m = x; }},
    {"blow height", "m", [](const Frf& f) { return f.heights.blow_m; },
     [](Frf& f, double x) { f.heights.blow_m = x; }},
    {"pickup order", "",
     [](const Frf& f) { return static_cast<double>(derivative_order(f.measured_as)); },
     [](Frf& f, double x) {
       f.measured_as = kMotions[static_cast<std::size_t>(std::min(x, 2.0))];
     }},
    {"correlated lines", "", [](const Frf& f) { return f.correlated_lines; },
     [](Frf& f, double x) { f.correlated_lines = std::max(x, 1.0); }},
    {"gain sigma", "", [](const Frf& f) { return f.gain_sigma; },
     [](Frf& f, double x) { f.gain_sigma = x; }},
    {"two points", "", [](const Frf& f) { return f.two_points ? 1.0 : 0.0; },
     [](Frf& f, double x) { f.two_points = x != 0; }},
};

}  // namespace

std::span<const FrfFact> frf_facts() { return kFacts; }

const FrfFact* find_frf_fact(std::string_view name) {
  const auto* found =
      std::ranges::find(kFacts, name_key(name), [](const FrfFact& f) { return name_key(f.name); });
  return found != std::end(kFacts) ? found : nullptr;
}

}  // namespace taplobe
