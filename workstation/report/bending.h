#pragma once

#include <string>
#include <vector>

namespace taplobe {

/// A figure that belongs to one height above an assembly's tip.
struct AtHeight {
  double height_m = 0;
  double value = 0;
};

struct BendingPart {
  std::string name;
  double share = 0;  ///< Of the give at the tip.
  bool weak = false;
  std::vector<AtHeight> radii_m;  ///< From its lower end up. Empty for what holds the assembly.
};

/// A picture of an assembly as it bends in one resonance, with each part's share beside it.
struct Bending {
  std::string title;
  std::string remark;              ///< Under the title.
  std::vector<BendingPart> parts;  ///< From the tip; the last holds the assembly.
  std::vector<AtHeight> curve;     ///< The deflection from the tip to the root, on any scale,
  std::vector<AtHeight> tapped;    ///< and what was measured of it.
  bool lying = false;              ///< With its tip to the left, as on a lathe. Else it hangs.
};

/// A complete SVG image, as wide as a phone.
std::string to_svg(const Bending& bending);

}  // namespace taplobe
