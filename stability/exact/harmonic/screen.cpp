#include "stability/exact/harmonic/screen.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>
#include <deque>

namespace taplobe::exact {
namespace {

using Floats = float __attribute__((vector_size(kCellsAtOnce * sizeof(float))));

constexpr std::size_t kMostPhases = 2000;
/// An interval is not halved past this many parts: where the set of lines changes, the determinant
/// has a small step that no halving smooths.
constexpr double kMostParts = 24;
/// The shares of the margin that the parabolas between phases may use up, and the series in
/// the direction, going by its last term.
constexpr float kSagShare = 0.35F;
constexpr float kLastTermShare = 3;

/// A determinant that bends by more than this share of its size may also turn right round unseen.
constexpr float kSagOverSize = 0.08F;

/// The determinants at one phase, depth after depth from zero, with every direction at each.
struct PhaseSample {
  double phase_rad = 0;
  double shortest_rad = 0;  ///< For the interval that starts here.
  std::vector<float> re;
  std::vector<float> im;
  std::vector<float> last_terms;  ///< For each depth but zero.
  std::vector<std::uint32_t>
      near;  ///< For that interval: a bit for each cell that could hold a zero.
};

[[gnu::always_inline]] inline Split<Floats> load(const PhaseSample& sample, std::size_t first) {
  Split<Floats> z;
  std::memcpy(&z.re, &sample.re[first], sizeof(Floats));
  std::memcpy(&z.im, &sample.im[first], sizeof(Floats));
  return z;
}

/// A vector of floats, in a form that can be returned.
struct alignas(sizeof(Floats)) Sizes {
  Floats of;
};

[[gnu::always_inline]] inline Sizes size_of(const Split<Floats>& z) {
  Sizes size{z.re * z.re + z.im * z.im};
  for (std::size_t lane = 0; lane < kCellsAtOnce; ++lane) {
    size.of[lane] = std::sqrt(size.of[lane]);
  }
  return size;
}

struct Doubts {
  bool in_phase = false;
  bool in_turn = false;
};

using Around = std::array<const PhaseSample*, 4>;

/// By how much the parabola through the middle two of four samples and one of the outer ones lies
/// below their straight line, half-way between them. `value_of` takes a sample.
template <typename Value>
[[gnu::always_inline]] inline auto sag_by(const Around& around, bool later, const Value& value_of) {
  const auto& [before, from, to, after] = around;
  const auto [left, right] = later ? std::pair(to, after) : std::pair(before, from);
  const auto width = static_cast<float>(to->phase_rad - from->phase_rad);
  const auto other = static_cast<float>(right->phase_rad - left->phase_rad);
  const auto bend = (value_of(*right) + -value_of(*left)) * Split<float>{width / other, 0} +
                    value_of(*from) + -value_of(*to);
  return bend * Split<float>{(later ? width : -width) / (4 * (width + other)), 0};
}

/// Marks the cells between the middle two of four samples. `steps` is each cell's height as a share
/// of its depth.
[[gnu::flatten]] TAPLOBE_VECTORISED Doubts judge_cells(const Around& around,
                                                       const std::vector<float>& steps,
                                                       std::size_t turns, float margin,
                                                       std::vector<std::uint32_t>& near) {
  const auto& [before, from, to, after] = around;
  Doubts doubts;
  near.assign(steps.size() / kCellsAtOnce, 0);
  for (std::size_t first = 0; first < steps.size(); first += kCellsAtOnce) {
    const Split<Floats> start = load(*from, first + turns);
    const Split<Floats> end = load(*to, first + turns);
    const Split<Floats> chord = end + -start;
    Floats along = -(start.re * chord.re + start.im * chord.im) /
                   (chord.re * chord.re + chord.im * chord.im + 1e-30F);
    along = along < 0 ? 0 : along > 1 ? 1 : along;
    const Floats distance = size_of({start.re + along * chord.re, start.im + along * chord.im}).of;

    const auto here = [&](const PhaseSample& sample) { return load(sample, first + turns); };
    const Split<Floats> early_sag = sag_by(around, false, here);
    const Split<Floats> late_sag = sag_by(around, true, here);
    const Floats mismatch = size_of(early_sag + -late_sag).of;
    const Floats sag = (size_of(early_sag + late_sag).of + mismatch) / 2;
    // For a point that goes round a circle, this is twice the error of the two parabolas' mean.
    const Floats error = 0.2F * mismatch + 0.15F * sag;
    const Floats early_rise = size_of(start + -load(*from, first)).of;
    const Floats late_rise = size_of(end + -load(*to, first)).of;
    const Floats rise = early_rise > late_rise ? early_rise : late_rise;
    Floats step;
    std::memcpy(&step, &steps[first], sizeof(step));
    const Floats blur = margin * rise / step;
    const Floats size = size_of(start).of + size_of(end).of + rise;
    const Floats clearance = distance - 1.2F * rise - blur - 2 * sag;
    for (std::size_t lane = 0; lane < kCellsAtOnce; ++lane) {
      if (!(clearance[lane] > 0)) {
        near[first / kCellsAtOnce] |= 1U << lane;
        doubts.in_phase = doubts.in_phase || !(error[lane] <= kSagShare * blur[lane]) ||
                          sag[lane] > kSagOverSize * size[lane];
        doubts.in_turn = doubts.in_turn ||
                         (distance[lane] < rise[lane] &&
                          from->last_terms[(first + lane) / turns] > kLastTermShare * blur[lane]);
      }
    }
  }
  return doubts;
}

/// Adds `weights` times a number to the floats from `sums` on.
TAPLOBE_VECTORISED void add_weighted(const float* weights, std::size_t count, float value,
                                     float* sums) {
  for (std::size_t first = 0; first < count; first += kCellsAtOnce) {
    Floats weight;
    Floats sum;
    std::memcpy(&weight, weights + first, sizeof(weight));
    std::memcpy(&sum, sums + first, sizeof(sum));
    sum += value * weight;
    std::memcpy(sums + first, &sum, sizeof(sum));
  }
}

/// What the determinant in one of an odd number of even directions adds to its series.
struct SeriesPart {
  std::vector<float> weights;  ///< In each of the screen's directions: Dirichlet's kernel.
  std::complex<float> last_term;
};

std::vector<SeriesPart> series_parts(std::size_t count, std::size_t turns) {
  const auto solved = static_cast<double>(count);
  std::vector<SeriesPart> parts(count);
  for (std::size_t from = 0; from < count; ++from) {
    const double half_rad = kPi * static_cast<double>(from) / solved;
    parts[from].last_term = std::polar(1 / solved, (solved - 1) * half_rad);
    const Complex step = std::polar(1.0, kPi / static_cast<double>(turns));
    const Complex fast_step = std::polar(1.0, solved * kPi / static_cast<double>(turns));
    Complex slow = std::polar(1.0, -half_rad);
    Complex fast = from % 2 == 0 ? 1 : -1;
    for (std::size_t turn = 0; turn < turns; ++turn, slow *= step, fast *= fast_step) {
      parts[from].weights.push_back(static_cast<float>(
          std::abs(slow.imag()) < 1e-9 ? 1 : fast.imag() / (solved * slow.imag())));
    }
  }
  return parts;
}

class Grid {
 public:
  Grid(Determinants& determinants, const ScreenOptions& options)
      : determinants_(determinants),
        options_(options),
        series_(series_parts(options.solved_turns, options.turns)) {
    std::vector<double> turns_rad(series_.size());
    for (std::size_t turn = 0; turn < turns_rad.size(); ++turn) {
      turns_rad[turn] = options.turn_period_rad * static_cast<double>(turn) /
                        static_cast<double>(turns_rad.size());
    }
    for (std::size_t rung = 0; rung < options.depths_m.size(); ++rung) {
      steps_.insert(steps_.end(), options.turns,
                    static_cast<float>(1 - below_m(rung) / options.depths_m[rung]));
    }
    determinants.set_cuts(options.depths_m, turns_rad);
  }

