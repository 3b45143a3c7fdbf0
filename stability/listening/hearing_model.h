#pragma once

#include <cstddef>

namespace taplobe {

/// The numbers that a verdict rests on; docs/methods/listening.md gives the model that they are
/// part of. An order is one cycle in each revolution of the spindle. Shares are ratios of powers.
struct HearingModel {
  // Frames.
  double frame_s = 0.35;           ///< A pass of one second then holds a few.
  double shortest_frame_s = 0.15;  ///< Shorter ones would not tell a tone from a rung resonance.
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
  /// A slower sensor may have no filter, and then its faint combs prove nothing.
  double filtered_rate_hz = 8000;
  /// A tool in the air makes less than this share of the sound that it makes in the work.
  double air_share = 0.25;

  // How loud the remainder must be.

  /// Of the forced vibration: a sixth of its amplitude, which begins to show on the surface.
  double border_share = 0.028;
  /// Noise is no rival of a line, but among much noise a faint line proves little, and less if no
  /// teeth are heard. A family that is to count however unsteady must stand well out of it.
  double noise_weight = 0.05;
  double uncut_noise_weight = 0.1;
  double ruled_noise_weight = 0.3;
  /// What counts of a line with no sidebands, which a drive or a pump can make too: if it sets in
  /// or stops during the recording, and if it is always there.
  double lone_weight = 0.15;
  double standing_weight = 0.06;
  /// What counts of a line on a harmonic of the spindle, next to one of the teeth's. Further off it
  /// counts less, since a resonance can raise runout's harmonic and leave the teeth's alone.
  double locked_weight = 0.012;
  /// The severity that no runout reaches, nor a pump beside a lathe.
  double beyond_runout = 0.95;
  /// In borders. No loudness makes up for being broad or unsteady.
  double surest_share = 50;

  // Whether it is a limit cycle.

  /// Half the width of a machine's resonance, over its frequency. Noise fills it; chatter does not.
  double resonance_width = 0.04;
  /// Of a line's amplitude and frequency: real chatter stays under this, and ringing that noise
  /// drives has twice as much or more.
  double ringing_roughness = 0.1;
  /// A line that loses this many nepers as the cut goes on was only set off by the entry.
  double dying_nepers = 1.2;
  /// Chatter moves by up to this fraction from frame to frame, as the cut and the part change.
  double drift = 0.006;

  // Chatter that is too violent to be steady.
  double ruling_share = 0.65;  ///< Of all that is heard, in one band.
  /// Ringing stays under 0.05 by chance. Echo and noise take violent chatter's down to about 0.3.
  double border_bicoherence = 0.15;

  // How long it must last.
  double lasting_s = 0.2;     ///< Knocks and an entry's ringing are over sooner.
  double moment_s = 0.5;      ///< A squeal in a corner is over sooner,
  double moment_part = 0.25;  ///< and takes less than this part of the cutting.
  double pass_s = 0.6;        ///< A vowel stays on a tooth harmonic for less.
  double entry_s = 1.5;       ///< A tool takes up to this long to enter or leave.

  /// Within this much of a severity of one half, which is a factor of two in power, the verdict is
  /// not conclusive.
  double border_width = 0.15;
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
  double stray_part = 0.2;  ///< Aliases, or the sidebands and overtones of chatter.

  /// A line's frequency is good to this part of a bin, and of itself as the speed wavers.
  double line_error_bins = 0.25;
  double line_error_part = 3e-4;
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

/// A new frame begins after this part of the last.
inline constexpr std::size_t kHopsPerFrame = 4;

}  // namespace taplobe
