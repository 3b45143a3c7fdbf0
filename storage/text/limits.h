#pragma once

#include <cstddef>

namespace taplobe {

// What the readers accept. Ten minutes of four channels at 51.2 kHz are 123 million values.
inline constexpr std::size_t kMaxFileBytes = std::size_t{4} << 30;
inline constexpr std::size_t kMaxValues = 500'000'000;
inline constexpr std::size_t kMaxColumns = 1024;
inline constexpr std::size_t kMaxFunctions = 20'000;  ///< Datasets, variables or blocks of rows.
inline constexpr std::size_t kMaxLineBytes = std::size_t{1} << 20;
inline constexpr std::size_t kMaxHeaderLines = 2000;
inline constexpr std::size_t kMaxNamedRows = 100'000;

/// The most that a compressed file of this size may unpack to.
constexpr std::size_t max_unpacked_bytes(std::size_t file_bytes) {
  return (std::size_t{64} << 20) + 50 * file_bytes;
}

}  // namespace taplobe
