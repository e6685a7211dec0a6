// A signal, an image or a table as it lies in the user's array, in any real type and layout.
#pragma once

#include <cmath>
#include <cstring>
#include <stdexcept>

#include "common/bits.hpp"
#include "common/buffer.hpp"

namespace mv::small {

// These kernels leave the sample to the general path, which computes it or says what is wrong with it.
struct Declined : std::invalid_argument {
  Declined() : std::invalid_argument("the array has changed since it was checked, and now holds NaN") {}
};

struct Sample;
using Loader = void (*)(const Sample&, const char* from, std::size_t count, double* out);

struct Sample {
  const char* data = nullptr;
  Loader loader = nullptr;  // Null if the sample cannot be read.
  int axes = 0;
  std::size_t rows = 0, columns = 0;  // A signal is one row.
  std::ptrdiff_t row_step = 0, column_step = 0;
  bool negated = false;
  bool may_round = false;  // Whether the user has been warned of integers that float64 lacks.

  std::size_t size() const { return rows * columns; }

  // Reads part of a row as float64, and declines NaN.
  void load(std::size_t row, std::size_t first, std::size_t count, double* out) const {
    const auto offset =
        static_cast<std::ptrdiff_t>(row) * row_step + static_cast<std::ptrdiff_t>(first) * column_step;
    loader(*this, data + offset, count, out);
  }

  // A single column becomes a single row, which leaves the entries' numbers as they are.
  Sample flattened() const {
    Sample flat = *this;
    if (columns == 1) std::swap(flat.rows, flat.columns), std::swap(flat.row_step, flat.column_step);
    return flat;
  }
};

template <class T>
void load_as(const Sample& sample, const char* from, std::size_t count, double* out) {
  constexpr bool kMayRound = std::is_integral_v<T> && sizeof(T) == 8;
  const auto copy = [&sample, from, count, out](std::ptrdiff_t step) {
    const double sign = sample.negated ? -1 : 1;
    [[maybe_unused]] const double limit = sample.may_round ? kInfinity : 0x1p53;
    Word bad = 0;  // As wide as a value, so that the loop is vectorised.
    for (std::size_t i = 0; i < count; ++i) {
      // A true entry may be any byte but 0. Pillow's is 255.
      std::conditional_t<std::is_same_v<T, bool>, std::uint8_t, T> entry;
      std::memcpy(&entry, from + static_cast<std::ptrdiff_t>(i) * step, sizeof entry);
      const double value = sign * static_cast<double>(static_cast<T>(entry)) + 0.0;  // -0.0 becomes 0.0.
      out[i] = value;
      if constexpr (std::is_floating_point_v<T>) bad |= value != value ? 1 : 0;
      if constexpr (kMayRound) bad |= std::abs(value) >= limit ? 1 : 0;
    }
    if (bad) throw Declined();
  };
  constexpr std::ptrdiff_t kPacked = sizeof(T);
  sample.column_step == kPacked ? dispatch([&](auto) { copy(kPacked); }) : copy(sample.column_step);
}

// The loader for a format of Python's buffer protocol, or null.
inline Loader loader_for(const char* format, std::size_t bytes) {
  if (*format == '@' || *format == '=') ++format;
  if (!format[0] || format[1]) return nullptr;
  if (*format == 'd') return load_as<double>;
  if (*format == 'f') return load_as<float>;
  if (*format == '?') return load_as<bool>;
  const bool is_signed = std::strchr("bhilq", *format);
  if (!is_signed && !std::strchr("BHILQ", *format)) return nullptr;
  if (bytes == 1) return is_signed ? load_as<std::int8_t> : load_as<std::uint8_t>;
  if (bytes == 2) return is_signed ? load_as<std::int16_t> : load_as<std::uint16_t>;
  if (bytes == 4) return is_signed ? load_as<std::int32_t> : load_as<std::uint32_t>;
  return is_signed ? load_as<std::int64_t> : load_as<std::uint64_t>;
}

}  // namespace mv::small
