#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

// The library's one installed header, <taplobe/taplobe.h>. Values are in SI, speeds in rpm.
//
// Bad input throws std::invalid_argument and a failure of the disk std::runtime_error, each with
// the sentence that the command line would print. Objects are immutable and cheap to copy.

#pragma GCC visibility push(default)
namespace taplobe::api {

/// Such as "1.2.0".
std::string version();

/// A mass, spring and damper that moves along one line of the cutting plane.
struct Mode {
  double frequency_hz = 0;
  double damping_ratio = 0;
  double stiffness_n_per_m = 0;
  double angle_rad = 0;  ///< From +x toward +y.
};

/// The first depth that chatters, going up from zero.
struct Limit {
  std::optional<double> depth_m;  ///< Empty where none does, up to the cut's `max_depth`.
  std::optional<double> chatter_hz;

  /// The low side of the limit's 90% band, else the limit, else infinity.
  double safe_depth_m = 0;
};

struct LobePoint {
  double rpm = 0;
  Limit limit;
};

struct RecommendedCut {
  double rpm = 0;
  double depth_m = 0;
};

struct Chart {
  std::vector<LobePoint> points;
  Limit any_speed;
  std::vector<RecommendedCut> best;   ///< By falling removal rate.
  std::vector<std::string> warnings;  ///< Show these to whoever will make the cut.
};

/// The compliance between a tool and a workpiece.
class Machine {
 public:
  explicit Machine(const std::vector<Mode>& modes);

  /// Reads and fits sources written as on the command line, such as {"x=tap-x.csv", "y=tap-y.csv"}.
  /// `database` is the folder for `db:` sources.
  static Machine load(const std::vector<std::string>& sources, const std::string& database = "");

  /// The resonances that were seen, each as it acts in the cutting plane.
  std::vector<Mode> modes() const;

  /// `cut_toml` is the text of a cut file. With no speeds, they are chosen to show the lobes.
  Chart lobes(const std::string& cut_toml, const std::vector<double>& rpm = {}) const;

 private:
  struct State;
  explicit Machine(std::shared_ptr<const State> state);

  std::shared_ptr<const State> state_;
};

}  // namespace taplobe::api
#pragma GCC visibility pop
