#include "acquisition/impact/average_hits.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "acquisition/fft.h"
#include "acquisition/impact/agreement.h"
#include "acquisition/impact/ring_down.h"
#include "base/statistics.h"

namespace taplobe {
namespace {

constexpr double kWindowedRinging = 0.002;  // What the window leaves of the ringing.
constexpr double kLeastDisagreement = 0.08;

/// The blows that still count, and the verdicts on all of them.
class Jury {
 public:
  explicit Jury(std::span<const Blow> blows) : all_(blows) {
    for (const Blow& blow : blows) {
      verdicts_.push_back({blow.hit.time_s, blow.hit.peak_force_n, blow.hit.rejection});
      if (blow.hit.accepted()) {
        kept_.push_back(&blow);
      }
    }
  }

  const std::vector<const Blow*>& kept() const { return kept_; }
  const std::vector<Hit>& verdicts() const { return verdicts_; }

  /// `reason` takes a kept blow's place in kept(), and returns nothing for one that may stay.
  template <typename Reason>
  void reject(const Reason& reason) {
    std::vector<const Blow*> staying;
    for (std::size_t i = 0; i < kept_.size(); ++i) {
      Hit& verdict = verdicts_[static_cast<std::size_t>(kept_[i] - all_.data())];
      verdict.rejection = reason(i);
      if (verdict.accepted()) {
        staying.push_back(kept_[i]);
      }
    }
    kept_ = std::move(staying);
  }

  template <typename Measure>
  std::vector<double> each(const Measure& measure) const {
    std::vector<double> values;
    for (const Blow* blow : kept_) {
      values.push_back(static_cast<double>(measure(*blow)));
    }
    return values;
  }

