#include <algorithm>
#include <cmath>
#include <map>

#include "base/statistics.h"
#include "stability/listening/episodes.h"

namespace taplobe {
namespace {

/// Harmonics by spindle order, as means over frames.
using Orders = std::map<int, SpectralLine>;

Orders mean_orders(const CutLines& cut, const FrameRun& run) {
  Orders orders;
  std::map<int, std::vector<double>> frequencies_hz;
  for (std::size_t i = run.first; i < run.end; ++i) {
    for (const CutLine& line : cut.frames[i].lines) {
      if (line.synchronous()) {
        const auto order =
            static_cast<int>(std::lround(line.frequency_hz / cut.frames[i].speed.rev_per_s));
        orders[order].power += line.power / static_cast<double>(run.size());
        orders[order].prominence = std::max(orders[order].prominence, line.prominence);
        frequencies_hz[order].push_back(line.frequency_hz);
      }
    }
  }
  for (auto& [order, line] : orders) {
    line.frequency_hz = statistics::quantile(frequencies_hz[order]);
  }
  return orders;
}

/// Spindle orders k teeth + r and k teeth - r make one family; r = 0 are the tooth harmonics.
int family_of(int order, int teeth) { return std::min(order % teeth, teeth - order % teeth); }

/// The amplitudes of a family's `most` lowest lines over the geometric mean of the tooth harmonics
/// on either side. Away from a resonance, that is how unevenly the teeth share the chip.
std::vector<double> unevenness(const Orders& orders, int family, int teeth, std::size_t most) {
  const auto power_at = [&](int order) {
    const auto found = orders.find(order);
    return found != orders.end() ? found->second.power : 0;
  };
  std::vector<double> ratios;
  for (const auto& [order, below] : orders) {
    const double above = power_at(order + teeth);
    if (order % teeth == 0 && above > 0 && ratios.size() < most) {
      const double between = std::max(power_at(order + family), power_at(order + teeth - family));
      ratios.push_back(std::sqrt(between / std::sqrt(below.power * above)));
    }
  }
  return ratios;
}

double between_share(const LineFrame& frame) {
  const double teeth = frame.power_of(LineKind::tooth);
  return (frame.synchronous_power() - teeth) /
         std::max(
             {teeth, 0.1 * (frame.power - frame.synchronous_power()), 1e-6 * frame.power, 1e-300});
}

/// Whether the lines were far weaker earlier in the same cut. Runout is there from the first chip,
/// but a cut's first frames are too unsettled to say so.
bool sets_in(const CutLines& cut, const std::vector<bool>& cutting, const Episode& episode) {
  std::vector<double> before;
  for (std::size_t i = episode.frames.first; i-- > 0 && cutting[i];) {
    before.push_back(between_share(cut.frames[i]));
  }
  return before.size() >= 6 && episode.share > 1 &&
         statistics::quantile(before) < episode.share / 50;
}

Episode judge(const CutLines& cut, const std::vector<bool>& cutting, const FrameRun& run) {
  constexpr double kTeethMiss = 0.75;
  constexpr double kSharpestResonance = 30;
  Episode episode{.frames = run,
                  .onset_s = run.first == 0 ? 0 : cut.centre_s(cut.frames[run.first]),
                  .on_harmonics = true};
  std::vector<double> shares;
  for (std::size_t i = run.first; i < run.end; ++i) {
    shares.push_back(between_share(cut.frames[i]));
  }
  episode.share = statistics::quantile(shares);

  const Orders orders = mean_orders(cut, run);
  std::map<int, double> family_powers;
  double all = 0;
  for (const auto& [order, line] : orders) {
    if (order % cut.teeth != 0) {
      family_powers[family_of(order, cut.teeth)] += line.power;
      all += line.power;
    }
  }
  const auto [family, power] = std::ranges::max(
      std::vector<std::pair<int, double>>(family_powers.begin(), family_powers.end()), {},
      &std::pair<int, double>::second);
  episode.power = power * static_cast<double>(run.size());
  for (const auto& [order, line] : orders) {
    if (family_of(order, cut.teeth) == family) {
      episode.family.push_back(line);
    }
  }

  // One line can also be too strong for any resonance to have made it out of so little runout.
  const std::vector<double> ratios = unevenness(orders, family, cut.teeth, 6);
  const std::vector<double> wide = unevenness(orders, family, cut.teeth, 16);
  const double usual = statistics::quantile(ratios, 0.4);
  const bool flip = 2 * family == cut.teeth;
  const bool teeth_miss = (ratios.size() >= (flip ? 2 : 4) && usual > kTeethMiss) ||
                          (flip && wide.size() >= 8 && statistics::quantile(wide, 0.4) > 1.2);
  const bool towering = flip && ratios.size() >= 3 && episode.share > 1 &&
                        std::ranges::max(ratios) > kSharpestResonance * std::max(usual, 0.03);
  const bool alone = flip && episode.share > kSharpestResonance / 2 && power > 0.97 * all;
  const bool chatter =
      power > 0.9 * all && (teeth_miss || alone || towering || sets_in(cut, cutting, episode));
  episode.finding = chatter ? Judgement::chatter : Judgement::runout;
  return episode;
}

}  // namespace

std::vector<Episode> find_locked_episodes(const CutLines& cut, const std::vector<bool>& cutting) {
  constexpr double kLockedShare = 0.5;
  std::vector<bool> loud;
  for (std::size_t i = 0; i < cut.frames.size(); ++i) {
    loud.push_back(cutting[i] && between_share(cut.frames[i]) > kLockedShare);
  }
  const auto cutting_frames = static_cast<std::size_t>(std::ranges::count(cutting, true));
  std::vector<Episode> episodes;
  for (const FrameRun& run : runs_of(loud, 2)) {
    if (run.size() >= 8 || 2 * run.size() >= cutting_frames) {
      episodes.push_back(judge(cut, cutting, run));
    }
  }
  return episodes;
}

}  // namespace taplobe
