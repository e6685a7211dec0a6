// The bars of many samples in flat arrays. The samples share all working memory.
#pragma once

#include "small/flag.hpp"
#include "small/image.hpp"
#include "small/signal.hpp"

namespace mv::small {

struct Wanted {
  std::size_t degrees;  // The dimensions below this.
  double min_persistence;
  Order components, loops;
  std::size_t most;  // A sample of a larger `size_of` is declined.
};

struct FlatBars {
  Buffer<double> bars;
  Buffer<std::int32_t> places;
  Buffer<std::int64_t> offsets;  // The first bar of each sample and dimension, and the end.
  std::vector<std::size_t> declined;
};

template <class Kind>
class Arrays {
 public:
  explicit Arrays(bool top_cells) : top_cells_(top_cells) {}

  std::size_t size_of(const Sample& sample) const { return sample.size(); }

  void operator()(const Sample& given, Diagram<Kind>& components, Diagram<Kind>* loops) {
    const Sample sample = given.flattened();
    if (sample.rows == 1) {
      signal_.pair(sample, components);
    } else {
      image_.pair(sample, top_cells_, components, loops);
    }
    // Where nothing enters, the libraries disagree on what to give.
    if (components.bars.empty()) throw Declined();
  }

 private:
  bool top_cells_;
  Signal<Kind> signal_;
  Image<Kind> image_;
};

template <class Kind>
class Clouds {
 public:
  Clouds(Table table, double threshold, const Field& field)
      : table_(table), threshold_(threshold), narrow_(field), middle_(field), wide_(field) {}

  // The terms of all its distances.
  std::size_t size_of(const Sample& sample) const {
    return sample.size() * (table_ == Table::kPoints ? sample.rows : 1);
  }

  void operator()(const Sample& sample, Diagram<Kind>& components, Diagram<Kind>* loops) {
    const std::size_t size = sample.rows;
    const Buffer<Edge>& edges = *dispatch([&](auto) {
      distances_.load(sample, table_);
      return loops ? &distances_.sorted_edges(threshold_) : &distances_.sorted_forest(threshold_);
    });
    if (size <= narrow_.kMostVertices) return narrow_.pair(size, edges, components, loops);
    if (size <= middle_.kMostVertices) return middle_.pair(size, edges, components, loops);
    wide_.pair(size, edges, components, loops);
  }

 private:
  Table table_;
  double threshold_;
  Distances distances_;
  Flag<Kind, 1> narrow_;
  Flag<Kind, 3> middle_;
  Flag<Kind, Distances::kMostPoints / 64> wide_;
};

template <class Kind>
void append_bars(const Buffer<typename Kind::Bar>& bars, FlatBars& flat) {
  double* ends = flat.bars.extend(2 * bars.size());
  for (const auto& bar : bars) *ends++ = bar.value, *ends++ = bar.death;
  if constexpr (Kind::kHasPlaces) {
    std::int32_t* places = flat.places.extend(2 * bars.size());
    for (const auto& bar : bars) {
      *places++ = static_cast<std::int32_t>(bar.born_at);
      *places++ = bar.death < kInfinity ? static_cast<std::int32_t>(bar.dies_at) : -1;
    }
  }
}

template <class Kind, class Method>
FlatBars pair_all(const std::vector<Sample>& samples, const Wanted& wanted, Method method) {
  FlatBars flat;
  flat.offsets.push_back(0);
  Diagram<Kind> found[2];
  found[0].least = found[1].least = wanted.min_persistence;
  BarSort<typename Kind::Bar> sort;
  Pulse pulse;
  for (std::size_t k = 0; k < samples.size(); ++k) {
    bool is_done = samples[k].loader && samples[k].size() && method.size_of(samples[k]) <= wanted.most;
    try {
      if (is_done) method(samples[k], found[0], wanted.degrees > 1 ? &found[1] : nullptr);
    } catch (const Declined&) {
      is_done = false;
    }
    if (!is_done) flat.declined.push_back(k), found[0].bars.clear(), found[1].bars.clear();
    for (std::size_t q = 0; q < wanted.degrees; ++q) {
      if (q < 2) {
        auto& bars = found[q].bars;
        sort.sort(bars.data(), bars.size(), q ? wanted.loops : wanted.components);
        if (q == 0 && wanted.components == Order::kDeath) {
          // GUDHI lets entries at inf enter last, so only the eldest component outlives all the others.
          auto* eldest = bars.end();
          while (eldest != bars.begin() && eldest[-1].death == kInfinity) --eldest;
          if (eldest != bars.end()) std::rotate(eldest, eldest + 1, bars.end());
        }
        append_bars<Kind>(bars, flat);
        bars.clear();
      }
      flat.offsets.push_back(static_cast<std::int64_t>(flat.bars.size() / 2));
    }
    pulse.tick(samples[k].size() + samples[k].rows * samples[k].rows + 1);
  }
  return flat;
}

// Diagrams that were found elsewhere, as `pair_all` would give them.
inline FlatBars long_and_sorted(const double* ends, const std::int64_t* offsets, std::size_t count,
                                double least, Order order) {
  FlatBars flat;
  flat.offsets.push_back(0);
  Diagram<Plain> kept{least, {}};
  BarSort<Plain::Bar> sort;
  Pulse pulse;
  for (std::size_t k = 0; k < count; ++k, kept.bars.clear()) {
    for (std::int64_t i = offsets[k]; i < offsets[k + 1]; ++i) kept.add({ends[2 * i]}, {ends[2 * i + 1]});
    sort.sort(kept.bars.data(), kept.bars.size(), order);
    append_bars<Plain>(kept.bars, flat);
    flat.offsets.push_back(static_cast<std::int64_t>(flat.bars.size() / 2));
    pulse.tick(kept.bars.size() + 1);
  }
  return flat;
}

}  // namespace mv::small
