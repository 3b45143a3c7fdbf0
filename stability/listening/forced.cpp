#include "stability/listening/forced.h"

#include <algorithm>
#include <cmath>

#include "stability/cut/cut_properties.h"
#include "stability/listening/prediction_check.h"

namespace taplobe {

Amplification::Amplification(const Model& model, const Cut& cut, double rev_per_s, double depth_m)
    : compliance_(model_compliance(model)),
      force_(space_force(cut, depth_m)),
      period_s_(1 / (rev_per_s * edge_count(cut))),
      depth_m_(depth_m) {
  if (const std::optional<double> diameter_m = diameter_of(cut)) {
    damper_n_s_per_m2_ =
        std::visit([](const auto& kind) { return kind.process_damping_n_per_m; }, cut) /
        (kPi * *diameter_m * rev_per_s);
  }
}

double Amplification::at(double frequency_hz) const {
  const double omega = kTwoPi * frequency_hz;
  const SpaceEigenvalues gains =
      loop_gains(force_, space_compliance(compliance_, frequency_hz),
                 std::polar(1.0, -omega * period_s_), {0, omega * damper_n_s_per_m2_});
  const Complex sum = gains[0] + gains[1] + gains[2];
  if (force_.rank_one) {
    return 1 / magnitude(1.0 + depth_m_ * sum);
  }
  double factor = 0;
  for (const Complex& gain : gains) {
    // A rigid direction has no gain, and would put a floor of 1 under the others.
    if (magnitude(gain) >= 1e-5 * magnitude(sum)) {
      factor = std::max(factor, 1 / magnitude(1.0 + depth_m_ * gain));
    }
  }
  return factor;
}

double Amplification::worst_near(double frequency_hz, double fraction) const {
  const std::vector<Point> near =
      curve({frequency_hz * (1 - fraction), frequency_hz * (1 + fraction)});
  return std::ranges::max(near, {}, &Point::factor).factor;
}

std::vector<Amplification::Point> Amplification::scan(const Band& band) const {
  constexpr double kStepsPerLobe = 16;
  const double width_hz = band.high_hz - band.low_hz;
  const auto steps = static_cast<int>(std::clamp(kStepsPerLobe * width_hz * period_s_, 600.0, 2e5));
  std::vector<Point> points;
  for (int i = 0; i <= steps; ++i) {
    const double frequency_hz = band.low_hz + width_hz * i / steps;
    points.push_back({frequency_hz, at(frequency_hz)});
  }
  return points;
}

std::vector<Amplification::Point> Amplification::peaks(const Band& band) const {
  const std::vector<Point> points = scan(band);
  std::vector<Point> found;
  for (std::size_t i = 1; i + 1 < points.size(); ++i) {
    if (points[i].factor <= points[i - 1].factor || points[i].factor < points[i + 1].factor) {
      continue;
    }
    Point peak = points[i];
    double step_hz = peak.frequency_hz - points[i - 1].frequency_hz;
    for (int halving = 0; halving < 16; ++halving) {
      step_hz /= 2;
      for (const double tried_hz : {peak.frequency_hz - step_hz, peak.frequency_hz + step_hz}) {
        peak = std::ranges::max(peak, Point{tried_hz, at(tried_hz)}, {}, &Point::factor);
      }
    }
    found.push_back(peak);
  }
  return found;
}

std::vector<Amplification::Point> Amplification::curve(const Band& band) const {
  std::vector<Point> points = scan(band);
  std::ranges::copy(peaks(band), std::back_inserter(points));
  std::ranges::sort(points, {}, &Point::frequency_hz);
  return points;
}

std::optional<std::size_t> resonance_below(const Model& model, const Cut& cut, double source_hz) {
  constexpr double kFelt = 0.2;
  const auto peak_gain = [&](const Mode& mode) { return mode_gain(mode, cut, mode.frequency_hz); };
  double strongest = 0;
  for (const Mode& mode : model.modes) {
    strongest = std::max(strongest, mode.residual ? 0 : peak_gain(mode));
  }
  std::optional<std::size_t> found;
  for (std::size_t i = 0; i < model.modes.size(); ++i) {
    const Mode& mode = model.modes[i];
    const double above = (source_hz / mode.frequency_hz - 1) / mode.damping_ratio;
    if (!mode.residual && above > -1 && above < 5 && peak_gain(mode) > kFelt * strongest &&
        (!found ||
         mode_gain(mode, cut, source_hz) > mode_gain(model.modes[*found], cut, source_hz))) {
      found = i;
    }
  }
  return found;
}

}  // namespace taplobe
