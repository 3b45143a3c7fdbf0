#include "storage/formats/sheet/signal_columns.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/text.h"
#include "storage/formats/sheet/columns.h"
#include "storage/formats/sheet/sampling.h"

namespace taplobe {
namespace {

constexpr double kLowestRate = 1e-3;  // Hz
constexpr double kHighestRate = 1e10;
constexpr double kLargestSample =
    1e30;  // Its square must not overflow; instruments write 9.9e37 for an overload.

bool is_value(double x) { return std::abs(x) < kLargestSample; }

/// Cuts the columns to the rows that all of them fill, and refuses a hole further up.
void keep_whole_rows(const std::vector<Column*>& columns, const Sheet& sheet, Findings& findings) {
  std::size_t shortest = SIZE_MAX;
  std::size_t longest = 0;
  for (const Column* column : columns) {
    const std::vector<double>& values = column->values;
    const auto hole = std::ranges::find_if_not(values, is_value);
    const auto length = static_cast<std::size_t>(hole - values.begin());
    if (std::any_of(hole, values.end(), is_value)) {
      throw InputError(fmt::format(
          "{}: {} has no value here. Remove the row, or name the column skip in --columns.",
          sheet.place(length),
          column->label.name.empty() ? "a column" : in_quotes(column->label.name)));
    }
    shortest = std::min(shortest, length);
    longest = std::max(longest, length);
  }
  if (shortest < 2) {
    throw InputError(sheet.name +
                     ": it holds fewer than two rows of samples. Save the whole recording.");
  }
  if (shortest < longest) {
    findings.push_back(Finding::note(
        "rows_left_out",
        sheet.place(shortest) + ": a column ends here, so the rows from here on are left out."));
  }
  for (Column* column : columns) {
    column->values.resize(shortest);
  }
}

void set_sampling(Recording& recording, const Sheet& sheet, Column* time,
                  std::optional<double> given_hz, Findings& findings) {
  const std::optional<double> unit =
      time != nullptr ? unit_scale(time->label.unit, dimension::kTime) : std::nullopt;
  std::optional<double> rate = sheet.rate_hz;
  recording.start_s = sheet.start_s;
  recording.gaps = sheet.gaps;
  if (unit) {
    for (double& value : time->values) {
      value *= *unit * time->scale;
    }
    recording.start_s = time->values.front();
    try {
      Findings said;
      Sampling sampling = sampling_of(time->values, sheet, said);
      // A stated rate that agrees with the times has more digits than they do.
      const bool agrees = rate && std::abs(*rate / sampling.rate_hz - 1) <
                                      0.01 + 1 / static_cast<double>(time->values.size());
      rate = agrees ? rate : sampling.rate_hz;
      recording.gaps = std::move(sampling.gaps);
      add_findings(findings, (agrees || given_hz) && recording.gaps.empty() ? Findings{} : said);
    } catch (const InputError&) {
      if (!given_hz) {
        throw;
      }
    }
  }
  if (given_hz && rate && std::abs(*given_hz / *rate - 1) > 1e-3) {
    findings.push_back(Finding::note(
        "rate_overruled",
        fmt::format("{} says that its rate is {:.6g} Hz; {:.6g} Hz is used, as asked.", sheet.name,
                    *rate, *given_hz)));
  }
  if (!given_hz && !rate && time == nullptr &&
      unit_scale(sheet.columns[0].label.unit, dimension::kSpindleSpeed)) {
    throw InputError(sheet.name +
                     ": this is a table of spindle speeds, with no time or frequency column. A log "
                     "of trial cuts is read by taplobe trial.");
  }
  if (!given_hz && !rate) {
    throw InputError(fmt::format(
        "{}: {}. {}", sheet.name,
        time != nullptr
            ? "its time column has no unit"
            : "no heading names a time or a frequency, and no setting gives a sample rate",
        columns_advice(sheet)));
  }
  recording.rate_hz = given_hz ? *given_hz : *rate;
  if (!(recording.rate_hz >= kLowestRate && recording.rate_hz <= kHighestRate) ||
      !is_value(recording.start_s)) {
    throw InputError(fmt::format(
        "{}: no recording has a rate of {:.6g} Hz. Check the unit of its times, or give --rate.",
        sheet.name, recording.rate_hz));
  }
}

/// The axis in `Fx`, `acc_Y` or `Z (g)`.
std::optional<Direction> axis_named(std::string_view name) {
  for (const std::string& word : words_of(name)) {
    for (const std::string_view stem :
         {"", "f", "a", "v", "d", "acc", "accel", "force", "vel", "disp"}) {
      if (word.size() == stem.size() + 1 && word.starts_with(stem) && word.back() >= 'x' &&
          word.back() <= 'z') {
        return parse_direction(word.substr(stem.size()));
      }
    }
  }
  return std::nullopt;
}

/// A letter in one name alone is likely the sensor's own axis, and tells nothing of the machine's.
void set_directions(const std::vector<Column*>& signals) {
  const auto lettered = std::ranges::count_if(
      signals, [](const Column* c) { return axis_named(c->label.name).has_value(); });
  for (Column* column : signals) {
    std::string& name = column->label.name;
    const std::string_view along = text_after_along(name);
    if (const std::optional<Direction> direction = parse_direction(along)) {
      column->direction = direction;
      name.resize(name.size() - along.size() - std::string_view(" along ").size());
    } else if (!column->direction && lettered > 1) {
      column->direction = axis_named(name);
    }
  }
}

/// The sensor at the signal's own place, unless the file names another quantity there.
const Sensor* sensor_for(const Column& column, std::size_t index,
                         const std::vector<Sensor>& sensors, std::vector<bool>& taken) {
  const auto fits = [&](std::size_t i) {
    return !taken[i] && sensors[i].quantity != Quantity::unknown &&
           (column.quantity == Quantity::unknown ? i == index
                                                 : column.quantity == sensors[i].quantity);
  };
  for (std::size_t n = 0; n <= sensors.size(); ++n) {
    if (const std::size_t i = n == 0 ? index : n - 1; i < sensors.size() && fits(i)) {
      taken[i] = true;
      return &sensors[i];
    }
  }
  return nullptr;
}

Channel channel_from(Column& column, std::size_t index, const Sensor* sensor) {
  Channel channel = sensor != nullptr ? channel_of(*sensor)
                                      : Channel{.quantity = column.quantity,
                                                .body = body_named(column.label.name)};
  if (!column.label.name.empty()) {
    channel.name = column.label.name;
  } else if (channel.name.empty()) {
    channel.name = channel.quantity == Quantity::unknown ? fmt::format("channel {}", index + 1)
                                                         : to_string(channel.quantity);
  }
  channel.direction = channel.direction ? channel.direction : column.direction;

  const bool known = channel.quantity != Quantity::unknown;
  double si = known ? unit_scale(column.label.unit, dimension_of(channel.quantity)).value_or(0) : 0;
  const std::optional<double> volts = unit_scale(column.label.unit, dimension::kVoltage);
  if (volts && sensor != nullptr && sensor->volts_per_si) {
    si = *volts * sensor->polarity / *sensor->volts_per_si;
    if (sensor->range_volts && !column.clip_level) {
      column.clip_level = *sensor->range_volts / (*volts * column.scale);
    }
  }
  channel.calibrated = si != 0;
  const double scale = column.scale * (channel.calibrated ? si : volts.value_or(1));
  channel.samples = std::move(column.values);
  if (scale != 1) {
    for (double& sample : channel.samples) {
      sample *= scale;
    }
  }
  if (column.clip_level) {
    channel.clip_level = std::abs(*column.clip_level * scale);
  }
  return channel;
}

}  // namespace

Recording recording_of(Sheet& sheet, const ReadOptions& options, Findings& findings) {
  std::vector<Column*> signals;
  Column* time = nullptr;
  for (Column& column : sheet.columns) {
    if (column.role == Role::signal) {
      signals.push_back(&column);
    } else if (column.role == Role::time && (time == nullptr || !is_unit(time->label.unit) ||
                                             time->label.name == "clock time")) {
      time = &column;
    }
  }
  if (time == nullptr && signals.size() > 1 && signals[0]->label.name.empty() &&
      signals[0]->quantity == Quantity::unknown && (options.rate_hz || sheet.rate_hz) &&
      options.columns.empty() && is_rising(signals[0]->values)) {
    signals.erase(signals.begin());  // A bare axis, for which the rate stands in.
  }
  if (signals.empty()) {
    throw InputError(sheet.name +
                     ": it has no column of samples beside its times. Save the signals too.");
  }
  std::vector<Column*> used = signals;
  if (time != nullptr) {
    used.push_back(time);
  }
  keep_whole_rows(used, sheet, findings);

  Recording recording{.name = sheet.name};
  set_sampling(recording, sheet, time, options.rate_hz, findings);
  set_directions(signals);
  std::vector<bool> taken(options.sensors.size());
  for (std::size_t i = 0; i < signals.size(); ++i) {
    const Sensor* sensor = sensor_for(*signals[i], i, options.sensors, taken);
    if (sensor != nullptr && sensor->volts_per_si && !is_unit(signals[i]->label.unit)) {
      findings.push_back(Finding::caution(
          "not_volts",
          sheet.name +
              " does not say that it holds volts, so the rig's sensitivities are not applied.",
          "If it does hold volts, say so."));
    }
    recording.channels.push_back(channel_from(*signals[i], i, sensor));
    if (!std::ranges::all_of(recording.channels.back().samples, is_value)) {
      throw InputError(sheet.name +
                       ": its samples are too large for any signal. Check their unit.");
    }
  }
  return recording;
}

}  // namespace taplobe
