#include "storage/settings/model_file.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "base/text.h"
#include "fitting/plausibility.h"
#include "fitting/uncertainty.h"
#include "storage/disk.h"
#include "storage/older_findings.h"
#include "storage/settings/assemblies/assembly_file.h"
#include "storage/settings/toml_table.h"
#include "storage/text/cells.h"

namespace taplobe {
namespace {

constexpr std::size_t kMostModes = 200;
constexpr double kLeastDamping = 1e-6;

double within(const TomlTable& table, std::string_view key, double value, double least, double most,
              std::string_view unit) {
  if (value < least || value > most) {
    table.fail(key, fmt::format("{0:g} {3} is outside {1:g} to {2:g} {3}. Check the number and its "
                                "unit.",
                                value, least, most, unit));
  }
  return value;
}

double damping_from(const TomlTable& table) {
  const double ratio =
      table.required(table.positive("damping", dimension::kRatio), "damping", "\"3 %\"");
  if (ratio >= 1) {
    table.fail("damping", fmt::format("a damping ratio is below 1. If {0:g} percent was meant, "
                                      "write \"{0:g} %\" or {1:g}.",
                                      ratio, ratio / 100));
  }
  if (ratio < kLeastDamping) {
    table.fail("damping", "no structure has so little. Machines have 0.01 to 0.1.");
  }
  return ratio;
}

double stiffness_from(const TomlTable& table, double omega_rad_per_s) {
  const std::optional<double> stiffness = table.positive("stiffness", dimension::kStiffness);
  const std::optional<double> mass = table.positive("mass", dimension::kMass);
  if (!mass) {
    return within(table, "stiffness", table.required(stiffness, "stiffness", "\"20 N/um\""), 1e-6,
                  1e24, "N/m");
  }
  const double from_mass =
      within(table, "mass", *mass, 1e-12, 1e12, "kg") * omega_rad_per_s * omega_rad_per_s;
  if (stiffness && std::abs(from_mass / *stiffness - 1) > 0.01) {
    table.fail("mass", fmt::format("at this frequency it means a stiffness of {:.4g} N/m, and "
                                   "stiffness says {:.4g} N/m. Keep one of the two.",
                                   from_mass, *stiffness));
  }
  return stiffness.value_or(from_mass);
}

Direction direction_from(const TomlTable& table) {
  if (table.has("angle") && table.has("direction")) {
    table.fail("direction", "angle gives the direction too. Keep one of the two.");
  }
  if (const std::optional<double> angle = table.quantity("angle", dimension::kAngle)) {
    // Exact axes, so that a mode along y has no part along x.
    const auto tidy = [](double part) { return std::abs(part) < 1e-15 ? 0 : part; };
    const Direction direction = Direction::in_plane(*angle);
    return {tidy(direction.x), tidy(direction.y), 0};
  }
  return table.direction("direction").value_or(kAxisX);
}

ModeSigma sigma_from(const TomlTable& table) {
  table.allow_keys({"frequency", "damping", "stiffness", "angle"});
  const auto read = [&](std::string_view key, const Dimension& dimension) {
    const double value = table.quantity(key, dimension).value_or(0);
    if (value < 0 || value > 1e30) {
      table.fail(key, "a standard deviation is zero or more, and finite.");
    }
    return value;
  };
  return {read("frequency", dimension::kFrequency), read("damping", dimension::kRatio),
          read("stiffness", dimension::kStiffness), read("angle", dimension::kAngle)};
}

/// How the mode was measured: `height`, `pickup_mass` and `shape`.
void read_set_up(const TomlTable& table, Mode& mode) {
  constexpr double kGreatestHeightM = 2;
  const std::vector<double> heights = table.quantities("height", dimension::kLength);
  if (heights.size() > 2) {
    table.fail("height",
               R"(give one height, or the pickup's and then the blow's: ["0 mm", "5 mm"].)");
  }
  if (!heights.empty()) {
    mode.heights = {within(table, "height", heights.front(), 0, kGreatestHeightM, "m"),
                    within(table, "height", heights.back(), 0, kGreatestHeightM, "m")};
  }
  if (table.holds_text("pickup_mass") && table.text("pickup_mass") == "unknown") {
    mode.pickup_mass_kg.reset();
  } else if (const auto mass_kg = table.quantity("pickup_mass", dimension::kMass)) {
    mode.pickup_mass_kg = within(table, "pickup_mass", *mass_kg, 0, 100, "kg");
  }
  for (const TomlTable& point : table.tables("shape")) {
    point.allow_keys({"height", "value"});
    const double height_m =
        point.required(point.quantity("height", dimension::kLength), "height", R"("50 mm")");
    mode.shape.push_back(
        {within(point, "height", height_m, 0, kGreatestHeightM, "m"),
         point.required(point.quantity("value", dimension::kRatio), "value", "0.4")});
  }
  std::ranges::sort(mode.shape, {}, &ShapeValue::height_m);
}

Mode mode_from(const TomlTable& table) {
  table.allow_keys({"frequency", "damping", "stiffness", "mass", "angle", "direction", "body",
                    "residual", "sigma", "height", "pickup_mass", "shape"});
  Mode mode;
  mode.frequency_hz = within(
      table, "frequency",
      table.required(table.positive("frequency", dimension::kFrequency), "frequency", "\"900 Hz\""),
      1e-3, 1e7, "Hz");
  mode.damping_ratio = damping_from(table);
  mode.stiffness_n_per_m = stiffness_from(table, mode.omega_rad_per_s());
  mode.direction = direction_from(table);
  mode.body = static_cast<Body>(table.choice("body", {"tool", "workpiece"}).value_or(0));
  mode.residual = table.flag("residual").value_or(false);
  if (const std::optional<TomlTable> sigma = table.table("sigma")) {
    mode.sigma = sigma_from(*sigma);
  }
  read_set_up(table, mode);
  return mode;
}

/// The point in "1.500 Hz" is a decimal one, but whoever groups thousands with it meant 1500 Hz. As
/// read, a tool's mode then has a million times its mass; a robot's true one has well under a
/// tonne.
Findings doubt_grouped_frequency(const TomlTable& table, const Mode& mode) {
  constexpr double kHighestDoubtedHz = 10;
  constexpr double kTonne = 1e3;
  const std::string typed = table.holds_text("frequency") ? *table.text("frequency") : "";
  const std::optional<NumberWithUnit> parts = number_with_unit(typed);
  const double mass_kg = mode.stiffness_n_per_m / std::pow(mode.omega_rad_per_s(), 2);
  if (!parts || !reads_two_ways(parts->number) || mode.frequency_hz >= kHighestDoubtedHz ||
      mass_kg < kTonne) {
    return {};
  }
  return {Finding::stop(
      "implausible_frequency",
      fmt::format(
          "A mode's frequency, {}, is read as {:g} Hz, which gives it a mass of {:.3g} tonnes.",
          in_quotes(typed), mode.frequency_hz, mass_kg / kTonne),
      fmt::format("Write {:g} Hz if that was meant, or else {:.4f} Hz.", 1e3 * mode.frequency_hz,
                  mode.frequency_hz))};
}

/// The file keeps correlations, not covariances, so that a sigma can be edited by itself.
void read_correlation(const TomlTable& table, Model& model) {
  const std::vector<double> triangle = table.quantities("correlation", dimension::kRatio);
  const std::size_t size = kParametersPerMode * model.modes.size();
  if (triangle.size() != size * (size - 1) / 2) {
    model.findings.push_back(
        Finding::caution("correlation_stale",
                         "A mode was added or deleted since the fit, so the model's correlations "
                         "no longer apply and its 90% band may be too wide.",
                         "Delete the correlation from the model file, or fit again."));
    return;
  }
  std::vector<double> covariance = full_covariance(model);
  auto next = triangle.begin();
  for (std::size_t row = 1; row < size; ++row) {
    for (std::size_t column = 0; column < row; ++column, ++next) {
      if (std::abs(*next) > 1) {
        table.fail("correlation", fmt::format("{:g} is outside -1 to 1. Fit again, or delete "
                                              "correlation.",
                                              *next));
      }
      covariance[row * size + column] = covariance[column * size + row] =
          *next * std::sqrt(covariance[row * (size + 1)] * covariance[column * (size + 1)]);
    }
  }
  model.covariance = std::move(covariance);
}

std::vector<Direction> directions_from(const TomlTable& table, std::string_view key) {
  std::vector<Direction> directions;
  for (const std::string& text : table.texts(key)) {
    const std::optional<Direction> direction = parse_direction(text);
    if (!direction) {
      table.fail(key, R"(list directions, such as ["x", "y", "30deg"].)");
    }
    directions.push_back(*direction);
  }
  return directions;
}

Finding finding_from(const TomlTable& table) {
  table.allow_keys({"code", "severity", "subject", "text", "mend", "allowance"});
  const double allowance = table.quantity("allowance", dimension::kRatio).value_or(0);
  if (allowance < 0 || allowance >= 1) {
    table.fail("allowance", "this is a share of the depth. Give one from 0 to below 1.");
  }
  return {.severity = static_cast<Severity>(table.required(
              table.choice("severity", {"stop", "caution", "note"}), "severity", R"("caution")")),
          .code = table.required(table.text("code"), "code", R"("rough_fit")"),
          .text = table.required(table.text("text"), "text", R"("What is the matter.")"),
          .mend = table.text("mend").value_or(""),
          .subject = table.text("subject").value_or(""),
          .allowance = allowance};
}

void read_fit(const TomlTable& table, Model& model) {
  table.allow_keys({"band", "trust", "doubts", "finding", "measured", "correlation", "hidden"});
  if (table.has("band")) {
    const std::vector<double> ends = table.quantities("band", dimension::kFrequency);
    if (ends.size() != 2 || ends[0] < 0 || ends[1] <= ends[0]) {
      table.fail("band", R"(give its two ends, the lower first: ["100 Hz", "3000 Hz"].)");
    }
    model.band = {ends[0], ends[1]};
  }
  model.trust = static_cast<Trust>(table.choice("trust", {"good", "fair", "poor"}).value_or(0));
  Findings typed;
  for (const TomlTable& finding : table.tables("finding")) {
    typed.push_back(finding_from(finding));
  }
  model.findings = stored_findings(std::move(typed), table.texts("doubts"));
  model.measured_directions = directions_from(table, "measured");
  for (const TomlTable& mode : table.tables("hidden")) {
    model.hidden.push_back(mode_from(mode));
  }
  if (table.has("correlation")) {
    read_correlation(table, model);
  }
}

std::string assignment(std::string_view key, double value, const Dimension& dimension) {
  return fmt::format("{} = {}", key, toml_string(exact_quantity(value, dimension)));
}

std::string set_up_lines(const Mode& mode) {
  const auto height = [](double height_m) { return fmt::format("\"{:.12g} mm\"", 1e3 * height_m); };
  std::string text;
  if (mode.heights != TapHeights{}) {
    text += fmt::format("height = [{}, {}]\n", height(mode.heights.pickup_m),
                        height(mode.heights.blow_m));
  }
  if (mode.pickup_mass_kg != 0.0) {
    text += fmt::format(
        "pickup_mass = \"{}\"\n",
        mode.pickup_mass_kg ? fmt::format("{:.12g} g", 1e3 * *mode.pickup_mass_kg) : "unknown");
  }
  std::string points;
  for (const ShapeValue& point : mode.shape) {
    points +=
        fmt::format("  {{ height = {}, value = {} }},\n", height(point.height_m), point.value);
  }
  return text + (points.empty() ? "" : "shape = [\n" + points + "]\n");
}

std::string mode_lines(const Mode& mode, std::string_view table) {
  const Direction& v = mode.direction;
  std::string text = fmt::format(
      "[[{}]]\n{}\ndamping = {}\n{}\n{}\n", table,
      assignment("frequency", mode.frequency_hz, dimension::kFrequency), mode.damping_ratio,
      assignment("stiffness", mode.stiffness_n_per_m, dimension::kStiffness),
      v.z == 0 ? fmt::format("angle = \"{:.15g} deg\"", v.angle_rad() / kDegree)
               : fmt::format("direction = [{}, {}, {}]", v.x, v.y, v.z));
  if (mode.body == Body::workpiece) {
    text += "body = \"workpiece\"\n";
  }
  if (mode.residual) {
    text += "residual = true\n";
  }
  if (const std::optional<ModeSigma>& sigma = mode.sigma) {
    text += fmt::format("sigma = {{ {}, damping = {}, {}, angle = \"{:.15g} deg\" }}\n",
                        assignment("frequency", sigma->frequency_hz, dimension::kFrequency),
                        sigma->damping_ratio,
                        assignment("stiffness", sigma->stiffness_n_per_m, dimension::kStiffness),
                        sigma->angle_rad / kDegree);
  }
  return text + set_up_lines(mode) + "\n";
}

std::string correlation_lines(const Model& model) {
  const std::size_t size = kParametersPerMode * model.modes.size();
  const std::vector<double>& covariance = model.covariance;
  std::string text =
      "# Below the diagonal, row by row: frequency, damping, stiffness and angle of each mode.\n"
      "correlation = [\n";
  for (std::size_t row = 1; row < size; ++row) {
    text += " ";
    for (std::size_t column = 0; column < row; ++column) {
      const double scale =
          std::sqrt(covariance[row * (size + 1)] * covariance[column * (size + 1)]);
      text += fmt::format(
          " {},", scale > 0 ? std::clamp(covariance[row * size + column] / scale, -1.0, 1.0) : 0.0);
    }
    text += "\n";
  }
  return text + "]\n";
}

std::string directions_line(const char* key, const std::vector<Direction>& directions) {
  std::string list;
  for (const Direction& direction : directions) {
    list += (list.empty() ? "" : ", ") + toml_string(to_string(direction));
  }
  return list.empty() ? "" : fmt::format("{} = [{}]\n", key, list);
}

std::string finding_lines(const Finding& finding) {
  const auto unless_empty = [](const char* key, const std::string& text) {
    return text.empty() ? "" : fmt::format("{} = {}\n", key, toml_string(text));
  };
  return fmt::format(
      "\n[[fit.finding]]\ncode = {}\nseverity = \"{}\"\n{}text = {}\n{}{}",
      toml_string(finding.code), to_string(finding.severity),
      unless_empty("subject", finding.subject), toml_string(finding.text),
      unless_empty("mend", finding.mend),
      finding.allowance > 0 ? fmt::format("allowance = {}\n", finding.allowance) : "");
}

std::string fit_lines(const Model& model) {
  std::string text;
  if (!model.band.empty()) {
    text += fmt::format("band = [\"{} Hz\", \"{} Hz\"]\n", model.band.low_hz, model.band.high_hz);
  }
  if (!model.band.empty() || model.trust != Trust::good) {
    text += fmt::format("trust = \"{}\"\n", to_string(model.trust));
  }
  text += directions_line("measured", model.measured_directions);

  // Implausible values are found again on reading, so that mending one ends its finding.
  const Findings found_again = implausible_values(model);
  std::string doubts;
  std::string typed;
  for (const Finding& finding : model.findings) {
    if (std::ranges::find(found_again, finding) == found_again.end()) {
      doubts += "  " + toml_string(finding.sentence()) + ",\n";
      typed += finding_lines(finding);
    }
  }
  text += doubts.empty() ? "" : "doubts = [\n" + doubts + "]\n";
  text += model.covariance.empty() ? "" : correlation_lines(model);
  return text.empty() ? "" : "[fit]\n" + text + typed;
}

}  // namespace

Model parse_model(std::string_view bytes, const std::string& name) {
  const TomlTable table = TomlTable::parse(bytes, name);
  if (table.has("operation")) {
    table.fail("operation", "this is a cut file, not a model. Give it after --cut.");
  }
  if (table.has("segment")) {
    return assembly_machine(grounded_assembly(table));
  }
  if (table.has("frequency")) {
    table.fail("frequency", "each mode's lines go under a line [[mode]]. Add that line above.");
  }
  table.allow_keys({"mode", "fit", "rigid"});
  const std::vector<TomlTable> modes = table.tables("mode");
  if (modes.empty()) {
    table.fail("mode",
               "the file has no mode. Add a line [[mode]], and under it frequency, damping and "
               "stiffness.");
  }
  if (modes.size() > kMostModes) {
    table.fail("mode", fmt::format("the file has {} modes, and the most is {}. Leave out the "
                                   "stiffest.",
                                   modes.size(), kMostModes));
  }
  Model model{.rigid_directions = directions_from(table, "rigid")};
  for (const TomlTable& mode : modes) {
    model.modes.push_back(mode_from(mode));
  }
  if (const std::optional<TomlTable> fit = table.table("fit")) {
    read_fit(*fit, model);
  }
  for (std::size_t i = 0; i < modes.size(); ++i) {
    add_findings(model.findings, doubt_grouped_frequency(modes[i], model.modes[i]));
  }
  add_findings(model.findings, implausible_values(model));
  return model;
}

Model read_model(const std::filesystem::path& path) {
  return parse_model(read_bytes(path, kMaxSettingsBytes), path.string());
}

std::string to_toml(const Model& model) {
  std::string text = directions_line("rigid", model.rigid_directions);
  text += text.empty() ? "" : "\n";
  for (const Mode& mode : model.modes) {
    text += mode_lines(mode, "mode");
  }
  text += fit_lines(model);
  if (!model.hidden.empty()) {
    text += "\n# No modes of the machine: the worst that the measurement cannot rule out.\n";
  }
  for (const Mode& mode : model.hidden) {
    text += mode_lines(mode, "fit.hidden");
  }
  return text;
}

}  // namespace taplobe