  /// Halves every interval that is in doubt. False if that does not clear all doubt.
  bool sample(const std::vector<double>& phases_rad) {
    for (std::size_t i = 0; i < phases_rad.size(); ++i) {
      order_.push_back(&add_sample(
          phases_rad[i],
          (phases_rad[std::min(i + 1, phases_rad.size() - 1)] - phases_rad[i]) / kMostParts));
    }
    for (std::size_t i = 0; i + 1 < order_.size();) {
      const Doubts doubts = judge_cells(around(i), steps_, options_.turns,
                                        static_cast<float>(options_.margin), order_[i]->near);
      const PhaseSample& from = *order_[i];
      const double half_rad = (order_[i + 1]->phase_rad - from.phase_rad) / 2;
      if (doubts.in_phase && half_rad > from.shortest_rad) {
        order_.insert(order_.begin() + static_cast<std::ptrdiff_t>(i) + 1,
                      &add_sample(from.phase_rad + half_rad, from.shortest_rad));
      } else if (doubts.in_turn || order_.size() > kMostPhases) {
        return false;
      } else {
        ++i;
      }
    }
    return true;
  }

  std::vector<Suspect> suspects() {
    const std::size_t turns = options_.turns;
    std::vector<std::vector<Cell>> cells(turns);
    for (std::size_t i = 0; i + 1 < order_.size(); ++i) {
      const Around samples = around(i);
      for (std::size_t word = 0; word < order_[i]->near.size(); ++word) {
        for (std::uint32_t near = order_[i]->near[word]; near != 0; near &= near - 1) {
          const std::size_t cell =
              word * kCellsAtOnce + static_cast<std::size_t>(std::countr_zero(near));
          const auto side = [&](const PhaseSample* one) {
            return Cell::Side{one->phase_rad,
                              {one->re[cell], one->im[cell]},
                              {one->re[cell + turns], one->im[cell + turns]}};
          };
          const auto sag = [&](std::size_t index) {
            const auto value = [index](const PhaseSample& one) {
              return Split<float>{one.re[index], one.im[index]};
            };
            const Split<float> sum = sag_by(samples, false, value) + sag_by(samples, true, value);
            return std::complex<double>(sum.re / 2, sum.im / 2);
          };
          const std::size_t rung = cell / turns;
          cells[cell % turns].push_back({i,
                                         rung,
                                         below_m(rung),
                                         options_.depths_m[rung],
                                         side(order_[i]),
                                         side(order_[i + 1]),
                                         {0, sag(cell), sag(cell + turns)}});
        }
      }
    }
    std::vector<Suspect> all;
    for (std::size_t turn = 0; turn < turns; ++turn) {
      for (const Suspect& suspect : suspects_in(cells[turn], options_.margin)) {
        all.emplace_back(suspect).turn = turn;
      }
    }
    std::ranges::sort(all, {}, &Suspect::least_m);
    return all;
  }

