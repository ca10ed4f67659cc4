#pragma once

// Goes before a loop of constant length, over axes or sides. Nested ones exceed the size at which
// GCC unrolls by itself, and their small arrays then stay in memory.
#if defined(__CUDA_ARCH__) || defined(__clang__)
#define ANISOFLUX_UNROLL _Pragma("unroll")
#elif defined(__GNUC__) && !defined(__CUDACC__) && defined(__OPTIMIZE__) &&                        \
    !defined(__SANITIZE_ADDRESS__)
#define ANISOFLUX_UNROLL _Pragma("GCC unroll 16")
#else
#define ANISOFLUX_UNROLL
#endif

// Goes after the parameters of a lambda that is the body of such a loop, which GCC would find too
// large to inline.
#if defined(__GNUC__) && !defined(__CUDACC__) && defined(__OPTIMIZE__)
#define ANISOFLUX_INLINE_BODY __attribute__((always_inline))
#else
#define ANISOFLUX_INLINE_BODY
#endif
