#pragma once

#include <array>
#include <cstddef>

namespace taplobe {

/// Something other than chatter that can leave a line off the teeth's harmonics. The logarithm of
/// the odds of chatter against it is `start`, plus each weight times the trait of that name in
/// `RidgeTraits`, or its logarithm where the trait has no upper bound.
struct Rival {
  enum Where { anywhere, milling, slow_sensor, folding } where = anywhere;
  double start = 0;
  double share = 0;
  double sidebands = 0, family = 0, overtone = 0, stacked = 0, in_cut = 0, sets_in = 0, lathe = 0;
  double roughness = 0, pedestal = 0, glide = 0, duration = 0, chances = 0;
  double over_teeth = 0, off_harmonic = 0, off_alias = 0, runout = 0;
};

/// The numbers that a verdict rests on; docs/methods/listening.md gives the model that they are
/// part of. An order is one cycle in each revolution of the spindle. Shares are ratios of powers.
struct HearingModel {
  /// Each weight's sign follows from its reason. Its size was fitted, but for the first row's.
  // clang-format off
  std::array<Rival, 9> rivals = {{
      // A trifle: under a sixteenth of the forced amplitude, it does not show on the surface.
      {.start = 8.2, .share = 1.5},
      // A resonance that the chips ring is rough, stands on a hump of noise, and has no overtone.
      // A lathe's rings on undisturbed by teeth, and in a long cut any is smooth now and then.
      {.start = -13.6, .share = 0.1, .sidebands = 1.3, .overtone = 8.4, .lathe = -4.8,
       .roughness = -3.6, .pedestal = -1.8, .chances = -1.55},
      // A tone of the machine is there in the air too, and the teeth do not chop it.
      {.start = -5.6, .share = 1.65, .sidebands = 4.2, .family = 4.5, .in_cut = 5.6, .sets_in = 3.8},
      // A voice or a pump is a stack of overtones,
      {.start = 7.5, .stacked = -19},
      // and a vowel is short and glides. One at the spindle's pitch has other overtones for runout.
      {.start = -8.1, .family = 2.7, .glide = -2.35, .duration = 5.4, .runout = -0.55},
      // Runout lies on a harmonic of the spindle.
      {.start = 17.9, .share = 1.95, .off_harmonic = 3.55},
      // A tone that comes with the cut and has no sidebands may be a feed drive's, or the teeth's
      // own at a speed that was misjudged.
      {.where = Rival::milling, .start = 2.3, .share = 1.2, .sidebands = 8.4},
      // A harmonic that the sensor has folded lies where the speed puts it,
      {.where = Rival::folding, .start = -4.2, .share = 2.15, .off_alias = 3.2, .runout = -1.55},
      // and a slow sensor folds in lines of all kinds, also below the teeth, where chatter is rare.
      {.where = Rival::slow_sensor, .start = 2, .share = 2.1, .family = 3, .over_teeth = 7.7},
  }};
  // clang-format on

  // Frames.
  double frame_s = 0.35;           ///< A pass of one second then holds a few.
  double shortest_frame_s = 0.15;  ///< Shorter ones would not tell a tone from a rung resonance.
  double fine_frame_s = 0.25;      ///< These tell it better,
  double fewest_frames = 8;        ///< where the recording holds this many end to end.
  double most_revolutions = 32;    ///< Enough to part two lines a sixteenth of an order apart.
  double fewest_passes = 16;  ///< Of the teeth: enough to see the noise between their harmonics.

  // What is forced.

  /// A spindle runs within this fraction of its commanded speed, unless it is overridden.
  double speed_doubt = 0.01;
  /// As the arc in contact changes, a harmonic seems to shift: by up to 0.07 orders in real cuts,
  /// whose chatter lay 0.12 or more away.
  double shift_orders = 0.09;
  /// Each harmonic that is heard vouches for this many tooth harmonics. Far beyond them, any line
  /// lies near some harmonic of some likely speed.
  double vouched_harmonics = 4;
  /// Without a filter, tooth harmonics up to this one are strong enough to matter as aliases.
  int aliased_harmonics = 10;
  double aliased_top_hz = 5000;     ///< So are all that a tool's resonances can raise.
  double filtered_rate_hz = 10000;  ///< A slower sensor may have no filter.
  /// A tool in the air makes less than this share of the sound that it makes in the work.
  double air_share = 0.25;

