#include "fitting/search/search.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/parallel.h"
#include "fitting/fit.h"
#include "fitting/search/candidates.h"
#include "fitting/search/modal_problem.h"

namespace taplobe::fitting {
namespace {

constexpr double kCoarse = 0.35;
constexpr double kFine = 0.12;
constexpr Effort kTrialEffort{25, 3e-4};
constexpr Effort kStepEffort{30, 1e-4};
constexpr Effort kFinalEffort{100, 1e-7};

constexpr std::size_t kNeighbours = 5;  ///< Terms that are free to move in a trial.
constexpr std::size_t kMostTerms = kMostFittedModes;
constexpr double kUsualDamping = 0.03;

/// What a term must achieve beyond beating the noise.
struct Worth {
  double share_of_misfit;  ///< Where the data is no sum of modes, every term takes a little.
  double change;           ///< Of some line; no real measurement is truer than this.
};
constexpr Worth kWhileSearching{0.025, 0.004};
constexpr Worth kOnceTempered{0.035, 0.02};

/// The greatest change of a line, over its size or 40% of the peak, taken in quadrature.
double greatest_change(const FrfSet& set, const PerLine<Complex>& a, const PerLine<Complex>& b) {
  constexpr double kFloor = 0.4;
  double greatest = 0;
  for (std::size_t c = 0; c < a.size(); ++c) {
    for (std::size_t k = 0; k < a[c].size(); ++k) {
      greatest = std::max(greatest, std::norm(a[c][k] - b[c][k]) /
                                        (std::norm(set.curves[c].value[k]) + kFloor * kFloor));
    }
  }
  return std::sqrt(greatest);
}

Term scaled(Term term, double flexibility_factor) {
  std::ranges::for_each(term.shape, [&](double& part) { part *= std::sqrt(flexibility_factor); });
  return term;
}

/// The terms' indices, by rising distance of their poles from `omega` on the axis.
std::vector<std::size_t> by_nearness(const std::vector<Term>& terms, double omega) {
  std::vector<std::size_t> order(terms.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t i) {
    return std::abs(std::log(terms[i].omega / omega)) - terms[i].zeta;
  });
  return order;
}

}  // namespace

Search::Search(const FrfSet& set, Estimate start, Progress progress)
    : set_(&set), progress_(std::move(progress)) {
  PerLine<Complex> residuals = residuals_of(set, start);
  adopt({std::move(start), std::move(residuals)});
}

std::size_t Search::mode_count() const {
  return static_cast<std::size_t>(std::ranges::count_if(
      estimate().terms, [&](const Term& term) { return !is_residual(*set_, term); }));
}

Search::State Search::state_of(Estimate estimate) const {
  PerLine<Complex> residuals = residuals_of(*set_, estimate, state_.estimate, state_.residuals);
  const double cost = chi_squared(weights_, residuals) + prior_cost(*set_, estimate);
  return {std::move(estimate), std::move(residuals), cost};
}

void Search::adopt(State state) {
  state_ = std::move(state);
  weights_ = weigh(*set_, state_.residuals);
  weights_.divide_by(tempering_);
  state_.cost = chi_squared(weights_, state_.residuals) + prior_cost(*set_, state_.estimate);
}

Search::State Search::refined(State state, double coarseness, const Effort& effort,
                              Minimiser minimiser) const {
  // A pole that narrows may slip between bins that were made for its start. Then finer ones help.
  for (const double width : {coarseness, coarseness / 4}) {
    progress_.check();
    const ModalProblem problem(
        *set_, binned(*set_, weights_, state.residuals, state.estimate.terms, width),
        state.estimate);
    const Minimum minimum = minimiser(problem.least_squares(), problem.start_parameters(), effort);
    state.termination = minimum.termination;
    if (minimum.termination == Termination::failed) {
      continue;
    }
    State next = state_of(problem.estimate_at(minimum.parameters.data()));
    next.termination = minimum.termination;
    if (next.cost <= state.cost) {
      return next;
    }
    if (next.cost < state.cost + 1) {
      break;
    }
  }
  return state;
}

