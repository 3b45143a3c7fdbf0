#include "stability/simulation/cutter.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <numeric>

#include "stability/cut/edge_chord.h"

namespace taplobe::simulation {
namespace {

constexpr double kAssumedFeedM = 1e-4;
constexpr double kMostStepsPerRev = 2e6;
constexpr double kMostContacts = 4e6;
constexpr double kSliceRad = 1.5 * kDegree;

/// What the modes ask of the steps and of the length of a run.
struct Pace {
  double fastest_hz = 0;
  double telling_decay_per_s = std::numeric_limits<double>::infinity();
};

/// `felt(direction)` is how much a unit of motion can change the chip. The chip is a spring too,
/// and raises each mode. A mode's error goes as the step squared times its height at resonance; one
/// that only stands for compliance outside the fitted band needs less care.
template <typename Felt>
Pace pace_of(const Model& model, double chip_n_per_m, double least_share, const Felt& felt) {
  constexpr double kTellingHeight = 0.25;
  const auto height = [&](const Mode& mode) {
    return std::pow(felt(mode.direction), 2) /
           (mode.stiffness_n_per_m * std::max(mode.damping_ratio, 1e-6));
  };
  double highest = std::numeric_limits<double>::min();
  for (const Mode& mode : model.modes) {
    highest = std::max(highest, height(mode));
  }
  Pace pace;
  for (const Mode& mode : model.modes) {
    const double raised = mode.frequency_hz * std::sqrt(1 + chip_n_per_m / mode.stiffness_n_per_m);
    const double share = std::max(least_share, std::sqrt(height(mode) / highest));
    pace.fastest_hz =
        std::max(pace.fastest_hz, raised * std::min(share, mode.residual ? 1.0 / 3 : 1));
    if (height(mode) >= kTellingHeight * highest) {
      pace.telling_decay_per_s = std::min(pace.telling_decay_per_s, mode.decay_rate_per_s());
    }
  }
  return pace;
}

Delay delay_of(double steps) {
  const double whole = std::floor(steps + 1e-6);
  const auto u = static_cast<float>(steps - whole < 1e-6 ? 0 : steps - whole);
  return {static_cast<std::size_t>(whole) - 1,
          {-u * (u - 1) * (u - 2) / 6, (u + 1) * (u - 1) * (u - 2) / 2, -(u + 1) * u * (u - 2) / 2,
           (u + 1) * u * (u - 1) / 6}};
}

/// A list that holds nothing, one value for all teeth, or one for each.
double of_tooth(const std::vector<double>& values, int tooth, double otherwise) {
  return values.empty() ? otherwise : values[static_cast<std::size_t>(tooth) % values.size()];
}

bool all_equal(const std::vector<double>& values) {
  return std::ranges::adjacent_find(values, std::not_equal_to<>()) == values.end();
}

bool repeats_each_tooth(const MillingCut& cut) {
  return all_equal(cut.pitch_rad) && all_equal(cut.helix_rad) && all_equal(cut.runout_m);
}

double helix_lag_rad(const MillingCut& cut, int tooth, double height_m) {
  return 2 * height_m * std::tan(of_tooth(cut.helix_rad, tooth, 0)) / cut.diameter_m;
}

/// Vectors of a piece of edge, at the tooth angle with this sine and cosine: see EdgePiece.
struct EdgeAxes {
  Vector normal;
  Vector tangent;
  Vector lengthwise;

  EdgeAxes(const EdgePiece& piece, double sine, double cosine)
      : normal{sine * piece.sin_kappa, cosine * piece.sin_kappa, -piece.cos_kappa},
        tangent{-cosine, sine, 0},
        lengthwise{sine * piece.cos_kappa, cosine * piece.cos_kappa, piece.sin_kappa} {}

