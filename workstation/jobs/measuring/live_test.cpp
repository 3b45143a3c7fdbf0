#include "workstation/jobs/measuring/live_test.h"

namespace taplobe {

void TestDestination::store_attributes() const {
  if (!attributes.empty()) {
    configuration.set_attributes(attributes);
  }
}

Findings findings_of(const Rig& rig, const DeviceInfo& device) {
  Findings findings = device.findings;
  if (rig.simulated()) {
    findings.insert(findings.begin(), simulated_finding());
  }
  return findings;
}

TestInfo stored_info(const LiveTest& test, const DeviceInfo& device, const FrfOptions& settings) {
  TestInfo info = test.destination.value().info;
  if (info.origin.empty()) {
    info.origin = device.name;
  }
  info.sensors = test.rig.sensors;
  info.settings = settings;
  info.findings = findings_of(test.rig, device);
  return info;
}

}  // namespace taplobe
