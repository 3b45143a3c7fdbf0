#include "storage/formats/uff/node_axes.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/axes.h"
#include "storage/formats/uff/uff_records.h"

namespace taplobe::uff {
namespace {

using Vector = NodeAxes::Vector;

enum SystemType { kCartesian = 0, kCylindrical = 1, kSpherical = 2 };

Vector between(const Vector& from, const Vector& to) {
  return {to[0] - from[0], to[1] - from[1], to[2] - from[2]};
}

/// Six digits leave a right angle a little off, which must not make `y` into `89.99999deg`.
std::optional<Direction> along(Vector vector) {
  const double length = std::hypot(vector[0], vector[1], vector[2]);
  if (!std::isnormal(length)) {
    return std::nullopt;
  }
  for (double& part : vector) {
    part = std::abs(part) < 1e-4 * length ? 0 : part / length;
  }
  return unit_direction(vector[0], vector[1], vector[2]);
}

std::optional<Direction> normal_to(const Direction& a, const Direction& b) {
  return along({a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x});
}

Vector combination(const Triad& axes, const Vector& parts) {
  Vector sum{};
  for (std::size_t i = 0; i < axes.size(); ++i) {
    sum = {sum[0] + parts[i] * axes[i].x, sum[1] + parts[i] * axes[i].y,
           sum[2] + parts[i] * axes[i].z};
  }
  return sum;
}

/// The lines up to the dataset's end, which is passed.
std::vector<std::string_view> records_of(Lines& lines) {
  std::vector<std::string_view> records;
  for (auto line = lines.next(); line && !is_delimiter(*line); line = lines.next()) {
    records.push_back(*line);
  }
  return records;
}

}  // namespace

Finding undefined_axes_finding(const std::string& place, int node) {
  return Finding::caution(
      "axes_unsure",
      fmt::format(
          "{}: node {} moves in a coordinate system that the file does not define there. Its "
          "directions are taken as the machine's.",
          place, node),
      "If they are not, state the axes.");
}

bool NodeAxes::read(int dataset, Lines& lines) {
  if (dataset == 18 || dataset == 2420) {
    read_systems(dataset, lines);
    return true;
  }
  if (dataset != 15 && dataset != 2411) {
    return false;
  }
  // A label, the systems of its place and of its motion, a colour and the place. Dataset 2411 has
  // the place in the global system, whatever it names.
  constexpr std::size_t kFields = 7;
  std::vector<double> numbers;
  for (const std::string_view record : records_of(lines)) {
    const bool sound = scan_numbers(record, numbers);
    if (sound && numbers.size() == kFields) {
      nodes_[whole(numbers[0])] = {dataset == 15 ? whole(numbers[1]) : 0,
                                   whole(numbers[2]),
                                   {numbers[4], numbers[5], numbers[6]}};
    }
    if (!sound || numbers.size() != 4 || dataset == 15) {
      numbers.clear();
    }
  }
  return true;
}

/// Each system has a line of integers and one with its name. Dataset 18 then has three points on
/// two lines; 2420 has its three axes and its origin on four, and opens with two lines on the part.
void NodeAxes::read_systems(int dataset, Lines& lines) {
  const std::vector<std::string_view> records = records_of(lines);
  const std::size_t length = dataset == 18 ? 4 : 6;
  for (std::size_t at = dataset == 18 ? 0 : 2; at + length <= records.size(); at += length) {
    std::vector<double> head;
    std::vector<double> values;
    bool sound = scan_numbers(records[at], head) && head.size() >= 3;
    for (std::size_t i = 2; i < length; ++i) {
      sound = sound && scan_numbers(records[at + i], values);
    }
    const auto row = [&](std::size_t i) {
      return Vector{values[3 * i], values[3 * i + 1], values[3 * i + 2]};
    };
    const auto from_origin = [&](std::size_t i) { return between(between(row(i), {}), row(3)); };
    if (sound && dataset == 18 && values.size() == 9) {
      systems_[whole(head[0])] = {whole(head[1]), whole(head[2]), row(0), row(1), row(2)};
    } else if (sound && dataset == 2420 && values.size() == 12) {
      systems_[whole(head[0])] = {whole(head[1]), 0, row(3), from_origin(0), from_origin(2)};
    }
  }
}

/// A cylindrical place is r, theta, z, and a spherical one r, theta from z, phi; in degrees.
NodeAxes::Vector NodeAxes::global_place(const Frame& frame, Vector place) {
  const auto [r, second, third] = place;
  if (frame.type == kCylindrical) {
    place = {r * std::cos(second * kDegree), r * std::sin(second * kDegree), third};
  } else if (frame.type == kSpherical) {
    const double across = r * std::sin(second * kDegree);
    place = {across * std::cos(third * kDegree), across * std::sin(third * kDegree),
             r * std::cos(second * kDegree)};
  }
  return between(between(combination(frame.axes, place), {}), frame.origin);
}

std::optional<NodeAxes::Frame> NodeAxes::frame_of(int system, int depth) const {
  constexpr int kDeepest = 16;
  const auto found = systems_.find(system);
  if (found == systems_.end() || system == 0) {
    // Writers call the global system 0 or 1, and do not define it.
    return system == 0 || system == 1 ? std::optional(Frame{}) : std::nullopt;
  }
  const System& own = found->second;
  const std::optional<Frame> parent =
      depth < kDeepest ? frame_of(own.parent == system ? 0 : own.parent, depth + 1) : std::nullopt;
  if (!parent) {
    return std::nullopt;
  }
  const Vector origin = global_place(*parent, own.origin);
  const std::optional<Direction> x = along(between(origin, global_place(*parent, own.on_x)));
  const std::optional<Direction> toward_z =
      along(between(origin, global_place(*parent, own.in_xz)));
  const std::optional<Direction> y = x && toward_z ? normal_to(*toward_z, *x) : std::nullopt;
  const std::optional<Direction> z = y ? normal_to(*x, *y) : std::nullopt;
  return z ? std::optional(Frame{own.type, origin, {*x, *y, *z}}) : std::nullopt;
}

std::optional<Triad> NodeAxes::triad_at(int node) const {
  const auto found = nodes_.find(node);
  const std::optional<Frame> frame =
      found == nodes_.end() ? Frame{} : frame_of(found->second.moves_in);
  if (!frame || frame->type == kCartesian) {
    return frame ? std::optional(frame->axes) : std::nullopt;
  }
  const std::optional<Frame> defining = frame_of(found->second.defined_in);
  const std::optional<Direction> outward =
      defining ? along(between(frame->origin, global_place(*defining, found->second.place)))
               : std::nullopt;
  const Direction& pole = frame->axes[2];
  const std::optional<Direction> around = outward ? normal_to(pole, *outward) : std::nullopt;
  const std::optional<Direction> third =
      around ? normal_to(*around, frame->type == kCylindrical ? pole : *outward) : std::nullopt;
  if (!third) {
    return std::nullopt;
  }
  return frame->type == kCylindrical ? Triad{*third, *around, pole}
                                     : Triad{*outward, *third, *around};
}

}  // namespace taplobe::uff