 private:
  std::span<const Blow> all_;
  std::vector<const Blow*> kept_;
  std::vector<Hit> verdicts_;
};

void reject_weak(Jury& jury) {
  // The median by weight, so that any number of stray bumps cannot outvote the real hits.
  std::vector<double> peaks = jury.each([](const Blow& blow) { return blow.hit.peak_force_n; });
  std::ranges::sort(peaks);
  double rest = statistics::mean(peaks) * static_cast<double>(peaks.size()) / 2;
  const double typical =
      *std::ranges::find_if(peaks, [&rest](double peak) { return (rest -= peak) <= 0; });
  jury.reject([&](std::size_t i) {
    return jury.kept()[i]->hit.peak_force_n < 0.08 * typical
               ? "Too weak beside the other hits. Hit about equally hard each time."
               : "";
  });
}

/// Rejects the records that would shorten all the others too much. A record that has died out
/// counts as four times its length, since zeros can stand in for the rest. The length kept gives
/// the most hits times its square root, which weighs noise against resolution.
void reject_short(Jury& jury) {
  const auto reach = [](const Blow& blow) {
    return blow.samples_after_peak() * (blow.died_out() ? 4 : 1);
  };
  std::vector<double> reaches = jury.each(reach);
  std::ranges::sort(reaches);
  double best_score = 0;
  double shortest = 0;
  for (const Blow* blow : jury.kept()) {
    const double length =
        static_cast<double>(blow->samples_after_peak()) / (blow->died_out() ? 2 : 1);
    const auto count =
        static_cast<double>(reaches.end() - std::ranges::lower_bound(reaches, length));
    if (count * std::sqrt(length) > best_score) {
      best_score = count * std::sqrt(length);
      shortest = length;
    }
  }
  jury.reject([&](std::size_t i) {
    const Blow& blow = *jury.kept()[i];
    return static_cast<double>(reach(blow)) < shortest ? cut_short_reason(blow) : "";
  });
}

HitFrame choose_frame(const Jury& jury, const FrfOptions& options) {
  auto size = static_cast<std::size_t>(
      statistics::median(jury.each([](const Blow& blow) { return blow.samples_after_peak(); })));
  for (const Blow* blow : jury.kept()) {
    if (!blow->died_out()) {
      size = std::min(size, blow->samples_after_peak());
    }
  }
  HitFrame frame{good_fft_size_below(size), jury.kept().front()->layout.rate_hz};
  if (options.window_decay_per_s) {
    frame.decay_per_s = *options.window_decay_per_s;
    if (frame.decay_per_s * 3 * static_cast<double>(jury.kept().front()->width) > frame.rate_hz) {
      throw InputError(
          "--window: it is so short that it would cut into the pulse. Give a longer "
          "time, or leave it to be chosen from the signal.");
    }
    return frame;
  }
  const double left = statistics::median(jury.each([&](const Blow& blow) {
    if (10 * frame.size >= 9 * blow.samples_after_peak()) {
      return blow.ringing_left;
    }
    double worst = 0;
    for (std::size_t i = 0; i < blow.layout.pickups.size(); ++i) {
      worst = std::max(worst, judge_ring_down(blow.pickup_frame(i, frame.size), frame.rate_hz,
                                              blow.layout.pickups[i].quantity)
                                  .left);
    }
    return worst;
  }));
  if (left > kNegligibleRinging) {
    frame.decay_per_s =
        std::log(left / kWindowedRinging) * frame.rate_hz / static_cast<double>(frame.size);
  }
  return frame;
}

/// Returns the agreement of the hits that stay.
std::vector<Agreement> reject_odd(Jury& jury, const HitFrame& frame, const Progress& progress) {
  const std::vector<Agreement> agreements = compare_hits(jury.kept(), frame, progress);
  std::vector<double> distances;
  for (const Agreement& agreement : agreements) {
    distances.push_back(agreement.distance);
  }
  const double most = std::max(kLeastDisagreement, 3 * statistics::median(distances));
  std::vector<Agreement> staying;
  jury.reject([&](std::size_t i) {
    if (distances[i] <= most) {
      staying.push_back(agreements[i]);
      return std::string();
    }
    return fmt::format(
        "It disagrees with the other hits by {:.0f}%. Strike the same spot, square to the "
        "surface, and check that the pickup is still firm.",
        100 * distances[i]);
  });
  return staying;
}

std::string name_of(const std::vector<const Blow*>& blows) {
  std::set<std::string> names;
  for (const Blow* blow : blows) {
    names.insert(blow->hit.record.name);
  }
  const std::string& first = blows.front()->hit.record.name;
  return names.size() == 1 ? first : fmt::format("{} and {} more", first, names.size() - 1);
}

/// How much of the ringing a hit typically inherits from the one before.
double inherited_ringing(const Jury& jury) {
  return statistics::median(jury.each(
      [](const Blow& blow) { return blow.ending == RecordEnd::next_hit ? blow.ringing_left : 0; }));
}

Findings doubts_about_hits(const Jury& jury, const std::vector<Agreement>& agreements,
                           const HitFrame& frame) {
  Findings findings;
  const std::string name = name_of(jury.kept());
  const std::vector<Hit>& hits = jury.verdicts();
  if (const std::size_t rejected = hits.size() - jury.kept().size(); rejected > 0) {
    const Hit& first = *std::ranges::find_if_not(hits, &Hit::accepted);
    findings.push_back(
        Finding::note("hit_rejected",
                      fmt::format("{} of {} hits {} at {:.3f} s. {}", rejected, hits.size(),
                                  rejected == 1 ? "was rejected," : "were rejected, the first",
                                  first.time_s, first.rejection))
            .about(name));
  }
  double spread = 0;
  for (const Agreement& agreement : agreements) {
    spread += agreement.distance * agreement.distance;
  }
  spread = std::sqrt(spread / std::max(1.0, static_cast<double>(agreements.size()) - 1));
  if (spread > 0.12) {
    findings.push_back(
        Finding::doubt(
            spread, "hits_differ",
            fmt::format("the hits differ from each other by {:.0f}%, so their average is doubtful.",
                        100 * spread),
            "Strike the same spot in the same direction, and check that the pickup and the tool "
            "are tight.")
            .about(name));
  }
  if (const double inherited = inherited_ringing(jury); inherited > 0.03) {
    findings.push_back(
        Finding::doubt(inherited, "hits_too_close",
                       fmt::format("{:.0f}% of the ringing was left when the next hit came, and "
                                   "the sharpest peak may be wrong by as much.",
                                   100 * inherited),
                       "Wait longer between hits.")
            .about(name));
  }
  const double length_s = static_cast<double>(frame.size) / frame.rate_hz;
  const double left =
      statistics::median(jury.each([](const Blow& blow) { return blow.ringing_left; }));
  if (left * std::exp(-frame.decay_per_s * length_s) > 0.02) {
    findings.push_back(
        Finding::stop("record_too_short",
                      "the structure still rings when the record ends, and the window does not "
                      "hide it, so the peaks read too low and the depths too deep.",
                      "Use a longer record.")
            .about(name));
  } else if (left > 0.5) {
    findings.push_back(
        Finding::caution("record_too_short",
                         fmt::format("the record of {:.3g} s holds only the start of the "
                                     "ring-down, so the damping is uncertain.",
                                     length_s),
                         "Record for several times as long after each hit.")
            .about(name));
  }
  return findings;
}

}  // namespace

Measurement average_hits(std::span<const Blow> blows, const FrfOptions& options,
                         const Progress& progress) {
  Jury jury(blows);
  if (jury.kept().empty()) {
    return {.hits = jury.verdicts(), .excitation = Excitation::hammer};
  }
  reject_weak(jury);
  reject_short(jury);
  const std::vector<Agreement> agreements = reject_odd(jury, choose_frame(jury, options), progress);
  const HitFrame frame = choose_frame(jury, options);

  Transfers transfers = average_spectra(jury.kept(), frame, options.estimator, progress);
  transfers.name = name_of(jury.kept());
  if (agreements.size() > 1) {
    std::vector<double> gains;
    for (const Agreement& agreement : agreements) {
      gains.push_back(agreement.gain);
    }
    transfers.gain_sigma =
        std::max(transfers.gain_sigma,
                 statistics::deviation(gains) / std::sqrt(static_cast<double>(gains.size() - 1)));
  }
  Measurement result = to_compliances(transfers, jury.kept().front()->layout, options);
  result.hits = jury.verdicts();
  add_findings(result.findings, doubts_about_hits(jury, agreements, frame));
  return result;
}

}  // namespace taplobe
