#include "storage/settings/assemblies/assembly_file.h"

#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/core.h>

#include "fitting/coupling/joints/pooled_joint.h"
#include "fitting/coupling/modal/assembly_modes.h"
#include "storage/disk.h"

namespace taplobe {
namespace {

using coupling::Assembly;
using coupling::Joint;
using coupling::Segment;
using coupling::Solid;

constexpr std::size_t kMostSegments = 60;
constexpr std::size_t kMostSlices = 500;
constexpr double kMostSlenderness = 100;  ///< Lengths over diameters, summed.

/// A range of values in the unit in which people write them.
struct Range {
  Dimension dimension;
  double least = 0;
  double most = 0;
  const char* unit = "";
  double si_per_unit = 1;
};

constexpr Range kLengths{dimension::kLength, 0.01, 2000, " mm", kMillimetre};
constexpr Range kDiameters{dimension::kLength, 0.1, 1000, " mm", kMillimetre};
constexpr Range kFromZero{dimension::kLength, 0, 1000, " mm", kMillimetre};
constexpr Range kLossFactors{dimension::kRatio, 1e-4, 0.5};
constexpr Range kSpreads{dimension::kRatio, 0, 2};

std::optional<double> in_range(const TomlTable& table, std::string_view key, const Range& range) {
  const std::optional<double> value = table.quantity(key, range.dimension);
  if (value &&
      !(*value >= range.least * range.si_per_unit && *value <= range.most * range.si_per_unit)) {
    table.fail(key, fmt::format("{0:g}{3} is outside {1:g} to {2:g}{3}. Check the number{4}.",
                                *value / range.si_per_unit, range.least, range.most, range.unit,
                                range.dimension == dimension::kRatio ? "" : " and its unit"));
  }
  return value;
}

/// A named material, whose figures the other keys may overrule, or all of those keys.
Solid solid_from(const TomlTable& table) {
  const auto modulus = in_range(table, "modulus", {dimension::kPressure, 1, 1300, " GPa", 1e9});
  const auto density = in_range(table, "density", {dimension::kDensity, 500, 23000, " kg/m3"});
  const auto poisson = in_range(table, "poisson", {dimension::kRatio, 0, 0.5});
  Solid solid;
  if (const auto named = table.choice("material", {"carbide", "steel", "hss"})) {
    solid = std::array{coupling::kCarbide, coupling::kSteel, coupling::kHighSpeedSteel}.at(*named);
  } else if (!modulus && !density && !poisson) {
    table.missing("material", R"("carbide")");
  } else {
    solid = {table.required(modulus, "modulus", R"("200 GPa")"),
             table.required(density, "density", R"("7800 kg/m3")"),
             table.required(poisson, "poisson", "0.29")};
  }
  return {modulus.value_or(solid.modulus_pa), density.value_or(solid.density_kg_per_m3),
          poisson.value_or(solid.poisson),
          in_range(table, "loss_factor", kLossFactors).value_or(solid.loss_factor)};
}

Joint springs_from(const TomlTable& table) {
  table.allow_keys(
      {"stiffness", "rotational_stiffness", "loss_factor", "spread", "loss_spread", "shank"});
  constexpr Range kStiffnesses{dimension::kStiffness, 0.01, 1e7, " N/um", 1e6};
  constexpr Range kTurning{dimension::kTorque / dimension::kAngle, 1, 1e11, " Nm/rad"};
  const double spread = in_range(table, "spread", kSpreads).value_or(coupling::kUsualJointSpread);
  return {
      1 / table.required(in_range(table, "stiffness", kStiffnesses), "stiffness", R"("50 N/um")"),
      1 / table.required(in_range(table, "rotational_stiffness", kTurning), "rotational_stiffness",
                         R"("20000 Nm/rad")"),
      table.required(in_range(table, "loss_factor", kLossFactors), "loss_factor", "0.05"), spread,
      in_range(table, "loss_spread", kSpreads).value_or(spread)};
}

std::optional<Joint> joint_from(const TomlTable& segment, double diameter_m) {
  constexpr double kSameShank = 0.005;
  if (segment.holds_text("joint")) {
    return Joint{.unknown = segment.choice("joint", {"unknown", "none"}) == 0U};
  }
  const std::optional<TomlTable> table = segment.table("joint");
  if (!table) {
    return std::nullopt;
  }
  const coupling::HeldShank held{springs_from(*table),
                                 in_range(*table, "shank", kDiameters).value_or(diameter_m)};
  if (std::abs(held.diameter_m / diameter_m - 1) < kSameShank) {
    return held.joint;
  }
  const std::optional<Joint> scaled = coupling::pooled_joint({&held, 1}, diameter_m);
  if (!scaled) {
    table->fail("shank", fmt::format("this joint was learnt on a shank of {:g} mm, which tells "
                                     "nothing of one of {:g} mm. Leave the joint out, or learn it "
                                     "from a shank of half to twice this diameter.",
                                     held.diameter_m / kMillimetre, diameter_m / kMillimetre));
  }
  return scaled;
}

Segment segment_from(const TomlTable& table) {
  table.allow_keys({"length", "diameter", "upper_diameter", "bore", "flutes", "material", "modulus",
                    "density", "poisson", "loss_factor", "shank", "joint", "length_sigma"});
  Segment segment{
      .length_m = table.required(in_range(table, "length", kLengths), "length", R"("30 mm")"),
      .diameter_m =
          table.required(in_range(table, "diameter", kDiameters), "diameter", R"("12 mm")"),
      .material = solid_from(table),
      .upper_diameter_m = in_range(table, "upper_diameter", kDiameters),
      .bore_m = in_range(table, "bore", kFromZero).value_or(0),
      .flutes = table.flag("flutes").value_or(false),
      .length_sigma_m = in_range(table, "length_sigma", kFromZero)};
  segment.joint = joint_from(table, segment.top_diameter_m());
  if (segment.length_sigma_m > segment.length_m / 2) {
    table.fail("length_sigma", "this is over half of the length itself. Measure the length.");
  }
  // A wall thinner than this is no beam.
  const double room_m = 0.98 * (segment.flutes ? coupling::kFlutedDiameter : 1) *
                        std::min(segment.diameter_m, segment.top_diameter_m());
  const auto require_room = [&](std::string_view key, double inner_m) {
    if (inner_m > room_m) {
      table.fail(key, fmt::format("{:g} mm leaves the segment no wall. The most is {:.4g} mm; "
                                  "diameter is the outer one.",
                                  inner_m / kMillimetre, room_m / kMillimetre));
    }
  };
  require_room("bore", segment.bore_m);
  if (const std::optional<TomlTable> shank = table.table("shank")) {
    shank->allow_keys({"diameter", "material", "modulus", "density", "poisson", "loss_factor"});
    segment.shank = {
        shank->required(in_range(*shank, "diameter", kDiameters), "diameter", R"("12 mm")"),
        solid_from(*shank)};
    require_room("shank", segment.shank->diameter_m);
  }
  return segment;
}

double slenderness_of(const Segment& segment) {
  return 2 * segment.length_m / (segment.diameter_m + segment.top_diameter_m());
}

Assembly segments_from(const TomlTable& file) {
  const std::vector<TomlTable> tables = file.tables("segment");
  if (tables.empty()) {
    file.fail("segment",
              "the file has no segment. Add a line [[segment]], and under it length, diameter and "
              "material.");
  }
  if (tables.size() > kMostSegments) {
    file.fail("segment",
              fmt::format("the file has {} segments, and the most is {}. Join short ones.",
                          tables.size(), kMostSegments));
  }
  Assembly assembly;
  double slenderness = 0;
  for (const TomlTable& table : tables) {
    const Segment& segment = assembly.segments.emplace_back(segment_from(table));
    slenderness += slenderness_of(segment);
    if (slenderness > kMostSlenderness) {
      table.fail("length",
                 fmt::format("the assembly is over {:g} diameters long. Check the units of "
                             "length and diameter.",
                             kMostSlenderness));
    }
  }
  if (coupling::slices_of(assembly).size() > kMostSlices) {
    file.fail("segment", "the file has too many steep cones. Give the short ones as cylinders.");
  }
  return assembly;
}

}  // namespace

Assembly parse_assembly(std::string_view bytes, const std::string& name) {
  const TomlTable file = TomlTable::parse(bytes, name);
  for (const char* key : {"mode", "bearings", "operation"}) {
    if (file.has(key)) {
      file.fail(key,
                "this is a model, a machine or a cut, not an assembly. An assembly lists each "
                "[[segment]] from the tip to a plane.");
    }
  }
  if (file.has("length")) {
    file.fail("length", "each segment's lines go under a line [[segment]]. Add that line above.");
  }
  file.allow_keys({"segment"});
  Assembly assembly = segments_from(file);
  assembly.name = name;
  return assembly;
}

void require_usable_size(const Assembly& assembly) {
  double slenderness = 0;
  for (const Segment& segment : assembly.segments) {
    slenderness += slenderness_of(segment);
  }
  if (assembly.segments.size() > kMostSegments || !(slenderness <= kMostSlenderness) ||
      coupling::slices_of(assembly).size() > kMostSlices) {
    throw InputError(fmt::format(
        "Its drawing has over {} segments, too many cones, or is over {:g} diameters long. Enter a "
        "simpler one.",
        kMostSegments, kMostSlenderness));
  }
}

Assembly read_assembly(const std::filesystem::path& path) {
  return parse_assembly(read_bytes(path, kMaxSettingsBytes), path.string());
}

std::string joint_line(const Joint& joint, double shank_m) {
  return fmt::format(
      R"(joint = {{ stiffness = "{:.4g} N/um", rotational_stiffness = "{:.0f} Nm/rad", )"
      R"(loss_factor = {:.3g}, spread = {:.2f}, loss_spread = {:.2f}, shank = "{:.4g} mm" }})",
      1e-6 / joint.m_per_n, 1 / joint.rad_per_nm, joint.loss_factor, joint.spread,
      joint.loss_spread, shank_m / kMillimetre);
}

Assembly grounded_assembly(const TomlTable& file) {
  if (!file.has("bearings")) {
    file.fail(
        "segment",
        "this is an assembly, which has no modes until it is on a spindle. Give it to predict, "
        "after --from or --to.");
  }
  file.allow_keys({"segment", "bearings"});
  Assembly assembly = coupling::with_implied_joints(segments_from(file));
  const std::vector<TomlTable> tables = file.tables("segment");
  for (std::size_t i = 0; i < tables.size(); ++i) {
    if (const std::optional<Joint>& joint = assembly.segments[i].joint; joint && joint->unknown) {
      tables[i].fail(
          "joint",
          R"(a machine must be known whole. State the joint here, or write joint = "none".)");
    }
  }
  if (assembly.segments.back().joint) {
    tables.back().fail("joint", "the last segment stands on the bearings. Leave out its joint.");
  }
  assembly.segments.back().joint = springs_from(file.table("bearings").value());
  return assembly;
}

Model assembly_machine(const Assembly& assembly) {
  // A hammer is chosen to reach the first, and modes up to the second still bend the curve.
  constexpr double kReachedHz = 6000;
  constexpr double kHighestHz = 40000;
  const std::vector<Mode> modes =
      coupling::grounded_modes(coupling::slices_of(assembly), kHighestHz);
  Model model;
  for (const Direction& direction : {kAxisX, kAxisY}) {
    for (const Mode& mode : modes) {
      Mode& added = model.modes.emplace_back(mode);
      added.direction = direction;
      added.residual = mode.frequency_hz > std::max(kReachedHz, modes.front().frequency_hz);
    }
  }
  return model;
}

}  // namespace taplobe