 private:
  double below_m(std::size_t rung) const { return rung == 0 ? 0 : options_.depths_m[rung - 1]; }

  PhaseSample& add_sample(double phase_rad, double shortest_rad) {
    const std::size_t turns = options_.turns;
    const std::size_t rungs = options_.depths_m.size();
    const std::vector<float> zeros((rungs + 1) * turns);
    PhaseSample& sample = samples_.emplace_back(
        PhaseSample{phase_rad, shortest_rad, zeros, zeros, std::vector<float>(rungs)});
    std::fill_n(sample.re.begin(), turns, 1);
    const std::vector<std::complex<float>>& solved = determinants_.at(phase_rad);
    auto next = solved.begin();
    for (std::size_t rung = 0; rung < rungs; ++rung) {
      const std::size_t first = (rung + 1) * turns;
      if (turns == 1) {
        sample.re[first] = solved[rung].real();
        sample.im[first] = solved[rung].imag();
        continue;
      }
      std::complex<float> forward;
      std::complex<float> backward;
      for (const SeriesPart& part : series_) {
        const std::complex<float> value = *next++;
        add_weighted(part.weights.data(), turns, value.real(), &sample.re[first]);
        add_weighted(part.weights.data(), turns, value.imag(), &sample.im[first]);
        forward += value * part.last_term;
        backward += value * std::conj(part.last_term);
      }
      sample.last_terms[rung] = std::sqrt(std::norm(forward) + std::norm(backward));
    }
    return sample;
  }

  /// It lasts until the next call.
  Around around(std::size_t i) {
    // Past either end the determinant goes on as its own conjugate.
    const auto mirrored = [this](const PhaseSample& one, double about_rad) {
      image_ = one;
      image_.phase_rad = 2 * about_rad - one.phase_rad;
      std::ranges::transform(one.im, image_.im.begin(), std::negate());
      return &image_;
    };
    return {i > 0 ? order_[i - 1] : mirrored(*order_[1], 0), order_[i], order_[i + 1],
            i + 2 < order_.size() ? order_[i + 2] : mirrored(*order_[i], kPi)};
  }

  Determinants& determinants_;
  const ScreenOptions& options_;
  std::vector<SeriesPart> series_;
  std::vector<float> steps_;
  std::deque<PhaseSample> samples_;
  std::vector<PhaseSample*> order_;  ///< By rising phase.
  PhaseSample image_;
};

}  // namespace

std::optional<std::vector<Suspect>> screen(Determinants& determinants, const PhaseSteps& steps,
                                           const ScreenOptions& options) {
  std::vector<double> phases_rad = steps.marks();
  phases_rad.back() = kPi;
  if (const std::size_t last = phases_rad.size() - 1;
      kPi - phases_rad[last - 1] < (phases_rad[last - 1] - phases_rad[last - 2]) / 2) {
    phases_rad[last - 1] = (phases_rad[last - 2] + kPi) / 2;
  }
  Grid grid(determinants, options);
  return grid.sample(phases_rad) ? std::optional(grid.suspects()) : std::nullopt;
}

}  // namespace taplobe::exact
