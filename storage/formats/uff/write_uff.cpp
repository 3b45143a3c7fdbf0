#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <iterator>

#include "base/text.h"
#include "storage/formats/bytes.h"
#include "storage/formats/delimited.h"
#include "storage/formats/uff/function.h"
#include "storage/formats/uff/modes.h"
#include "storage/formats/uff/uff.h"

namespace taplobe {
namespace {

using namespace uff;

constexpr std::size_t kLineWidth = 80;

/// Zero for a direction off the axes, which taplobe's own ID line then gives.
int code_of(std::optional<Direction> direction) {
  int code = 1;
  for (const Direction& axis : {kAxisX, kAxisY, kAxisZ}) {
    if (direction && parallel(*direction, axis)) {
      return dot(*direction, axis) > 0 ? code : -code;
    }
    ++code;
  }
  return 0;
}

/// Cut to a line between characters.
std::string id_line(std::string_view text) {
  std::size_t length = 0;
  while (length < text.size() && length + utf8_length(text.substr(length)) <= kLineWidth &&
         utf8_length(text.substr(length)) > 0) {
    length += utf8_length(text.substr(length));
  }
  const std::string_view line = text.substr(0, length);
  return std::string(trimmed(line).empty() || is_delimiter(line) || !is_plain_text(line) ? "NONE"
                                                                                         : line);
}

void append_axis(std::string& out, const Axis& axis) {
  const bool motion =
      axis.type == kDisplacement || axis.type == kVelocity || axis.type == kAcceleration;
  const bool pressure = axis.type == kPressure;
  out +=
      fmt::format("{:10}{:5}{:5}{:5} {:<20} {:<20}\n", axis.type,
                  motion     ? 1
                  : pressure ? -2
                             : 0,
                  pressure || axis.type == kExcitationForce ? 1 : 0, 0,
                  axis.label.empty() ? "NONE" : axis.label, axis.unit.empty() ? "NONE" : axis.unit);
}

/// In double precision: 4E20.12, or E13.5 for an uneven abscissa and E20.12 for its values.
void append_values(std::string& out, const Function& function, UffEncoding encoding) {
  const bool even = function.uneven.empty();
  const bool complex = !function.imag.empty();
  const std::size_t points_a_line = (even ? 4U : 2U) / (complex ? 2U : 1U);
  for (std::size_t i = 0; i < function.real.size(); ++i) {
    const auto append = [&](double value) {
      if (encoding == UffEncoding::binary) {
        store(out, value);
      } else {
        fmt::format_to(std::back_inserter(out), "{:20.12E}", value);
      }
    };
    if (!even && encoding == UffEncoding::binary) {
      append(function.uneven[i]);
    } else if (!even) {
      fmt::format_to(std::back_inserter(out), "{:13.6E}", function.uneven[i]);
    }
    append(function.real[i]);
    if (complex) {
      append(function.imag[i]);
    }
    if (encoding == UffEncoding::text &&
        ((i + 1) % points_a_line == 0 || i + 1 == function.real.size())) {
      out += '\n';
    }
  }
}

void append_function(std::string& out, const Function& function, UffEncoding encoding) {
  const bool even = function.uneven.empty();
  const std::size_t numbers = function.uneven.size() + function.real.size() + function.imag.size();
  out += "    -1\n    58";
  if (encoding == UffEncoding::binary) {  // Little-endian, IEEE, eleven lines of text.
    out += fmt::format("b{:6}{:6}{:12}{:12}{:6}{:6}{:12}{:12}", 1, 2, 11, numbers * sizeof(double),
                       0, 0, 0, 0);
  }
  out += '\n';
  for (const std::string& id : function.ids) {
    out += id_line(id) + '\n';
  }
  out += fmt::format("{:5}{:10}{:5}{:10} {:<10}{:10}{:4} {:<10}{:10}{:4}\n", function.type, 0, 0, 0,
                     "NONE", function.response.node, function.response.direction, "NONE",
                     function.reference.node, function.reference.direction);
  out += fmt::format("{:10}{:10}{:10}{:13.5E}{:13.6E}{:13.5E}\n", function.imag.empty() ? 4 : 6,
                     function.real.size(), even ? 1 : 0, function.start, function.step, 0.0);
  for (const Axis& axis : {function.abscissa, function.numerator, function.denominator, Axis{}}) {
    append_axis(out, axis);
  }
  append_values(out, function, encoding);
  out += "    -1\n";
}

void append_window(std::string& out, double decay_per_s) {
  const auto reals = [](double last) {
    return fmt::format("{0:15.7E}{0:15.7E}{0:15.7E}{0:15.7E}{1:15.7E}\n", 0.0, last);
  };
  out += fmt::format("    -1\n  1858\n{0:12}{0:12}{0:12}{0:12}{0:12}{0:12}\n", 0);
  out += fmt::format("{0:6}{1:6}{0:6}{0:6}{0:6}{0:6}{0:6}{0:6}{0:6}{0:6}{0:6}{0:6}\n", 0,
                     +kExponential);
  out += reals(0) + reals(decay_per_s) + reals(0) + "NONE  NONE\nNONE\n    -1\n";
}

void append_frf(std::string& out, const Frf& frf, UffEncoding encoding) {
  const std::vector<double>& lines = frf.frequency_hz;
  const int node = frf.body == Body::workpiece ? 2 : 1;
  const auto point = [&](const Direction& direction) {
    return Point{"", node, frf.axes_known ? code_of(direction) : 0};
  };
  Function function{.type = kFrf,
                    .response = point(frf.axes.response),
                    .reference = point(frf.axes.force),
                    .abscissa = {kFrequency, "Frequency", "Hz"},
                    .numerator = {kDisplacement, "Displacement", "m"},
                    .denominator = {kExcitationForce, "Force", "N"},
                    .start = lines.front(),
                    .step = (lines.back() - lines.front()) /
                            static_cast<double>(std::max<std::size_t>(lines.size() - 1, 1))};
  function.reference.node += frf.two_points ? 2 : 0;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    if (function.uneven.empty() &&
        std::abs(function.start + static_cast<double>(i) * function.step - lines[i]) >
            1e-9 * lines[i]) {
      function.uneven = lines;
      function.start = function.step = 0;
    }
    function.real.push_back(frf.compliance[i].real());
    function.imag.push_back(frf.compliance[i].imag());
  }
  const std::string axes = frf.axes_known ? " along " + to_string(frf.axes) : "";
  function.ids = {"Compliance" + axes,
                  fmt::format("{}of {}{}", kOwnLine, node == 2 ? "workpiece" : "tool", axes), "",
                  fmt::format("{}lines {} {}", kOwnLine, function.start, function.step),
                  fmt::format("{}band {} {}", kOwnLine, frf.band.low_hz, frf.band.high_hz)};
  if (frf.window_decay_per_s > 0) {
    append_window(out, frf.window_decay_per_s);
  }
  append_function(out, function, encoding);
  if (!frf.coherence.empty()) {
    function.ids[0] = "Coherence" + axes;
    function.type = kCoherence;
    function.numerator = function.denominator = {};
    function.real = frf.coherence;
    function.imag.clear();
    append_function(out, function, encoding);
  }
}

/// The format has no gaps, so each run between them is a record of its own.
void append_recording(std::string& out, const Recording& recording, UffEncoding encoding) {
  constexpr int kTypes[] = {kExcitationForce, kAcceleration, kVelocity,
                            kDisplacement,    kPressure,     0};  // By Quantity.
  std::vector<Gap> ends = recording.gaps;
  ends.push_back({recording.length()});
  std::size_t first = 0;
  for (const Gap& end : ends) {
    const double start_s = recording.start_s + static_cast<double>(first) / recording.rate_hz;
    for (std::size_t c = 0; c < recording.channels.size() && end.sample > first; ++c) {
      const Channel& channel = recording.channels[c];
      const Label label = label_of(channel);
      append_function(
          out,
          {.ids = {channel.name, fmt::format("{}of {}", kOwnLine, label.name), "",
                   fmt::format("{}sampling {} {}", kOwnLine, start_s, recording.rate_hz), ""},
           .type = kTimeResponse,
           .response = {"", static_cast<int>(c) + 1, code_of(channel.direction)},
           .abscissa = {kTime, "Time", "s"},
           .numerator = {kTypes[static_cast<std::size_t>(channel.quantity)],
                         to_string(channel.quantity), label.unit},
           .start = start_s,
           .step = 1 / recording.rate_hz,
           .real = {channel.samples.data() + first, channel.samples.data() + end.sample}},
          encoding);
    }
    first = std::max(first, end.sample);
  }
}

}  // namespace

std::string uff_bytes(const FileContents& contents, UffEncoding encoding) {
  std::string out = fmt::format(
      "    -1\n   164\n{0:10}{1:<20}{0:10}\n{2:25.17E}{2:25.17E}{2:25.17E}\n{3:25.17E}\n    -1\n",
      1, "SI: Meter (newton)", 1.0, 273.15);
  for (const Frf& frf : contents.frfs) {
    append_frf(out, frf, encoding);
  }
  for (const Recording& recording : contents.recordings) {
    append_recording(out, recording, encoding);
  }
  return contents.model ? out + mode_datasets(*contents.model) : out;
}

}  // namespace taplobe
