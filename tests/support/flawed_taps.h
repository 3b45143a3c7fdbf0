#pragma once

#include <optional>
#include <string>
#include <vector>

#include "acquisition/measurement.h"
#include "tests/support/beam_machines.h"

// Tap tests with the flaws of a shop floor. The signals are made line by line in the frequency
// domain, and share no code with the simulated machine.

namespace taplobe::test {

/// How a test was really made.
struct TapConditions {
  int hits = 4;
  double rate_hz = 51200;
  double record_s = 1;
  bool anti_alias_filter = true;

  double pulse_s = 1e-4;  ///< The length of the half sine: the softer the tip, the longer.
  int soft_hits = 0;      ///< More hits, with a rubber tip, for the modes of the frame.
  bool heeds_advice =
      false;  ///< Adds two such hits if the product asks for them after the first hit.
  double peak_force_n = 100;
  double second_pulse_share = 0;  ///< Of the first one's height.
  double second_pulse_after_s = 0;

  Quantity pickup = Quantity::acceleration;
  double pickup_mass_kg = 0;
  double mounting_hz = 0;  ///< The pickup's resonance on its wax or magnet; zero for none.
  double delay_s = 0;      ///< Of the response.
  TapHeights heights;
  double aim_sigma_m = 0;  ///< Of the blow's height, from hit to hit.

  double force_high_pass_hz = 0;
  double response_high_pass_hz = 0;
  double noise = 1e-5;  ///< Standard deviation over each channel's peak in the first hit.
  double tone_hz = 0;   ///< A steady vibration, as from a pump.
  double tone = 0;      ///< Its amplitude over the response's peak.

  std::optional<double> stated_mass_kg = 0;
  TapHeights stated_heights;
};

/// One recording for each hit along `direction`.
std::vector<Recording> tap_recordings(const std::vector<BeamMode>& modes,
                                      const Direction& direction, const TapConditions& conditions,
                                      Draw& draw);

/// Taps along x and y, measured with the default options and what the operator stated.
std::vector<Measurement> measured_taps(const std::vector<BeamMode>& modes,
                                       const TapConditions& conditions, Draw& draw);

struct FlawedTest {
  BeamMachine machine;
  TapConditions conditions;
  Cut stated_cut;
  std::vector<std::string> flaws;  ///< Empty: a careful operator's test.
};

/// A careful operator suits the tip, the rate and the pickup to the tool, and states the heights,
/// the overhang and the mass as well as a ruler and a data sheet allow, and changes to a rubber tip
/// only when asked. Slender cutters bounce all the same. Three tests in five have one to three
/// flaws on top of that.
FlawedTest random_flawed_test(Draw& draw);

}  // namespace taplobe::test
