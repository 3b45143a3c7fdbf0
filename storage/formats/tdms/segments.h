#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace taplobe::tdms {

/// Seconds since 1904, in two parts, since a double would keep only microseconds.
struct Timestamp {
  double seconds = 0;
  double fraction = 0;

  double since(const Timestamp& other) const {
    return (seconds - other.seconds) + (fraction - other.fraction);
  }
  friend auto operator<=>(const Timestamp&, const Timestamp&) = default;
};

/// The file, a group or a channel, with all that the segments have added to it.
struct Object {
  std::vector<std::string> path;  ///< Empty, the group, or the group and the channel.
  std::map<std::string, std::variant<double, std::string, Timestamp>, std::less<>> properties;

  std::vector<double> values;  ///< Unscaled. Times are in seconds from `first_time`.
  std::vector<double> imag;    ///< Empty unless the values are complex.
  std::optional<Timestamp> first_time;
  bool holds_text = false;
  std::optional<std::uint32_t> scaler;  ///< The scale's number that DAQmx raw values stand for.

  /// Each `wf_start_time` that was written, by the count of values before it.
  std::map<std::size_t, Timestamp> starts;

  template <typename Value>
  std::optional<Value> property(std::string_view key) const {
    const auto found = properties.find(key);
    const Value* value = found != properties.end() ? std::get_if<Value>(&found->second) : nullptr;
    return value != nullptr ? std::optional(*value) : std::nullopt;
  }
};

struct Segments {
  std::vector<Object> objects;  ///< In the order of their first mention.
  std::string cut_short;        ///< Why the file ends early; empty if it does not.
};

/// Throws InputError, with the byte, where the file is damaged or past a limit.
Segments read_segments(std::string_view bytes, const std::string& name);

}  // namespace taplobe::tdms
