#include "stability/listening/spindle_speed.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "base/direction.h"
#include "stability/listening/hearing_model.h"

namespace taplobe {
namespace {

// The size of the search.
constexpr std::size_t kWeighedLines = 32;
constexpr std::size_t kLeadingLines = 4;
constexpr std::size_t kSpeedsKept = 12;

/// In each frame, of a speed that is `ratio` times the stated one. One that is `proven`, or
/// reached from a proven one without a jump, has paid for that already.
double cost_of_speed(double ratio, bool proven, int teeth) {
  const double off = std::abs(std::log(ratio));
  const double most = proven                     ? 1
                      : teeth == 2 || teeth == 3 ? kTracking.cost_with_few_teeth
                                                 : kTracking.cost_of_another_speed;
  return std::min(most, std::pow(off / (2 * kHearing.speed_doubt), 2)) +
         kTracking.cost_of_ratio * off +
         (ratio > 1 ? 2 : 1) * kTracking.cost_of_far * std::max(0.0, off - kTracking.far);
}

struct SpeedFit {
  double rev_per_s = 0;
  double score = 0;
};

/// What the strongest lines of one frame say of each speed.
class SpeedEvidence {
 public:
  SpeedEvidence(std::vector<SpectralLine> lines, double stated_rev_per_s, const Sampling& sampling)
      : sampling_(sampling), stated_rev_per_s_(stated_rev_per_s) {
    std::ranges::sort(lines, std::greater<>(), &SpectralLine::power);
    // Chatter has faint overtones at any speed, so they prove none.
    std::erase_if(
        lines, [&, lead = lines.empty() ? SpectralLine{} : lines[0]](const SpectralLine& line) {
          return line.power < kTracking.overtone_share * lead.power &&
                 line.frequency_hz < 3.5 * lead.frequency_hz &&
                 std::abs(std::remainder(line.frequency_hz, lead.frequency_hz)) < sampling.bin_hz;
        });
    lines.resize(std::min(lines.size(), kWeighedLines));
    for (const SpectralLine& line : lines) {
      const double level_db = 10 * std::log10(line.power / lines[0].power);
      const double error_hz = std::hypot(kTracking.line_error_bins * sampling.bin_hz,
                                         kTracking.line_error_part * line.frequency_hz);
      // What noise alone would leave, by the Cramer-Rao bound, with a spindle that hardly wavers.
      const double least_error_hz =
          std::hypot(0.8 * sampling.bin_hz / std::sqrt(line.prominence), 5e-5 * line.frequency_hz);
      const double sharpness = std::clamp(error_hz / least_error_hz, 1.0, kTracking.sharpest);
      const Witness witness{.frequency_hz = line.frequency_hz,
                            .level_db = level_db,
                            .weight = std::max(0.0, 1 + level_db / 60),
                            .error_hz = error_hz,
                            .log_density = -std::log(2 * std::sqrt(kTwoPi) * error_hz),
                            .sharpness = sharpness,
                            .log_sharpness = std::log(sharpness)};
      total_weight_ += witness.weight;
      witnesses_.push_back(witness);
    }
    allow_for_hum(50);
    allow_for_hum(60);
  }

  int teeth() const { return sampling_.teeth; }

