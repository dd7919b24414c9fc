// The few operations of the yearly kernel that each instruction set does its own way.
// A lane is a scenario. Include this between target_begin.hpp and target_end.hpp.
#pragma once

namespace overhaul::OVERHAUL_TARGET {

#if defined(OVERHAUL_TARGET_AVX512)
constexpr int lanes = 32;
#elif defined(OVERHAUL_TARGET_AVX2)
constexpr int lanes = 16;
#else
constexpr int lanes = 8;
#endif

using Shorts = std::int16_t __attribute__((vector_size(2 * lanes)));
using Words = std::uint64_t __attribute__((vector_size(2 * lanes)));  // one for four lanes
template <typename T>
using PerLane = std::array<T, lanes>;

inline Shorts look_up_singly(const std::int16_t* table, Shorts index) {
  Shorts found{};
  for (int lane = 0; lane < lanes; ++lane) found[lane] = table[index[lane]];
  return found;
}

// NOLINTBEGIN(portability-simd-intrinsics, modernize-avoid-c-style-cast)
#if defined(OVERHAUL_TARGET_AVX512)

inline bool any_equal(Shorts a, Shorts b) {
  return _mm512_cmpeq_epi16_mask((__m512i)a, (__m512i)b) != 0;
}
inline Words multiply_low_half(Words x, std::uint32_t factor) {
  return (Words)_mm512_maskz_mul_epu32(0xFF, (__m512i)x, _mm512_set1_epi64(factor));
}
inline Words swap_halves(Words x) { return (x << 32) | (x >> 32); }

constexpr int page_size = 32;
inline Shorts look_up_page(const std::int16_t* page, Shorts index) {
  return (Shorts)_mm512_permutexvar_epi16((__m512i)index, _mm512_loadu_si512(page));
}

inline void settle(Shorts& state, Shorts drawn, Shorts threshold, Shorts& failures) {
  const __mmask32 fails = _mm512_cmplt_epi16_mask((__m512i)drawn, (__m512i)threshold);
  const __m512i one = _mm512_set1_epi16(1);
  state = (Shorts)_mm512_mask_mov_epi16((__m512i)(state + 1), fails, one);
  failures = (Shorts)_mm512_mask_add_epi16((__m512i)failures, fails, (__m512i)failures, one);
}

inline void add_where_less(PerLane<double>& sums, Shorts a, Shorts b, double amount) {
  const __mmask32 less = _mm512_cmplt_epi16_mask((__m512i)a, (__m512i)b);
  for (int lane = 0; lane < lanes; lane += 8) {
    const __m512d sum = _mm512_loadu_pd(&sums[lane]);
    _mm512_storeu_pd(&sums[lane], _mm512_mask_add_pd(sum, static_cast<__mmask8>(less >> lane), sum,
                                                     _mm512_set1_pd(amount)));
  }
}

#elif defined(OVERHAUL_TARGET_AVX2)

inline bool any_equal(Shorts a, Shorts b) { return _mm256_movemask_epi8((__m256i)(a == b)) != 0; }
inline Words multiply_low_half(Words x, std::uint32_t factor) {
  return (Words)_mm256_mul_epu32((__m256i)x, _mm256_set1_epi64x(factor));
}
inline Words swap_halves(Words x) { return (Words)_mm256_shuffle_epi32((__m256i)x, 0xB1); }

constexpr int page_size = 8;
inline Shorts look_up_page(const std::int16_t* page, Shorts index) {
  const __m256i twice = _mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i*)page));
  auto spread = (Shorts)_mm256_set1_epi16(0x0202);
  asm("" : "+x"(spread));  // or the compiler turns one multiplication into three instructions
  return (Shorts)_mm256_shuffle_epi8(twice, (__m256i)(index * spread + 0x0100));
}

inline void add_where_less(PerLane<double>& sums, Shorts a, Shorts b, double amount) {
  const auto less = (__m256i)(a < b);
  const auto add = [&](int lane, __m128i four) {
    const auto where = (__m256d)_mm256_cvtepi16_epi64(four);
    _mm256_storeu_pd(&sums[lane],
                     _mm256_loadu_pd(&sums[lane]) + _mm256_and_pd(where, _mm256_set1_pd(amount)));
  };
  const __m128i low = _mm256_castsi256_si128(less);
  const __m128i high = _mm256_extracti128_si256(less, 1);
  add(0, low);
  add(4, _mm_unpackhi_epi64(low, low));
  add(8, high);
  add(12, _mm_unpackhi_epi64(high, high));
}

#else

inline bool any_equal(Shorts a, Shorts b) {
  const auto equal = (Words)(a == b);
  return (equal[0] | equal[1]) != 0;
}
inline Words multiply_low_half(Words x, std::uint32_t factor) {
#ifdef __SSE2__
  return (Words)_mm_mul_epu32((__m128i)x, _mm_set1_epi64x(factor));
#else
  return (x & 0xFFFFFFFF) * factor;
#endif
}
inline Words swap_halves(Words x) { return (x << 32) | (x >> 32); }

constexpr int page_size = 32767;
inline Shorts look_up_page(const std::int16_t* page, Shorts index) {
  return look_up_singly(page, index);
}

inline void add_where_less(PerLane<double>& sums, Shorts a, Shorts b, double amount) {
  const Shorts less = -(a < b);
#pragma omp simd
  for (int lane = 0; lane < lanes; ++lane) sums[lane] += less[lane] * amount;
}

#endif

#ifndef OVERHAUL_TARGET_AVX512
// Moves a state on by a year, to slot 1 where the draw is below the threshold.
inline void settle(Shorts& state, Shorts drawn, Shorts threshold, Shorts& failures) {
  const Shorts fails = drawn < threshold;
  state = (Shorts)((Words)state & ~(Words)fails) + 1;
  failures -= fails;
}
#endif

inline Shorts as_shorts(Words words) { return (Shorts)words; }
// NOLINTEND(portability-simd-intrinsics, modernize-avoid-c-style-cast)

inline Shorts in_all_lanes(int value) { return Shorts{} + static_cast<std::int16_t>(value); }

inline Shorts lesser_of(Shorts a, Shorts b) { return a < b ? a : b; }

// table[index] in each lane, for indices below `size`.
inline Shorts look_up(const std::int16_t* table, int size, Shorts index) {
  if (size > 8 * page_size) return look_up_singly(table, index);
  Shorts found = look_up_page(table, index);
  for (int start = page_size; start < size; start += page_size) {
    found = index < in_all_lanes(start) ? found : look_up_page(table + start, index);
  }
  return found;
}

}  // namespace overhaul::OVERHAUL_TARGET
