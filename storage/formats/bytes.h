#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <string>
#include <string_view>

namespace taplobe {

/// The number that opens `bytes`, which must be long enough.
template <typename Number>
Number load(std::string_view bytes, std::endian order = std::endian::little) {
  std::array<char, sizeof(Number)> raw;
  std::copy_n(bytes.data(), raw.size(), raw.begin());
  if (order != std::endian::native) {
    std::ranges::reverse(raw);
  }
  return std::bit_cast<Number>(raw);
}

/// Appends the number, low byte first.
template <typename Number>
void store(std::string& bytes, Number number) {
  auto raw = std::bit_cast<std::array<char, sizeof(Number)>>(number);
  if constexpr (std::endian::native != std::endian::little) {
    std::ranges::reverse(raw);
  }
  bytes.append(raw.data(), raw.size());
}

}  // namespace taplobe
