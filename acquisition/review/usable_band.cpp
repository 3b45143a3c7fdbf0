#include "acquisition/review/usable_band.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>

#include "base/statistics.h"

namespace taplobe {
namespace {

constexpr std::size_t kFewestLines = 8;
constexpr double kClearPower = 16;  // |G|^2 over its scatter: an error of a quarter.
constexpr double kFaintPower = 3;

std::vector<double> magnitudes(const Frf& frf) {
  std::vector<double> result;
  for (const Complex& value : frf.compliance) {
    result.push_back(std::abs(value));
  }
  return result;
}

/// The typical |error|^2 near each line, from fourth differences, which a smooth curve does not
/// have. Errors are multiplied by `gain` before the median is taken.
std::vector<double> roughness(const std::vector<Complex>& values, const std::vector<double>& gain) {
  constexpr double kNoiseGain = 70;  // 1 + 16 + 36 + 16 + 1
  std::vector<double> power(values.size());
  for (std::size_t k = 0; k < values.size(); ++k) {
    const std::size_t at = std::clamp<std::size_t>(k, 2, values.size() - 3);
    const Complex difference = values[at - 2] + values[at + 2] + 6.0 * values[at] -
                               4.0 * (values[at - 1] + values[at + 1]);
    power[k] = std::norm(difference * gain[at]) / kNoiseGain / std::numbers::ln2;
  }
  return statistics::running_median(power, 15);
}

/// The error that drift leaves in each line, in m/N; all zero if the lowest lines show none. The
/// accelerance of a grounded structure rises from zero, and that of drift falls or stays level. So
/// the drift at a line is at most the least accelerance met on the way up to it.
std::vector<double> drift_of(const Frf& frf) {
  const std::vector<double>& f = frf.frequency_hz;
  std::vector<double> drift(f.size());
  constexpr std::size_t kLowest = 16;
  if (f.size() < 4 * kLowest || f[kLowest - 1] < 4 * f[1]) {
    return drift;  // The lines do not start near zero frequency.
  }
  std::vector<double> size = magnitudes(frf);
  const auto typical = [&](std::size_t first, std::size_t end) {
    return statistics::median({&size[first], &size[first] + (std::min(end, f.size()) - first)});
  };
  // A structure starts as a spring, which is level and smooth even below a slow mode.
  const bool starts_as_spring = typical(0, 3) < 1.2 * typical(3, 7) &&
                                std::abs(frf.compliance[1] - frf.compliance[0]) < 0.3 * size[1];
  if (starts_as_spring || std::max(typical(0, 3), typical(0, 7)) <
                              4 * std::min(typical(7, kLowest), typical(kLowest, 2 * kLowest))) {
    return drift;
  }
  for (std::size_t k = 0; k < f.size(); ++k) {
    size[k] *= f[k] * f[k];
  }
  // In stretches of a third of an octave or more, so that no chance dip or antiresonance counts.
  // Within the first, nothing tells a resonance from drift or hum.
  constexpr std::size_t kShortest = 6;
  double least = typical(0, kShortest);
  for (std::size_t first = 0; first < f.size();) {
    const std::size_t end = std::min(f.size(), first + std::max(kShortest, first / 3));
    for (std::size_t k = first; k < end; ++k) {
      drift[k] = std::max(least, first == 0 ? size[k] : 0) / (f[k] * f[k]);
    }
    least = std::min(least, typical(first, end));
    first = end;
  }
  return drift;
}

/// From `band_start` on the bound is loose, and a fit takes most of the drift for a mass.
void add_drift(const std::vector<double>& drift, std::size_t band_start, Frf& frf) {
  constexpr double kLeftInBand = 0.12;
  for (std::size_t k = 0; k < frf.variance.size() && drift[k] > 0; ++k) {
    const double variance =
        std::pow((k < band_start ? 1 : kLeftInBand) * drift[k], 2) * frf.correlated_lines;
    if (variance > frf.variance[k]) {
      // It is smooth over about a third of an octave.
      const double sharing = static_cast<double>(k) / 3 / frf.correlated_lines;
      frf.shared_lines.resize(frf.variance.size(), 1);
      frf.shared_lines[k] =
          std::max(frf.shared_lines[k], sharing * (1 - frf.variance[k] / variance));
      frf.variance[k] = variance;
    }
  }
}

/// The lowest line of `range` that is the top of a resonance which stands clear of its noise.
/// `power` is each line's over that of its error.
std::optional<std::size_t> lowest_resonance(const Frf& frf, const std::vector<double>& power,
                                            const LineRange& range) {
  const auto size = [&](std::size_t k) { return std::abs(frf.compliance[k]); };
  // The noise of the lowest lines falls too steeply for a variance estimated from their neighbours,
  // so a resonance must also stand above them as an accelerance.
  constexpr std::size_t kLowest = 6;
  const auto accelerance = [&](std::size_t k) {
    return size(k) * std::pow(frf.frequency_hz[k], 2);
  };
  std::vector<double> lowest;
  for (std::size_t k = 0; k < kLowest; ++k) {
    lowest.push_back(accelerance(k));
  }
  const double least = 4 * statistics::median(std::move(lowest));
  for (std::size_t k = std::max(range.first, kLowest); k + 2 < range.end; ++k) {
    // A stray line has no flanks, and a ripple on a spring or a mass no imaginary part.
    if (power[k] > 2 * kClearPower && std::min(power[k - 1], power[k + 1]) > kFaintPower &&
        size(k) > std::max(size(k - 1), size(k + 1)) && accelerance(k) > least &&
        std::abs(frf.compliance[k].imag()) > 0.4 * size(k)) {
      return k;
    }
  }
  return std::nullopt;
}

std::optional<LineRange> lines_above(const std::vector<double>& power, const LineRange& range,
                                     double least) {
  LineRange found = range;
  while (found.first < found.end && power[found.first] < least) {
    ++found.first;
  }
  while (found.end > found.first && power[found.end - 1] < least) {
    --found.end;
  }
  return found.end - found.first >= kFewestLines ? std::optional(found) : std::nullopt;
}

void set_band(Frf& frf, const LineRange& lines) {
  frf.band = {frf.frequency_hz[lines.first], frf.frequency_hz[lines.end - 1]};
}

}  // namespace

LineRange band_lines(const Frf& frf) {
  const std::vector<double>& f = frf.frequency_hz;
  if (frf.band.empty()) {
    return {0, f.size()};
  }
  return {static_cast<std::size_t>(std::ranges::lower_bound(f, frf.band.low_hz) - f.begin()),
          static_cast<std::size_t>(std::ranges::upper_bound(f, frf.band.high_hz) - f.begin())};
}

void require_lines(const Frf& frf) {
  const LineRange range = band_lines(frf);
  if (range.end - range.first < kFewestLines) {
    throw InputError(frf.name +
                     ": it gives fewer than 8 frequency lines, too few for a compliance. Use a "
                     "longer record or a wider band.");
  }
  const auto is_finite = [](const Complex& value) { return std::isfinite(std::norm(value)); };
  if (!std::ranges::all_of(frf.compliance, is_finite)) {
    throw InputError(frf.name +
                     ": the compliance is too large to compute with. Check the units and the "
                     "sensitivities.");
  }
  if (std::norm(frf.compliance[peak_line(frf)]) == 0) {
    throw InputError(frf.name + ": the response is zero. Check the pickup and its cable.");
  }
}

double line_scatter(const Frf& frf, std::size_t line) {
  return frf.variance.empty() ? 0 : frf.variance[line] / frf.correlated_lines;
}

std::vector<std::size_t> sound_lines(const Frf& frf) {
  const LineRange range = band_lines(frf);
  std::vector<std::size_t> lines;
  const double peak = range.end > range.first ? std::norm(frf.compliance[peak_line(frf)]) : 0;
  for (std::size_t k = range.first; k < range.end; ++k) {
    if (line_scatter(frf, k) <= std::max(std::norm(frf.compliance[k]) / 9, peak / 400)) {
      lines.push_back(k);
    }
  }
  return lines;
}

std::size_t peak_line(const Frf& frf) {
  const LineRange range = band_lines(frf);
  const auto size = [&](std::size_t k) { return std::sqrt(std::norm(frf.compliance[k])); };
  std::size_t best = range.first;
  double best_size = -1;
  for (std::size_t k = range.first; k < range.end; ++k) {
    if (best_size > 0 && std::norm(frf.compliance[k]) < best_size * best_size) {
      continue;
    }
    const double neighbour =
        std::max(k > range.first ? size(k - 1) : 0, k + 1 < range.end ? size(k + 1) : 0);
    const double sure =
        std::min(size(k), 3 * neighbour) - std::min(size(k), 3 * std::sqrt(line_scatter(frf, k)));
    if (sure > best_size || (sure == best_size && size(k) > size(best))) {
      best = k;
      best_size = sure;
    }
  }
  return best;
}

double half_power_width_hz(const Frf& frf, std::size_t line) {
  const std::vector<double>& f = frf.frequency_hz;
  const auto power = [&](std::size_t k) { return std::norm(frf.compliance[k]); };
  const double half = power(line) / 2;
  const auto edge_hz = [&](std::size_t last, std::ptrdiff_t step) {
    for (std::size_t k = line; k != last; k += step) {
      if (power(k + step) < half) {
        return std::lerp(f[k], f[k + step], (power(k) - half) / (power(k) - power(k + step)));
      }
    }
    return f[last];
  };
  return edge_hz(f.size() - 1, 1) - edge_hz(0, -1);
}

CompliancePeak peak_of(const Frf& frf) {
  // A peak's height times its width is fixed, and the window adds sigma / pi to the width.
  const std::size_t line = peak_line(frf);
  const double added_hz = frf.window_decay_per_s / kPi;
  const double loss = added_hz > 0 ? std::min(0.95, added_hz / half_power_width_hz(frf, line)) : 0;
  return {frf.frequency_hz[line], std::abs(frf.compliance[line]) / (1 - loss), loss};
}

void estimate_variance(Frf& frf) {
  constexpr double kLeastError = 3e-3;  // Smooth errors leave no scatter, yet are always there.
  constexpr double kAssumedAverages = 8;
  const std::size_t count = frf.compliance.size();
  // A resonance that few lines span looks rough, but its reciprocal is smooth.
  std::vector<Complex> stiffness(count);
  std::vector<double> size(count);
  for (std::size_t k = 0; k < count; ++k) {
    size[k] = std::abs(frf.compliance[k]);
    stiffness[k] = size[k] > 1e-100 ? 1.0 / frf.compliance[k] : Complex();
  }
  const std::vector<double> direct = roughness(frf.compliance, std::vector<double>(count, 1));
  const std::vector<double> relative = roughness(stiffness, size);
  const double least = 1e-12 * std::pow(statistics::median(size), 2);
  frf.variance.resize(count);
  for (std::size_t k = 0; k < count; ++k) {
    const double power = size[k] * size[k];
    double scatter = direct[k];
    if (relative[k] < 1e-3) {
      scatter = std::min(scatter, std::max(scatter / 100, 4 * relative[k] * power));
    }
    if (!frf.coherence.empty()) {
      const double gamma2 = std::clamp(frf.coherence[k], 1e-3, 1.0);
      scatter = std::max(scatter, power * (1 - gamma2) / gamma2 / kAssumedAverages);
    }
    frf.variance[k] = (scatter + kLeastError * kLeastError * power + least) * frf.correlated_lines;
  }
}

void judge_band(Frf& frf, Findings& findings) {
  const LineRange range = band_lines(frf);
  const std::vector<double> drift = drift_of(frf);
  std::vector<double> power(frf.compliance.size());
  for (std::size_t k = 0; k < power.size(); ++k) {
    power[k] = std::norm(frf.compliance[k]) / std::max({line_scatter(frf, k), drift[k] * drift[k],
                                                        std::numeric_limits<double>::min()});
  }
  const std::vector<double> broad = statistics::running_median(power, 12);
  const auto reach = static_cast<std::size_t>(std::min(12.0, 2.5 + frf.correlated_lines));
  std::optional<LineRange> lines =
      lines_above(statistics::running_median(power, reach), range, kClearPower);
  if (!lines) {
    findings.push_back(
        Finding::stop("noise",
                      "noise rules at every frequency, so this compliance cannot be trusted.",
                      "Check the pickup's mounting and cable, stop whatever shakes the machine, "
                      "and average more hits.")
            .about(frf.name));
    LineRange quiet = range;  // Past the lines whose drift towers over the others.
    const double usual = statistics::median(magnitudes(frf));
    while (drift[quiet.first] > 10 * usual && 2 * (quiet.end - quiet.first) > range.end) {
      ++quiet.first;
    }
    set_band(frf, lines_above(broad, range, kFaintPower).value_or(quiet));
    add_drift(drift, drift.size(), frf);
    return;
  }
  // At either end the median looks one way only, so the end lines must be clear themselves.
  lines = lines_above(power, *lines, kClearPower).value_or(*lines);
  // Fainter lines still help a fit, as long as their noise is small beside the peak.
  set_band(frf, *lines);
  const double peak = std::abs(frf.compliance[peak_line(frf)]);
  const auto helps = [&](std::size_t k) {
    const double error = std::max(std::sqrt(line_scatter(frf, k)), drift[k]);
    // A line that may set the limit is not given up to a bound on the drift that may be loose.
    const bool at_stake = std::abs(frf.compliance[k]) > peak / 4 && drift[k] < peak / 2 &&
                          line_scatter(frf, k) < drift[k] * drift[k] / 4;
    return broad[k] > kFaintPower && (error < peak / 100 || at_stake);
  };
  while (lines->first > range.first && helps(lines->first - 1)) {
    --lines->first;
  }
  while (lines->end < range.end && helps(lines->end)) {
    ++lines->end;
  }
  // A slow mode spans few lines, with noise on either side. The band takes it in with its flank.
  if (const auto top = lowest_resonance(frf, power, {range.first, lines->end})) {
    const auto flank = std::ranges::lower_bound(frf.frequency_hz, 0.8 * frf.frequency_hz[*top]);
    const auto first = std::min<std::size_t>(flank - frf.frequency_hz.begin(), *top - 2);
    lines->first = std::clamp(first, range.first, lines->first);
  }
  set_band(frf, *lines);
  add_drift(drift, lines->first, frf);
}

}  // namespace taplobe
