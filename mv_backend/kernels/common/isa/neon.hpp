// The units of general.hpp and the pairs of halves.hpp in NEON, which every 64-bit ARM processor has.
#pragma once

#include <arm_neon.h>

#include "common/isa/general.hpp"

namespace mv {

struct Neon : General {};

// NEON cannot gather a bit from each lane. So the answers of comparisons, which are all ones or all zeros,
// are narrowed until eight fill a register; then each keeps the bit of its place, and they are added up.
MV_INLINE uint32x4_t narrow(uint64x2_t first, uint64x2_t second) {
  return vuzp1q_u32(vreinterpretq_u32_u64(first), vreinterpretq_u32_u64(second));
}

MV_INLINE Word eight_bits(uint32x4_t first, uint32x4_t second) {
  static constexpr std::uint16_t kPlaces[] = {1, 2, 4, 8, 16, 32, 64, 128};
  const uint16x8_t answers = vuzp1q_u16(vreinterpretq_u16_u32(first), vreinterpretq_u16_u32(second));
  return vaddvq_u16(vandq_u16(answers, vld1q_u16(kPlaces)));
}

template <unsigned Count, unsigned Step>
MV_INLINE Word at_most(Neon, const double* a, const double* b) {
  static_assert(Count % 8 == 0);
  const auto two = [&](unsigned i) {
    return vcleq_f64(vld1q_f64(a + i), Step ? vld1q_f64(b + i) : vdupq_n_f64(*b));
  };
  Word mask = 0;
  MV_UNROLL
  for (unsigned i = 0; i < Count; i += 8)
    mask |= eight_bits(narrow(two(i), two(i + 2)), narrow(two(i + 4), two(i + 6))) << i;
  return mask;
}

inline Word less_than(Neon, const std::int32_t* row, std::size_t count, std::int32_t bound) {
  const auto four = [&](std::size_t i) { return vcltq_s32(vld1q_s32(row + i), vdupq_n_s32(bound)); };
  Word mask = 0;
  for (std::size_t i = 0; i < count; i += 16)
    mask |= (eight_bits(four(i), four(i + 4)) | eight_bits(four(i + 8), four(i + 12)) << 8) << i;
  return mask;
}

MV_INLINE uint64x2_t in_both(const Word* a, const Word* b) { return vandq_u64(vld1q_u64(a), vld1q_u64(b)); }

inline std::size_t first_uncovered(Neon, const Word* a, const Word* b, const Word* c, std::size_t words) {
  const auto left = [&](std::size_t k) { return vbicq_u64(in_both(a + k, b + k), vld1q_u64(c + k)); };
  for (std::size_t k = 0; k < words; k += 4)
    if (vmaxvq_u32(vreinterpretq_u32_u64(vorrq_u64(left(k), left(k + 2)))))
      return 64 * k + first_uncovered(General{}, a + k, b + k, c + k, 4);
  return 64 * words;
}

inline void intersect(Neon, Word* out, const Word* a, const Word* b, const Word* c, std::size_t words) {
  const auto two = [&](std::size_t k) { return vandq_u64(in_both(a + k, b + k), vld1q_u64(c + k)); };
  for (std::size_t k = 0; k < words; k += 4) {
    const uint64x2_t first = two(k), second = two(k + 2);
    vst1q_u64(out + k, first), vst1q_u64(out + k + 2, second);
  }
}

// ARM counts bits only in vector registers, so the sums stay there until the end.
inline unsigned count_common(Neon, const Word* a, const Word* b, std::size_t words) {
  uint32x4_t sums = vdupq_n_u32(0);
  std::size_t k = 0;
  for (; k + 2 <= words; k += 2)
    sums = vpadalq_u16(sums, vpaddlq_u8(vcntq_u8(vreinterpretq_u8_u64(in_both(a + k, b + k)))));
  return vaddvq_u32(sums) + (k < words ? count_bits(a[k] & b[k]) : 0);
}

namespace pair {

using Pair = float64x2_t;

MV_INLINE Pair of(double a, double b) { return vcombine_f64(vdup_n_f64(a), vdup_n_f64(b)); }
MV_INLINE Pair load(const double* from) { return vld1q_f64(from); }
MV_INLINE void store(double* to, Pair a) { vst1q_f64(to, a); }
MV_INLINE Pair add(Pair a, Pair b) { return vaddq_f64(a, b); }
MV_INLINE Pair subtract(Pair a, Pair b) { return vsubq_f64(a, b); }
MV_INLINE Pair multiply(Pair a, Pair b) { return vmulq_f64(a, b); }
MV_INLINE Pair divide(Pair a, Pair b) { return vdivq_f64(a, b); }
MV_INLINE Pair negate(Pair a) { return vnegq_f64(a); }
MV_INLINE Pair absolute(Pair a) { return vabsq_f64(a); }
MV_INLINE Pair square_root(Pair a) { return vsqrtq_f64(a); }
MV_INLINE Pair if_less(Pair a, Pair b, Pair then, Pair otherwise) {
  return vbslq_f64(vcltq_f64(a, b), then, otherwise);
}
// NEON's own minimum and maximum treat NaN and the sign of zero otherwise than `a < b ? a : b` does.
MV_INLINE Pair smaller(Pair a, Pair b) { return if_less(a, b, a, b); }
MV_INLINE Pair larger(Pair a, Pair b) { return if_less(b, a, a, b); }

MV_INLINE uint64x2_t bits(Pair a) { return vreinterpretq_u64_f64(a); }
MV_INLINE Pair of_bits(Word same) { return vreinterpretq_f64_u64(vdupq_n_u64(same)); }
MV_INLINE Pair load_bits(const Word* from) { return vreinterpretq_f64_u64(vld1q_u64(from)); }
MV_INLINE Pair add_bits(Pair a, Pair b) { return vreinterpretq_f64_u64(vaddq_u64(bits(a), bits(b))); }
MV_INLINE Pair subtract_bits(Pair a, Pair b) { return vreinterpretq_f64_u64(vsubq_u64(bits(a), bits(b))); }
MV_INLINE Pair and_bits(Pair a, Pair b) { return vreinterpretq_f64_u64(vandq_u64(bits(a), bits(b))); }
MV_INLINE Pair or_bits(Pair a, Pair b) { return vreinterpretq_f64_u64(vorrq_u64(bits(a), bits(b))); }
MV_INLINE Pair to_exponent(Pair a) { return vreinterpretq_f64_u64(vshlq_n_u64(bits(a), 52)); }
MV_INLINE Pair from_exponent(Pair a) { return vreinterpretq_f64_u64(vshrq_n_u64(bits(a), 52)); }

}  // namespace pair
}  // namespace mv
