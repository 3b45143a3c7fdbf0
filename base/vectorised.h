#pragma once

/// Compiles a function once for each instruction set; the loader picks the best the processor has.
/// (It picks before ThreadSanitizer has started, which that does not survive.)
#if defined(__x86_64__) && defined(__linux__) && !defined(__SANITIZE_THREAD__)
#ifdef TAPLOBE_WITHOUT_AVX512
#define TAPLOBE_VECTORISED __attribute__((target_clones("fma", "default")))
#else
#define TAPLOBE_VECTORISED __attribute__((target_clones("avx512f", "fma", "default")))
#endif
#else
#define TAPLOBE_VECTORISED
#endif