Search::State Search::refined_locally(const Move& move) const {
  progress_.check();
  State start = state_of(move.estimate);
  std::vector<std::size_t> free = by_nearness(move.estimate.terms, move.omega);
  free.resize(std::min(free.size(), kNeighbours));
  Estimate local;
  for (const std::size_t index : free) {
    local.terms.push_back(move.estimate.terms[index]);
  }
  const ModalProblem problem(*set_, binned(*set_, weights_, start.residuals, local.terms, kCoarse),
                             local);
  // A trial need not converge: it is judged by its cost, and refined again if it is kept.
  local = problem.estimate_at(
      descend(problem.least_squares(), problem.start_parameters(), kTrialEffort).parameters.data());
  Estimate whole = move.estimate;
  for (std::size_t i = 0; i < free.size(); ++i) {
    whole.terms[free[i]] = local.terms[i];
  }
  State end = state_of(std::move(whole));
  return end.cost < start.cost ? std::move(end) : std::move(start);
}

/// Cheapest first. Residuals are dropped, to bound the memory.
std::vector<Search::State> Search::tried(const std::vector<Move>& moves) const {
  std::vector<State> states(moves.size());
  constexpr std::size_t kLinesWorthAThread = 100'000;
  const std::size_t shares = 1 + moves.size() * set_->line_count() / kLinesWorthAThread;
  parallel_for(shares, [&](std::size_t share) {
    for (std::size_t i = share; i < moves.size(); i += shares) {
      State state = refined_locally(moves[i]);
      states[i] = {std::move(state.estimate), {}, state.cost};
    }
  });
  std::ranges::stable_sort(states, {}, &State::cost);
  return states;
}

void Search::settle(Estimate estimate) {
  adopt(refined(state_of(std::move(estimate)), kCoarse, kStepEffort));
  adopt(refined(state_, kCoarse, kStepEffort));
}

std::vector<Search::Move> Search::additions(std::size_t count) const {
  std::vector<Move> moves;
  for (const Term& term : resonant_candidates(*set_, weights_, residuals(), count)) {
    moves.emplace_back(estimate(), term.omega).estimate.terms.push_back(term);
  }
  return moves;
}

std::vector<Search::Move> Search::outside_additions() const {
  std::vector<Move> moves;
  for (const double omega : {0.6 * set_->low_omega, 1.1 * set_->high_omega, 2 * set_->high_omega}) {
    if (const auto term = shaped_term(*set_, weights_, residuals(), omega, kUsualDamping)) {
      moves.emplace_back(estimate(), omega).estimate.terms.push_back(*term);
    }
  }
  return moves;
}

std::vector<Search::Move> Search::splits() const {
  std::vector<Move> moves;
  for (std::size_t i = 0; i < estimate().terms.size(); ++i) {
    const Term& whole = estimate().terms[i];
    if (whole.omega_pinned || whole.omega < set_->low_omega || whole.omega > set_->high_omega) {
      continue;
    }
    Term lower = scaled(whole, 0.5);
    lower.zeta *= 0.8;
    Term upper = lower;
    lower.omega *= 1 - 0.4 * whole.zeta;
    upper.omega *= 1 + 0.4 * whole.zeta;
    std::vector<Term>& terms = moves.emplace_back(estimate(), whole.omega).estimate.terms;
    terms[i] = lower;
    terms.push_back(upper);
  }
  return moves;
}

Search::Move Search::removal(std::size_t index) const {
  const Term gone = estimate().terms[index];
  Move move{estimate(), gone.omega};
  std::vector<Term>& terms = move.estimate.terms;
  terms.erase(terms.begin() + static_cast<std::ptrdiff_t>(index));
  // An overlapping neighbour starts with the flexibility of both, as far as they share a direction.
  for (const std::size_t i : by_nearness(terms, gone.omega)) {
    Term& heir = terms[i];
    const double own = inner(heir.shape, heir.shape);
    const double gained = std::pow(inner(heir.shape, gone.shape), 2) / own;
    if (std::abs(std::log(heir.omega / gone.omega)) < heir.zeta + gone.zeta && !heir.omega_pinned &&
        2 * gained > inner(gone.shape, gone.shape)) {
      heir.omega = std::lerp(heir.omega, gone.omega, gained / (own + gained));
      heir.zeta = (own + gained) / (own / heir.zeta + gained / gone.zeta);
      heir = scaled(heir, 1 + gained / own);
      break;
    }
  }
  return move;
}

double Search::least_gain() const {
  // Noise alone offers about 2 ln(lines) at its luckiest place, and more with each parameter.
  const double by_chance = 2 * std::log(static_cast<double>(set_->line_count())) + 5 +
                           2 * static_cast<double>(set_->basis.size());
  const Worth& worth = tempering_ > 1 ? kOnceTempered : kWhileSearching;
  return std::max(by_chance / tempering_,
                  worth.share_of_misfit * weights_.misfit_share * state_.cost);
}