  /// The best of the `known` speeds and of those that make a leading line a harmonic, or two lines
  /// neighbours in a family.
  std::vector<SpeedFit> best(std::span<const double> known) const {
    const double slowest = kTracking.slowest_ratio * stated_rev_per_s_;
    const double fastest = kTracking.fastest_ratio * stated_rev_per_s_;
    std::vector<double> tried;
    std::vector<SpeedFit> fits;
    const auto consider = [&](double rev_per_s) {
      const auto same = [&](double other) {
        return std::abs(other - rev_per_s) < kTracking.line_error_part / 3 * rev_per_s;
      };
      if (rev_per_s >= slowest && rev_per_s <= fastest && std::ranges::none_of(tried, same)) {
        tried.push_back(rev_per_s);
        fits.push_back(fit(rev_per_s));
      }
    };
    std::ranges::for_each(known, consider);
    for (std::size_t i = 0; i < std::min(kLeadingLines, witnesses_.size()); ++i) {
      const double passes_hz = witnesses_[i].frequency_hz / sampling_.teeth;
      const double last = std::min(passes_hz / slowest, kHearing.vouched_harmonics * kWeighedLines);
      for (int order = std::max(1, static_cast<int>(passes_hz / fastest)); order <= last; ++order) {
        consider(passes_hz / order);
      }
    }
    for (std::size_t i = 0; i < std::min(2 * kLeadingLines, witnesses_.size()); ++i) {
      for (std::size_t j = 0; j < i; ++j) {
        consider(std::abs(witnesses_[i].frequency_hz - witnesses_[j].frequency_hz) /
                 sampling_.teeth);
      }
    }
    std::ranges::sort(fits, std::greater<>(), &SpeedFit::score);
    std::vector<SpeedFit> kept;
    for (const SpeedFit& one : fits) {
      const auto same = [&](const SpeedFit& other) {
        return std::abs(other.rev_per_s / one.rev_per_s - 1) < kTracking.line_error_part;
      };
      if (kept.size() < kSpeedsKept && one.score > 0 && std::ranges::none_of(kept, same)) {
        kept.push_back(fit(one.rev_per_s));
      }
    }
    return kept;
  }

  /// The score of a speed, and the speed that fits the same lines best by least squares.
  SpeedFit fit(double rev_per_s) const {
    Matches matches = match_harmonics(rev_per_s);
    // The strongest lines that are left may be chatter, which brings others with it.
    for (std::size_t i = 0, left = 2; i < witnesses_.size() && left > 0; ++i) {
      if (matches[i].gain == 0 && witnesses_[i].hum_gain == 0) {
        match_family(i, rev_per_s, matches);
        --left;
      }
    }
    const auto found =
        std::ranges::count_if(matches, [](const Match& match) { return match.gain > 0; });
    const double vouched =
        kHearing.vouched_harmonics * sampling_.teeth * static_cast<double>(found + 1);
    double score = 0;
    double pull = 0;
    double stiffness = 1e-12;
    for (std::size_t i = 0; i < witnesses_.size(); ++i) {
      const Witness& witness = witnesses_[i];
      const Match match = matches[i].order > vouched ? Match{} : matches[i];
      const double weight = witness.weight / (witness.error_hz * witness.error_hz);
      score += witness.weight * std::max(0.0, match.gain - witness.hum_gain);
      pull += weight * match.order * match.miss_hz;
      stiffness += weight * match.order * match.order;
    }
    // Occam's factor: the more finely the lines fix the speed, the more speeds had a chance to fit.
    const double chances =
        std::log(2 + stiffness * std::pow(kHearing.speed_doubt * rev_per_s, 2)) / 2;
    return {rev_per_s + pull / stiffness,
            score / std::max(1.0, total_weight_ / kTracking.most_witnesses) - chances};
  }

 private:
  static constexpr double kFaintDb = -10;

  struct Witness {
    double frequency_hz = 0;
    double level_db = 0;  ///< Over the strongest line.
    double weight = 0;
    double error_hz = 0;
    double log_density = 0;  ///< Of the wide half of its error's law, at no error.
    double sharpness = 1;    ///< How many times narrower the other half is.
    double log_sharpness = 0;
    double hum_gain = 0;  ///< What it gains as a harmonic of the mains, whatever the speed.

    /// For lying `miss_hz` from one of the places that a kind of line takes. `log_room` is the
    /// logarithm of that kind's part of all lines times the spacing of its places.
    double gain(double log_room, double miss_hz) const {
      const double wide = miss_hz * miss_hz / (2 * error_hz * error_hz);
      return log_room + log_density + std::max(-wide, log_sharpness - wide * sharpness * sharpness);
    }
  };