  // How a ridge is measured.

  /// Noise is no rival of a line, but among much noise a faint line proves little.
  double noise_weight = 0.1;
  double least_share = 1e-3;     ///< A fainter ridge is not looked at,
  double greatest_share = 1000;  ///< and a louder one is no surer for that.
  double loud_part = 0.1;  ///< A ridge is judged where it has this part of its greatest power.
  /// Half the width of a machine's resonance, over its frequency. Noise fills it; chatter does not.
  double resonance_width = 0.04;
  /// Chatter moves by up to this fraction from frame to frame, as the cut and the part change.
  double drift = 0.006;

  // Chatter that is too violent to be steady.
  double ruling_share = 0.65;  ///< Of all that is heard, in one band.
  /// Ringing stays under 0.05 by chance. Echo and noise take violent chatter's down to about 0.3.
  double border_bicoherence = 0.15;
  double steady_roughness = 0.1;  ///< A smoother line is a tone, and its overtones prove nothing.

  // How long it must last.
  double lasting_s = 0.2;     ///< Knocks and an entry's ringing are over sooner.
  double moment_s = 0.5;      ///< A squeal in a corner is over sooner,
  double moment_part = 0.25;  ///< and takes less than this part of the cutting.
  double pass_s = 0.6;        ///< A vowel stays on a tooth harmonic for less.
  double entry_s = 1.5;       ///< A tool takes up to this long to enter or leave.

  /// Within this much of a severity of one half, which is odds of two to one, the verdict is not
  /// conclusive.
  double border_width = 0.15;
  /// The severity that no runout reaches, nor a pump beside a lathe.
  double beyond_runout = 0.95;
};

inline constexpr HearingModel kHearing;

/// The numbers that the speed rests on. Costs are logarithms of likelihood ratios.
struct TrackingModel {
  // Overrides reach from a half to twice the commanded speed.
  double slowest_ratio = 0.45;
  double fastest_ratio = 2.2;

  // Of a cut's lines, these parts are of each kind.
  double tooth_part = 0.4;
  double spindle_part = 0.3;
  double stray_part = 0.3;  ///< Aliases, or the sidebands and overtones of chatter.

  /// A line's frequency is good to this part of a bin, and of itself as the speed wavers.
  double line_error_bins = 0.2;
  double line_error_part = 3e-4;
  /// Half of the lines that stand far out of the noise are up to this many times better.
  double sharpest = 3;
  /// No frame counts for more lines than this, so that a loud voice cannot take the track away.
  double most_witnesses = 12;
  /// An edge that leaves the work gives chatter overtones of up to this share.
  double overtone_share = 0.01;

  /// In each frame. One tone alone gains 2.8 as the teeth's, so it is taken for chatter at the
  /// stated speed where the force can be steady. Two or three teeth would give chatter sidebands,
  /// so there it is taken for the teeth's own sound at another speed.
  double cost_of_another_speed = 3.5;
  double cost_with_few_teeth = 2;
  /// For each unit of the logarithm of that speed's ratio: small overrides are the commoner.
  double cost_of_ratio = 5;
  /// And for each unit beyond `far`, twice over if it is faster: most overrides end at 120%.
  double far = 0.22;
  double cost_of_far = 15;
  /// A few clear frames earn this much, and prove a speed whatever was stated.
  double proof = 10;
  /// For each unit of a change's logarithm: an override of 10% takes a few clear frames to show,
  double cost_of_change = 400;
  /// or this part of them if the strongest line glided as far,
  double seen_change = 0.05;
  /// by no more than this fraction from frame to frame.
  double fastest_glide = 0.08;
};

inline constexpr TrackingModel kTracking;

/// The severity from which a cut is said to chatter.
inline constexpr double kBorder = 0.5;

/// A new frame begins after this part of the last.
inline constexpr std::size_t kHopsPerFrame = 4;

}  // namespace taplobe
