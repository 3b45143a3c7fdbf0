#include "storage/formats/sheet/joining.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <map>
#include <set>

#include "acquisition/spectra/channel_layout.h"
#include "base/text.h"
#include "storage/formats/sheet/columns.h"
#include "storage/formats/sheet/columns_option.h"
#include "storage/formats/sheet/sampling.h"
#include "storage/text/limits.h"

namespace taplobe {
namespace {

/// The places of sheets or files that make one recording.
using Group = std::vector<std::size_t>;

const Column* time_column(const Sheet& sheet) {
  const auto found = std::ranges::find(sheet.columns, Role::time, &Column::role);
  return found != sheet.columns.end() ? &*found : nullptr;
}

std::size_t rows_of(const Sheet& sheet) {
  std::size_t rows = 0;
  for (const Column& column : sheet.columns) {
    rows = std::max(rows, column.values.size());
  }
  const Column* time = time_column(sheet);
  return time != nullptr ? whole_rows(time->values, time->values) : rows;
}

std::optional<TimeAxis> sheet_axis(const Sheet& sheet, std::size_t rows) {
  const Column* time = time_column(sheet);
  std::optional<TimeAxis> axis = time != nullptr ? axis_of(*time, rows) : std::nullopt;
  if (!axis && sheet.rate_hz) {
    axis = {0, 1 / *sheet.rate_hz};
  }
  return axis ? std::optional(TimeAxis{axis->start_s + sheet.start_s, axis->step_s}) : std::nullopt;
}

/// Whether the first column is an axis that awaits its description.
bool has_bare_axis(const Sheet& sheet) {
  return sheet.columns.size() > 1 && sheet.columns[0].quantity == Quantity::unknown &&
         time_column(sheet) == nullptr && !sheet.rate_hz && is_rising(sheet.columns[0].values);
}

std::vector<Column*> signals_of(Sheet& sheet) {
  std::vector<Column*> signals;
  const bool over_frequency = domain_of(sheet) == Domain::frequency;
  for (std::size_t i = has_bare_axis(sheet) ? 1 : 0; i < sheet.columns.size(); ++i) {
    if (sheet.columns[i].role == Role::signal && !over_frequency) {
      signals.push_back(&sheet.columns[i]);
    }
  }
  return signals;
}

/// The rows, and the part of one, by which `other` starts after `sheet`.
struct Offset {
  std::ptrdiff_t rows = 0;
  double rest_s = 0;
};

Offset offset_between(const Sheet& sheet, const Sheet& other) {
  const auto refuse = [&](const std::string& cause) {
    throw InputError(fmt::format(
        "{} and {} cannot be one recording: {}. Record the force and the motion together, at one "
        "rate.",
        sheet.name, other.name, cause));
  };
  const std::size_t rows = std::min(rows_of(sheet), rows_of(other));
  const std::optional<TimeAxis> ours = sheet_axis(sheet, rows);
  const std::optional<TimeAxis> theirs = sheet_axis(other, rows);
  if (sheet.columns.size() + other.columns.size() > kMaxColumns) {
    refuse(fmt::format("they pass the limit of {} columns", kMaxColumns));
  }
  if (!ours || !theirs) {
    if (rows_of(sheet) != rows_of(other)) {
      refuse(fmt::format("they hold {} and {} samples, with no times to align them by",
                         rows_of(sheet), rows_of(other)));
    }
    const auto times = [](const Sheet& of) {
      return has_bare_axis(of) ? of.columns.data() : time_column(of);
    };
    if (times(sheet) != nullptr && times(other) != nullptr &&
        times(sheet)->values != times(other)->values) {
      refuse("their times differ, and have no unit to align them by");
    }
    return {};
  }
  if (!same_step(*ours, *theirs, rows)) {
    refuse(fmt::format("they have two rates, {:.6g} Hz and {:.6g} Hz", 1 / ours->step_s,
                       1 / theirs->step_s));
  }
  const double late_s = theirs->start_s - ours->start_s;
  const double steps = std::round(late_s / ours->step_s);
  if (!(steps < static_cast<double>(rows_of(sheet)) - 1 &&
        -steps < static_cast<double>(rows_of(other)) - 1)) {
    refuse(fmt::format("they start {:.6g} s apart, and share no times", std::abs(late_s)));
  }
  const Offset offset{static_cast<std::ptrdiff_t>(steps), late_s - steps * ours->step_s};
  // Both must have lost the same samples, if any.
  const Column* our_time = time_column(sheet);
  const Column* their_time = time_column(other);
  for (std::size_t i = 2; our_time != nullptr && their_time != nullptr && i < rows;
       i += 1 + rows / 500) {
    const std::optional<TimeAxis> a = axis_of(*our_time, i);
    const std::optional<TimeAxis> b = axis_of(*their_time, i);
    if (a && b && offset.rows == 0 &&
        std::abs(a->step_s - b->step_s) * static_cast<double>(i - 1) > 0.75 * ours->step_s) {
      refuse("their times differ from " + sheet.place(i - 1));
    }
  }
  if (!std::ranges::equal(sheet.gaps, other.gaps, {}, &Gap::sample, &Gap::sample)) {
    refuse("they break off at different times");
  }
  return offset;
}

void append_sheet(Sheet& sheet, Sheet other, const Offset& offset) {
  constexpr double kRoundedShare = 0.02;  // Of a step: less is the rounding of written times.
  const std::optional<TimeAxis> axis = sheet_axis(sheet, rows_of(sheet));
  if (offset.rows != 0 || rows_of(sheet) != rows_of(other)) {
    sheet.findings.push_back(Finding::caution(
        "join_unsure",
        fmt::format("{} and {} cover different times, so they may not be of the same blows. Only "
                    "the times that they share are used.",
                    sheet.name, other.name),
        "Save every channel from one capture."));
  }
  const bool takes_time = !axis && time_column(sheet) == nullptr && !has_bare_axis(sheet);
  sheet.rate_hz = axis || sheet.rate_hz ? sheet.rate_hz : other.rate_hz;
  for (Column& column : std::span(other.columns).subspan(has_bare_axis(other) ? 1 : 0)) {
    std::vector<double>& values = column.values;
    if (column.role != Role::signal && !is_overload_flag(column) &&
        !(takes_time && column.role == Role::time)) {
      continue;
    }
    values.erase(values.begin(),
                 values.begin() + std::clamp<std::ptrdiff_t>(-offset.rows, 0, std::ssize(values)));
    values.insert(values.begin(),
                  static_cast<std::size_t>(std::max<std::ptrdiff_t>(offset.rows, 0)), std::nan(""));
    if (axis && std::abs(offset.rest_s) > kRoundedShare * axis->step_s) {
      column.delay_s -= offset.rest_s;
    }
    sheet.columns.push_back(std::move(column));
  }
  add_findings(sheet.findings, other.findings);
}

/// Leaves the sheets as they were if it throws.
void join_into_first(const std::vector<Sheet*>& sheets) {
  std::vector<Offset> offsets;
  for (const Sheet* sheet : sheets) {
    offsets.push_back(sheet == sheets[0] ? Offset{} : offset_between(*sheets[0], *sheet));
  }
  for (std::size_t i = 1; i < sheets.size(); ++i) {
    append_sheet(*sheets[0], std::move(*sheets[i]), offsets[i]);
  }
}

enum class Half { neither, force, motion };

Half half_held(Sheet& sheet) {
  const std::vector<Column*> signals = signals_of(sheet);
  const bool force = std::ranges::count(signals, Quantity::force, &Column::quantity) > 0;
  const bool motion = std::ranges::any_of(signals, is_motion, &Column::quantity);
  const bool unknown = std::ranges::count(signals, Quantity::unknown, &Column::quantity) > 0;
  return force == motion || unknown ? Half::neither : force ? Half::force : Half::motion;
}

/// Each force with its share of the motions, in order. Empty where they do not pair off.
std::vector<Group> paired(const std::vector<Half>& halves) {
  std::vector<Group> groups;
  Group motions;
  for (std::size_t i = 0; i < halves.size(); ++i) {
    if (halves[i] == Half::force) {
      groups.push_back({i});
    } else if (halves[i] == Half::motion) {
      motions.push_back(i);
    }
  }
  if (groups.empty() || motions.empty() || motions.size() % groups.size() != 0) {
    return {};
  }
  for (std::size_t k = 0; k < motions.size(); ++k) {
    groups[k / (motions.size() / groups.size())].push_back(motions[k]);
  }
  for (Group& group : groups) {
    std::ranges::sort(group);
  }
  return groups;
}

/// The file's one recording, with its roles set; null if it holds anything else.
Sheet* only_sheet(RawFile& file) {
  if (file.sheets.size() != 1 || file.contents.model || !file.contents.recordings.empty()) {
    return nullptr;
  }
  assign_roles(file.sheets[0]);
  return signals_of(file.sheets[0]).empty() ? nullptr : file.sheets.data();
}

/// The signal of a file that holds no other, if its heading does not say what it is.
Column* lone_unnamed_signal(RawFile& file) {
  Sheet* sheet = only_sheet(file);
  const std::vector<Column*> signals =
      sheet != nullptr ? signals_of(*sheet) : std::vector<Column*>();
  return signals.size() == 1 && signals[0]->quantity == Quantity::unknown ? signals[0] : nullptr;
}

/// Takes what a signal is from its file's name, if that gives both a force and a motion.
void name_signals_by_files(std::vector<RawFile>& files) {
  std::map<Column*, Quantity> named;
  std::set<Half> halves;
  for (RawFile& file : files) {
    if (Column* signal = lone_unnamed_signal(file)) {
      const Quantity quantity =
          only_quantity_named(std::filesystem::path(file.contents.name).stem().string());
      named[signal] = quantity;
      halves.insert(quantity == Quantity::force ? Half::force
                    : is_motion(quantity)       ? Half::motion
                                                : Half::neither);
    } else if (Sheet* sheet = only_sheet(file)) {
      halves.insert(half_held(*sheet));
    }
  }
  for (const auto& [signal, quantity] : named) {
    signal->quantity =
        halves.contains(Half::force) && halves.contains(Half::motion) ? quantity : signal->quantity;
  }
}

/// Files of one unnamed signal, in sets of `channels`. Oscilloscope channels that come again
/// (CH1, CH2, CH1, CH2 or CH1, CH1, CH2, CH2) belong to the next capture.
std::vector<Group> in_sets(std::vector<RawFile>& files, std::size_t channels, bool by_number) {
  std::map<std::string, Group> by_name;
  Group all;
  for (std::size_t i = 0; i < files.size(); ++i) {
    if (const Column* signal = lone_unnamed_signal(files[i])) {
      by_name[name_key(signal->label.name)].push_back(i);
      all.push_back(i);
    }
  }
  const bool numbered = by_name.size() > 1 && std::ranges::all_of(by_name, [&](const auto& entry) {
                          return entry.second.size() * by_name.size() == all.size() &&
                                 !entry.first.empty() && entry.first.back() >= '0' &&
                                 entry.first.back() <= '9';
                        });
  std::vector<Group> groups;
  if (numbered) {
    groups.resize(all.size() / by_name.size());
    for (const auto& [name, places] : by_name) {
      for (std::size_t k = 0; k < places.size(); ++k) {
        groups[k].push_back(places[k]);
      }
    }
    for (Group& group : groups) {
      std::ranges::stable_sort(group, {}, [&](std::size_t place) { return by_number ? 0 : place; });
    }
  } else if (const std::size_t size = std::min(channels, all.size());
             size > 1 && all.size() % size == 0) {
    groups.resize(all.size() / size);
    for (std::size_t k = 0; k < all.size(); ++k) {
      groups[k / size].push_back(all[k]);
    }
  }
  return groups;
}

std::vector<Group> groups_among(std::vector<RawFile>& files, const ReadOptions& options) {
  std::vector<Quantity> described;
  for (const ColumnEntry& entry : parse_columns(options.columns)) {
    if (entry.role == Role::signal) {
      described.push_back(entry.quantity);
    }
  }
  if (described.size() == 1) {
    return {};
  }
  name_signals_by_files(files);
  std::vector<Half> halves;
  for (RawFile& file : files) {
    Sheet* sheet = only_sheet(file);
    const bool whole = sheet == nullptr || signals_of(*sheet).size() == described.size();
    halves.push_back(whole ? Half::neither : half_held(*sheet));
  }
  std::vector<Group> groups = paired(halves);
  if (groups.empty() && std::ranges::count(halves, Half::force) > 0 &&
      std::ranges::count(halves, Half::motion) > 0) {
    throw InputError(
        files.front().contents.name +
        " and the files given with it hold forces and motions that do not pair off. Join those of "
        "each recording with a plus, as in force.csv+accel.csv.");
  }
  for (Group& group : groups) {
    std::ranges::stable_sort(group, {}, [&](std::size_t place) {
      return std::ranges::find(described, signals_of(files[place].sheets[0])[0]->quantity);
    });
  }
  // Alone, each file would be taken for the rig's first channel, and a force is of no use alone.
  const bool rigged = !options.sensors.empty() && options.sensors[0].quantity == Quantity::force;
  if (groups.empty() && (rigged || !described.empty())) {
    groups = in_sets(files, described.empty() ? options.sensors.size() : described.size(),
                     described.empty());
  }
  return groups;
}

}  // namespace

RawFile joined_files(std::vector<RawFile> files) {
  name_signals_by_files(files);
  std::vector<Sheet*> sheets;
  std::vector<std::string> names;
  for (RawFile& file : files) {
    names.push_back(file.contents.name);
    sheets.push_back(only_sheet(file));
    if (sheets.back() == nullptr) {
      throw InputError(names.back() +
                       ": only a file that holds one recording and nothing else can be joined to "
                       "another. Convert that recording to CSV first.");
    }
  }
  join_into_first(sheets);
  RawFile& whole = files.front();
  for (RawFile& other : std::span(files).subspan(1)) {
    add_findings(whole.contents.findings, other.contents.findings);
    std::ranges::move(other.contents.skipped, std::back_inserter(whole.contents.skipped));
    std::ranges::move(other.passed_over, std::back_inserter(whole.passed_over));
  }
  whole.contents.name = sheets[0]->name = fmt::format("{}", fmt::join(names, "+"));
  return std::move(whole);
}

std::vector<RawFile> with_parts_joined(std::vector<RawFile> files, const ReadOptions& options) {
  std::vector<bool> gone(files.size());
  for (const Group& group :
       files.size() > 1 ? groups_among(files, options) : std::vector<Group>()) {
    std::vector<RawFile> parts;
    for (const std::size_t place : group) {
      parts.push_back(std::move(files[place]));
      gone[place] = place != group.front();
    }
    RawFile& whole = files[group.front()] = joined_files(std::move(parts));
    whole.sheets[0].is_joined = true;
  }
  std::vector<RawFile> kept;
  for (std::size_t i = 0; i < files.size(); ++i) {
    if (!gone[i]) {
      kept.push_back(std::move(files[i]));
    }
  }
  return kept;
}

void join_sheets_of(RawFile& file) {
  std::vector<Half> halves;
  std::ranges::transform(file.sheets, std::back_inserter(halves), half_held);
  for (const Group& group : paired(halves)) {
    std::vector<Sheet*> sheets;
    std::vector<std::string> names;
    for (const std::size_t place : group) {
      sheets.push_back(&file.sheets[place]);
      names.push_back(sheets.back()->name);
    }
    try {
      join_into_first(sheets);
      sheets[0]->name = word_list(names, "with");
      sheets[0]->is_joined = true;
      std::for_each(sheets.begin() + 1, sheets.end(), [](Sheet* sheet) { *sheet = {}; });
    } catch (const InputError& error) {
      file.contents.findings.push_back(Finding::note(std::string(kChannelsApart), error.what()));
    }
  }
  std::erase_if(file.sheets, [](const Sheet& sheet) { return sheet.columns.empty(); });
}

}  // namespace taplobe