  /// The best explanation of a witness. Its place moves by `order` times a change of speed.
  struct Match {
    double gain = 0;
    double order = 0;
    double miss_hz = 0;
  };
  using Matches = std::array<Match, kWeighedLines>;

  /// Hum is the first three harmonics of the mains. A drive may add a comb of many faint ones.
  void allow_for_hum(double mains_hz) {
    const auto gain = [&](const Witness& witness) {
      return witness.gain(std::log(kTracking.spindle_part * mains_hz),
                          std::remainder(witness.frequency_hz, mains_hz));
    };
    const bool comb = std::ranges::count_if(witnesses_, [&](const Witness& witness) {
                        return gain(witness) > 0;
                      }) >= kCombLines;
    for (Witness& witness : witnesses_) {
      if (witness.frequency_hz < 3.5 * mains_hz || (comb && witness.level_db < kFaintDb)) {
        witness.hum_gain = std::max(witness.hum_gain, gain(witness));
      }
    }
  }

  void offer(Matches& matches, std::size_t i, double log_room, double miss_hz, double order) const {
    if (const double gain = witnesses_[i].gain(log_room, miss_hz); gain > matches[i].gain) {
      matches[i] = {gain, order, miss_hz};
    }
  }

  bool is_tooth_order(double order) const {
    return order != 0 && static_cast<long>(order) % sampling_.teeth == 0;
  }

  Matches match_harmonics(double rev_per_s) const {
    const double tooth_hz = sampling_.teeth * rev_per_s;
    const double on_spindle = std::log(kTracking.spindle_part * rev_per_s);
    const double on_tooth =
        sampling_.teeth > 1 ? std::log(kTracking.tooth_part * tooth_hz) : on_spindle;
    const double on_alias = std::log(kTracking.stray_part * stated_rev_per_s_);
    const std::vector<double> aliases_hz = sampling_.aliases_hz(rev_per_s);
    Matches matches{};
    for (std::size_t i = 0; i < witnesses_.size(); ++i) {
      const double line_hz = witnesses_[i].frequency_hz;
      const double order = std::floor(line_hz / rev_per_s + 0.5);
      if (order > 0) {
        offer(matches, i, is_tooth_order(order) ? on_tooth : on_spindle,
              line_hz - order * rev_per_s, order);
      }
      for (const double alias_hz : aliases_hz) {
        offer(matches, i, on_alias, line_hz - alias_hz, 0);
      }
    }
    // A tone and its overtones, far apart, fit many speeds and so speak for none.
    const double reach = 2 * sampling_.teeth;
    Matches joined = matches;
    for (std::size_t i = 0; i < witnesses_.size(); ++i) {
      const auto beside = [&](const Match& other) {
        const double apart = std::abs(other.order - matches[i].order);
        return other.gain > 1 && other.order > 0 && apart > 0 && apart <= reach;
      };
      if (matches[i].order > sampling_.teeth && std::ranges::none_of(matches, beside)) {
        joined[i] = {};
      }
    }
    return joined;
  }

