#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "base/text.h"
#include "storage/formats/sheet/frf_unit.h"
#include "storage/formats/sheet/sampling.h"
#include "storage/formats/sheet/scales.h"
#include "storage/formats/uff/axis_units.h"
#include "storage/formats/uff/modes.h"
#include "storage/formats/uff/node_axes.h"
#include "storage/formats/uff/uff.h"
#include "storage/text/limits.h"

namespace taplobe {
namespace {

using namespace uff;

/// What a function's dataset 1858 says.
struct Qualifiers {
  std::optional<double> window_decay_per_s;  ///< Empty: no exponential window.
  bool weighted = false;
};

/// The greatest decay, in 1/s, that programs may mean by a damping factor: one in Hz, or the share
/// or the percentage of the window that is left at the end of a block, which lasts 1 / step.
double rival_decay(double factor, double step_hz) {
  const double left = factor < 1 ? factor : factor / 100;
  return std::max(kTwoPi * factor, -std::log(left) * step_hz);
}

/// What follows `taplobe KEY ` on one of the ID lines.
std::optional<std::string> own_value(const Function& function, std::string_view key) {
  const std::string opening = fmt::format("{}{} ", kOwnLine, key);
  const auto found = std::ranges::find_if(
      function.ids, [&](const std::string& id) { return id.starts_with(opening); });
  return found == function.ids.end() ? std::nullopt : std::optional(found->substr(opening.size()));
}

/// The two numbers on such a line.
std::optional<std::pair<double, double>> own_pair(const Function& function, std::string_view key) {
  std::vector<double> numbers;
  const bool valid = scan_numbers(own_value(function, key).value_or(""), numbers) &&
                     numbers.size() == 2 && std::isfinite(numbers[0] + numbers[1]);
  return valid ? std::optional(std::pair(numbers[0], numbers[1])) : std::nullopt;
}

std::vector<double> abscissa_of(Function& function) {
  std::vector<double> values = std::move(function.uneven);
  // The format's own field keeps only six digits of the step.
  const auto [start, step] =
      own_pair(function, "lines").value_or(std::pair(function.start, function.step));
  for (std::size_t i = values.size(); i < function.real.size(); ++i) {
    values.push_back(start + static_cast<double>(i) * step);
  }
  return values;
}

std::string kind_of(int type) {
  constexpr std::string_view kKinds[] = {"a general function",
                                         "a complex time record",
                                         "an auto spectrum",
                                         "a cross spectrum",
                                         "an FRF without its phase",
                                         "a transmissibility",
                                         "a coherence without its FRF",
                                         "an autocorrelation",
                                         "a cross correlation",
                                         "a power spectral density",
                                         "an energy spectral density",
                                         "a probability density",
                                         "a spectrum"};
  return type >= 0 && type < std::ssize(kKinds) ? std::string(kKinds[type])
                                                : fmt::format("a function of type {}", type);
}

class UffReader {
 public:
  UffReader(std::string_view bytes, const std::string& name) : lines_(bytes, name), name_(name) {}

  RawFile read(std::string_view node) {
    std::size_t datasets = 0;
    while (const std::optional<std::string_view> line = lines_.next()) {
      if (line->find_first_not_of(kPadding) == std::string::npos || is_delimiter(*line)) {
        continue;
      }
      if (++datasets > kMaxFunctions) {
        lines_.fail(fmt::format("the file has more than the limit of {} datasets. Export fewer.",
                                kMaxFunctions));
      }
      read_dataset(trimmed(*line));
    }
    if (!shapes_.empty() && functions_.empty()) {
      add_model(shapes_, node_axes_, name_, node, file_.contents);
    } else if (!shapes_.empty()) {
      file_.contents.skipped.emplace_back(
          "Mode shapes, since the file also holds measured functions.");
    }
    qualify_functions();
    // A coherence may come before its FRF.
    for (const bool coherences : {false, true}) {
      for (Stored& stored : functions_) {
        if (coherences ==
            (stored.function.type == kCoherence || stored.function.type == kMultipleCoherence)) {
          add(stored);
        }
      }
    }
    if (!others_.empty()) {
      file_.contents.skipped.push_back(
          fmt::format("Datasets of type {}, which hold geometry, descriptions or other results, "
                      "and no measured function.",
                      fmt::join(others_, ", ")));
    }

    return std::move(file_);
  }

