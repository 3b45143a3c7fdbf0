#pragma once

#include <filesystem>
#include <memory>
#include <stop_token>
#include <string>
#include <vector>

#include "base/finding.h"
#include "drivers/device.h"
#include "drivers/device_settings.h"

namespace taplobe {

/// Throws InputError for settings that the device cannot follow, IoError where it is absent, busy
/// or runs at the wrong rate, and Cancelled on `stop`.
std::unique_ptr<Device> open_device(const DeviceSettings& settings, std::stop_token stop = {});

/// A sound output as a shaker's drive; the signal goes to its first two channels.
std::unique_ptr<Drive> open_sound_output(const SoundPort& port, const std::stop_token& stop = {});

/// `device`, with `drive` as its shaker output.
std::unique_ptr<Device> with_drive(std::unique_ptr<Device> device, std::unique_ptr<Drive> drive);

struct AttachedDevice {
  std::string driver;  ///< As a rig file names it.
  std::string name;
  std::string link;  ///< For `dataq` and `frames`.
  int inputs = 0;    ///< Zero where that is not known.
  int outputs = 0;
  std::string note;
};

struct DeviceList {
  std::vector<AttachedDevice> devices;
  Findings findings;
};

/// USB serial ports, and DATAQ units that lack one, as sys/ and dev/ under `root` show them.
std::vector<AttachedDevice> list_usb_devices(const std::filesystem::path& root);

/// Those and the sound devices. Nothing is sent to a port or to the network.
DeviceList list_devices(const std::stop_token& stop = {});

/// Asks one address, which may be a broadcast address, for Ethernet DATAQ units.
DeviceList discover_dataq(const UdpLink& address);

}  // namespace taplobe
