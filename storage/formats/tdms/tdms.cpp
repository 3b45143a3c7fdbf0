#include "storage/formats/tdms/tdms.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <tuple>

#include "base/text.h"
#include "storage/formats/sheet/columns.h"
#include "storage/formats/sheet/sampling.h"
#include "storage/formats/sheet/scales.h"
#include "storage/formats/tdms/scaling.h"
#include "storage/formats/tdms/segments.h"
#include "storage/text/limits.h"
#include "storage/text/overload_flags.h"

namespace taplobe {
namespace {

using tdms::Object;
using tdms::Timestamp;

/// A waveform's axis, in seconds or hertz.
struct WaveformAxis {
  Domain domain = Domain::unknown;
  double start = 0;
  double step = 0;
};

/// `epoch` is the time from which the file's waveforms are counted.
WaveformAxis waveform_axis(const Object& channel, const Timestamp& epoch) {
  const double step = channel.property<double>("wf_increment").value_or(0);
  const double offset = channel.property<double>("wf_start_offset").value_or(0);
  std::string unit = channel.property<std::string>("wf_xunit_string").value_or("");
  const Label named = split_label(channel.property<std::string>("wf_xname").value_or(""));
  unit = !unit.empty()                         ? unit
         : !named.unit.empty()                 ? named.unit
         : name_key(named.name) == "frequency" ? "Hz"
                                               : "s";
  if (!std::isnormal(step) || step < 0 || !std::isfinite(offset)) {
    return {};
  }
  if (const std::optional<double> hertz = hertz_in(unit)) {
    return {Domain::frequency, offset * *hertz, step * *hertz};
  }
  const std::optional<double> seconds = unit_scale(unit, dimension::kTime);
  if (!seconds || step * *seconds == 1) {  // LabVIEW writes a step of 1 for an array with none.
    return {};
  }
  const double late = channel.starts.empty() ? 0 : channel.starts.begin()->second.since(epoch);
  return {Domain::time, late + offset * *seconds, step * *seconds};
}

/// A start time that is written again, and does not follow on, opens a new record.
std::vector<Gap> gaps_of(const Object& channel, double step_s) {
  std::vector<Gap> gaps;
  const std::pair<const std::size_t, Timestamp>* last = nullptr;
  for (const auto& start : channel.starts) {
    if (last != nullptr && start.second == last->second) {
      continue;
    }
    const double span =
        last != nullptr ? static_cast<double>(start.first - last->first) * step_s : 0;
    if (last != nullptr && start.first < channel.values.size() &&
        std::abs(start.second.since(last->second) - span) > step_s / 2 + 1e-3 * span) {
      gaps.push_back({start.first});
    }
    last = &start;
  }
  return gaps;
}

bool is_marked_overloaded(const Object& object) {
  return std::ranges::any_of(object.properties, [](const auto& property) {
    const auto* number = std::get_if<double>(&property.second);
    const auto* text = std::get_if<std::string>(&property.second);
    return names_overload(property.first) &&
           (number != nullptr ? *number > 0 : text != nullptr && means_yes(*text));
  });
}

Label channel_label(const Object& channel, bool in_counts) {
  std::string unit = channel.property<std::string>("unit_string").value_or("");
  unit = unit.empty() ? channel.property<std::string>("NI_UnitDescription").value_or("") : unit;
  const Label named = split_label(channel.path[1]);
  if (channel.first_time || in_counts) {
    return {channel.path[1], channel.first_time ? "s" : "counts"};
  }
  if (unit.empty() || (unit_ratio(unit, named.unit) == 1 && !named.name.empty())) {
    return named;
  }
  // A name such as `Mod1/in` only happens to end like a unit.
  return {channel.path[1], unit,
          channel.path[1].find_first_of("([") != std::string::npos ? named.unit : ""};
}

class TdmsReader {
 public:
  TdmsReader(tdms::Segments segments, std::string name)
      : objects_(std::move(segments.objects)), name_(std::move(name)) {
    if (!segments.cut_short.empty()) {
      cut_short_ = Finding::caution(
          "file_cut_short",
          fmt::format("{} is cut short: {}. What it holds is read.", name_, segments.cut_short));
    }
    std::optional<Timestamp> epoch;
    for (const Object& object : objects_) {
      if (object.path.size() < 2) {
        parents_[object.path] = &object;
      } else if (!object.starts.empty()) {
        epoch =
            std::min(object.starts.begin()->second, epoch.value_or(object.starts.begin()->second));
      }
    }
    epoch_ = epoch.value_or(Timestamp{});
  }

  RawFile read() {
    for (Object& object : objects_) {
      if (object.path.size() == 2) {
        add_channel(object);
      }
    }
    if (file_.sheets.empty() && file_.contents.skipped.empty()) {
      throw InputError(name_ + ": this TDMS file holds no channel" +
                       (cut_short_ ? ", and is cut short. Copy it again." : ". Log it again."));
    }
    for (std::size_t i = 0; i < file_.sheets.size(); ++i) {
      finish(file_.sheets[i], tables_[i]);
    }
    if (cut_short_) {
      file_.contents.findings.push_back(*cut_short_);
    }
    return std::move(file_);
  }