 private:
  struct Stored {
    Function function;
    std::optional<Units> units;
    Qualifiers qualifiers;
  };
  using FrfKey = std::tuple<std::string, int, int, std::string, int, int, std::size_t>;

  void read_dataset(std::string_view opening) {
    const int number =
        whole(parse_number(opening.substr(0, opening.find_first_not_of("0123456789"))));
    if (number == 0) {
      lines_.fail(in_quotes(opening) +
                  " stands where a dataset's number should. Export the file again.");
    }
    if (number == 58) {
      if (opening.find_first_of("bB") != std::string::npos) {
        file_.contents.format = "UFF 58b";
      }
      functions_.push_back({read_function(lines_, opening), units_});
    } else if (number == 55) {
      if (std::optional<ModeShape> shape = read_mode_shape(lines_, units_.value_or(Units{}))) {
        shapes_.push_back(std::move(*shape));
      } else {
        others_.insert(number);
      }
    } else if (node_axes_.read(number, lines_)) {
      others_.insert(number);
    } else {
      if (number == 164 || number == 156) {
        read_units();
      } else if (number == 1858) {
        read_qualifiers();
      } else {
        others_.insert(number);
      }
      skip_dataset(lines_);
    }
  }

  /// A stored value divided by its factor is in SI.
  void read_units() {
    next_record(lines_);
    const std::vector<double> factors = next_numbers(lines_, 2);
    if (!(factors[0] > 1e-12 && factors[0] < 1e12 && factors[1] > 1e-12 && factors[1] < 1e12)) {
      lines_.fail(
          "the factors for length and force are not positive numbers. Export the file again.");
    }
    units_ = {1 / factors[0], 1 / factors[1]};
  }

  /// Describes the function that follows. The damping factor is taken as sigma of exp(-sigma t).
  void read_qualifiers() {
    next_record(lines_);
    const std::vector<double> kinds = next_numbers(lines_, 2);
    const int type = whole(kinds[1]);
    next_record(lines_);
    const double decay = next_numbers(lines_, 5)[4];
    Qualifiers& qualifiers = qualifiers_[functions_.size()];
    qualifiers.weighted = whole(kinds[0]) > 0;
    if (type == kExponential || type == kImpactAndExponential) {
      qualifiers.window_decay_per_s = decay > 0 && decay < 1e9 ? decay : 0;
    }
  }

  /// The point's direction in the file's global axes.
  std::optional<Direction> direction_of(const Point& point, const std::string& place,
                                        Findings& findings) const {
    if (point.direction == 0) {
      return std::nullopt;
    }
    const std::optional<Triad> triad = node_axes_.triad_at(point.node);
    const auto index = static_cast<std::size_t>(std::abs(point.direction) - 1);
    const auto pointed = [&](const Direction& axis) {
      const double sign = point.direction < 0 ? -1 : 1;
      return Direction{sign * axis.x + 0.0, sign * axis.y + 0.0, sign * axis.z + 0.0};
    };
    const Direction own = pointed(kGlobalTriad[index]);
    const Direction global = pointed(triad.value_or(kGlobalTriad)[index]);
    if (!triad) {
      add_findings(findings, {undefined_axes_finding(place, point.node)});
    } else if (global != own) {
      add_findings(
          findings,
          {Finding::note("node_axes",
                         fmt::format("{}: node {} has axes of its own, whose {} is the "
                                     "file's global {}. That is used.",
                                     place, point.node, to_string(own), to_string(global)))});
    }
    return global;
  }

  /// Datasets 164 and 1858 belong before their functions, but some programs write them after.
  void qualify_functions() {
    const bool after = qualifiers_.contains(functions_.size()) && !qualifiers_.contains(0);
    for (std::size_t i = 0; i < functions_.size(); ++i) {
      functions_[i].units = functions_[i].units ? functions_[i].units : units_;
      functions_[i].qualifiers = qualifiers_[after ? i + 1 : i];
    }
    if (functions_.empty() && !qualifiers_.empty()) {
      file_.contents.skipped.emplace_back(
          "Dataset 1858, which describes a function, with no function after it.");
    }
  }

