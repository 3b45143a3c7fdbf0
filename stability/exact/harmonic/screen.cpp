#include "stability/exact/harmonic/screen.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <deque>

namespace taplobe::exact {
namespace {

constexpr std::size_t kMostPhases = 2000;
/// An interval is not halved past this many parts: where the set of lines changes, the determinant
/// has a small step that no halving smooths.
constexpr double kMostParts = 24;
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

  /// Halves every interval that is in doubt. Returns the doubt that this does not clear.
  Doubts sample(const std::vector<double>& phases_rad, const Progress& progress) {
    for (std::size_t i = 0; i < phases_rad.size(); ++i) {
      progress.check();
      order_.push_back(&add_sample(
          phases_rad[i],
          (phases_rad[std::min(i + 1, phases_rad.size() - 1)] - phases_rad[i]) / kMostParts));
    }
    for (std::size_t i = 0; i + 1 < order_.size();) {
      progress.check();
      const Doubts doubts = judge_cells(around(i), steps_, options_.turns,
                                        static_cast<float>(options_.margin), order_[i]->near);
      const PhaseSample& from = *order_[i];
      const double half_rad = (order_[i + 1]->phase_rad - from.phase_rad) / 2;
      if (doubts.in_phase && half_rad > from.shortest_rad) {
        order_.insert(order_.begin() + static_cast<std::ptrdiff_t>(i) + 1,
                      &add_sample(from.phase_rad + half_rad, from.shortest_rad));
      } else if (doubts.in_turn || order_.size() > kMostPhases) {
        return {!doubts.in_turn, doubts.in_turn};
      } else {
        ++i;
      }
    }
    return {};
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
          const std::size_t rung = cell / turns;
          cells[cell % turns].push_back(
              {i,
               rung,
               below_m(rung),
               options_.depths_m[rung],
               side(order_[i]),
               side(order_[i + 1]),
               {0, sag_of(samples, cell), sag_of(samples, cell + turns)}});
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
        add_weighted(part.weights, value, first, sample);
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

Screened screen(Determinants& determinants, const PhaseSteps& steps, const ScreenOptions& options,
                const Progress& progress) {
  std::vector<double> phases_rad = steps.marks();
  phases_rad.back() = kPi;
  if (const std::size_t last = phases_rad.size() - 1;
      kPi - phases_rad[last - 1] < (phases_rad[last - 1] - phases_rad[last - 2]) / 2) {
    phases_rad[last - 1] = (phases_rad[last - 2] + kPi) / 2;
  }
  Grid grid(determinants, options);
  const Doubts doubts = grid.sample(phases_rad, progress);
  return doubts.in_phase || doubts.in_turn ? Screened{.doubts = doubts} : Screened{grid.suspects()};
}

}  // namespace taplobe::exact