bool Search::is_supported(const State& larger, const State& smaller, double least) const {
  // A term that takes most of the misfit away is measured against what is left.
  const double left = std::max(1 - weights_.misfit_share, larger.cost / smaller.cost);
  return smaller.cost - larger.cost > least * std::min(1.0, left) &&
         greatest_change(*set_, larger.residuals, smaller.residuals) >
             (tempering_ > 1 ? kOnceTempered : kWhileSearching).change;
}

bool Search::grow() {
  constexpr double kClearGain = 4;
  constexpr std::size_t kWideSearch = 5;
  const double least = least_gain();
  std::vector<State> trials = tried(additions(2));
  if (trials.empty() || state_.cost - trials.front().cost < kClearGain * least) {
    std::vector<Move> moves = additions(kWideSearch);
    moves.erase(moves.begin(), moves.begin() + std::min(std::ssize(moves), std::ssize(trials)));
    std::ranges::move(outside_additions(), std::back_inserter(moves));
    std::ranges::move(splits(), std::back_inserter(moves));
    std::ranges::move(tried(moves), std::back_inserter(trials));
    std::ranges::stable_sort(trials, {}, &State::cost);
  }
  // The far terms were held still, so the best trial is not always the best in the end.
  for (std::size_t i = 0; i < std::min<std::size_t>(2, trials.size()); ++i) {
    if (state_.cost - trials[i].cost < least / 8) {
      break;
    }
    State larger = refined(state_of(std::move(trials[i].estimate)), kCoarse, kStepEffort);
    if (is_supported(larger, state_, least)) {
      adopt(std::move(larger));
      adopt(refined(state_, kCoarse, kStepEffort));
      return true;
    }
  }
  return false;
}

bool Search::prune() {
  constexpr double kHopeless = 30;
  std::vector<Move> moves;
  for (std::size_t i = 0; i < estimate().terms.size(); ++i) {
    if (!estimate().terms[i].omega_pinned) {
      moves.push_back(removal(i));
    }
  }
  const double least = least_gain();
  std::vector<State> trials = tried(moves);
  for (std::size_t i = 0; i < std::min<std::size_t>(3, trials.size()); ++i) {
    State smaller = state_of(std::move(trials[i].estimate));
    if (!is_supported(state_, smaller, kHopeless * least)) {
      smaller = refined(std::move(smaller), kCoarse, kStepEffort);
    }
    if (!is_supported(state_, smaller, least)) {
      adopt(std::move(smaller));
      return true;
    }
  }
  return false;
}

void Search::grow_and_prune() {
  constexpr int kMostRounds = 4;
  // A quarter of the measured numbers, at most, go into parameters.
  const std::size_t most =
      std::clamp<std::size_t>(set_->line_count() / (2 * (2 + set_->basis.size())), 1, kMostTerms);
  for (int round = 0; round < kMostRounds; ++round) {
    const std::size_t before = estimate().terms.size();
    while (estimate().terms.size() < most && grow()) {
      const auto found = static_cast<double>(estimate().terms.size());
      progress_.advance("Fitting modes", found / (found + 8));
    }
    const std::size_t grown = estimate().terms.size();
    if (round > 0 && grown == before) {
      break;
    }
    while (prune()) {
    }
    if (estimate().terms.size() == grown) {
      break;
    }
  }
}

void Search::find_modes() {
  grow_and_prune();
  if (temper()) {
    while (prune()) {
    }
    grow_and_prune();
  }
}

bool Search::temper() {
  constexpr double kMostTempering = 12;
  if (leaves_only_noise()) {
    return false;
  }
  tempering_ =
      std::min(kMostTempering, excess_correlation(*set_, weigh(*set_, residuals()), residuals()));
  adopt(state_);
  settle(estimate());
  return tempering_ > 1;
}

