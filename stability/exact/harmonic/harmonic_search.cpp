#include "stability/exact/harmonic/harmonic_search.h"

#include <algorithm>
#include <cmath>

#include "stability/exact/harmonic/narrow_lobes.h"
#include "stability/exact/harmonic/screen_plan.h"

namespace taplobe::exact {
namespace {

/// In margins. A screen that is seen to be further off is not believed.
constexpr double kMostDisagreement = 1.5;
constexpr double kFollowTolerance = 3e-4;
constexpr double kTopOverGuess = 1.08;
/// Eigenvalues closer than this can share a cell of the screen.
constexpr double kCrowded = 0.22;
/// Of the first border: a lobe that is no shallower changes nothing.
constexpr double kWorthFinding = 0.9995;

Limit limit_at(const Place& border, double last_phase_rad, double last_hz, double period_s) {
  constexpr double kRealRad = 2e-4;
  const double phase_rad = std::abs(std::remainder(border.phase_rad, kTwoPi));
  return {std::exp(border.ln_depth),
          std::abs(last_hz + (border.phase_rad - last_phase_rad) / (kTwoPi * period_s)),
          phase_rad < kRealRad         ? Instability::fold
          : phase_rad > kPi - kRealRad ? Instability::flip
                                       : Instability::hopf};
}

std::vector<EdgePiece> with_more(std::vector<EdgePiece> edge, double Coefficients::*coefficient,
                                 double share) {
  for (EdgePiece& piece : edge) {
    piece.coefficients.*coefficient *= 1 + share;
  }
  return edge;
}

}  // namespace

/// The search at one speed, with screens of one fineness.
class HarmonicSearch::Attempt {
 public:
  Attempt(HarmonicSearch& search, double rev_per_s, const Fineness& fineness)
      : search_(search),
        milling_(search.milling_),
        options_(search.options_),
        rev_per_s_(rev_per_s),
        period_s_(milling_.period_s(rev_per_s)),
        max_depth_m_(milling_.max_depth_m),
        fineness_(fineness),
        screen_(screen_directions(milling_, fineness, options_.every_direction)) {}

  enum class Result { done, too_few_directions, in_doubt, too_costly };

  Result run(double guess_m, double most_work) {
    constexpr int kMostScreens = 24;
    // The longer no suspect shows, the further off the guess was.
    constexpr double kGrowth = 1.4;
    constexpr double kGrowthGain = 0.5;
    constexpr double kFastestGrowth = 3;
    int empty_screens = 0;
    const double headroom = options_.reach * (1 + screen_.margin);
    top_m_ = kTopOverGuess * guess_m * headroom;
    double stable_m = 0;
    for (int count = 0; count < kMostScreens; ++count) {
      top_m_ = std::min(top_m_, max_depth_m_ * (1 + screen_.margin));
      Truncation& truncation = search_.truncation_for(top_m_);
      const double tolerance = fineness_.tolerance;
      const auto coarse = truncation.extent(search_.structure_, rev_per_s_, tolerance);
      const auto whole = truncation.extent(search_.structure_, rev_per_s_, kFollowTolerance);
      if (!coarse || !whole || screen_work(*coarse) > most_work) {
        return Result::too_costly;
      }
      const PhaseSteps steps = screen_steps(milling_, rev_per_s_, truncation);
      screen_.depths_m =
          screen_depths_m(milling_, rev_per_s_, top_m_, fineness_, options_.every_direction);
      Determinants determinants(milling_, search_.structure_, truncation, *coarse, tolerance);
      const auto [suspects, doubts] = screen(determinants, steps, screen_, search_.progress_);
      if (doubts.in_phase || doubts.in_turn) {
        return doubts.in_turn ? Result::too_few_directions : Result::in_doubt;
      }
      // The lowest rungs are too far apart to judge by.
      const double lowest_m = screen_.depths_m[screen_.depths_m.size() / 5];
      const auto low = std::ranges::find_if(suspects, [&](const Suspect& one) {
        return one.depth_m > stable_m && one.depth_m < lowest_m && one.miss == 0;
      });
      if (low != suspects.end() && kTopOverGuess * low->depth_m * headroom < 0.9 * top_m_) {
        top_m_ = kTopOverGuess * low->depth_m * headroom;
        continue;
      }
      if (!follow_all(suspects, truncation, *whole, steps)) {
        return Result::in_doubt;
      }
      if (ceiling_m() * (1 + screen_.margin / 2) <= top_m_) {
        if (options_.every_direction) {
          search_narrow_lobes(suspects, truncation, *whole, steps);
        }
        return Result::done;
      }
      stable_m = top_m_ / (1 + screen_.margin);
      empty_screens = suspects.empty() && count > 0 ? empty_screens + 1 : 0;
      top_m_ = borders_.empty()
                   ? std::min(kFastestGrowth, kGrowth + kGrowthGain * empty_screens) * top_m_
                   : ceiling_m() * (1 + screen_.margin) * 1.02;
    }
    return Result::too_costly;
  }

