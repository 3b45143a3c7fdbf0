#include "stability/listening/spindle_speed.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/statistics.h"

namespace taplobe {
namespace {

constexpr double kNear = 0.025;
constexpr double kTracking = 0.004;
constexpr double kSlowest = 0.45;  // The range of a spindle override, and a little more.
constexpr double kFastest = 2.2;

struct Evidence {
  double frequency_hz = 0;
  double power = 0;
  double weight = 0;
  bool seed = false;  ///< Tried as a harmonic of every order that gives a speed in range.
};

/// How well the harmonics of one speed account for a frame's lines.
struct Comb {
  double rev_per_s = 0;
  double score = 0;
  int count = 0;               ///< Of tooth harmonics, as are the next four.
  int lowest = 0;              ///< Order.
  int divisor = 0;             ///< Greatest common one of the orders.
  double filled = 0;           ///< The fraction of places taken, among the first eight found.
  int unbroken = 0;            ///< The highest order reached from the lowest without a wide gap.
  double first_share = 0;      ///< Of the power, in the lowest.
  int low_spindle_orders = 0;  ///< How many of the other harmonics are of order 1 or 2.
  int spindle_orders = 0;
  int near_misses = 0;  ///< Lines just beside a tooth harmonic.

  bool found() const { return score > 0; }
};

/// Weights grow with the logarithm of prominence, so that one loud line cannot outvote a comb.
/// Lines that could be hum count for `hum_weight` of that.
std::vector<Evidence> evidence_of(const std::vector<SpectralLine>& lines, double bin_hz,
                                  double hum_weight) {
  constexpr std::size_t kSeeds = 6;
  std::vector<double> powers;
  std::vector<double> prominences;
  for (const SpectralLine& line : lines) {
    powers.push_back(line.power);
    prominences.push_back(line.prominence);
  }
  const double top = std::max(0.0, 1 - kSeeds / std::max(1.0, static_cast<double>(lines.size())));
  const double loud = statistics::quantile(powers, top);
  const double clear = statistics::quantile(prominences, top);
  std::vector<Evidence> evidence;
  for (const SpectralLine& line : lines) {
    const bool hum = line.frequency_hz < 370 && (mains_order(line.frequency_hz, 50, bin_hz) ||
                                                 mains_order(line.frequency_hz, 60, bin_hz));
    const double weight = (std::min(4.0, std::log10(line.prominence)) - 1) * (hum ? hum_weight : 1);
    if (weight > 0) {
      evidence.push_back(
          {line.frequency_hz, line.power, weight,
           line.power >= loud || line.prominence >= clear || evidence.size() < kSeeds});
    }
  }
  return evidence;
}

/// Round speeds put tooth harmonics on multiples of the mains, so those must count a little. On a
/// lathe, hum would be the only comb.
double hum_weight(const SpeedSearch& search) { return search.teeth > 1 ? 0.3 : 0; }

/// The spindle order that a line falls on, or 0.
int order_of(const Evidence& line, double rev_per_s, double bin_hz) {
  const int order = static_cast<int>(std::lrint(line.frequency_hz / rev_per_s));
  const double slack_hz = std::min(0.4 * bin_hz + 2e-4 * line.frequency_hz, 0.1 * rev_per_s);
  return std::abs(line.frequency_hz - order * rev_per_s) < slack_hz ? order : 0;
}

/// On a lathe, lines far above the harmonics found so far may be chatter's, and must not set the
/// speed.
bool stands_apart(const Comb& comb, int order, const SpeedSearch& search) {
  return search.teeth == 1 && comb.count > 0 && order > 2 * comb.unbroken + 4;
}

Comb comb_at(const std::vector<Evidence>& lines, double rev_per_s, const SpeedSearch& search) {
  constexpr int kCounted = 8;
  Comb comb{.rev_per_s = rev_per_s};
  double power = 0;
  for (const Evidence& line : lines) {
    const int order = order_of(line, rev_per_s, search.bin_hz);
    if (order == 0) {
      const double tooth_hz = search.teeth * rev_per_s;
      comb.near_misses +=
          std::abs(std::remainder(line.frequency_hz, tooth_hz)) < kNear * tooth_hz ? 1 : 0;
      continue;
    }
    if (stands_apart(comb, order, search)) {
      continue;
    }
    // The higher its order, the more speeds a line would fit by chance.
    const double weight = line.weight / std::sqrt(std::ceil(1.0 * order / search.teeth));
    if (order % search.teeth != 0) {
      comb.score += 0.4 * weight;
      ++comb.spindle_orders;
      comb.low_spindle_orders += order <= 2 ? 1 : 0;
      continue;
    }
    const int tooth_order = order / search.teeth;
    if (comb.count++ == 0) {
      comb.lowest = tooth_order;
      comb.first_share = line.power;
    }
    if (comb.count == 1 || tooth_order <= comb.unbroken + 4) {
      comb.unbroken = tooth_order;
    }
    if (comb.count <= kCounted) {
      comb.filled = comb.count / (tooth_order - comb.lowest + 1.0);
    }
    comb.divisor = std::gcd(comb.divisor, tooth_order);
    comb.score += weight;
    power += line.power;
  }
  comb.first_share /= comb.count > 0 ? power : 1;
  return comb;
}

/// Any one line of high order is a harmonic of some speed nearby, and chatter brings its own
/// overtones. So a comb must have orders without a common divisor, and start low or be long. Heavy
/// chatter on a lathe fills many lobes, and so makes a long comb of its own, but only near the
/// mode.
bool convincing(const Comb& comb, const SpeedSearch& search) {
  const bool milling = search.teeth > 1;
  return comb.divisor == 1 &&
         (comb.lowest <= 3 || (comb.count >= (milling ? 5 : 12) && comb.filled > 0.4 &&
                               (milling || comb.unbroken > 1.5 * comb.lowest)));
}

template <typename Merit>
Comb best_comb(const std::vector<Evidence>& lines, double low, double high,
               const SpeedSearch& search, const Merit& merit) {
  constexpr int kHighestSeedOrder = 150;
  Comb best;
  double best_merit = 0;
  for (const Evidence& line : lines) {
    const auto first = static_cast<int>(std::ceil(line.frequency_hz / high));
    const auto last =
        std::min(kHighestSeedOrder * search.teeth, static_cast<int>(line.frequency_hz / low));
    for (int order = first; line.seed && order <= last; ++order) {
      if (order % search.teeth != 0 && order > 2) {
        continue;
      }
      const Comb comb = comb_at(lines, line.frequency_hz / order, search);
      if (merit(comb) > best_merit) {
        best_merit = merit(comb);
        best = comb;
      }
    }
  }
  return best;
}

Comb comb_near(const std::vector<Evidence>& lines, double centre, double reach,
               const SpeedSearch& search) {
  return best_comb(
      lines, centre * (1 - reach), centre * (1 + reach), search, [&](const Comb& comb) {
        const double off = (comb.rev_per_s / centre - 1) / kNear;
        // A cutter's one audible harmonic will do, if it is of low order and nearly in its place.
        // So will runout, which is all that a slot with four teeth makes.
        const bool audible = (comb.count > 0 && comb.lowest <= 6 && comb.near_misses == 0) ||
                             (comb.low_spindle_orders > 0 && comb.spindle_orders > 1);
        const bool lone = search.teeth > 1 && audible && std::abs(off) < 0.5;
        return (convincing(comb, search) ? 1
                : lone                   ? 0.3
                                         : 0) *
               comb.score * std::exp(-0.3 * off * off);
      });
}

/// Another speed than the commanded one, if most of the clearest frames call for it.
std::optional<double> other_speed(std::span<const std::vector<SpectralLine>> frames,
                                  const SpeedSearch& search) {
  constexpr std::size_t kFrames = 9;
  std::vector<std::pair<double, std::size_t>> by_weight;
  for (std::size_t i = 0; i < frames.size(); ++i) {
    by_weight.emplace_back(-static_cast<double>(frames[i].size()), i);
  }
  std::ranges::sort(by_weight);
  by_weight.resize(std::max<std::size_t>(1, by_weight.size() / 2));
  const double given = search.commanded_rev_per_s;
  const auto merit = [&](const Comb& comb) {
    const bool overtones = search.teeth == 1 && (comb.count < 5 || comb.first_share > 0.5);
    const bool full = convincing(comb, search) &&
                      comb.count >= (comb.lowest == 1 && comb.first_share < 0.8 ? 3 : 5) &&
                      comb.filled > 0.6;
    return full && !overtones ? comb.score * comb.filled *
                                    std::exp(-1.5 * std::abs(std::log(comb.rev_per_s / given)))
                              : 0;
  };
  std::vector<double> speeds;
  const std::size_t tried = std::min(kFrames, by_weight.size());
  for (std::size_t i = 0; i < tried; ++i) {
    const std::vector<SpectralLine>& frame = frames[by_weight[i * by_weight.size() / tried].second];
    const Comb near =
        comb_near(evidence_of(frame, search.bin_hz, hum_weight(search)), given, kNear, search);
    const Comb far = best_comb(evidence_of(frame, search.bin_hz, 0), kSlowest * given,
                               kFastest * given, search, merit);
    const bool fits_near = near.divisor == 1 && near.score > 0.25 * far.score;
    if (far.count > 0 && !fits_near) {
      speeds.push_back(far.rev_per_s);
    }
  }
  const double speed = statistics::quantile(speeds);
  const auto agreeing = std::ranges::count_if(
      speeds, [speed](double other) { return std::abs(other / speed - 1) < 0.01; });
  return 2 * static_cast<std::size_t>(agreeing) > tried ? std::optional(speed) : std::nullopt;
}

double weighted_median(std::vector<std::pair<double, double>> values) {
  std::ranges::sort(values);
  double rest = 0;
  for (const auto& [value, weight] : values) {
    rest += weight / 2;
  }
  for (const auto& [value, weight] : values) {
    rest -= weight;
    if (rest <= 0) {
      return value;
    }
  }
  return 0;
}

/// The speed that most of the comb's harmonics give, and their scatter about it.
FrameSpeed refined(const std::vector<Evidence>& lines, const Comb& comb,
                   const SpeedSearch& search) {
  std::vector<std::pair<double, double>> speeds;
  for (const Evidence& line : lines) {
    const int order = order_of(line, comb.rev_per_s, search.bin_hz);
    if (order > 0 && (order % search.teeth == 0 || comb.count == 0) &&
        !stands_apart(comb, order, search)) {
      speeds.emplace_back(line.frequency_hz / order, line.weight * std::sqrt(order));
    }
  }
  const double speed = weighted_median(speeds);
  for (auto& [value, weight] : speeds) {
    value = std::abs(value / speed - 1);
  }
  return {.rev_per_s = speed,
          .heard = true,
          .blur = 2 * weighted_median(speeds),
          .highest_order = comb.unbroken};
}

/// The median of the speeds heard within `reach` frames of frame `at`; 0 if there are none.
double heard_around(const std::vector<Comb>& combs, std::size_t at, std::size_t reach) {
  std::vector<std::pair<double, double>> speeds;
  for (std::size_t i = at - std::min(at, reach); i < std::min(combs.size(), at + reach + 1); ++i) {
    if (combs[i].found()) {
      speeds.emplace_back(combs[i].rev_per_s, combs[i].score);
    }
  }
  return weighted_median(speeds);
}

}  // namespace

std::optional<int> mains_order(double frequency_hz, double mains_hz, double bin_hz) {
  constexpr double kGridTolerance = 0.0015;
  const double order = std::round(frequency_hz / mains_hz);
  const double slack_hz = std::max(0.2 * bin_hz, kGridTolerance * frequency_hz);
  if (order < 1 || order > 12 || std::abs(frequency_hz - order * mains_hz) > slack_hz) {
    return std::nullopt;
  }
  return static_cast<int>(order);
}

std::vector<FrameSpeed> track_speed(std::span<const std::vector<SpectralLine>> frames,
                                    const SpeedSearch& search) {
  constexpr std::size_t kNeighbours = 6;
  if (frames.empty()) {
    return {};
  }
  const double centre = other_speed(frames, search).value_or(search.commanded_rev_per_s);
  std::vector<Comb> combs;
  for (const std::vector<SpectralLine>& frame : frames) {
    combs.push_back(
        comb_near(evidence_of(frame, search.bin_hz, hum_weight(search)), centre, kNear, search));
  }
  std::vector<FrameSpeed> speeds(frames.size(), {.rev_per_s = centre});
  const auto found = static_cast<std::size_t>(
      std::ranges::count_if(combs, [](const Comb& comb) { return comb.found(); }));
  if (found == 0 || (found < kNeighbours && 4 * found < frames.size())) {
    return speeds;
  }

  // Chatter can drown the comb for a moment, so each frame must agree with its neighbours.
  const double overall = heard_around(combs, 0, combs.size());
  for (std::size_t i = 0; i < frames.size(); ++i) {
    const double local = heard_around(combs, i, kNeighbours);
    const std::vector<Evidence> lines = evidence_of(frames[i], search.bin_hz, hum_weight(search));
    const bool moved =
        local > 0 && (std::abs(local / overall - 1) < kTracking ||
                      combs[i].score > 2 * comb_near(lines, overall, kTracking, search).score);
    speeds[i].rev_per_s = moved ? local : overall;
    const bool agrees = std::abs(combs[i].rev_per_s / speeds[i].rev_per_s - 1) < kTracking;
    const Comb comb = agrees ? combs[i] : comb_near(lines, speeds[i].rev_per_s, kTracking, search);
    if (comb.found()) {
      speeds[i] = refined(lines, comb, search);
    }
  }

  // A speed that changes during a frame smears each harmonic.
  std::vector<double> changes;
  for (std::size_t i = 1; i < speeds.size(); ++i) {
    if (speeds[i].heard && speeds[i - 1].heard) {
      changes.push_back(std::abs(speeds[i].rev_per_s / speeds[i - 1].rev_per_s - 1));
    }
  }
  const double change = statistics::quantile(changes);
  for (FrameSpeed& speed : speeds) {
    speed.blur += change;
  }
  return speeds;
}

}  // namespace taplobe
