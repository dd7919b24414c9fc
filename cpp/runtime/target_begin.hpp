// Compiles the functions up to target_end.hpp for one instruction set. They belong in the
// namespace OVERHAUL_TARGET, and every other header must be included before this one.
//
// A compiler flag would not do: it also widens the inline library code that the file uses, and
// the linker may then hand that copy to a processor that cannot run it.

#if defined(OVERHAUL_TARGET_AVX512)
#define OVERHAUL_TARGET avx512
#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx512f,avx512bw,avx512dq,avx512vl"))), \
                             apply_to = function)
#else
#pragma GCC push_options
#pragma GCC target("avx512f,avx512bw,avx512dq,avx512vl,prefer-vector-width=512")
#endif

#elif defined(OVERHAUL_TARGET_AVX2)
#define OVERHAUL_TARGET avx2
#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx2"))), apply_to = function)
#else
#pragma GCC push_options
#pragma GCC target("avx2")
#endif

#else
#define OVERHAUL_TARGET portable
#endif
