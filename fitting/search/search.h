#pragma once

#include <optional>

#include "base/progress.h"
#include "fitting/search/least_squares.h"
#include "fitting/search/noise.h"

namespace taplobe::fitting {

/// The modes of one set of FRFs as they are found and edited.
class Search {
 public:
  /// `set` must outlive the search.
  Search(const FrfSet& set, Estimate start, Progress progress);

  /// Adds and drops terms for as long as the data supports it. Each step tries new resonances,
  /// terms outside the band and splitting a mode in two, and keeps the best if chi^2 falls by more
  /// than noise or a general misfit would let it.
  void find_modes();

  /// Allows for a misfit that no mode will mend, if there is one. find_modes() does so itself.
  bool temper();

  /// Adds the best or drops the least missed until this many are not residual.
  void set_mode_count(std::size_t count);

  /// Starts a term here. Returns its index.
  std::size_t add(double omega);
  void remove(std::size_t index);
  void pin(std::size_t index, double omega, std::optional<double> zeta);

  /// Frees each curve's phase error.
  void free_phase_errors();

  /// Refines everything, weights included, to full precision.
  void polish();

  /// How polish() ended. `unfinished` means that its last round still moved the estimate by more
  /// than the estimate's own uncertainty, and its curve with it.
  Termination termination() const { return state_.termination; }

  /// Of (ln frequency, ln damping ratio, ln stiffness, angle) for each term in turn, row by row.
  /// Empty where it cannot be computed.
  std::optional<std::vector<double>> covariance() const;

  /// By how much chi^2 is lower here than in `other`, a search of the same set, by this one's
  /// weights, in units of what one more term must gain and less one for each extra term.
  double advantage_over(const Search& other) const;

  /// Whether this says the same as `other` with fewer terms, to within what any real measurement
  /// is true to.
  bool simplifies(const Search& other) const;

  /// The share of `other`'s misfit that is still here, by `other`'s weights.
  double misfit_left_of(const Search& other) const;

  bool leaves_only_noise() const { return weights_.misfit_share < 0.3; }
  std::size_t mode_count() const;
  const FrfSet& set() const { return *set_; }
  const Estimate& estimate() const { return state_.estimate; }
  const PerLine<Complex>& residuals() const { return state_.residuals; }
  const Weights& weights() const { return weights_; }

 private:
  struct State {
    Estimate estimate;
    PerLine<Complex> residuals;
    double cost = 0;                                ///< Chi^2 and priors, by the present weights.
    Termination termination = Termination::failed;  ///< Of the last refinement; none yet fails.
  };

  /// A changed estimate, and where it was changed.
  struct Move {
    Estimate estimate;
    double omega = 0;
  };

  using Minimiser = decltype(&minimise);

  State state_of(Estimate estimate) const;
  State refined(State state, double coarseness, const Effort& effort,
                Minimiser minimiser = descend) const;
  State refined_locally(const Move& move) const;
  std::vector<State> tried(const std::vector<Move>& moves) const;
  void adopt(State state);
  void settle(Estimate estimate);

  std::vector<Move> additions(std::size_t count) const;
  std::vector<Move> outside_additions() const;
  std::vector<Move> splits() const;
  Move removal(std::size_t index) const;

  double least_gain() const;
  bool is_supported(const State& larger, const State& smaller, double least) const;
  bool grow();
  bool prune();
  void grow_and_prune();

  const FrfSet* set_;
  Progress progress_;
  State state_;
  Weights weights_;

  /// Divides the weights once the data has proved to be no sum of modes. A smooth misfit counts on
  /// many lines at once, and would otherwise outvote the priors.
  double tempering_ = 1;
};

}  // namespace taplobe::fitting
