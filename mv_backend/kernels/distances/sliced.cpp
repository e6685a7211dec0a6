// The sliced Wasserstein distance (Carrière, Cuturi and Oudot), a direction at a time for a whole block.
#include <numeric>

#include "common/sort.hpp"
#include "distances/distances.hpp"

namespace mv::distances {
namespace {

// The sorted projections of some diagrams onto one line: of their bars, and of those bars' feet on the
// diagonal. Each list stands between two infinities, so a merge from either end needs no other stop.
class Projections {
 public:
  explicit Projections(const std::vector<Searchable>& diagrams) : diagrams_(diagrams) {
    for (const Diagram& diagram : diagrams) {
      starts_.push_back(middles_.size() + 1);
      middles_.resize(middles_.size() + diagram.finite.size() + 2);
      sort_into(&middles_[starts_.back()], diagram,
                [](const Bar& bar) { return bar.birth / 2 + bar.death / 2; });
    }
    bars_ = feet_ = middles_;
  }

  void turn_to(double cosine, double sine) {
    for (std::size_t k = 0; k < diagrams_.size(); ++k) {
      sort_into(&bars_[starts_[k]], diagrams_[k],
                [=](const Bar& bar) { return bar.birth * cosine + bar.death * sine; });
      const std::size_t count = diagrams_[k].finite.size();
      const auto along = [=](double middle) { return middle * (cosine + sine); };
      double* feet = &feet_[starts_[k]];
      std::transform(&middles_[starts_[k]], &middles_[starts_[k] + count], feet, along);
      if (cosine + sine < 0) std::reverse(feet, feet + count);
    }
  }

  const double* bars(std::size_t k) const { return &bars_[starts_[k]]; }
  const double* feet(std::size_t k) const { return &feet_[starts_[k]]; }

 private:
  struct Item {
    double value;
  };

  template <class Value>
  void sort_into(double* to, const Diagram& diagram, Value value) {
    const std::size_t count = diagram.finite.size();
    unsorted_.resize(count), sorted_.resize(count);
    // The clamp keeps an overflow from passing for the end of the list.
    constexpr double kMost = std::numeric_limits<double>::max() / 2;
    for (std::size_t k = 0; k < count; ++k)
      unsorted_[k] = {std::clamp(value(diagram.finite[k]), -kMost, kMost)};
    sorter_.sort_into(unsorted_.data(), sorted_.data(), count);
    for (std::size_t k = 0; k < count; ++k) to[k] = sorted_[k].value;
    to[-1] = -kInfinity, to[count] = kInfinity;
  }

  const std::vector<Searchable>& diagrams_;
  std::vector<std::size_t> starts_;
  std::vector<double> middles_, bars_, feet_;
  Buffer<Item> unsorted_, sorted_;
  BucketSort<Item> sorter_;
};

// Merges two sorted lists without a branch, upwards if Step is 1 and downwards if it is -1.
template <int Step>
struct Merge {
  const double *first, *second;

  double next() {
    const double x = *first, y = *second;
    const std::ptrdiff_t takes_first = Step > 0 ? x < y : x > y;
    first += Step * takes_first, second += Step * (1 - takes_first);
    return Step > 0 ? (x < y ? x : y) : (x > y ? x : y);
  }
};

// Compares the bars of one diagram and the feet of the other with the converse, in order. Each step of a
// merge waits for the one before, so four run side by side: both lists, from both ends.
double compare(const double* a, const double* a_feet, std::size_t n, const double* b, const double* b_feet,
               std::size_t m) {
  Merge<1> low{a, b_feet}, other_low{a_feet, b};
  Merge<-1> high{a + n - 1, b_feet + m - 1}, other_high{a_feet + n - 1, b + m - 1};
  double sum = 0;
  for (std::size_t left = (n + m) / 2; left > 0; --left)
    sum += std::abs(low.next() - other_low.next()) + std::abs(high.next() - other_high.next());
  return (n + m) % 2 ? sum + std::abs(low.next() - other_low.next()) : sum;
}

}  // namespace

void sliced(Block& block, const double* directions, std::size_t count) {
  const std::vector<Searchable> none;
  Projections rows(block.rows), others(block.is_symmetric() ? none : block.columns);
  const Projections& columns = block.is_symmetric() ? rows : others;
  Pulse pulse;
  for (const double* direction = directions; direction != directions + 2 * count; direction += 2) {
    rows.turn_to(direction[0], direction[1]), others.turn_to(direction[0], direction[1]);
    block.for_entries(false, [&](std::size_t i, std::size_t j, double& value) {
      const std::size_t n = block.rows[i].finite.size(), m = block.columns[j].finite.size();
      value += compare(rows.bars(i), rows.feet(i), n, columns.bars(j), columns.feet(j), m);
      pulse.tick(n + m + 1);
    });
  }
  block.for_entries(false, [&](std::size_t i, std::size_t j, double& value) {
    value /= static_cast<double>(count);
    if (!for_endless_gaps(block.rows[i], block.columns[j], [&](double gap) { value += gap; }))
      value = kInfinity;
  });
}

}  // namespace mv::distances