 private:
  struct Table {
    std::string group;
    WaveformAxis axis;
    std::size_t length = 0;
  };

  void add_channel(Object& channel) {
    const std::array parents{parents_[{channel.path[0]}], parents_[{}]};
    const std::string title =
        fmt::format("channel {} of {}", in_quotes(channel.path[1]), in_quotes(channel.path[0]));
    if (channel.path[0].find("Decimated Data_Level") != std::string::npos) {
      file_.contents.skipped.push_back(fmt::format("The {}, which is a logger's preview.", title));
      return;
    }
    const tdms::Scaling scaling =
        channel.values.size() < 2
            ? tdms::Scaling{.obstacle =
                                channel.holds_text ? "holds text" : "holds fewer than two values"}
            : tdms::apply_scales(channel, parents);
    if (!scaling.obstacle.empty()) {
      file_.contents.skipped.push_back(fmt::format("The {}, which {}.", title, scaling.obstacle));
      if (channel.values.size() > 1) {
        file_.passed_over.push_back(fmt::format("the {}, which {}", title, scaling.obstacle));
      }
      return;
    }
    const WaveformAxis axis = waveform_axis(channel, epoch_);
    const std::size_t place = sheet_for({channel.path[0], axis, channel.values.size()});
    Sheet& sheet = file_.sheets[place];
    if (sheet.columns.size() + 2 >= kMaxColumns) {
      throw InputError(fmt::format("{}: a group has more than the limit of {} channels. Split it.",
                                   name_, kMaxColumns));
    }
    if (axis.domain == Domain::time && sheet.columns.empty()) {
      sheet.gaps = gaps_of(channel, axis.step);
    }
    if (is_marked_overloaded(channel)) {
      sheet.findings.push_back(overloaded_finding(fmt::format("{}, {}", name_, title)));
    }
    const Label label = channel_label(channel, scaling.in_counts);
    sheet.columns.push_back(
        {.label = label,
         .values = std::move(channel.values),
         .role = channel.first_time ? std::optional(Role::time) : std::nullopt,
         .delay_s = axis.domain == Domain::time ? tables_[place].axis.start - axis.start : 0});
    if (!channel.imag.empty()) {
      sheet.columns.back().role = Role::real;
      sheet.columns.push_back(
          {.label = label, .values = std::move(channel.imag), .role = Role::imag});
    }
  }

  /// Channels over time may end at different samples; any others must be of one length.
  std::size_t sheet_for(const Table& table) {
    const WaveformAxis& axis = table.axis;
    const bool timed = axis.domain == Domain::time;
    std::vector<std::size_t>& alike =
        alike_[{table.group, axis.domain, axis.step, timed || cut_short_ ? 0 : table.length}];
    if (alike.empty() ||
        !(std::abs(tables_[alike.back()].axis.start - axis.start) <= (timed ? kLongestSkewS : 0))) {
      alike.push_back(tables_.size());
      tables_.push_back(table);
      file_.sheets.emplace_back();
      ++sheets_in_group_[table.group];
    }
    return alike.back();
  }

  void finish(Sheet& sheet, const Table& table) {
    sheet.name = name_;
    if (sheets_in_group_.size() > 1) {
      sheet.name += ", group " + in_quotes(table.group);
      sheet.worksheet = table.group;
    }
    if (sheets_in_group_[table.group] > 1) {
      sheet.name += ", from channel " + in_quotes(sheet.columns[0].label.name);
    }
    const WaveformAxis& axis = table.axis;
    if (axis.domain == Domain::frequency) {
      sheet.columns.insert(sheet.columns.begin(),
                           frequency_column(axis.start, axis.step, table.length, "Hz"));
    } else if (axis.domain == Domain::time) {
      sheet.rate_hz = rate_of_step(axis.step, 1e-9 * axis.step);
      sheet.start_s = axis.start;
    }
  }

  std::vector<Object> objects_;
  std::string name_;
  std::optional<Finding> cut_short_;
  std::map<std::vector<std::string>, const Object*> parents_;
  Timestamp epoch_;

  RawFile file_{{.format = "NI TDMS"}};
  std::vector<Table> tables_;  ///< As file_.sheets.
  std::map<std::tuple<std::string, Domain, double, std::size_t>, std::vector<std::size_t>> alike_;
  std::map<std::string, std::size_t> sheets_in_group_;
};

}  // namespace

bool is_tdms(std::string_view bytes) { return bytes.starts_with("TDSm"); }

RawFile read_tdms(std::string_view bytes, const std::string& name) {
  return TdmsReader(tdms::read_segments(bytes, name), name).read();
}

}  // namespace taplobe
