#pragma once

#include <map>
#include <optional>
#include <vector>

namespace taplobe {

/// What can befall a stream at some moment.
enum class Mishap {
  lose,       ///< A packet never arrives.
  repeat,     ///< It arrives twice.
  reorder,    ///< It arrives behind the next.
  stranger,   ///< A likeness of it, with other samples, comes first from another port.
  drop_byte,  ///< A byte in its middle is lost.
  drop_word,  ///< Two are.
  corrupt,    ///< A bit in its middle is flipped.
  restart,    ///< The counter of frames begins again.
  overflow,   ///< A DATAQ unit ends its scan with `stop 01`.
  silence,    ///< Frames pause for the outage; a DATAQ unit ends its scan without a word.
  unplug,     ///< The port, or the network, is away for the outage.
};

struct MishapTimes {
  std::vector<double> at_s;  ///< Of the samples: only time spent streaming counts.
  double chance = 0;         ///< For each packet.
};

/// The ways in which an emulated device misbehaves, or differs from what a driver might assume.
struct Faults {
  std::map<Mishap, MishapTimes> mishaps;
  double outage_s = 2;

  bool wrap = false;       ///< The counter starts a second short of its end.
  bool busy = false;       ///< Another program has the port or the unit.
  bool forbidden = false;  ///< Only root may open the serial port.
  bool ragged = false;     ///< Serial bytes come in pieces of any size.
  double clock_error = 0;  ///< The share by which the samples come too fast.
  double skew_s = 0;       ///< Each input lags the one before it by this long.

  // Points on which the sources about DATAQ units are silent or disagree.
  bool no_nul = false;  ///< No NUL follows a reply's CR.
  bool pause = false;   ///< `stop` and `encode` take a second, in which commands are lost.
  bool no_encode_echo = false;
  bool no_stop_echo = false;  ///< Over Ethernet.
  bool wants_space = false;   ///< A command with arguments is ignored unless a space ends it.
  bool old_start = false;     ///< Only `start 0` starts a scan.
  bool old_firmware = false;
  bool shared_rate = false;  ///< The rate that is set is divided among the inputs.
  bool half_speed = false;   ///< As for a setting over the limit, whatever the setting.
  bool keeps_list = false;   ///< Writing position 0 leaves an earlier program's scan list.
  bool ramp = false;         ///< The first scans rise from zero.
  bool soft_clip = false;    ///< An overloaded input stops short of the last code.
  bool ignores_keep_alive = false;
  std::optional<int> bits;  ///< Less resolution than the model's.
  double claim_s = 8;       ///< An Ethernet unit frees itself after this long with no KeepAlive.
};

}  // namespace taplobe
