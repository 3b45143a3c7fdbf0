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
  /// A tool in the air makes less than this share of the sound that it makes in the work.
  double air_share = 0.25;

  // How loud the remainder must be.

  /// Of the forced vibration: a fifth of its amplitude, which begins to show on the surface.
  double border_share = 0.035;
  /// Noise is no rival of a line, but among much noise a faint line proves little.
  double noise_weight = 0.05;
  /// Where no teeth are heard, lines must make a tenth of all the sound to be more than the
  /// machine's.
  double uncut_noise_weight = 2.5;
  /// What counts of a line with no sidebands, which a drive or a pump can make too: if it sets in
  /// during the recording, and if it is there from the start.
  double arriving_weight = 0.2;
  double standing_weight = 0.08;
  /// What counts of a line on a harmonic of the spindle. Runout at a resonance makes up to five
  /// times the power of the tooth harmonics.
  double locked_weight = 0.005;
  /// The severity of such a line at some seventy times that power, which no runout reaches.
  double beyond_runout = 0.95;
  /// In borders. No loudness makes up for being broad or unsteady.
  double surest_share = 20;

  // Whether it is a limit cycle.

  /// Half the width of a machine's resonance, over its frequency. Noise fills it; chatter does not.
  double resonance_width = 0.04;
  /// The bend of a line's log amplitude: real chatter stays under this, and ringing that noise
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
  double entry_s = 1.5;       ///< A tool takes up to this long to enter or leave.

  /// Within this much of a severity of one half, which is a factor of two in power, the verdict is
  /// not conclusive.
  double border_width = 0.15;
};

inline constexpr HearingModel kHearing;

/// A new frame begins after this part of the last.
inline constexpr std::size_t kHopsPerFrame = 4;

}  // namespace taplobe
