#include "stability/exact/collocation/green.h"

#include <array>
#include <cmath>

#include "base/vector_width.h"
#include "stability/exact/eigenvalues/split.h"

namespace taplobe::exact {
namespace {

/// exp(z), but zero where it would be small enough to slow the arithmetic down.
Complex decayed(Complex z) { return z.real() < -100 ? 0 : std::exp(z); }

using KernelMoments = std::array<double, 2 * kMaxOrder>;

/// One coordinate's answer to another's force, into its places in the panel's matrix.
TAPLOBE_VECTORISED void convolve(const GaussRule& rule, const KernelMoments& kernel,
                                 std::size_t dimension, double* matrix) {
  const std::size_t n = rule.order;
  std::array<double, kMaxOrder * kMaxOrder> sum{};
  for (std::size_t k = 0; k < 2 * n; k += 2) {
    const double* table = &rule.convolution[k * n * n];
    for (std::size_t entry = 0; entry < n * n; ++entry) {
      sum[entry] += kernel[k] * table[entry] + kernel[k + 1] * table[n * n + entry];
    }
  }
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t j = 0; j < n; ++j) {
      matrix[(i * n * dimension + j) * dimension] = sum[i * n + j];
    }
  }
}

PanelResponse panel_response(const Plane& plane, const Panel& panel) {
  const GaussRule& rule = *panel.rule;
  const std::size_t n = rule.order;
  const std::size_t d = plane.dimension;
  const std::size_t unknowns = n * d;
  const std::size_t states = 2 * plane.poles.size();
  PanelResponse response{.unknowns = unknowns,
                         .motion_by_force = std::vector<double>(unknowns * unknowns),
                         .motion_by_state = std::vector<double>(unknowns * states),
                         .state_by_force = std::vector<double>(states * unknowns)};
  std::array<KernelMoments, 9> impulse{};
  for (std::size_t p = 0; p < plane.poles.size(); ++p) {
    const PlanePole& pole = plane.poles[p];
    const Complex z = pole.pole_per_s * panel.length_s;
    const Moments moments = exponential_moments(z, 2 * n);
    response.decay.push_back(decayed(z));
    for (std::size_t pair = 0; pair < d * d; ++pair) {
      const Complex residue = 2 * panel.length_s * pole.response[pair / d] * pole.force[pair % d];
      for (std::size_t k = 0; k < 2 * n; ++k) {
        impulse[pair][k] += (residue * moments[k]).real();
      }
    }
    for (std::size_t i = 0; i < n; ++i) {
      Complex ringing;
      for (std::size_t k = 0; k < n; ++k) {
        ringing += rule.expansion[i * n + k] * moments[k];
      }
      // What a force leaves at the end mirrors what the start leaves at the force's node.
      const std::size_t j = n - 1 - i;
      for (std::size_t c = 0; c < d; ++c) {
        const Complex out = 2.0 * pole.response[c] * ringing;
        response.motion_by_state[(i * d + c) * states + 2 * p] = out.real();
        response.motion_by_state[(i * d + c) * states + 2 * p + 1] = -out.imag();
        const Complex in = panel.length_s * rule.weights[j] * pole.force[c] * ringing;
        response.state_by_force[2 * p * unknowns + j * d + c] = in.real();
        response.state_by_force[(2 * p + 1) * unknowns + j * d + c] = in.imag();
      }
    }
  }
  for (std::size_t pair = 0; pair < d * d; ++pair) {
    convolve(rule, impulse[pair], d, &response.motion_by_force[pair / d * unknowns + pair % d]);
  }
  return response;
}

/// Adds the product of `Rows` rows of a matrix with some lanes of a vector to `sums`.
template <typename Doubles, std::size_t Rows>
void add_rows(const double* matrix, std::size_t columns, const Lanes* vector,
              std::size_t first_lane, std::array<Split<Doubles>, Rows>& sums) {
  for (std::size_t j = 0; j < columns; ++j) {
    const Split<Doubles> value = part_of<Doubles>(vector[j], first_lane);
#pragma GCC unroll 4
    for (std::size_t r = 0; r < Rows; ++r) {
      sums[r].re += matrix[r * columns + j] * value.re;
      sums[r].im += matrix[r * columns + j] * value.im;
    }
  }
}

