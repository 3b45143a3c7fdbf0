#include "storage/spindles/simulated_tool.h"

#include <cmath>

#include "storage/embedded.h"
#include "storage/settings/assemblies/assembly_file.h"
#include "storage/spindles/drawing.h"

namespace taplobe {

Model simulated_tool(const coupling::Assembly& drawn, bool on_lathe) {
  const std::string name =
      on_lathe ? "machines/turret-boring-bar.toml" : "machines/spindle-end-mill.toml";
  const coupling::Assembly host = grounded_assembly(TomlTable::parse(embedded_config(name), name));
  const auto grip_on = [&](const coupling::Segment& shank) {
    const double ratio = shank.top_diameter_m() / shank_diameter_m(host);
    coupling::Joint grip = host.segments[coupling::cutter_segments(host) - 1].joint.value();
    grip.m_per_n /= ratio;
    grip.rad_per_nm /= std::pow(ratio, 3);
    return grip;
  };
  coupling::Assembly whole = coupling::with_implied_joints(drawn);
  for (coupling::Segment& segment : whole.segments) {
    if (segment.joint && segment.joint->unknown) {
      segment.joint = grip_on(segment);
    }
  }
  if (coupling::Segment& root = whole.segments.back(); !root.joint) {
    // A mill's drawing ends at the taper, but a lathe's may end where the bar is clamped.
    const bool clamped = on_lathe && coupling::cutter_segments(whole) == whole.segments.size();
    root.joint = clamped ? grip_on(root) : host.segments[host.segments.size() - 2].joint;
  }
  whole.segments.push_back(host.segments.back());
  return assembly_machine(whole);
}

}  // namespace taplobe
