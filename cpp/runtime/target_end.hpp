// Closes target_begin.hpp.

#ifndef OVERHAUL_TARGET_PORTABLE
#ifdef __clang__
#pragma clang attribute pop
#else
#pragma GCC pop_options
#endif
#endif
