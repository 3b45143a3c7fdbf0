#include "drivers/audio/find_sound.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"
#include "drivers/audio/alsa.h"
#include "drivers/audio/pulse.h"

namespace taplobe {
namespace {

std::string full_name(const SoundDevice& device) {
  const std::string address = " [" + device.address + "]";
  return device.name.ends_with(address) ? device.name : device.name + address;
}

/// Keeps only those that pass `test`, if any does.
void prefer(std::vector<SoundDevice>& devices,
            const std::function<bool(const SoundDevice&)>& test) {
  if (std::ranges::any_of(devices, test)) {
    std::erase_if(devices, std::not_fn(test));
  }
}

std::vector<SoundDevice> matches(const SoundPort& port, SoundSystem system, SoundFlow flow,
                                 const std::stop_token& stop) {
  // Where the rig leaves everything to the system, its default is meant, whatever that converts.
  if (system == SoundSystem::alsa &&
      (lower_case(port.name) == alsa::kDefaultName || (port.name.empty() && !port.system))) {
    const std::optional<SoundDevice> device = alsa::default_device(flow);
    return device ? std::vector{*device} : std::vector<SoundDevice>();
  }
  std::vector<SoundDevice> devices = sound_devices(system, flow, stop);
  if (port.name.empty()) {
    prefer(devices, &SoundDevice::is_default);
    return devices;
  }
  const std::string part = lower_case(port.name);
  std::erase_if(devices, [&part](const SoundDevice& device) {
    return lower_case(device.name).find(part) == std::string::npos &&
           lower_case(full_name(device)) != part;
  });
  prefer(devices, [&port](const SoundDevice& device) { return device.name == port.name; });
  prefer(devices, [](const SoundDevice& device) { return !device.is_monitor; });
  return devices;
}

}  // namespace

std::vector<SoundDevice> sound_devices(SoundSystem system, SoundFlow flow,
                                       const std::stop_token& stop) {
  const std::vector<SoundDevice> found =
      system == SoundSystem::alsa ? alsa::cards(flow) : pulse::devices(flow, stop);
  std::vector<SoundDevice> devices = found;
  for (SoundDevice& device : devices) {
    if (std::ranges::count(found, device.name, &SoundDevice::name) > 1) {
      device.name = full_name(device);
    }
  }
  return devices;
}

SoundDevice find_sound_device(const SoundPort& port, SoundFlow flow, const std::stop_token& stop) {
  // A desktop's default is the sound server's.
  const SoundSystem first =
      port.system.value_or(port.name.empty() ? SoundSystem::pulse : SoundSystem::alsa);
  std::vector<SoundDevice> found = matches(port, first, flow, stop);
  const auto is_free = [](const SoundDevice& device) { return device.obstacle.empty(); };
  if (!port.system && (found.empty() || !std::ranges::all_of(found, is_free))) {
    const SoundSystem second = first == SoundSystem::alsa ? SoundSystem::pulse : SoundSystem::alsa;
    // A card that the server holds is read through it, but a monitor is no stand-in for one.
    if (auto others = matches(port, second, flow, stop);
        !others.empty() && (found.empty() || !others.front().is_monitor)) {
      found = std::move(others);
    }
  }
  const char* kind = flow == SoundFlow::input ? "input" : "output";
  if (found.empty()) {
    throw IoError(
        fmt::format("There is no sound {}{}. Plug it in, and check that {}; `taplobe devices` "
                    "lists what there is.",
                    kind, port.name.empty() ? "" : " called " + in_quotes(port.name),
                    port.system == SoundSystem::pulse ? "the sound server runs"
                                                      : "you are in the group audio"));
  }
  if (found.size() > 1) {
    throw InputError(fmt::format(
        "The rig could mean the sound {} \"{}\" or \"{}\". Give the whole of one as its name.",
        kind, found[0].name, found[1].name));
  }
  if (!is_free(found.front())) {
    throw IoError(found.front().obstacle);
  }
  return found.front();
}

SoundPort port_of(const SoundDevice& device, double rate_hz) {
  return {device.route == SoundRoute::alsa_default ? device.name : full_name(device),
          device.system(), rate_hz};
}

}  // namespace taplobe
