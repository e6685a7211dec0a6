// The bars that a search for a bottleneck matching may still take.
#pragma once

#include "distances/boxes.hpp"

namespace mv::distances {

// The finite bars of a diagram, ready to be searched.
struct Targets {
  explicit Targets(const Bars& finite) : bars(in_cells(finite)), boxes(bars), places(bars.size()) {
    for (Index k = 0; k < bars.size(); ++k) places[bars[k].row] = k;
  }

  Bars bars;  // The `row` of each is its place among the finite bars.
  Boxes boxes;
  std::vector<Index> places;  // Where each finite bar stands in `bars`.

 private:
  static Bars in_cells(Bars bars) {
    for (Index k = 0; k < bars.size(); ++k) bars[k].row = k;
    Pulse pulse;
    sort_into_cells(bars.data(), bars.size(), 1, pulse);
    return bars;
  }
};

// A subset of the targets, with a bit for each entry of their tree that has a member below it.
class Subset {
 public:
  explicit Subset(const Boxes& boxes) : boxes_(boxes) {
    for (std::size_t level = 0; level < boxes.levels(); ++level)
      starts_[level + 1] = starts_[level] + boxes.groups(level);
    masks_.resize(starts_[boxes.levels()]);
    fill();
  }

  void fill() {
    std::fill(masks_.begin(), masks_.end(), static_cast<std::uint16_t>(bits_below(kGroup)));
    for (std::size_t level = 0; level < boxes_.levels(); ++level)
      masks_[starts_[level + 1] - 1] =
          static_cast<std::uint16_t>(bits_below((boxes_.entries(level) - 1) % kGroup + 1));
  }

  void clear() { std::fill(masks_.begin(), masks_.end(), std::uint16_t{0}); }

  void insert(std::size_t k) {
    for (std::size_t level = 0; level < boxes_.levels(); ++level, k /= kGroup)
      masks_[starts_[level] + k / kGroup] |= static_cast<std::uint16_t>(bit(k % kGroup));
  }

  void erase(std::size_t k) {
    for (std::size_t level = 0; level < boxes_.levels(); ++level, k /= kGroup)
      if (masks_[starts_[level] + k / kGroup] &= static_cast<std::uint16_t>(~bit(k % kGroup))) return;
  }

  // Calls reach(place, length) for the members within `radius`, which it may lower, until it returns true.
  template <class Isa, class Reach>
  MV_INLINE void search(Isa isa, const Bar& bar, const Cost& cost, const double& radius, bool backwards,
                        Reach&& reach) const {
    const auto choose = [&](std::size_t level, std::size_t group, const Group& lengths) {
      return within(isa, lengths, radius) & masks_[starts_[level] + group];
    };
    boxes_.search(bar, cost, backwards, choose, reach);
  }

 private:
  const Boxes& boxes_;
  std::array<std::size_t, Boxes::kMostLevels + 1> starts_{};
  std::vector<std::uint16_t> masks_;
};

}  // namespace mv::distances
