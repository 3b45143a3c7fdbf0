// An outside program: it sees only what is installed. Its argument is a model file.

#include <taplobe/taplobe.h>

#include <cmath>
#include <cstdio>
#include <stdexcept>

namespace {

constexpr const char* kCut = "operation = 'turning'\nks = '1000 MPa'\nforce_angle = '0 deg'\n";

/// Tian's lathe, whose computed limits are 5.489 mm at any speed and 15.355 mm at 4300 rpm.
bool finds_the_known_limits() {
  const taplobe::api::Machine lathe({taplobe::api::Mode{240, 0.012, 2.26e8}});
  const taplobe::api::Chart chart = lathe.lobes(kCut, {4300});
  return std::abs(*chart.any_speed.depth_m / 5.489e-3 - 1) < 1e-3 &&
         std::abs(*chart.points.at(0).limit.depth_m / 15.355e-3 - 1) < 1e-3;
}

bool refuses_a_negative_stiffness() {
  try {
    return taplobe::api::Machine({taplobe::api::Mode{240, 0.012, -1e8}}).modes().empty();
  } catch (const std::invalid_argument&) {
    return true;
  }
}

}  // namespace

int main(int count, char** arguments) {
  const bool right = count == 2 && finds_the_known_limits() && refuses_a_negative_stiffness() &&
                     !taplobe::api::Machine::load({arguments[1]}).modes().empty();
  std::printf("taplobe %s: %s\n", taplobe::api::version().c_str(), right ? "right" : "wrong");
  return right ? 0 : 1;
}
