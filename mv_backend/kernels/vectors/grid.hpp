// What the vectorisers read: a diagram's rows, and the values at which a curve is sampled.
#pragma once

#include <algorithm>
#include <cstddef>

namespace mv::vectors {

struct Diagram {
  const double* rows;
  const double* weights;  // Null where the vectoriser takes none.
  std::size_t size;

  double birth(std::size_t i) const { return rows[2 * i]; }
  double death(std::size_t i) const { return rows[2 * i + 1]; }
};

// Values that do not fall. They may repeat, or be infinite.
class Grid {
 public:
  Grid(const double* values, std::size_t size) : values_(values), size_(size) {
    if (size > 1 && values[size - 1] > values[0])
      scale_ = static_cast<double>(size - 1) / (values[size - 1] - values[0]);
  }

  std::size_t size() const { return size_; }
  double operator[](std::size_t i) const { return values_[i]; }

  // How many of the values are below `value`. On an even grid the guess is nearly always right.
  std::size_t below(double value) const {
    if (size_ == 0 || value <= values_[0]) return 0;
    if (value > values_[size_ - 1]) return size_;
    const double steps = (value - values_[0]) * scale_;
    if (steps < static_cast<double>(size_ - 1)) {
      const auto guess = static_cast<std::size_t>(steps);
      if (values_[guess] < value && value <= values_[guess + 1]) return guess + 1;
    }
    return static_cast<std::size_t>(std::lower_bound(values_, values_ + size_, value) - values_);
  }

 private:
  const double* values_;
  std::size_t size_;
  double scale_ = 0;
};

}  // namespace mv::vectors
