#pragma once

#include <cstdint>
#include <vector>

#include "fitting/model.h"

namespace taplobe::test {

/// Evenly spaced lines and their noise.
struct Sampling {
  double step_hz = 2;
  double high_hz = 4000;
  double noise = 0;              ///< Of each line's own size.
  double floor_m_per_n = 0;      ///< The same on every line.
  double low_noise_m_per_n = 0;  ///< At 100 Hz, falling as 1/f^2 like an accelerometer's.
  double notch_hz = 0;           ///< A notch in the force spectrum, where noise is ten times more.
  double window_decay_per_s = 0;
};

/// The FRF of `truth` along `axes`, with normal noise and its true variance.
Frf sampled(const Model& truth, const Axes& axes, const Sampling& sampling, std::uint64_t seed = 1);

/// A seeded machine and its measurement.
struct RandomMachine {
  Model truth;
  std::vector<Frf> frfs;  ///< With their true variance, and no band yet.
  double noise = 0;
  bool states_variance = false;  ///< False: a fit must do without, as for a bare file.
};

/// 1 to 14 modes from 200 to 3500 Hz with 2 to 10% damping and peaks up to 20 times apart; in half
/// the machines the main one is a pair 2.5% apart. 0.5 to 5% noise, which swamps the lowest 100 Hz,
/// and at random a notch in the force, mains hum, a window and a mode above the band. One machine
/// in three has its modes at any angles and is measured along x, y and across; the rest along x.
RandomMachine random_machine(std::uint64_t seed);

/// The Cramér-Rao bound on each mode's parameters, by finite differences, from the FRFs' variances.
std::vector<ModeSigma> cramer_rao_bound(const Model& truth, const std::vector<Frf>& frfs);

/// The most negative real part along `axes`, by a dense scan from 10 Hz to 20 kHz.
double least_real_part(const Model& model, const Axes& axes);

}  // namespace taplobe::test
