#include "fitting/hand_method.h"

#include <algorithm>
#include <cmath>

#include "acquisition/review/usable_band.h"
#include "fitting/free_decay.h"

namespace taplobe {
namespace {

std::optional<DecayingMode> ringing_near(double frequency_hz, double width_hz, const Frf& frf,
                                         std::span<const Hit> hits) {
  const auto hit = std::ranges::find_if(hits, &Hit::accepted);
  if (hit == hits.end()) {
    return std::nullopt;
  }
  const auto response = std::ranges::find_if(hit->record.channels, [&](const Channel& channel) {
    return channel.quantity == frf.measured_as &&
           parallel(channel.direction.value_or(frf.axes.response), frf.axes.response);
  });
  if (response == hit->record.channels.end()) {
    return std::nullopt;
  }
  std::optional<DecayingMode> best;
  for (const DecayingMode& mode : free_decay_modes(response->samples, hit->record.rate_hz)) {
    if (std::abs(mode.frequency_hz - frequency_hz) < width_hz &&
        (!best || mode.energy_share > best->energy_share)) {
      best = mode;
    }
  }
  return best;
}

/// The line of the greatest -Im G around a mode, which is where one would read the peak.
std::size_t resonance_line(const Frf& frf, const Mode& near) {
  const double reach_hz = 2 * near.damping_ratio * near.frequency_hz;
  const auto first = std::ranges::lower_bound(frf.frequency_hz, near.frequency_hz - reach_hz);
  auto line =
      static_cast<std::size_t>(std::max(first - frf.frequency_hz.begin() - 1, std::ptrdiff_t{0}));
  for (std::size_t k = line + 1;
       k < frf.frequency_hz.size() && frf.frequency_hz[k - 1] < near.frequency_hz + reach_hz; ++k) {
    line = frf.compliance[k].imag() < frf.compliance[line].imag() ? k : line;
  }
  return line;
}

}  // namespace

std::optional<HandCheck> hand_check(const Model& model, const Frf& frf, std::span<const Hit> hits) {
  const auto peak_of = [&](const Mode& mode) {
    const bool seen =
        !mode.residual && mode.body == frf.body && frf.band.contains(mode.frequency_hz);
    return seen ? direction_factor(mode, frf.axes) /
                      (2 * mode.damping_ratio * mode.stiffness_n_per_m)
                : 0;
  };
  const auto main = std::ranges::max_element(model.modes, {}, peak_of);
  if (!frf.axes.is_driving_point() || main == model.modes.end() || peak_of(*main) <= 0) {
    return std::nullopt;
  }
  const std::size_t line = resonance_line(frf, *main);
  const double width_hz = half_power_width_hz(frf, line);
  HandCheck check{.axes = frf.axes, .frequency_hz = frf.frequency_hz[line], .fitted = *main};
  const double of_window = frf.window_decay_per_s / (kTwoPi * check.frequency_hz);
  check.damping_ratio = width_hz / (2 * check.frequency_hz) - of_window;
  if (const auto ringing = ringing_near(check.frequency_hz, width_hz, frf, hits)) {
    check.frequency_hz = ringing->frequency_hz;
    check.damping_ratio = ringing->damping_ratio;
    check.from_ring_down = true;
  }
  if (!(check.damping_ratio > 0)) {
    return std::nullopt;
  }
  check.stiffness_n_per_m =
      1 / (2 * (check.damping_ratio + of_window) * std::abs(frf.compliance[line]));
  check.fitted.stiffness_n_per_m /= direction_factor(*main, frf.axes);
  check.fitted_share =
      std::min(1.0, peak_of(*main) / std::abs(compliance(model, frf.axes, main->frequency_hz)));
  return check;
}

}  // namespace taplobe