  /// For another attempt.
  double guess_m() const {
    return borders_.empty() ? top_m_ / (kTopOverGuess * options_.reach * (1 + screen_.margin))
                            : borders_.front().limit.depth_m;
  }

  HarmonicBorders take_borders() {
    const double ceiling = ceiling_m();
    std::erase_if(borders_,
                  [&](const HarmonicBorder& border) { return border.limit.depth_m > ceiling; });
    return {std::move(borders_), crowded_};
  }

 private:
  double ceiling_m() const {
    return borders_.empty()
               ? max_depth_m_
               : std::min(max_depth_m_, options_.reach * borders_.front().limit.depth_m);
  }

  Place place_of(const Suspect& suspect) const {
    return {std::log(suspect.depth_m), suspect.phase_rad, screen_.turn_rad(suspect.turn)};
  }

  /// How far apart the two put the complex depth at which the determinant is zero, as a share of
  /// it.
  double disagreement(const Suspect& suspect, const Residue& residue) const {
    return std::abs(residue.at(place_near(suspect, residue)) / residue.by_ln_depth +
                    Complex(0, suspect.miss));
  }

  Place place_near(const Suspect& suspect, const Residue& residue) const {
    Place place = place_of(suspect);
    place.turn_rad =
        residue.place.turn_rad +
        std::remainder(place.turn_rad - residue.place.turn_rad, screen_.turn_period_rad);
    return place;
  }

  /// Whether a vibration that was followed passes through the suspect.
  bool explained(const Suspect& suspect) const {
    constexpr double kSame = 0.6;       // of the margin
    constexpr double kStraight = 0.15;  // in ln(depth) and rad: how far a residue's slopes hold
    return std::ranges::any_of(visited_, [&](const Residue& residue) {
      const Place place = place_near(suspect, residue);
      const double away = std::abs(place.ln_depth - residue.place.ln_depth) +
                          std::abs(place.turn_rad - residue.place.turn_rad);
      return is_real_phase(place.phase_rad) == is_real_phase(residue.place.phase_rad) &&
             away < kStraight && disagreement(suspect, residue) < kSame * screen_.margin;
    });
  }

  /// Whether the next direction has the same border, shallower.
  bool outdone(const Suspect& suspect, const std::vector<Suspect>& suspects,
               const PhaseSteps& steps) const {
    return std::ranges::any_of(suspects, [&](const Suspect& other) {
      return screen_.are_neighbours(other.turn, suspect.turn) && other.miss == 0 &&
             other.depth_m < suspect.depth_m &&
             is_real_phase(other.phase_rad) == is_real_phase(suspect.phase_rad) &&
             std::abs(other.phase_rad - suspect.phase_rad) < steps.step_rad(suspect.phase_rad);
    });
  }

  double first_m() const {
    return borders_.empty() ? max_depth_m_ : borders_.front().limit.depth_m;
  }

