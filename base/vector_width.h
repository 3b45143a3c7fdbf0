#pragma once

#include <cstddef>

// A vector wider than the processor's is kept in memory, and runs up to twenty times slower. So the
// hottest loops are written for any width, and compiled for each that the processor could have.

namespace taplobe {

template <std::size_t Bytes>
struct Vectors {
  // NOLINTBEGIN(modernize-use-using): an alias drops an attribute that depends on the template.
  typedef double Doubles __attribute__((vector_size(Bytes)));
  typedef float Floats __attribute__((vector_size(Bytes)));
  // NOLINTEND(modernize-use-using)
  static constexpr std::size_t kDoubles = Bytes / sizeof(double);
  static constexpr std::size_t kFloats = Bytes / sizeof(float);
};

/// Of the widest vector that this processor has: 16, 32 or 64.
std::size_t vector_bytes();

#ifdef __x86_64__
template <typename Kernel>
[[gnu::target("avx512f,fma"), gnu::flatten]] void with_64_bytes(const Kernel& kernel) {
  kernel(Vectors<64>());
}

template <typename Kernel>
[[gnu::target("avx2,fma"), gnu::flatten]] void with_32_bytes(const Kernel& kernel) {
  kernel(Vectors<32>());
}
#endif

/// Calls `kernel(Vectors<vector_bytes()>())`, inlined whole into code for that instruction set.
template <typename Kernel>
[[gnu::flatten]] void with_widest_vectors(const Kernel& kernel) {
#ifdef __x86_64__
  if (const std::size_t bytes = vector_bytes(); bytes > 16) {
    bytes == 64 ? with_64_bytes(kernel) : with_32_bytes(kernel);
    return;
  }
#endif
  kernel(Vectors<16>());
}

}  // namespace taplobe
