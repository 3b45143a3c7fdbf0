#include "base/vector_width.h"

namespace taplobe {

std::size_t vector_bytes() {
#ifdef __x86_64__
#ifndef TAPLOBE_WITHOUT_AVX512
  if (__builtin_cpu_supports("avx512f")) {
    return 64;
  }
#endif
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    return 32;
  }
#endif
  return 16;
}

}  // namespace taplobe
