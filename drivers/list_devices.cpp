#include <fmt/core.h>

#include <algorithm>
#include <fstream>

#include "drivers/audio/alsa.h"
#include "drivers/audio/find_sound.h"
#include "drivers/dataq/messages.h"
#include "drivers/digiducer.h"
#include "drivers/open_device.h"

namespace taplobe {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kDataqVendor = "0683";

std::vector<fs::path> entries_of(const fs::path& folder) {
  std::error_code absent;
  std::vector<fs::path> entries(fs::directory_iterator(folder, absent), fs::directory_iterator());
  std::ranges::sort(entries);
  return entries;
}

std::string attribute(const fs::path& file) {
  std::string line;
  std::getline(std::ifstream(file), line);
  return dataq::shown(line);
}

/// The USB device that a terminal belongs to; empty if it is on another bus.
fs::path usb_device_of(const fs::path& terminal) {
  std::error_code absent;
  for (fs::path folder = fs::canonical(terminal / "device", absent); folder.has_relative_path();
       folder = folder.parent_path()) {
    if (fs::exists(folder / "idVendor", absent)) {
      return folder;
    }
  }
  return {};
}

/// The name that stays the same when the device is plugged in again, if there is one.
std::string lasting_path(const fs::path& root, const fs::path& terminal_name) {
  std::error_code absent;
  for (const fs::path& link : entries_of(root / "dev/serial/by-id")) {
    if (fs::read_symlink(link, absent).filename() == terminal_name) {
      return "/dev/serial/by-id" / link.filename();
    }
  }
  return "/dev" / terminal_name;
}

AttachedDevice described(const fs::path& usb) {
  const std::string vendor = attribute(usb / "idVendor");
  const std::string product = attribute(usb / "product");
  return {.driver = vendor == kDataqVendor ? "dataq" : "frames",
          .name = product.empty() ? fmt::format("USB {}:{}", vendor, attribute(usb / "idProduct"))
                                  : product};
}

std::string note_on(const SoundDevice& device) {
  std::string note =
      device.system() == SoundSystem::alsa ? "system = \"alsa\"" : "system = \"pulse\"";
  try {
    if (const auto calibration = digiducer_from_name(device.name)) {
      note += fmt::format("; calibrated{}, full scale {:.4g} and {:.4g} {}",
                          calibration->date.empty() ? "" : " " + calibration->date,
                          calibration->full_scale[0], calibration->full_scale[1],
                          calibration->acceleration ? "m/s2" : "V");
    }
  } catch (const InputError& error) {
    note += fmt::format(". {}", error.what());
  }
  if (device.route == SoundRoute::alsa_default) {
    note += "; it may resample and mix, so do not measure with it";
  }
  return device.obstacle.empty() ? note : note + ". " + device.obstacle;
}

/// An input and an output of one name make one entry.
std::vector<AttachedDevice> list_sound_devices(SoundSystem system, bool with_default,
                                               const std::stop_token& stop) {
  std::vector<AttachedDevice> entries;
  for (const SoundFlow flow : {SoundFlow::input, SoundFlow::output}) {
    std::vector<SoundDevice> devices = sound_devices(system, flow, stop);
    if (const auto device = with_default ? alsa::default_device(flow) : std::nullopt) {
      devices.push_back(*device);
    }
    for (const SoundDevice& device : devices) {
      auto entry = std::ranges::find(entries, device.name, &AttachedDevice::name);
      if (entry == entries.end()) {
        entry = entries.insert(entry,
                               {.driver = "audio", .name = device.name, .note = note_on(device)});
      }
      (flow == SoundFlow::input ? entry->inputs : entry->outputs) =
          static_cast<int>(device.channels);
    }
  }
  return entries;
}

}  // namespace

std::vector<AttachedDevice> list_usb_devices(const fs::path& root) {
  std::vector<AttachedDevice> devices;
  std::vector<fs::path> with_port;
  for (const fs::path& terminal : entries_of(root / "sys/class/tty")) {
    if (const fs::path usb = usb_device_of(terminal); !usb.empty()) {
      devices.push_back(described(usb));
      devices.back().link = to_string(SerialLink{lasting_path(root, terminal.filename())});
      with_port.push_back(usb);
    }
  }
  for (const fs::path& usb : entries_of(root / "sys/bus/usb/devices")) {
    std::error_code absent;
    if (attribute(usb / "idVendor") == kDataqVendor &&
        std::ranges::count(with_port, fs::canonical(usb, absent)) == 0) {
      devices.push_back(described(usb));
      devices.back().note =
          "It has no serial port in this mode. Plug it in again, and within 5 s hold its button "
          "until the light turns red; it then blinks yellow.";
    }
  }
  return devices;
}

DeviceList list_devices(const std::stop_token& stop) {
  DeviceList list{list_usb_devices("/")};
  std::vector<AttachedDevice> served;
  bool server_hangs = false;
  try {
    served = list_sound_devices(SoundSystem::pulse, false, stop);
  } catch (const IoError&) {
    server_hangs = true;
    list.findings.push_back(Finding::note(
        "sound_server_hangs", "The sound server does not answer, so its devices are not listed.",
        "Restart it."));
  }
  // ALSA's default may lead to the server, and waits far longer for one that hangs.
  std::ranges::move(list_sound_devices(SoundSystem::alsa, !server_hangs, stop),
                    std::back_inserter(list.devices));
  std::ranges::move(served, std::back_inserter(list.devices));
  return list;
}

}  // namespace taplobe
