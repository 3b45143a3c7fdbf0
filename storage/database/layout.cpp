#include "storage/database/layout.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/text.h"
#include "storage/database/layout_fields.h"

namespace taplobe {
namespace {

using namespace fields;

// In the order of their enumerations.
const Names kEstimators{"h1", "h2", "hv"};
const Names kExcitations{"hammer", "shaker"};

Quantity quantity_in(const Tree& tree, const std::string& key) {
  return parse_quantity_name(tree.text(key)).value_or(Quantity::unknown);
}

std::optional<Direction> optional_direction(const Tree& tree) {
  return tree.has("direction") ? std::optional(direction_in(tree, "direction")) : std::nullopt;
}

void set_axes(Tree& tree, const Axes& axes) {
  tree.set("axes", to_string(axes));
  set_direction(tree, "response_direction", axes.response);
  set_direction(tree, "force_direction", axes.force);
}

Axes axes_in(const Tree& tree) {
  return {direction_in(tree, "response_direction"), direction_in(tree, "force_direction")};
}

std::string unit_of(const Channel& channel) {
  return channel.calibrated ? si_unit(dimension_of(channel.quantity)) : "uncalibrated";
}

/// What a channel and the sensor behind it have in common.
template <typename Input>
Tree input_tree(const Input& input) {
  Tree tree;
  tree.set("name", input.name);
  tree.set("quantity", to_string(input.quantity));
  set_direction(tree, "direction", input.direction);
  set_name(tree, "body", kBodies, input.body);
  tree.set("delay_s", input.delay_s);
  set_mass(tree, "mass_kg", input.mass_kg);
  return tree;
}

template <typename Input>
Input input_from(const Tree& tree) {
  Input input;
  input.name = tree.text("name");
  input.quantity = quantity_in(tree, "quantity");
  input.direction = optional_direction(tree);
  input.body = named<Body>(tree, "body", kBodies);
  input.delay_s = tree.number("delay_s");
  input.mass_kg = mass_in(tree, "mass_kg", false);
  return input;
}

constexpr std::array<std::pair<const char*, double Coefficients::*>, 6> kCoefficientKeys{
    {{"kt_pa", &Coefficients::kt_pa},
     {"kr_pa", &Coefficients::kr_pa},
     {"ka_pa", &Coefficients::ka_pa},
     {"kte_n_per_m", &Coefficients::kte_n_per_m},
     {"kre_n_per_m", &Coefficients::kre_n_per_m},
     {"kae_n_per_m", &Coefficients::kae_n_per_m}}};

int teeth_in(const Tree& tree) {
  const double teeth = tree.number("teeth");
  require(teeth >= 1 && teeth <= 1e3, "its number of teeth is impossible");
  return static_cast<int>(teeth);
}

}  // namespace

std::string file_bytes(Tree root, const std::string& kind) {
  root.set("format", "taplobe");
  root.set("format_version", kFormatVersion);
  root.set("kind", kind);
  return encode_tree(root);
}

void check_format(const Tree& root, const std::string& file_name) {
  require(root.has("format") && root.has("format_version") && root.text("format") == "taplobe",
          "it is HDF5, but not in taplobe's layout");
  if (root.number("format_version") > kFormatVersion) {
    throw NewerFormat(fmt::format(
        "{} has format version {}, from a newer taplobe; this one reads up to version {}. Update "
        "taplobe to open it.",
        file_name, root.number("format_version"), kFormatVersion));
  }
}

Tree to_tree(const Frf& frf) {
  Tree tree;
  tree.set("name", frf.name);
  set_axes(tree, frf.axes);
  tree.set("axes_known", frf.axes_known ? 1.0 : 0.0);
  set_name(tree, "body", kBodies, frf.body);
  set_band(tree, frf.band);
  tree.set("window_decay_per_s", frf.window_decay_per_s);
  tree.set("pickup_mass_kg", frf.pickup_mass_kg);
  tree.set("measured_as", to_string(frf.measured_as));
  tree.set("correlated_lines", frf.correlated_lines);
  tree.set("gain_sigma", frf.gain_sigma);
  tree.set("stated_mass_kg", frf.stated_mass_kg);
  set_heights(tree, frf.heights);
  tree.arrays["frequency"] = {frf.frequency_hz, "Hz"};
  tree.arrays["compliance"] = {frf.compliance, "m/N"};
  tree.arrays["coherence"] = {frf.coherence, "1"};
  tree.arrays["variance"] = {frf.variance, "m2/N2"};
  tree.arrays["shared_lines"] = {frf.shared_lines, "1"};
  return tree;
}

Frf frf_from(const Tree& tree) {
  Frf frf;
  frf.name = tree.text("name");
  frf.axes = axes_in(tree);
  frf.axes_known = tree.number("axes_known") != 0;
  frf.body = named<Body>(tree, "body", kBodies);
  frf.band = band_in(tree);
  frf.window_decay_per_s = tree.number("window_decay_per_s");
  frf.pickup_mass_kg = tree.number("pickup_mass_kg");
  frf.measured_as = quantity_in(tree, "measured_as");
  frf.correlated_lines = positive(tree, "correlated_lines");
  frf.gain_sigma = tree.number("gain_sigma");
  frf.stated_mass_kg = tree.optional_number("stated_mass_kg");
  frf.heights = heights_in(tree);
  frf.frequency_hz = tree.reals("frequency");
  frf.compliance = tree.complexes("compliance");
  frf.coherence = tree.reals("coherence");
  frf.variance = tree.reals("variance");
  if (tree.arrays.contains("shared_lines")) {
    frf.shared_lines = tree.reals("shared_lines");
  }
  const std::size_t lines = frf.frequency_hz.size();
  require(lines > 0 && frf.compliance.size() == lines &&
              (frf.coherence.empty() || frf.coherence.size() == lines) &&
              (frf.shared_lines.empty() || frf.shared_lines.size() == lines) &&
              (frf.variance.empty() || frf.variance.size() == lines),
          "an FRF's arrays differ in length");
  require(frf.frequency_hz.front() > 0 && std::isfinite(frf.frequency_hz.back()) &&
              std::ranges::is_sorted(frf.frequency_hz),
          "an FRF's frequencies do not rise from above zero");
  require(std::ranges::all_of(frf.compliance, [](Complex g) { return std::isfinite(std::abs(g)); }),
          "an FRF is infinite");
  return frf;
}

Tree to_tree(const Recording& recording) {
  Tree tree;
  tree.set("name", recording.name);
  tree.set("rate_hz", recording.rate_hz);
  tree.set("start_s", recording.start_s);
  std::vector<double> gaps;
  for (const Gap& gap : recording.gaps) {
    gaps.push_back(static_cast<double>(gap.sample));
  }
  tree.arrays["gaps"] = {gaps, "sample"};
  for (const Channel& channel : recording.channels) {
    Tree entry = input_tree(channel);
    entry.set("calibrated", channel.calibrated ? 1.0 : 0.0);
    entry.set("clip_level", channel.clip_level);
    entry.arrays["samples"] = {channel.samples, unit_of(channel)};
    tree.append("channels", std::move(entry));
  }
  return tree;
}

Recording recording_from(const Tree& tree) {
  Recording recording{.name = tree.text("name"),
                      .rate_hz = tree.number("rate_hz"),
                      .start_s = tree.number("start_s")};
  for (const Tree* entry : tree.items("channels")) {
    auto channel = input_from<Channel>(*entry);
    channel.calibrated = entry->number("calibrated") != 0;
    channel.clip_level = entry->optional_number("clip_level");
    channel.samples = entry->reals("samples");
    recording.channels.push_back(std::move(channel));
    require(recording.channels.back().samples.size() == recording.length() &&
                recording.rate_hz > 0 && std::isfinite(recording.rate_hz),
            "a recording's channels differ in length, or it has no rate");
  }
  for (const double sample : tree.reals("gaps")) {
    require(sample >= 0 && sample <= static_cast<double>(recording.length()),
            "a gap lies outside its recording");
    recording.gaps.push_back({static_cast<std::size_t>(sample)});
  }
  return recording;
}

Tree to_tree(const TestInfo& info) {
  Tree tree;
  tree.set("date", info.date);
  tree.set("operator", info.operator_name);
  tree.set("notes", info.notes);
  tree.set("origin", info.origin);
  tree.set("rig", info.rig);
  set_findings(tree, "warnings", info.findings);
  for (const Sensor& sensor : info.sensors) {
    Tree entry = input_tree(sensor);
    entry.set("sensitivity", sensor.volts_per_si);
    entry.set("sensitivity_units", si_unit(dimension::kVoltage / dimension_of(sensor.quantity)));
    entry.set("range_volts", sensor.range_volts);
    entry.set("polarity", sensor.polarity);
    entry.set("serial", sensor.serial);
    entry.set("calibrated", sensor.calibrated);
    tree.append("sensors", std::move(entry));
  }
  Tree& settings = tree.groups["settings"];
  if (info.settings.axes) {
    set_axes(settings, *info.settings.axes);
  }
  set_name(settings, "estimator", kEstimators, info.settings.estimator);
  if (info.settings.excitation) {
    set_name(settings, "excitation", kExcitations, *info.settings.excitation);
  }
  set_heights(settings, info.settings.heights);
  settings.set("record_s", info.settings.record_s);
  settings.set("window_decay_per_s", info.settings.window_decay_per_s);
  return tree;
}

TestInfo test_info_from(const Tree& tree) {
  TestInfo info{.date = tree.text("date"),
                .operator_name = tree.text("operator"),
                .notes = tree.text("notes"),
                .origin = tree.text("origin"),
                .rig = tree.text("rig"),
                .findings = tree.has("warnings") ? findings_in(tree, "warnings") : Findings()};
  for (const Tree* entry : tree.items("sensors")) {
    auto sensor = input_from<Sensor>(*entry);
    sensor.volts_per_si = entry->optional_number("sensitivity");
    sensor.range_volts = entry->optional_number("range_volts");
    sensor.polarity = entry->number("polarity") < 0 ? -1 : 1;
    sensor.serial = entry->text("serial");
    sensor.calibrated = entry->text("calibrated");
    info.sensors.push_back(std::move(sensor));
  }
  require(tree.groups.contains("settings"), "the test has no settings");
  const Tree& settings = tree.groups.at("settings");
  if (settings.has("axes")) {
    info.settings.axes = axes_in(settings);
  }
  info.settings.estimator = named<Estimator>(settings, "estimator", kEstimators);
  if (settings.has("excitation")) {
    info.settings.excitation = named<Excitation>(settings, "excitation", kExcitations);
  }
  info.settings.heights = heights_in(settings);
  info.settings.record_s = settings.optional_number("record_s");
  info.settings.window_decay_per_s = settings.optional_number("window_decay_per_s");
  return info;
}

Tree to_tree(const TrialCut& cut) {
  Tree tree;
  tree.set("speed_rev_per_s", cut.rev_per_s);
  tree.set("depth_m", cut.depth_m);
  tree.set("radial_depth_m", cut.radial_depth_m);
  tree.set("chatter", cut.chatter ? 1.0 : 0.0);
  tree.set("chatter_hz", cut.chatter_hz);
  tree.set("date", cut.date);
  tree.set("note", cut.note);
  const TrialSetUp& made = cut.set_up;
  if (!made.material.empty()) {
    tree.set("material", made.material);
  }
  if (made.direction) {
    tree.set("direction", made.direction == MillingDirection::up ? "up" : "down");
  }
  tree.set("teeth", std::optional<double>(made.teeth));
  tree.set("diameter_m", made.diameter_m);
  tree.set("feed_angle_rad", made.feed_angle_rad);
  tree.set("feed_m", made.feed_m);
  tree.set("coefficient_pa", made.coefficient_pa);
  return tree;
}

TrialCut trial_cut_from(const Tree& tree) {
  TrialSetUp made{.material = tree.has("material") ? tree.text("material") : "",
                  .coefficient_pa = tree.optional_number("coefficient_pa"),
                  .teeth = tree.has("teeth") ? std::optional(teeth_in(tree)) : std::nullopt,
                  .diameter_m = tree.optional_number("diameter_m"),
                  .feed_angle_rad = tree.optional_number("feed_angle_rad"),
                  .feed_m = tree.optional_number("feed_m")};
  if (tree.has("direction")) {
    made.direction = tree.text("direction") == "up" ? MillingDirection::up : MillingDirection::down;
  }
  return {.rev_per_s = tree.number("speed_rev_per_s"),
          .depth_m = tree.number("depth_m"),
          .radial_depth_m = tree.optional_number("radial_depth_m"),
          .chatter = tree.number("chatter") != 0,
          .chatter_hz = tree.optional_number("chatter_hz"),
          .date = tree.text("date"),
          .note = tree.text("note"),
          .set_up = std::move(made)};
}

Tree to_tree(const MeasuredCoefficients& measured) {
  Tree tree;
  tree.set("material", measured.material);
  tree.set("teeth", static_cast<double>(measured.teeth));
  tree.set("diameter_m", measured.diameter_m);
  for (const auto& [key, member] : kCoefficientKeys) {
    tree.set(key, measured.value.*member);
    tree.groups["sigma"].set(key, measured.sigma.*member);
  }
  tree.set("from_power", measured.from_power ? 1.0 : 0.0);
  tree.set("has_axial", measured.has_axial ? 1.0 : 0.0);
  tree.set("spread", measured.spread);
  tree.set("thinnest_chip_m", measured.thinnest_chip_m);
  return tree;
}

MeasuredCoefficients coefficients_from(const Tree& tree) {
  MeasuredCoefficients measured{.material = tree.text("material"),
                                .teeth = teeth_in(tree),
                                .diameter_m = tree.number("diameter_m"),
                                .from_power = tree.number("from_power") != 0,
                                .has_axial = tree.number("has_axial") != 0,
                                .spread = tree.number("spread"),
                                .thinnest_chip_m = tree.number("thinnest_chip_m")};
  require(tree.groups.contains("sigma"), "the coefficients have no sigma");
  for (const auto& [key, member] : kCoefficientKeys) {
    measured.value.*member = tree.number(key);
    measured.sigma.*member = tree.groups.at("sigma").number(key);
  }
  require(measured.value.kt_pa > 0, "its kt is not above zero");
  return measured;
}

// One attribute each, not one group each, which makes a listing several times faster.
Tree to_tree(const Attributes& attributes) {
  Tree tree;
  for (const auto& [key, attribute] : attributes) {
    tree.set("text:" + key, attribute.text);
    if (attribute.value) {
      tree.set("value:" + key, attribute.value);
      tree.set("units:" + key, attribute.unit);
    }
  }
  return tree;
}

Attributes attributes_from(const Tree& tree) {
  constexpr std::string_view kText = "text:";
  Attributes attributes;
  for (const auto& [name, value] : tree.attributes) {
    if (name.starts_with(kText)) {
      const std::string key = name.substr(kText.size());
      attributes[key] = {tree.text(name), tree.optional_number("value:" + key),
                         tree.has("units:" + key) ? tree.text("units:" + key) : ""};
    }
  }
  return attributes;
}

Tree verdict_tree(const Hit& hit) {
  Tree tree;
  tree.set("time_s", hit.time_s);
  tree.set("peak_force_n", hit.peak_force_n);
  tree.set("rejection", hit.rejection);
  return tree;
}

Hit verdict_from(const Tree& tree) {
  return {.time_s = tree.number("time_s"),
          .peak_force_n = tree.number("peak_force_n"),
          .rejection = tree.text("rejection")};
}

Tree to_tree(const Measurement& measurement) {
  Tree tree;
  set_findings(tree, "warnings", measurement.findings);
  if (measurement.excitation) {
    set_name(tree, "excitation", kExcitations, *measurement.excitation);
  }
  tree.arrays["force_level"] = {measurement.force_level, "1"};
  for (const Frf& frf : measurement.frfs) {
    tree.append("frfs", to_tree(frf));
  }
  for (const Hit& hit : measurement.hits) {
    tree.append("hits", verdict_tree(hit));
  }
  return tree;
}

Measurement measurement_from(const Tree& tree) {
  Measurement measurement{.findings = findings_in(tree, "warnings"),
                          .force_level = tree.reals("force_level")};
  if (tree.has("excitation")) {
    measurement.excitation = named<Excitation>(tree, "excitation", kExcitations);
  }
  for (const Tree* frf : tree.items("frfs")) {
    measurement.frfs.push_back(frf_from(*frf));
  }
  for (const Tree* hit : tree.items("hits")) {
    measurement.hits.push_back(verdict_from(*hit));
  }
  require(measurement.force_level.empty() ||
              (!measurement.frfs.empty() &&
               measurement.force_level.size() == measurement.frfs.front().frequency_hz.size()),
          "the force spectrum does not match the FRF");
  return measurement;
}

void set_lines(Tree& tree, const std::string& key, const std::vector<std::string>& lines) {
  std::string text;
  for (std::string line : lines) {
    std::ranges::replace(line, '\n', ' ');
    text.append(text.empty() ? "" : "\n").append(line);
  }
  tree.set(key, text);
}

std::vector<std::string> lines_of(const Tree& tree, const std::string& key) {
  if (tree.text(key).empty()) {
    return {};
  }
  const std::vector<std::string_view> lines = split(tree.text(key), '\n');
  return {lines.begin(), lines.end()};
}

}  // namespace taplobe