  /// Chatter at f has sidebands at f + m ft. Far fainter are its mirror, m ft - f, and its
  /// overtones with theirs. A pump's overtones may be of any strength.
  void match_family(std::size_t parent, double rev_per_s, Matches& matches) const {
    constexpr double kFurthestSteps = 8;
    constexpr double kCostOfStep = 0.3;
    const double tooth_hz = sampling_.teeth * rev_per_s;
    const double beside =
        std::log(kTracking.stray_part * sampling_.teeth * std::min(rev_per_s, stated_rev_per_s_));
    const Witness& own = witnesses_[parent];
    for (const int times : {1, -1, 2, 3}) {
      for (std::size_t i = parent + 1; i < witnesses_.size(); ++i) {
        const Witness& other = witnesses_[i];
        const double step_hz = other.frequency_hz - times * own.frequency_hz;
        const double steps = (sampling_.teeth > 1 || times == 1) && times < 3
                                 ? std::floor(step_hz / tooth_hz + 0.5)
                                 : 0;
        const double away =
            std::abs(other.frequency_hz - std::abs(times) * own.frequency_hz) / tooth_hz;
        if (away < kFurthestSteps &&
            (times == 1 ? steps != 0 : steps == 0 || other.level_db < own.level_db + kFaintDb)) {
          offer(matches, i,
                beside - kCostOfStep * (times == 1   ? std::min(away - 1, 2.0)
                                        : steps == 0 ? 0
                                                     : 2),
                step_hz - steps * tooth_hz, steps * sampling_.teeth);
        }
      }
      // Overtones alone say nothing of the speed: they are as well the harmonics of another.
      if (std::ranges::none_of(matches, [&](const Match& match) {
            return is_tooth_order(match.order) || match.order == 1;
          })) {
        return;
      }
    }
  }

