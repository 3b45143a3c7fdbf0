#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "drivers/emulator/emulator.h"
#include "storage/settings/rig_file.h"

namespace taplobe {

/// The device that `rig` describes, with the rig's sensors on `machine`, which must be a simulated
/// rig. Throws InputError unless it is a `dataq` or a `frames` device.
EmulatorSettings emulation_of(const Rig& machine, const Rig& rig, const RigUse& use);

/// Switches on a fault written `NAME` or `NAME=VALUE`. Throws InputError for an unknown one, or one
/// that this protocol and link cannot have.
void add_fault(std::string_view text, EmulatorSettings& settings);

std::vector<std::string> fault_names();

/// The first line of every emulated_rig_text().
inline constexpr std::string_view kEmulatedRigMark = "# Written by taplobe emulate.\n";

/// A rig file for an emulated device at `link`, with the sensors and the rate of `machine`.
std::string emulated_rig_text(const Rig& machine, bool dataq, const Link& link);

}  // namespace taplobe
