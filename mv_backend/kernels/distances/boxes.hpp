// A search tree over bars, with sixteen boxes to a node so that one node fills the vector registers.
#pragma once

#include "common/interrupt.hpp"
#include "distances/cost.hpp"

namespace mv::distances {

// Orders bars so that each aligned run of 2^k of them is a cell of a k-d tree, down to runs of `leaf`.
// Of two halves, that with the earlier births or the later deaths comes first.
inline void sort_into_cells(Bar* bars, std::size_t count, std::size_t leaf, Pulse& pulse) {
  while (count > leaf) {
    Bar low = bars[0], high = low;
    for (std::size_t k = 1; k < count; ++k) {
      low.birth = smaller(low.birth, bars[k].birth), high.birth = larger(high.birth, bars[k].birth);
      low.death = smaller(low.death, bars[k].death), high.death = larger(high.death, bars[k].death);
    }
    const std::size_t half = bit(highest_bit(count - 1));
    if (high.birth - low.birth > high.death - low.death)
      std::nth_element(bars, bars + half, bars + count, [](auto& a, auto& b) { return a.birth < b.birth; });
    else
      std::nth_element(bars, bars + half, bars + count, [](auto& a, auto& b) { return a.death > b.death; });
    pulse.tick(count);
    sort_into_cells(bars, half, leaf, pulse);
    bars += half, count -= half;
  }
}

// Level 0 has the bars. Entry k of each further level is the box round group k of the level below.
class Boxes {
 public:
  static constexpr std::size_t kMostLevels = 8;

  // The bars are sorted into cells, and there is at least one.
  explicit Boxes(const Bars& bars) {
    Level level;
    for (const Bar& bar : bars) level.births.push_back(bar.birth), level.deaths.push_back(bar.death);
    for (;;) {
      const std::size_t count = level.births.size(), groups = (count + kGroup - 1) / kGroup;
      Level above;
      const bool is_leaf = levels_.empty();
      for (std::size_t first = 0; first < count; first += kGroup) {
        const std::size_t end = std::min(count, first + kGroup);
        const auto least = [&](const auto& of) { return *std::min_element(&of[first], of.data() + end); };
        const auto most = [&](const auto& of) { return *std::max_element(&of[first], of.data() + end); };
        above.births.push_back(least(level.births)), above.deaths.push_back(least(level.deaths));
        above.last_births.push_back(most(is_leaf ? level.births : level.last_births));
        above.last_deaths.push_back(most(is_leaf ? level.deaths : level.last_deaths));
      }
      level.count = count;
      for (auto* values : {&level.births, &level.deaths, &level.last_births, &level.last_deaths})
        if (!values->empty()) values->resize(groups * kGroup, values->back());
      levels_.push_back(std::move(level));
      if (groups == 1) return;
      level = std::move(above);
    }
  }

  std::size_t levels() const { return levels_.size(); }
  std::size_t entries(std::size_t level) const { return levels_[level].count; }
  std::size_t groups(std::size_t level) const { return levels_[level].births.size() / kGroup; }

  // Goes down from the root, in the order of the bars or `backwards`. `choose(level, group, costs)` is given
  // the least cost from `bar` to each entry of a group, and returns a bit for each that is to be entered,
  // which must exist. `reach(place, cost)` is called for each chosen bar, and returns whether to stop.
  template <class Choose, class Reach>
  MV_INLINE void search(const Bar& bar, const Cost& cost, bool backwards, Choose&& choose,
                        Reach&& reach) const {
    const auto take = [backwards](Word& bits) {
      const unsigned k = backwards ? highest_bit(bits) : lowest_bit(bits);
      return bits ^= bit(k), k;
    };
    Word waiting[kMostLevels];
    const std::size_t top = levels_.size() - 1;
    for (std::size_t level = top, group = 0;;) {
      const Group costs = level_costs(level, group * kGroup, bar, cost);
      Word chosen = choose(level, group, costs);
      if (level == 0)
        while (chosen) {
          const unsigned k = take(chosen);
          if (reach(static_cast<Index>(group * kGroup + k), member(costs, k))) return;
        }
      while (!chosen) {
        if (level == top) return;
        chosen = waiting[++level], group /= kGroup;
      }
      group = group * kGroup + take(chosen);
      waiting[level--] = chosen;
    }
  }

 private:
  struct Level {
    std::size_t count = 0;
    std::vector<double> births, deaths, last_births, last_deaths;  // The last group is filled up.
  };

  MV_INLINE Group level_costs(std::size_t level, std::size_t first, const Bar& bar, const Cost& cost) const {
    const Level& at = levels_[level];
    const double *births = &at.births[first], *deaths = &at.deaths[first];
    const double* last_births = level ? &at.last_births[first] : births;
    const double* last_deaths = level ? &at.last_deaths[first] : deaths;
    Group x, y;
    MV_UNROLL for (std::size_t k = 0; k < x.size(); ++k) {
      const auto gap = [k](double from, const double* low, const double* high) {
        return larger(larger(load_lanes(low + k * kLanes) - from, from - load_lanes(high + k * kLanes)), 0.0);
      };
      x[k] = gap(bar.birth, births, last_births), y[k] = gap(bar.death, deaths, last_deaths);
    }
    cost.of_moves(x, y);
    return x;
  }

  std::vector<Level> levels_;
};

}  // namespace mv::distances