  void add(Stored& stored) {
    Function& function = stored.function;
    const std::string title = function.ids[0].empty()
                                  ? fmt::format("no. {}", &stored - functions_.data() + 1)
                                  : in_quotes(function.ids[0]);
    const std::string place = functions_.size() > 1 ? fmt::format("{}, {}", name_, title) : name_;
    if (function.real.size() < function.declared_points) {
      file_.contents.findings.push_back(Finding::caution(
          "file_cut_short", fmt::format("{} declares {} points but holds {}: it is cut short.",
                                        place, function.declared_points, function.real.size())));
    }
    const bool general = function.type == kGeneral;
    const FrfKey key = key_of(function, function.type == kMultipleCoherence);
    const auto frf = frfs_.lower_bound(key);
    if (std::abs(function.response.direction) > 3 || std::abs(function.reference.direction) > 3) {
      file_.contents.skipped.push_back(place + ": a function of a rotation.");
    } else if (function.abscissa.type == kOrder) {
      file_.contents.skipped.push_back(place + ": a function of orders of rotation.");
    } else if ((function.type == kTimeResponse || (general && function.abscissa.type == kTime)) &&
               function.imag.empty()) {
      add_signal(stored, place);
    } else if ((function.type == kFrf || (general && frf_unit(function.numerator.unit))) &&
               !function.imag.empty()) {
      add_frf(stored, place);
    } else if ((function.type == kCoherence || function.type == kMultipleCoherence) &&
               frf != frfs_.end() && frf->first == key) {
      file_.sheets[frf->second].columns.push_back(column_of(
          Role::coherence, function.numerator.unit == "%" ? "%" : "", std::move(function.real)));
      frfs_.erase(frf);
    } else {
      file_.contents.skipped.push_back(fmt::format(
          "{}: {}; only time records and complex FRFs are read.", place, kind_of(function.type)));
    }
  }

  static FrfKey key_of(const Function& function, bool any_reference) {
    const Point& response = function.response;
    const Point reference = any_reference ? Point{} : function.reference;
    return {response.entity, response.node,       response.direction,  reference.entity,
            reference.node,  reference.direction, function.real.size()};
  }

  void add_frf(Stored& stored, const std::string& place) {
    Function& function = stored.function;
    const Column real = frf_column(function, stored.units, place);
    Sheet sheet{.name = place};
    sheet.columns = {abscissa_column(function, Role::frequency, place), real, real};
    sheet.columns[0].values = abscissa_of(function);
    frfs_.emplace(key_of(function, false), file_.sheets.size());
    if (function.reference != Point{}) {
      frfs_.emplace(key_of(function, true), file_.sheets.size());
    }
    sheet.columns[1].values = std::move(function.real);
    sheet.columns[2].values = std::move(function.imag);
    sheet.columns[2].role = Role::imag;
    sheet.columns[1].label.name = own_value(function, "of").value_or("");
    if (const std::optional<Direction> response =
            direction_of(function.response, place, sheet.findings)) {
      sheet.frf.axes = {
          *response, direction_of(function.reference, place, sheet.findings).value_or(*response)};
      sheet.frf.axes_known = true;
    }
    std::tie(sheet.frf.band.low_hz, sheet.frf.band.high_hz) =
        own_pair(function, "band").value_or(std::pair(0.0, 0.0));
    sheet.frf.window_decay_per_s = stored.qualifiers.window_decay_per_s.value_or(0);
    if (stored.qualifiers.window_decay_per_s == 0) {
      sheet.findings.push_back(
          Finding::stop("window_unknown",
                        place + " was measured with an exponential window whose decay it does not "
                                "give. Its damping reads too high, and limits from it too deep.",
                        "Measure again without the window, or export the time records."));
    }
    if (const std::vector<double>& lines = sheet.columns[0].values;
        sheet.frf.window_decay_per_s > 0 && !own_value(function, "lines") && lines.size() > 1) {
      sheet.rival_decay_per_s =
          rival_decay(sheet.frf.window_decay_per_s,
                      (lines[1] - lines[0]) * hertz_in(sheet.columns[0].label.unit).value_or(1));
    }
    if (stored.qualifiers.weighted) {
      sheet.findings.push_back(Finding::stop(
          "unit_unsure", place + " has an acoustic weighting, which is not taken out."));
    }
    if (function.response.node != function.reference.node && function.response.node != 0 &&
        function.reference.node != 0) {
      sheet.frf.two_points = true;
      sheet.name +=
          fmt::format(" (node {} over node {})", function.response.node, function.reference.node);
    }
    file_.sheets.push_back(std::move(sheet));
  }