  /// The residue is of the vibration that is being followed.
  void place_lobe_beside(const Residue& residue, const Truncation& truncation) {
    // The coupling is a ratio of norms, and a vibration's own direction may feel less of the mean.
    constexpr double kOverNorms = 2.5;
    const auto places = static_cast<std::size_t>(
        std::lround(2 * std::abs(search_.vibration_.strongest_hz()) * period_s_));
    if (const std::optional<NarrowLobe> lobe = lobe_beside(
            residue, kOverNorms * truncation.relative_coupling(places), screen_.turn_rad(1))) {
      narrow_lobes_.push_back(*lobe);
    }
  }

  void search_narrow_lobes(const std::vector<Suspect>& suspects, Truncation& truncation,
                           const Truncation::Extent& extent, const PhaseSteps& steps) {
    for (const Suspect& suspect : suspects) {
      if (suspect.least_m < first_m() && nears_real_phase(suspect, suspects, screen_, steps)) {
        search_.vibration_.start(truncation, extent, place_of(suspect));
        if (const auto residue = search_.vibration_.residue_at(place_of(suspect))) {
          place_lobe_beside(*residue, truncation);
        }
      }
    }
    for (const NarrowLobe& lobe : narrow_lobes_) {
      if (lobe.least_m < kWorthFinding * first_m()) {
        search_lobe(lobe, truncation, extent, steps);
      }
    }
  }

  void search_lobe(const NarrowLobe& lobe, Truncation& truncation, const Truncation::Extent& extent,
                   const PhaseSteps& steps) {
    constexpr int kHalvings = 4;
    // From the shallow side, the nearest eigenvalue is the one that chatters first.
    Place start{std::log(lobe.least_m), lobe.middle.phase_rad};
    const auto depth_along_m = [&](double turn_rad) {
      start.turn_rad = turn_rad;
      search_.vibration_.start(truncation, extent, start);
      const Followed followed = follow(search_.vibration_, start, steps, {kLobeDip * first_m()});
      if (followed.end != Followed::End::border || !is_real(followed.path.back())) {
        return kNoChatter;
      }
      const double depth_m = std::exp(followed.border.ln_depth);
      if (depth_m < kWorthFinding * first_m()) {
        add_border(followed);
        crowded_ = true;
      }
      return depth_m;
    };
    std::pair best(depth_along_m(lobe.middle.turn_rad), lobe.middle.turn_rad);
    for (int halving = 1; halving <= kHalvings; ++halving) {
      // Each halving can gain about half as much as the one before.
      const double gain = std::min(kLobeDip, best.first / lobe.least_m) - 1;
      if (best.first > first_m() * kWorthFinding * (1 + std::ldexp(2 * gain, -halving))) {
        break;
      }
      const double step_rad = std::ldexp(lobe.reach_rad, -halving);
      for (const double turn_rad : {best.second - step_rad, best.second + step_rad}) {
        best = std::min(best, std::pair(depth_along_m(turn_rad), turn_rad));
      }
    }
  }

  bool follow_all(const std::vector<Suspect>& suspects, Truncation& truncation,
                  const Truncation::Extent& extent, const PhaseSteps& steps) {
    double most_m = kNoChatter;
    for (const Suspect& suspect : suspects) {
      most_m = std::min(most_m, suspect.most_m);
      const bool skip =
          suspect.least_m > ceiling_m() || explained(suspect) || outdone(suspect, suspects, steps);
      if (skip) {
        continue;
      }

      search_.vibration_.start(truncation, extent, place_of(suspect));
      if (!follow_on(suspect, truncation, steps)) {
        return false;
      }
    }
    return std::min(first_m(), borders_.empty() ? screen_.depths_m.back() : kNoChatter) <= most_m;
  }