  Triple<float> force(double scale, double t, double r, double a) const {
    return (scale * (t * tangent - r * normal - a * lengthwise)).as<float>();
  }
};

[[noreturn]] void refuse_slow_speed(double rev_per_s) {
  throw InputError(fmt::format(
      "At {:g} rpm one revolution holds too many cycles of the fastest mode to simulate. Check "
      "the speed, or leave the highest modes out of the model.",
      60 * rev_per_s));
}

}  // namespace

/// A piece of edge, or a part of one, that lags by one angle and is smeared over those it spans.
struct Cutter::Slice {
  const EdgePiece& piece;
  double height_m;
  double length_m;
  double sweep_rad;        ///< The angle that it covers in one step.
  long first_step;         ///< The earliest tooth angle, in steps, at which it can touch the work,
  std::size_t steps;       ///< how many such angles there are,
  std::size_t first_cell;  ///< and the patch of surface at the first.
};

/// A slice on one tooth.
struct Cutter::Edge {
  const Slice& slice;
  long behind_steps;  ///< It trails the first tooth's tip by this many steps,
  double behind_rad;  ///< and by this part of a step more.
  std::uint32_t delay;
  double feed_m;         ///< Since the tooth before it was at the same angle.
  double runout_step_m;  ///< Its radius less that of the tooth before it.
};

Cutter::Cutter(const Model& model, const Cut& cut, double rev_per_s, double depth_m,
               const Fineness& fineness) {
  if (!(rev_per_s > 0) || !(depth_m > 0) || edge_count(cut) < 1) {
    throw InputError("A simulated cut needs a speed, a depth and a number of teeth above zero.");
  }
  std::visit([&](const auto& kind) { set_up(model, kind, rev_per_s, depth_m, fineness); }, cut);
  damped_ = std::ranges::any_of(contacts_, [](const Contact& c) { return c.damper_n_s_per_m > 0; });
  has_edge_forces_ = std::ranges::any_of(
      contacts_, [](const Contact& c) { return dot(c.edge_force_n, c.edge_force_n) > 0; });
}

void Cutter::set_grid(double least_steps_per_rev, int teeth, double rev_per_s) {
  if (!(least_steps_per_rev <= kMostStepsPerRev)) {
    refuse_slow_speed(rev_per_s);
  }
  steps_per_tooth_ = static_cast<std::size_t>(std::ceil(least_steps_per_rev / teeth));
  steps_per_rev_ = steps_per_tooth_ * static_cast<std::size_t>(teeth);
  step_rad_ = kTwoPi / static_cast<double>(steps_per_rev_);
  step_s_ = 1 / (rev_per_s * static_cast<double>(steps_per_rev_));
}

void Cutter::set_up(const Model& model, const TurningCut& cut, double rev_per_s, double depth_m,
                    const Fineness& fineness) {
  constexpr double kThinnestChip = 0.01;  // Of the steady one: the edge force fades across it.
  const EdgeChord chord = edge_chord(cut, depth_m);
  const Pace pace = pace_of(model, cut.ks_pa * chord.length_m, fineness.least_share,
                            [&](const Direction& v) { return dot(v, chord.normal); });
  const double rate_hz =
      std::max(fineness.least_rate_hz, fineness.steps_per_cycle * pace.fastest_hz);
  set_grid(std::max(rate_hz / rev_per_s, fineness.steps_per_cycle * cut.edges), cut.edges,
           rev_per_s);
  telling_decay_per_s_ = pace.telling_decay_per_s;
  overlap_ = cut.overlap;
  feed_assumed_ = !cut.feed_per_rev_m;
  feed_m_ = cut.feed_per_rev_m ? *cut.feed_per_rev_m / cut.edges : kAssumedFeedM;
  cells_ = steps_per_tooth_;
  delays_ = {delay_of(static_cast<double>(steps_per_tooth_))};

  // The chip thickens as the tool moves against the chord's normal.
  const Vector normal = along(chord.normal);
  const Vector radial = along(chord.radial);
  const double chip_m = feed_m_ * depth_m / chord.length_m;
  const double damper =
      cut.diameter_m ? cut.process_damping_n_per_m / (kPi * *cut.diameter_m * rev_per_s) : 0;
  const Vector edge_force = cut.kte_n_per_m * along(chord.speed) + cut.kre_n_per_m * normal;
  fresh_.add_outer((cut.overlap * chord.fresh_m / chord.length_m * normal).as<float>(),
                   radial.as<float>());
  finishes_ = {{.normal = -1 * radial}};
  Contact contact{.normal = (-1 * normal).as<float>(),
                  .force_per_chip = (cut.ks_pa * chord.length_m * along(chord.force)).as<float>(),
                  .edge_force_n = (chord.length_m * edge_force).as<float>(),
                  .chip_m = static_cast<float>(chip_m),
                  .part_per_chip = static_cast<float>(1 / (kThinnestChip * chip_m)),
                  .damper_n_s_per_m = static_cast<float>(chord.length_m * damper)};
  for (; contact.cell < cells_; ++contact.cell) {
    contacts_.push_back(contact);
  }
  first_contact_.resize(cells_ + 1);
  std::iota(first_contact_.begin(), first_contact_.end(), 0);
}

void Cutter::set_up(const Model& model, const MillingCut& cut, double rev_per_s, double depth_m,
                    const Fineness& fineness) {
  const std::vector<EdgePiece> pieces = edge_pieces(cut, depth_m);
  double arc_rad = pieces.empty() ? kPi : 0;
  double tooth_n_per_m = 0;
  double sideways = 0;
  double endways = 0;
  for (const EdgePiece& piece : pieces) {
    arc_rad = std::max(arc_rad, piece.engagement.exit_rad - piece.engagement.entry_rad);
    tooth_n_per_m +=
        piece.length_m * std::hypot(piece.coefficients.kt_pa, piece.coefficients.kr_pa);
    sideways += piece.length_m * piece.sin_kappa;
    endways += piece.length_m * piece.cos_kappa;
  }
  const Pace pace = pace_of(model, std::ceil(arc_rad * cut.teeth / kTwoPi) * tooth_n_per_m,
                            fineness.least_share, [&](const Direction& v) {
                              return sideways * std::hypot(v.x, v.y) + endways * std::abs(v.z);
                            });
  const double arcs_per_rev = std::max<double>(kTwoPi / arc_rad, 2 * cut.teeth);
  set_grid(
      std::max(fineness.least_rate_hz / rev_per_s,
               fineness.steps_per_cycle * std::max(pace.fastest_hz / rev_per_s, arcs_per_rev / 2)),
      cut.teeth, rev_per_s);
  milling_ = true;
  telling_decay_per_s_ = pace.telling_decay_per_s;
  feed_assumed_ = !cut.feed_per_tooth_m;
  feed_m_ = cut.feed_per_tooth_m.value_or(kAssumedFeedM);
  feed_angle_rad_ = cut.feed_angle_rad;

  const double room = kMostContacts / (arc_rad / step_rad_) /
                      (repeats_each_tooth(cut) ? 1 : static_cast<double>(cut.teeth));
  if (room < static_cast<double>(pieces.size())) {
    refuse_slow_speed(rev_per_s);
  }
  const std::vector<Slice> slices =
      sliced(cut, pieces, std::min(static_cast<double>(fineness.most_slices), room / 2));
  list_contacts(cut, edges_of(cut, slices), rev_per_s);
}

/// A slice spans little of the arc and little of a cycle.
std::vector<Cutter::Slice> Cutter::sliced(const MillingCut& cut,
                                          const std::vector<EdgePiece>& pieces,
                                          double most_slices) {
  double lag_per_m = 0;
  for (int tooth = 0; tooth < cut.teeth; ++tooth) {
    lag_per_m = std::max(lag_per_m, std::abs(helix_lag_rad(cut, tooth, 1)));
  }
  std::vector<Slice> slices;
  for (const EdgePiece& piece : pieces) {
    const double rise_m = piece.to_m - piece.from_m;
    const double wrap_rad = lag_per_m * rise_m;
    const double most = most_slices * rise_m / (pieces.back().to_m - pieces.front().from_m);
    const double count = std::max(
        1.0, std::min(std::ceil(wrap_rad / std::min(kSliceRad, step_rad_)), std::round(most)));
    const double slice_rad = std::min(wrap_rad / count, kPi / 2);
    const double sweep_rad = step_rad_ * std::max(1.0, std::round(slice_rad / step_rad_));
    const auto [entry_rad, exit_rad] = piece.engagement;
    const long first = std::lround(std::floor((entry_rad - sweep_rad / 2) / step_rad_));
    const long last = std::lround(std::ceil((exit_rad + sweep_rad / 2) / step_rad_));
    for (int i = 0; i < static_cast<int>(count); ++i) {
      slices.push_back({piece, piece.from_m + (i + 0.5) * rise_m / count, piece.length_m / count,
                        sweep_rad, first, static_cast<std::size_t>(last - first + 1), cells_});
      cells_ += slices.back().steps;
    }
  }
  return slices;
}

std::vector<Cutter::Edge> Cutter::edges_of(const MillingCut& cut,
                                           const std::vector<Slice>& slices) {
  const double even_pitch_rad = kTwoPi / cut.teeth;
  const auto steps = static_cast<double>(steps_per_rev_);
  const double wall_rad = cut.direction == MillingDirection::up ? 0 : kPi;
  std::vector<Edge> edges;
  double tip_rad = 0;
  for (int tooth = 0; tooth < (repeats_each_tooth(cut) ? 1 : cut.teeth); ++tooth) {
    const int before = (tooth + cut.teeth - 1) % cut.teeth;
    const double pitch_rad = of_tooth(cut.pitch_rad, tooth, even_pitch_rad);
    const double runout_m = of_tooth(cut.runout_m, tooth, 0);
    tip_rad += tooth > 0 ? pitch_rad : 0;
    for (const Slice& slice : slices) {
      const double lag_rad = helix_lag_rad(cut, tooth, slice.height_m);
      const double gap_rad = pitch_rad + (lag_rad - helix_lag_rad(cut, before, slice.height_m));
      if (gap_rad < 2 * step_rad_ || gap_rad > kTwoPi + step_rad_) {
        throw InputError(fmt::format(
            "With these helix angles two teeth would meet within the depth of {:.3g} mm. Check "
            "the cut's helix and pitch.",
            1e3 * slices.back().piece.to_m));
      }
      if (const Delay delay = delay_of(gap_rad / step_rad_);
          delays_.empty() || delays_.back() != delay) {
        delays_.push_back(delay);
      }
      const double behind = (tip_rad + lag_rad) / step_rad_;
      edges.push_back({slice, std::lround(behind), (behind - std::round(behind)) * step_rad_,
                       static_cast<std::uint32_t>(delays_.size() - 1),
                       feed_m_ * gap_rad / even_pitch_rad,
                       runout_m - of_tooth(cut.runout_m, before, 0)});
      const double at_wall = behind + wall_rad / step_rad_;
      finishes_.push_back({static_cast<std::size_t>(&slice - slices.data()),
                           at_wall - steps * std::floor(at_wall / steps),
                           EdgeAxes(slice.piece, 0, std::cos(wall_rad)).normal,
                           runout_m * slice.piece.sin_kappa});
    }
  }
  return edges;
}

void Cutter::list_contacts(const MillingCut& cut, const std::vector<Edge>& edges,
                           double rev_per_s) {
  const auto period =
      static_cast<long>(repeats_each_tooth(cut) ? steps_per_tooth_ : steps_per_rev_);
  // Calls visit(step of the period, edge, its cell, the angles that it sweeps in the work).
  const auto each_touch = [&](const auto& visit) {
    for (const Edge& edge : edges) {
      const Slice& slice = edge.slice;
      long step = ((slice.first_step + edge.behind_steps) % period + period) % period;
      for (std::size_t i = 0; i < slice.steps; ++i, step = step + 1 == period ? 0 : step + 1) {
        const double angle =
            static_cast<double>(slice.first_step + static_cast<long>(i)) * step_rad_ -
            edge.behind_rad;
        const double from = std::max(angle - slice.sweep_rad / 2, slice.piece.engagement.entry_rad);
        const double to = std::min(angle + slice.sweep_rad / 2, slice.piece.engagement.exit_rad);
        if (to - from > 1e-6 * step_rad_) {
          visit(static_cast<std::size_t>(step), edge, slice.first_cell + i, from, to);
        }
      }
    }
  };
  first_contact_.assign(static_cast<std::size_t>(period) + 1, 0);
  each_touch([&](std::size_t step, auto&&...) { ++first_contact_[step + 1]; });
  std::partial_sum(first_contact_.begin(), first_contact_.end(), first_contact_.begin());
  contacts_.resize(first_contact_.back());

  std::vector<std::size_t> next = first_contact_;
  const double damper = cut.process_damping_n_per_m / (kPi * cut.diameter_m * rev_per_s);
  // Beside the wall a tooth on a circle gains next to nothing, and would never get past a gouge.
  // The real cutter leaves one as deep as the feed behind in sqrt(diameter / feed) teeth.
  const double least_gain = std::sqrt(feed_m_ / cut.diameter_m);
  each_touch([&](std::size_t step, const Edge& edge, std::size_t cell, double from, double to) {
    const EdgePiece& piece = edge.slice.piece;
    const Coefficients& k = piece.coefficients;
    const double sine = std::sin((from + to) / 2);
    const EdgeAxes axes(piece, sine, std::cos((from + to) / 2));
    const double length_m = edge.slice.length_m * (to - from) / edge.slice.sweep_rad;
    const double feed_m = edge.feed_m * piece.sin_kappa;
    contacts_[next[step]++] = {
        static_cast<std::uint32_t>(cell),
        edge.delay,
        axes.normal.as<float>(),
        axes.force(length_m, k.kt_pa, k.kr_pa, k.ka_pa),
        axes.force(length_m, k.kte_n_per_m, k.kre_n_per_m, k.kae_n_per_m),
        static_cast<float>(feed_m * sine + edge.runout_step_m * piece.sin_kappa),
        static_cast<float>(1 / (feed_m * (to - from))),
        static_cast<float>(length_m * damper),
        static_cast<float>(feed_m * std::max(0.0, least_gain - sine))};
  });
}

}  // namespace taplobe::simulation
