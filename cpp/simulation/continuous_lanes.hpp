// The operations of the continuous kernel that compilers do not vectorise well. Include this
// between target_begin.hpp and target_end.hpp. Arrays are padded to whole vectors.
#pragma once

namespace overhaul::OVERHAUL_TARGET {

// NOLINTBEGIN(portability-simd-intrinsics)

// found[j] = table[index[j]].
inline void take(const double* table, [[maybe_unused]] Index size, const Index* index, int count,
                 double* found) {
#ifdef OVERHAUL_TARGET_AVX512
  if (size <= 16 && count > 1) {
    const unsigned present = (1U << size) - 1;
    const __m512d low = _mm512_maskz_loadu_pd(static_cast<__mmask8>(present), table);
    const __m512d high =
        size > 8 ? _mm512_maskz_loadu_pd(static_cast<__mmask8>(present >> 8), table + 8) : low;
    for (int j = 0; j < count; j += 8) {
      _mm512_storeu_pd(found + j, _mm512_permutex2var_pd(low, _mm512_loadu_si512(index + j), high));
    }
    return;
  }
#endif
  for (int j = 0; j < count; ++j) found[j] = table[index[j]];
}

// Closes up the rows whose `index` is below `limit`, in it and in the other 64-bit columns, and
// returns how many there are.
template <typename... Other>
inline int keep_below(Index limit, int count, Index* index, Other*... others) {
  int kept = 0;
#ifdef OVERHAUL_TARGET_AVX512
  if (count > 1) {
    for (int j = 0; j < count; j += 8) {
      const auto present = static_cast<__mmask8>(count - j >= 8 ? 0xFF : (1U << (count - j)) - 1);
      const __m512i indices = _mm512_loadu_si512(index + j);
      const __mmask8 keep =
          _mm512_mask_cmplt_epi64_mask(present, indices, _mm512_set1_epi64(limit));
      _mm512_storeu_si512(index + kept, _mm512_maskz_compress_epi64(keep, indices));
      (_mm512_storeu_si512(others + kept,
                           _mm512_maskz_compress_epi64(keep, _mm512_loadu_si512(others + j))),
       ...);
      kept += __builtin_popcount(keep);
    }
    return kept;
  }
#endif
  for (int j = 0; j < count; ++j) {
    const Index value = index[j];
    index[kept] = value;
    ((others[kept] = others[j]), ...);
    kept += static_cast<int>(value < limit);
  }
  return kept;
}

// NOLINTEND(portability-simd-intrinsics)

}  // namespace overhaul::OVERHAUL_TARGET