  bool follow_on(const Suspect& suspect, const Truncation& truncation, const PhaseSteps& steps) {
    const double wanted_m = std::min(ceiling_m(), screen_.depths_m.back());
    const Followed followed =
        follow(search_.vibration_, place_of(suspect), steps, {wanted_m, options_.every_direction});
    std::ranges::copy_if(followed.path, std::back_inserter(visited_), [&](const Residue& residue) {
      // What was left at the top of this screen is for the next one to take up again.
      return followed.end == Followed::End::border || wanted_m == ceiling_m() ||
             std::exp(residue.place.ln_depth) < 0.8 * wanted_m;
    });
    if (followed.end == Followed::End::border) {
      add_border(followed);
    }
    if (followed.end == Followed::End::lost) {
      return false;
    }
    if (options_.every_direction && is_real_phase(suspect.phase_rad) &&
        !is_real(followed.path.back())) {
      // Turning the feed led out of the lobe, or never into it.
      place_lobe_beside(followed.path.front(), truncation);
    }
    crowded_ = crowded_ || search_.vibration_.gap() < kCrowded;
    // The screen must be as good as it claims, where that can be seen.
    const double off = followed.path.empty() ? 0 : disagreement(suspect, followed.path.front());

    return suspect.most_m == kNoChatter || off < kMostDisagreement * screen_.margin;
  }

  void add_border(const Followed& followed) {
    constexpr double kNudge = 1e-6;
    Vibration& vibration = search_.vibration_;
    const Residue& last = followed.path.back();
    HarmonicBorder border{
        limit_at(followed.border, last.place.phase_rad, vibration.strongest_hz(), period_s_),
        followed.border.turn_rad};
    if (border.limit.depth_m > ceiling_m()) {
      return;
    }
    border.multiplier_by_ln_depth = std::abs(last.by_ln_depth / last.by_phase);

    if (options_.slopes) {
      const Complex scale = to_ln_depth(last);
      border.lines = vibration.lines();
      for (VibrationLine& line : border.lines) {
        std::ranges::for_each(line.weight, [&](Complex& weight) { weight *= scale; });
      }
      const std::vector<EdgePiece> edge = edge_pieces(milling_.cut, std::exp(last.place.ln_depth));
      border.by_ln_kt =
          (scale * vibration.change_with(with_more(edge, &Coefficients::kt_pa, kNudge))).real() /
          kNudge;
      border.by_ln_kr =
          (scale * vibration.change_with(with_more(edge, &Coefficients::kr_pa, kNudge))).real() /
          kNudge;
    }
    const auto depth_m = [](const HarmonicBorder& one) { return one.limit.depth_m; };
    borders_.insert(std::ranges::upper_bound(borders_, depth_m(border), {}, depth_m),
                    std::move(border));
  }

  HarmonicSearch& search_;
  const Milling& milling_;
  const HarmonicOptions& options_;
  double rev_per_s_;
  double period_s_;
  double max_depth_m_;
  Fineness fineness_;
  ScreenOptions screen_;
  std::vector<Residue> visited_;
  std::vector<HarmonicBorder> borders_;
  std::vector<NarrowLobe> narrow_lobes_;
  bool crowded_ = false;
  double top_m_ = 0;  ///< Of the last screen.
};

Truncation& HarmonicSearch::truncation_for(double depth_m) {
  constexpr double kStep = 0.12;
  const double steps = std::ceil(std::log(depth_m) / kStep);
  return truncations_.try_emplace(static_cast<int>(steps), milling_, std::exp(steps * kStep))
      .first->second;
}

std::optional<HarmonicBorders> HarmonicSearch::borders(double rev_per_s, double guess_m,
                                                       double most_work) {
  for (std::optional<Fineness> fineness = Fineness{}; fineness;) {
    Attempt attempt(*this, rev_per_s, *fineness);
    const Attempt::Result result = attempt.run(guess_m, most_work);
    if (result == Attempt::Result::done) {
      return attempt.take_borders();
    }
    if (result == Attempt::Result::too_costly) {
      break;
    }
    guess_m = attempt.guess_m();
    fineness = result == Attempt::Result::too_few_directions
                   ? with_more_directions(*fineness)
                   : with_more_lines_and_depths(*fineness);
  }
  return std::nullopt;
}

}  // namespace taplobe::exact