  void add_signal(Stored& stored, const std::string& place) {
    Function& function = stored.function;
    Column column = signal_column(function, stored.units, place);
    column.label.name =
        own_value(function, "of")
            .value_or(function.ids[0].empty() ? function.response.entity : function.ids[0]);
    column.direction = direction_of(function.response, place, file_.contents.findings);
    if (stored.qualifiers.window_decay_per_s > 0) {
      file_.contents.findings.push_back(Finding::stop(
          "window_unknown",
          place + " is a time record that names an exponential window. If the window is in its "
                  "samples, the damping reads too high and limits too deep.",
          "Export the time records without the window."));
    }

    Sheet sheet{.name = name_};
    const Column time = abscissa_column(function, Role::time, place);
    const double seconds = unit_scale(time.label.unit, dimension::kTime).value_or(1);
    if (time.doubt) {
      file_.contents.findings.push_back(*time.doubt);
    }
    if (!function.uneven.empty()) {
      sheet.columns.push_back(column_of(Role::time, "s", std::move(function.uneven)));
      sheet.columns[0].scale = seconds;
    } else if (const auto exact = own_pair(function, "sampling")) {
      sheet.start_s = exact->first;
      sheet.rate_hz = exact->second;
    } else if (function.step > 0) {
      sheet.start_s = function.start * seconds;
      sheet.rate_hz = rate_of_step(function.step * seconds,
                                   rounding_of(fmt::format("{:.5e}", function.step)) * seconds);
    }
    column.values = std::move(function.real);
    // Channels of one record follow one another; a channel that comes again starts the next record.
    const std::string channel = fmt::format(
        "{} {} {} {} {} {}", function.response.entity, function.response.node,
        function.response.direction, static_cast<int>(column.quantity), column.label.unit,
        column.quantity == Quantity::force || function.response.node != 0 ? "" : function.ids[0]);
    const Sheet* last = record_ ? &file_.sheets[*record_] : nullptr;
    if (last == nullptr || last->rate_hz != sheet.rate_hz || last->start_s != sheet.start_s ||
        last->columns.size() >= kMaxColumns ||
        last->columns.back().values.size() != column.values.size() || channels_.contains(channel) ||
        (!sheet.columns.empty() && sheet.columns[0].values != last->columns[0].values)) {
      sheet.name += ++records_ > 1 ? fmt::format(", record {}", records_) : "";
      record_ = file_.sheets.size();
      channels_.clear();
      file_.sheets.push_back(std::move(sheet));
    }
    channels_.insert(channel);
    file_.sheets[*record_].columns.push_back(std::move(column));
  }

  Lines lines_;
  std::string name_;
  RawFile file_{{.format = "UFF"}};

  std::optional<Units> units_;
  NodeAxes node_axes_;
  std::map<std::size_t, Qualifiers> qualifiers_;  ///< By the count of functions before.
  std::vector<Stored> functions_;
  std::vector<ModeShape> shapes_;
  std::set<int> others_;

  std::multimap<FrfKey, std::size_t> frfs_;  ///< The sheets that await a coherence.
  std::optional<std::size_t> record_;        ///< The sheet that takes the next channel.
  std::set<std::string> channels_;           ///< Those that it has.
  std::size_t records_ = 0;
};

}  // namespace

bool is_uff(std::string_view text) {
  const std::vector<std::string_view> lines = split(trimmed(text.substr(0, 1024)), '\n');
  if (lines.size() < 3 || trimmed(lines[0]) != "-1") {
    return false;
  }
  const std::string_view opening = trimmed(lines[1]);
  const bool numbered = !opening.empty() && opening.size() <= 4 &&
                        opening.find_first_not_of("0123456789") == std::string::npos;
  // A column of whole numbers may open with -1 too, but is not set in fields of six.
  return opening.starts_with("58b") || opening.starts_with("58B") ||
         (numbered && (lines[1].starts_with("  ") || !parse_number(lines[2])));
}

bool is_binary_uff(std::string_view bytes) {
  return is_uff(bytes) && (bytes.find("\n    58b") != std::string::npos ||
                           bytes.find("\n    58B") != std::string::npos);
}

RawFile read_uff(std::string_view bytes, const std::string& name, const ReadOptions& options) {
  return UffReader(bytes, name).read(options.functions);
}

}  // namespace taplobe
