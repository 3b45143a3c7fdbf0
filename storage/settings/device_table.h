#pragma once

#include <vector>

#include "acquisition/rig.h"
#include "drivers/device_settings.h"
#include "storage/settings/toml_table.h"

namespace taplobe {

/// A rig file's `[device]` table, for each real driver.
DataqSettings dataq_from(const TomlTable& table, const std::vector<Sensor>& sensors);
FramesSettings frames_from(const TomlTable& table, const std::vector<Sensor>& sensors);
AudioSettings audio_from(const TomlTable& table, const std::vector<Sensor>& sensors);

/// Its `[drive]` table.
SoundPort drive_from(const TomlTable& table);

/// The key's value, refused unless it lies from `least` to `most`.
std::optional<std::int64_t> integer_within(const TomlTable& table, std::string_view key,
                                           std::int64_t least, std::int64_t most);
std::optional<double> quantity_within(const TomlTable& table, std::string_view key,
                                      const Dimension& dimension, double least, double most);

/// The `rate` key.
std::optional<double> sample_rate_from(const TomlTable& table);

}  // namespace taplobe