/// Sets the rows of `result` from `row` on to what `add(row, first_lane, sums)` sums up. It takes
/// several at a time, which keeps the multipliers busy while each sum waits for its last term.
template <typename Doubles, std::size_t Rows = 4, typename Add>
void fill_rows(std::size_t row, std::size_t end, const Add& add, Lanes* result) {
  for (; row + Rows <= end; row += Rows) {
    for (std::size_t lane = 0; lane < kLanes; lane += sizeof(Doubles) / sizeof(double)) {
      std::array<Split<Doubles>, Rows> sums{};
      add(row, lane, sums);
#pragma GCC unroll 4
      for (std::size_t r = 0; r < Rows; ++r) {
        set_part(sums[r], lane, result[row + r]);
      }
    }
  }
  if constexpr (Rows > 1) {
    fill_rows<Doubles, Rows / 2>(row, end, add, result);
  }
}

/// From one panel's start to the next one's.
[[gnu::always_inline]] inline void advance(const PanelResponse& response, const Green::Step& step,
                                           const Lanes* input, Lanes* state) {
  for (std::size_t p = 0; p < response.decay.size(); ++p) {
    const Complex decay = response.decay[p];
    const Lanes a = input[2 * p] + decay.real() * state[2 * p] - decay.imag() * state[2 * p + 1];
    const Lanes b =
        input[2 * p + 1] + decay.imag() * state[2 * p] + decay.real() * state[2 * p + 1];
    const Complex flight = step.flight.empty() ? 1 : step.flight[p];
    state[2 * p] = flight.real() * a - flight.imag() * b;
    state[2 * p + 1] = flight.imag() * a + flight.real() * b;
  }
}

template <typename Doubles>
void respond(const Green& green, const std::vector<Complex>& period_decay, const Lanes& multiplier,
             const Lanes* force, Lanes* scratch, Lanes* motion) {
  const std::size_t states = green.states();
  Lanes* state = scratch;
  for (std::size_t i = 0; i < states; ++i) {
    state[i] = {};
  }
  Lanes* input = scratch + states;
  for (const Green::Step& step : green.steps()) {
    const PanelResponse& response = green.response(step);
    const auto add = [&](std::size_t row, std::size_t lane, auto& sums) {
      add_rows(&response.state_by_force[row * response.unknowns], response.unknowns,
               force + step.first_unknown, lane, sums);
    };
    fill_rows<Doubles>(0, states, add, input);
    advance(response, step, input, state);
    input += states;
  }

  // From rest, the period ends in `state`. So multiplier start = period decay start + state.
  for (std::size_t p = 0; p < period_decay.size(); ++p) {
    const double turn = period_decay[p].imag();
    const Lanes gap = {multiplier.re - period_decay[p].real(), multiplier.im};
    const Lanes determinant = add_product(in_all_lanes(turn * turn), gap, gap);
    const Lanes inverse = reciprocal(determinant);
    const Lanes a = add_product(-turn * state[2 * p + 1], gap, state[2 * p]);
    const Lanes b = add_product(turn * state[2 * p], gap, state[2 * p + 1]);
    state[2 * p] = inverse * a;
    state[2 * p + 1] = inverse * b;
  }

  input = scratch + states;
  for (const Green::Step& step : green.steps()) {
    const PanelResponse& response = green.response(step);
    const std::size_t first = step.first_unknown;
    const auto add = [&](std::size_t row, std::size_t lane, auto& sums) {
      add_rows(&response.motion_by_force[row * response.unknowns], response.unknowns, force + first,
               lane, sums);
      add_rows(&response.motion_by_state[row * states], states, state, lane, sums);
    };
    fill_rows<Doubles>(0, response.unknowns, add, motion + first);
    advance(response, step, input, state);
    input += states;
  }
}

std::vector<Complex> decays(const Plane& plane, double time_s) {
  std::vector<Complex> result;
  result.reserve(plane.poles.size());
  for (const PlanePole& pole : plane.poles) {
    result.push_back(decayed(pole.pole_per_s * time_s));
  }
  return result;
}

}  // namespace

Green::Green(const Plane& plane, const Mesh& mesh) : period_decay_(decays(plane, mesh.period_s)) {
  const Panel* last = nullptr;
  steps_.reserve(mesh.panels.size());
  for (const Panel& panel : mesh.panels) {
    if (last == nullptr || last->length_s != panel.length_s || last->rule != panel.rule) {
      responses_.push_back(panel_response(plane, panel));
    }
    last = &panel;
    steps_.push_back({panel.first_node * plane.dimension, responses_.size() - 1,
                      panel.flight_s > 0 ? decays(plane, panel.flight_s) : std::vector<Complex>()});
  }
  scratch_.resize((steps_.size() + 1) * states());
}

void Green::apply(const Lanes& multiplier, const Lanes* force, Lanes* motion) {
  with_widest_vectors([&](auto vectors) {
    respond<typename decltype(vectors)::Doubles>(*this, period_decay_, multiplier, force,
                                                 scratch_.data(), motion);
  });
}

}  // namespace taplobe::exact
