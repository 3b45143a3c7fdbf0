#include "storage/formats/uff/modes.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/text.h"

namespace taplobe::uff {
namespace {

enum Analysis { kNormalMode = 2, kComplexFirstOrder = 3, kComplexSecondOrder = 7 };
constexpr int kComplexData = 5;

/// The words of taplobe's own ID line.
constexpr std::string_view kWorkpiece = "workpiece";
constexpr std::string_view kResidual = "residual";
constexpr std::array<std::string_view, 3> kTrustWords{"good", "fair", "poor"};

bool says(const ModeShape& shape, std::string_view word) {
  return shape.ids[1].starts_with(kOwnLine) && shape.ids[1].find(word) != std::string::npos;
}

bool is_scaled(const ModeShape& shape) {
  return std::isnormal(std::abs(shape.mass_kg)) && shape.damping_ratio > 0 &&
         shape.damping_ratio < 1 && shape.frequency_hz > 1e-3 && shape.frequency_hz < 1e7;
}

std::array<Complex, 3> in_global_axes(const std::array<Complex, 3>& own, const Triad& triad) {
  return {own[0] * triad[0].x + own[1] * triad[1].x + own[2] * triad[2].x,
          own[0] * triad[0].y + own[1] * triad[1].y + own[2] * triad[2].y,
          own[0] * triad[0].z + own[1] * triad[1].z + own[2] * triad[2].z};
}

/// Whether the residue u u' / mass at the node is more negative than positive, which none at a
/// driving point can be.
bool has_negative_mass(const ModeShape& shape, const std::array<Complex, 3>& motion) {
  return ((motion[0] * motion[0] + motion[1] * motion[1] + motion[2] * motion[2]) / shape.mass_kg)
             .real() < 0;
}

/// The real mode nearest to the shape at a node. Empty where it stands still.
std::optional<Mode> mode_at(const ModeShape& shape, const std::array<Complex, 3>& motion) {
  std::array<double, 3> real{};  // The shape for unit mass.
  for (std::size_t i = 0; i < real.size(); ++i) {
    real[i] = (motion[i] / std::sqrt(shape.mass_kg)).real();
  }
  const std::optional<Direction> direction = unit_direction(real[0], real[1], real[2]);
  const double omega = kTwoPi * shape.frequency_hz;
  const double stiffness =
      omega * omega / (real[0] * real[0] + real[1] * real[1] + real[2] * real[2]);
  if (!direction || !std::isnormal(stiffness)) {
    return std::nullopt;
  }
  return Mode{.frequency_hz = shape.frequency_hz,
              .damping_ratio = shape.damping_ratio,
              .stiffness_n_per_m = stiffness,
              .direction = *direction,
              .body = says(shape, kWorkpiece) ? Body::workpiece : Body::tool,
              .residual = says(shape, kResidual)};
}

}  // namespace

std::optional<ModeShape> read_mode_shape(Lines& lines, const Units& units) {
  ModeShape shape;
  for (int i = 0; i < 5; ++i) {
    shape.ids.push_back(next_record(lines));
  }
  const std::vector<double> kinds = next_numbers(lines, 6);
  const int analysis = whole(kinds[1]);
  const int per_node = whole(kinds[5]);
  if ((analysis != kNormalMode && std::abs(analysis) != kComplexFirstOrder &&
       analysis != kComplexSecondOrder) ||
      per_node < 3 || per_node > 9) {
    skip_dataset(lines);
    return std::nullopt;
  }
  next_record(lines);  // The load case and the mode's number.
  const std::vector<double> values = next_numbers(lines, 6);
  if (analysis == kNormalMode) {
    shape.frequency_hz = values[0];
    shape.mass_kg = values[1];
    shape.damping_ratio = values[2] + values[3] / 2;  // Viscous, and half the loss factor.
  } else {
    // The residue is u u' / A, and a real mode has A = 2 j wd m.
    const Complex pole(values[0], values[1]);
    shape.frequency_hz = std::abs(pole) / kTwoPi;
    shape.damping_ratio = -pole.real() / std::abs(pole);
    shape.mass_kg = Complex(values[2], values[3]) / Complex(0, 2 * pole.imag());
  }
  shape.mass_kg *= units.newtons / units.metres;  // So that u u' / (m w^2) is in m/N.

  const std::vector<double> numbers = remaining_numbers(lines);
  const std::size_t parts = whole(kinds[4]) == kComplexData ? 2 : 1;
  const std::size_t stride = 1 + parts * static_cast<std::size_t>(per_node);
  for (std::size_t at = 0; at + stride <= numbers.size(); at += stride) {
    std::array<Complex, 3>& motion = shape.translations[whole(numbers[at])];
    for (std::size_t i = 0; i < motion.size(); ++i) {
      motion[i] = {numbers[at + 1 + parts * i], parts == 2 ? numbers[at + 2 + parts * i] : 0};
    }
  }
  return shape;
}

void add_model(const std::vector<ModeShape>& shapes, const NodeAxes& axes, const std::string& name,
               std::string_view node, FileContents& contents) {
  const auto& nodes = shapes[0].translations;
  std::vector<std::string> frequencies;
  for (std::size_t i = 0; i < std::min<std::size_t>(shapes.size(), 12); ++i) {
    frequencies.push_back(fmt::format("{:.6g}", shapes[i].frequency_hz));
  }
  const std::string what = fmt::format("Mode shapes at {} nodes, for {} Hz{}", nodes.size(),
                                       word_list(frequencies, "and"),
                                       shapes.size() > frequencies.size() ? " among others" : "");
  if (!std::ranges::any_of(shapes, is_scaled) || nodes.empty()) {
    contents.skipped.insert(contents.skipped.begin(),
                            what +
                                ": they lack a modal mass or a damping, so they give no "
                                "compliance. Export them scaled and damped.");
    return;
  }
  const int chosen = node.empty() ? nodes.begin()->first : whole(parse_number(node));
  if ((node.empty() && nodes.size() > 1) || !nodes.contains(chosen)) {
    contents.skipped.insert(
        contents.skipped.begin(),
        fmt::format("{}: name the node at the tool's tip, from {} to {}, with --function.", what,
                    nodes.begin()->first, nodes.rbegin()->first));
    return;
  }
  Model model;
  const std::optional<Triad> triad = axes.triad_at(chosen);
  if (!triad) {
    model.findings.push_back(undefined_axes_finding(name, chosen));
  }
  for (const ModeShape& shape : shapes) {
    const auto motion = shape.translations.find(chosen);
    if (!is_scaled(shape) || motion == shape.translations.end()) {
      model.findings.push_back(
          Finding::stop("mode_left_out",
                        fmt::format("the mode at {:.6g} Hz has no mass, damping or shape at this "
                                    "node and is left out; the limit may be too deep.",
                                    shape.frequency_hz),
                        "Export the modes with their modal masses, or export the FRFs.")
              .about(name));
    } else if (has_negative_mass(shape, motion->second)) {
      model.findings.push_back(
          Finding::stop(
              "mode_left_out",
              fmt::format("the mode at {:.6g} Hz has a negative modal mass, as no mode at a "
                          "driving point has, and is left out; the limit may be too deep.",
                          shape.frequency_hz),
              "Check the signs of the directions and fit again, or export the FRFs.")
              .about(name));
    } else if (const std::optional<Mode> mode =
                   mode_at(shape, in_global_axes(motion->second, triad.value_or(kGlobalTriad)))) {
      model.modes.push_back(*mode);
    }
  }
  model.trust = says(shapes[0], kTrustWords[2])   ? Trust::poor
                : says(shapes[0], kTrustWords[1]) ? Trust::fair
                                                  : Trust::good;
  if (model.modes.empty()) {
    contents.skipped.insert(contents.skipped.begin(),
                            model.findings.empty()
                                ? fmt::format("{}: none of them moves node {}.", what, chosen)
                                : model.findings.back().sentence());
  } else {
    contents.model = std::move(model);
  }
}

std::string mode_datasets(const Model& model) {
  std::string text;
  for (std::size_t i = 0; i < model.modes.size(); ++i) {
    const Mode& mode = model.modes[i];
    text += fmt::format("    -1\n    55\nMode {}\n{}{} {} {}\nNONE\nNONE\nNONE\n", i + 1, kOwnLine,
                        kTrustWords[static_cast<std::size_t>(model.trust)],
                        mode.body == Body::workpiece ? kWorkpiece : "tool",
                        mode.residual ? kResidual : "mode");
    // A structural model, three translations, displacement, real; two integers and four reals.
    text += fmt::format("{:10}{:10}{:10}{:10}{:10}{:10}\n{:10}{:10}{:10}{:10}\n", 1, +kNormalMode,
                        2, +kDisplacement, 2, 3, 2, 4, 1, i + 1);
    text +=
        fmt::format("{:13.6E}{:13.6E}{:13.6E}{:13.6E}\n{:10}\n{:13.9f}{:13.9f}{:13.9f}\n    -1\n",
                    mode.frequency_hz, mode.mass_kg(), mode.damping_ratio, 0.0, 1, mode.direction.x,
                    mode.direction.y, mode.direction.z);
  }
  return text;
}

}  // namespace taplobe::uff