void Search::set_mode_count(std::size_t count) {
  const auto modes_in = [&](const State& state) {
    return static_cast<std::size_t>(std::ranges::count_if(
        state.estimate.terms, [&](const Term& term) { return !is_residual(*set_, term); }));
  };
  const auto distance = [&](const State& state) {
    return std::max(modes_in(state), count) - std::min(modes_in(state), count);
  };
  // Refining may carry a term across the band's end, so only what nears the count is kept.
  while (distance(state_) > 0) {
    std::vector<Move> moves;
    if (mode_count() < count) {
      moves = additions(3);
      std::ranges::move(splits(), std::back_inserter(moves));
    }
    for (std::size_t i = 0; i < estimate().terms.size() && mode_count() > count; ++i) {
      if (!estimate().terms[i].omega_pinned && !is_residual(*set_, estimate().terms[i])) {
        moves.push_back(removal(i));
      }
    }
    std::vector<State> trials = tried(moves);
    for (const Move& move : moves) {
      trials.push_back({move.estimate});
    }
    const auto nearer = std::ranges::find_if(
        trials, [&](const State& trial) { return distance(trial) < distance(state_); });
    if (nearer == trials.end()) {
      return;
    }
    adopt(state_of(nearer->estimate));
    if (State better = refined(state_, kCoarse, kStepEffort);
        distance(better) <= distance(state_)) {
      adopt(std::move(better));
    }
  }
}

std::size_t Search::add(double omega) {
  std::vector<Move> moves;
  for (const double zeta : {kUsualDamping / 10, kUsualDamping / 3, kUsualDamping}) {
    const Term faint = scaled({omega, zeta, {1, 0, 0}}, 0.01 * zeta);
    Term term = shaped_term(*set_, weights_, residuals(), omega, zeta).value_or(faint);
    term.omega_pinned = true;  // Until it has taken hold.
    moves.emplace_back(estimate(), omega).estimate.terms.push_back(term);
  }
  const Estimate held = tried(moves).front().estimate;
  Estimate freed = held;
  freed.terms.back().omega_pinned = false;
  settle(std::move(freed));
  // With no resonance to hold it, a term wanders off from where it was wanted.
  constexpr double kFarthestMove = 0.1;
  if (std::abs(std::log(estimate().terms.back().omega / omega)) > kFarthestMove) {
    settle(held);
  }
  return estimate().terms.size() - 1;
}

void Search::remove(std::size_t index) {
  adopt(state_of(removal(index).estimate));
  settle(estimate());
}

void Search::pin(std::size_t index, double omega, std::optional<double> zeta) {
  Estimate pinned = estimate();
  Term& term = pinned.terms[index];
  term = {omega, zeta.value_or(term.zeta), term.shape, true, zeta.has_value()};
  settle(std::move(pinned));
}

void Search::free_phase_errors() {
  Estimate delayed = estimate();
  delayed.phase_errors.resize(set_->curves.size());
  settle(std::move(delayed));
}

void Search::polish() {
  constexpr int kMostRounds = 5;
  constexpr double kNegligibleGain = 0.05;
  constexpr double kOneSigmaGain = 1;  // Chi^2 rises by this one sigma from its minimum.
  const std::size_t modes = mode_count();
  for (int round = 0; round < kMostRounds; ++round) {
    State before = state_;
    // The first round does the walking. Ceres has the last word on the minimum, and on whether it
    // is one.
    State after = refined(state_, kFine, kFinalEffort, round == 0 ? descend : minimise);
    const double gain = before.cost - after.cost;
    // A solver may creep along a flat valley, as between two close modes, long after it has
    // arrived, and with no change to the curve that a real measurement could show.
    if (after.termination == Termination::unfinished &&
        (gain < kOneSigmaGain ||
         greatest_change(*set_, before.residuals, after.residuals) < kWhileSearching.change)) {
      after.termination = Termination::converged;
    }
    before.termination = after.termination;
    adopt(std::move(after));
    if (mode_count() != modes) {
      adopt(std::move(before));
      return;
    }
    if (round > 0 && gain < kNegligibleGain) {
      return;
    }
  }
}

std::optional<std::vector<double>> Search::covariance() const {
  const Weights fair = fair_weights(*set_, residuals());
  const ModalProblem problem(*set_, binned(*set_, fair, residuals(), estimate().terms, kFine),
                             estimate());
  return problem.covariance(problem.least_squares());
}

bool Search::simplifies(const Search& other) const {
  return estimate().terms.size() < other.estimate().terms.size() &&
         greatest_change(*set_, residuals(), other.residuals()) < kOnceTempered.change;
}

double Search::misfit_left_of(const Search& other) const {
  const double misfit = other.weights_.misfit_share * other.state_.cost;
  return misfit > 0 ? 1 - (other.state_.cost - other.state_of(estimate()).cost) / misfit : 1;
}

double Search::advantage_over(const Search& other) const {
  const double extra_terms =
      static_cast<double>(std::ssize(estimate().terms) - std::ssize(other.estimate().terms));
  return (state_of(other.estimate()).cost - state_.cost) / least_gain() - extra_terms;
}

}  // namespace taplobe::fitting