  const Sampling& sampling_;
  double stated_rev_per_s_;
  std::vector<Witness> witnesses_;  ///< The strongest first.
  double total_weight_ = 0;
};

/// The end of one course of the speed, in Viterbi's search.
struct Course {
  double rev_per_s = 0;
  bool heard = false;
  double score = 0;  ///< Zero until a speed is first heard.
  std::size_t before = 0;
  double proof = 0;  ///< The part of the score since its last jump.
  double glide = 0;  ///< How far the strongest line has glided since the speed was heard, as a log.
};

/// The best of the courses that lead to a speed which is heard in this frame.
Course course_to(const SpeedFit& fit, const std::vector<Course>& courses, double stated_rev_per_s,
                 int teeth) {
  const double ratio = fit.rev_per_s / stated_rev_per_s;
  Course best{.score = -HUGE_VAL};
  for (std::size_t i = 0; i < courses.size(); ++i) {
    const Course& from = courses[i];
    // A spindle does not jump: its lines glide with it.
    const double step = std::log(fit.rev_per_s / from.rev_per_s);
    const double unseen = std::min(
        std::abs(step), std::abs(step - from.glide) + kTracking.seen_change * std::abs(step));
    const bool smooth = unseen < kTracking.fastest_glide / 2;
    const double cost = cost_of_speed(ratio, smooth && from.proof > kTracking.proof, teeth);
    // Until a speed is first heard, the stated one is only a guess.
    const double change =
        from.score == 0 ? kHopsPerFrame * cost : kTracking.cost_of_change * unseen;
    const double score = from.score + fit.score - cost - change;
    if (score > best.score) {
      const double proof = (smooth ? from.proof : 0) + fit.score - cost;
      best = {fit.rev_per_s, true, score, i, proof};
    }
  }
  return best;
}

std::vector<Course> extended(const std::vector<Course>& courses, const SpeedEvidence& evidence,
                             double stated_rev_per_s) {
  std::vector<Course> next;
  std::vector<double> known = {stated_rev_per_s};
  for (std::size_t i = 0; i < courses.size(); ++i) {
    next.push_back(
        {courses[i].rev_per_s, false, courses[i].score, i, courses[i].proof, courses[i].glide});
    known.push_back(courses[i].rev_per_s);
  }
  for (const SpeedFit& fit : evidence.best(known)) {
    next.push_back(course_to(fit, courses, stated_rev_per_s, evidence.teeth()));
  }
  next.push_back(course_to(evidence.fit(courses.front().rev_per_s), courses, stated_rev_per_s,
                           evidence.teeth()));
  std::ranges::stable_sort(next, std::greater<>(), &Course::score);
  std::vector<Course> kept;
  for (const Course& course : next) {
    // A course is of no use if a better one could change to its speed and still be better.
    const auto outdoes = [&](const Course& better) {
      return better.score - course.score >=
             kTracking.cost_of_change * std::abs(std::log(better.rev_per_s / course.rev_per_s));
    };
    if (course.score == 0 || (kept.size() < kSpeedsKept && std::ranges::none_of(kept, outdoes))) {
      kept.push_back(course);
    }
  }
  return kept;
}

/// The lines of a frame that are also there a little before or after. A voice's glide away.
std::vector<SpectralLine> lasting_lines(std::span<const std::vector<SpectralLine>> frames,
                                        std::size_t index, double bin_hz) {
  constexpr std::size_t kApart = kHopsPerFrame - 1;
  std::vector<SpectralLine> lines = frames[index];
  std::erase_if(lines, [&](const SpectralLine& line) {
    const double within_hz = std::max(bin_hz / 2, kHearing.drift * line.frequency_hz);
    return !(index >= kApart &&
             line_near(frames[index - kApart], line.frequency_hz, within_hz) != nullptr) &&
           !(index + kApart < frames.size() &&
             line_near(frames[index + kApart], line.frequency_hz, within_hz) != nullptr);
  });
  return lines;
}

/// Gives unheard frames the speed of the nearest heard one, and every frame its blur.
void fill_speeds(std::vector<FrameSpeed>& speeds) {
  std::optional<std::size_t> last;
  for (std::size_t i = 0; i < speeds.size(); ++i) {
    if (speeds[i].heard) {
      for (std::size_t j = last ? (*last + i + 1) / 2 : 0; j < i; ++j) {
        speeds[j].rev_per_s = speeds[i].rev_per_s;
      }
      last = i;
    }
  }
  for (std::size_t i = 0; i < speeds.size(); ++i) {
    const std::size_t first = i - std::min(i, kHopsPerFrame / 2);
    const auto [least, most] =
        std::ranges::minmax(std::span(speeds).subspan(
                                first, std::min(speeds.size(), i + kHopsPerFrame / 2 + 1) - first),
                            {}, &FrameSpeed::rev_per_s);
    const double own = speeds[i].rev_per_s;
    speeds[i].blur = std::max(most.rev_per_s - own, own - least.rev_per_s) / own +
                     (speeds[i].heard ? 0 : kHearing.speed_doubt);
  }
}

}  // namespace

std::vector<double> Sampling::aliases_hz(double rev_per_s) const {
  std::vector<double> found;
  const double tooth_hz = teeth * rev_per_s;
  for (int order = kHearing.aliased_harmonics; teeth > 1 && order * tooth_hz > rate_hz / 2;
       --order) {
    found.push_back(std::abs(std::remainder(order * tooth_hz, rate_hz)));
  }
  return found;
}

std::vector<FrameSpeed> track_speed(std::span<const std::vector<SpectralLine>> frames,
                                    double stated_rev_per_s, const Sampling& sampling) {
  std::vector<std::vector<Course>> courses = {{{.rev_per_s = stated_rev_per_s}}};
  for (std::size_t i = 0; i < frames.size(); ++i) {
    const std::vector<SpectralLine> lines = lasting_lines(frames, i, sampling.bin_hz);
    if (i > 0 && !frames[i].empty() && !frames[i - 1].empty()) {
      const auto lead_hz = [&](std::size_t frame) {
        return std::ranges::max(frames[frame], {}, &SpectralLine::power).frequency_hz;
      };
      const double glide = std::log(lead_hz(i) / lead_hz(i - 1));
      for (Course& course : courses.back()) {
        course.glide += std::abs(glide) < kTracking.fastest_glide ? glide : 0;
      }
    }
    courses.push_back(extended(courses.back(), SpeedEvidence(lines, stated_rev_per_s, sampling),
                               stated_rev_per_s));
  }
  std::vector<FrameSpeed> speeds(frames.size());
  for (std::size_t i = frames.size(), chosen = 0; i > 0; --i) {
    const Course& course = courses[i][chosen];
    speeds[i - 1] = {course.rev_per_s, course.heard};
    chosen = course.before;
  }
  fill_speeds(speeds);
  return speeds;
}

}  // namespace taplobe
