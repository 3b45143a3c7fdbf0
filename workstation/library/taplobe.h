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

  /// The depth that holds with every doubt allowed for, if the chart is `reliable`. Infinity where
  /// nothing can chatter up to the cut's `max_depth`.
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

enum class Severity {
  stop,     ///< The depths may be too deep by an unknown amount. Do the mend first.
  caution,  ///< Usable: the doubt is allowed for in what is recommended.
  note      ///< Does not bear on the answer.
};

struct Finding {
  std::string code;  ///< A stable word, such as `direction_missing`.
  Severity severity = Severity::note;
  std::string text;
  std::string mend;
};

struct Chart {
  std::vector<LobePoint> points;
  Limit any_speed;
  std::vector<RecommendedCut> best;   ///< By falling removal rate.
  std::vector<std::string> warnings;  ///< Show these to whoever will make the cut.
};

/// A chart with its verdict.
struct Advice : Chart {
  bool reliable = false;          ///< False if there is a stop: then cut by none of the depths.
  std::vector<Finding> findings;  ///< Worst first. `warnings` holds the same as sentences.
};

/// The verdict on one planned cut.
struct Check {
  bool stable = false;   ///< By the model's own limit, which allows for no doubt.
  bool certain = false;  ///< Reliable, below the safe depth, and settled in the full simulation.
  bool reliable = false;
  Limit limit;
  std::vector<Finding> findings;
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
  Advice advise(const std::string& cut_toml, const std::vector<double>& rpm = {}) const;

  /// The same without the verdict, which is then only in its warnings.
  Chart lobes(const std::string& cut_toml, const std::vector<double>& rpm = {}) const;

  Check check(const std::string& cut_toml, double rpm, double depth_m) const;

 private:
  struct State;
  explicit Machine(std::shared_ptr<const State> state);

  std::shared_ptr<const State> state_;
};

}  // namespace taplobe::api
#pragma GCC visibility pop
