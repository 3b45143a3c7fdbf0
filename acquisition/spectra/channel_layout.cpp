#include "acquisition/spectra/channel_layout.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/text.h"

namespace taplobe {
namespace {

void require_calibrated(const Recording& recording, const Channel& channel) {
  if (!channel.calibrated) {
    throw InputError(fmt::format(
        "{0}: the {1} channel {2} is in volts or has no known unit, so it cannot give a "
        "compliance. Give its sensitivity in a rig file (--rig FILE) that has a [[channel]] of "
        "{1}. Only if "
        "the numbers are already in physical units, name each column with its unit in --columns, "
        "as in {1}:UNIT.",
        recording.name, to_string(channel.quantity), in_quotes(channel.name)));
  }
}

[[noreturn]] void refuse_missing(const Recording& recording, const char* what) {
  throw InputError(fmt::format(
      "{}: no channel is known to be {}, and a compliance needs one. For volts, give a rig file "
      "(--rig FILE); else name each column with its unit in --columns, as in force:UNIT. If that "
      "channel is in another file, join the two, as in force.csv+accel.csv.",
      recording.name, what));
}

/// The force's direction: its own, else the user's, else that of a lone pickup.
std::optional<Direction> force_direction(const Recording& recording, const Channel& force,
                                         const FrfOptions& options) {
  if (force.direction) {
    return force.direction;
  }
  if (options.axes) {
    return options.axes->force;
  }
  if (std::ranges::count_if(recording.channels, is_motion, &Channel::quantity) == 1) {
    return std::ranges::find_if(recording.channels, is_motion, &Channel::quantity)->direction;
  }
  return std::nullopt;
}

void add_pickups(const Recording& recording, const FrfOptions& options, ChannelLayout& layout) {
  const Direction unstated = options.axes && !options.axes->is_driving_point()
                                 ? options.axes->response
                                 : layout.force_direction;
  for (std::size_t i = 0; i < recording.channels.size(); ++i) {
    const Channel& channel = recording.channels[i];
    if (!is_motion(channel.quantity)) {
      continue;
    }
    const Pickup pickup{i,
                        channel.quantity,
                        channel.direction.value_or(unstated),
                        channel.body,
                        channel.delay_s - recording.channels[layout.force].delay_s,
                        channel.mass_kg};
    const auto twin = std::ranges::find_if(layout.pickups, [&](const Pickup& other) {
      return other.body == pickup.body && parallel(other.direction, pickup.direction);
    });
    if (twin == layout.pickups.end()) {
      require_calibrated(recording, channel);
      layout.pickups.push_back(pickup);
      continue;
    }
    layout.findings.push_back(Finding::caution(
        "pickup_left_out",
        fmt::format("The pickup {} was left out, since nothing tells it from {}.",
                    in_quotes(channel.name), in_quotes(recording.channels[twin->channel].name)),
        "Give each pickup its direction or body in the rig, or skip the one that you do not "
        "want."));
  }
}

}  // namespace

ChannelLayout layout_of(const Recording& recording, const FrfOptions& options) {
  const auto is_force = [](const Channel& channel) { return channel.quantity == Quantity::force; };
  const auto force = std::ranges::find_if(recording.channels, is_force);
  if (force == recording.channels.end()) {
    refuse_missing(recording, "a force");
  }
  require_calibrated(recording, *force);
  if (!(recording.rate_hz > 0) || !std::isfinite(recording.rate_hz)) {
    throw InputError(recording.name + ": the sample rate is not known. Give it with --rate.");
  }
  const std::optional<Direction> direction = force_direction(recording, *force, options);
  ChannelLayout layout{.rate_hz = recording.rate_hz,
                       .force = static_cast<std::size_t>(force - recording.channels.begin()),
                       .force_direction = direction.value_or(kAxisX),
                       .struck = force->body,
                       .axes_known = direction.has_value()};
  if (std::ranges::count_if(recording.channels, is_force) > 1) {
    layout.findings.push_back(Finding::caution(
        "several_forces",
        fmt::format("There are several force channels, and the first, {}, was taken "
                    "as the hammer or shaker.",
                    in_quotes(force->name)),
        "To use another, skip the rest."));
  }
  add_pickups(recording, options, layout);
  if (layout.pickups.empty()) {
    refuse_missing(recording, "an acceleration, a velocity or a displacement");
  }
  const auto on_struck = [&](const Pickup& pickup) { return pickup.body == layout.struck; };
  if (std::ranges::none_of(layout.pickups, on_struck)) {
    layout.struck = layout.pickups.front().body;  // One strikes the body that carries the pickups.
  }
  std::ranges::stable_sort(layout.pickups, {}, [&](const Pickup& pickup) {
    return std::pair(!on_struck(pickup), !parallel(pickup.direction, layout.force_direction));
  });
  return layout;
}

bool same_rate(const ChannelLayout& a, const ChannelLayout& b) {
  constexpr double kRateTolerance = 2e-4;  // Rates from rounded time columns differ a little.
  return std::abs(a.rate_hz / b.rate_hz - 1) <= kRateTolerance;
}

void require_same_layout(const ChannelLayout& first, const ChannelLayout& other,
                         const std::string& name) {
  if (!same_rate(first, other)) {
    throw InputError(fmt::format(
        "{}: it is sampled at {:g} Hz and the others at {:g} Hz, so they cannot be averaged. Use "
        "recordings of one rate.",
        name, other.rate_hz, first.rate_hz));
  }
  require_same_channels(first, other, name);
}

void require_same_channels(const ChannelLayout& first, const ChannelLayout& other,
                           const std::string& name) {
  const auto same = [](const Pickup& a, const Pickup& b) {
    return a.quantity == b.quantity && a.direction == b.direction && a.body == b.body &&
           a.delay_s == b.delay_s && a.mass_kg == b.mass_kg;
  };
  if (first.force_direction != other.force_direction || first.struck != other.struck ||
      !std::ranges::equal(first.pickups, other.pickups, same)) {
    throw InputError(name +
                     ": its pickups or directions differ from those of the others, so they cannot "
                     "be averaged. Measure it on its own.");
  }
}

bool is_motion(Quantity quantity) {
  return quantity == Quantity::acceleration || quantity == Quantity::velocity ||
         quantity == Quantity::displacement;
}

int derivative_order(Quantity quantity) {
  if (quantity == Quantity::acceleration) {
    return 2;
  }
  return quantity == Quantity::velocity ? 1 : 0;
}

}  // namespace taplobe
