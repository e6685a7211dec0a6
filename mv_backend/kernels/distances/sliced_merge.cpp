// The distances along lines for a narrow block: each pair merges its sorted projections.
#include "common/lanes.hpp"
#include "common/sort.hpp"
#include "distances/sliced.hpp"

namespace mv::distances {
namespace {

// A place on a line. Comparing the keys takes half as long as comparing the values.
struct Place {
  double value;
  Word key;
};

Place place_at(double value) { return {value, ordered_bits(value)}; }

// The clamp keeps an overflow from passing for the end of a list.
Place finite_place(double value) { return place_at(in_range(value)); }

// The sorted projections of some diagrams onto one line: of their bars, and of those bars' feet on the
// diagonal. Each list stands between two infinities, so a merge from either end needs no other stop.
class Projections {
 public:
  explicit Projections(const std::vector<Searchable>& diagrams) : diagrams_(diagrams) {
    for (const Diagram& diagram : diagrams) {
      starts_.push_back(middles_.size() + 1);
      middles_.resize(middles_.size() + diagram.finite.size() + 1, place_at(-kInfinity));
      middles_.push_back(place_at(kInfinity));
      project(diagram, 0.5, 0.5, &middles_[starts_.back()]);
    }
    bars_ = feet_ = middles_;
  }

  void turn_to(double cosine, double sine) {
    for (std::size_t k = 0; k < diagrams_.size(); ++k) {
      project(diagrams_[k], cosine, sine, &bars_[starts_[k]]);
      const std::size_t count = diagrams_[k].finite.size();
      const auto along = [=](const Place& middle) { return finite_place(middle.value * (cosine + sine)); };
      Place* feet = &feet_[starts_[k]];
      std::transform(&middles_[starts_[k]], &middles_[starts_[k] + count], feet, along);
      if (cosine + sine < 0) std::reverse(feet, feet + count);
    }
  }

  const Place* bars(std::size_t k) const { return &bars_[starts_[k]]; }
  const Place* feet(std::size_t k) const { return &feet_[starts_[k]]; }

 private:
  void project(const Diagram& diagram, double cosine, double sine, Place* to) {
    unsorted_.clear();
    for (const Bar& bar : diagram.finite)
      unsorted_.push_back(finite_place(bar.birth * cosine + bar.death * sine));
    sorter_.sort_into(unsorted_.data(), to, unsorted_.size());
  }

  const std::vector<Searchable>& diagrams_;
  std::vector<std::size_t> starts_;
  std::vector<Place> middles_, bars_, feet_;
  Buffer<Place> unsorted_;
  BucketSort<Place> sorter_;
};

// Merges two sorted lists without a branch, upwards if Step is 1 and downwards if it is -1.
template <int Step>
struct Merge {
  const Place *first, *second;

  double next() {
    const double value =
        Step > 0 ? smaller(first->value, second->value) : larger(first->value, second->value);
    const std::ptrdiff_t takes_first = Step > 0 ? first->key < second->key : second->key < first->key;
    const std::ptrdiff_t bytes = -takes_first & Step * std::ptrdiff_t{sizeof(Place)};
    first = moved(first, bytes), second = moved(second, Step * std::ptrdiff_t{sizeof(Place)} - bytes);
    return value;
  }

  static const Place* moved(const Place* at, std::ptrdiff_t bytes) {
    return reinterpret_cast<const Place*>(reinterpret_cast<const char*>(at) + bytes);
  }
};

// Compares the bars of one diagram and the feet of the other with the converse, in order. Each step of a
// merge waits for the one before, so four run side by side: both lists, from both ends.
double compare(const Place* a, const Place* a_feet, std::size_t n, const Place* b, const Place* b_feet,
               std::size_t m) {
  Merge<1> low{a, b_feet}, other_low{a_feet, b};
  Merge<-1> high{a + n - 1, b_feet + m - 1}, other_high{a_feet + n - 1, b + m - 1};
  double sum = 0;
  for (std::size_t left = (n + m) / 2; left > 0; --left)
    sum += std::abs(low.next() - other_low.next()) + std::abs(high.next() - other_high.next());
  return (n + m) % 2 ? sum + std::abs(low.next() - other_low.next()) : sum;
}

}  // namespace

void sum_by_merges(Block& block, const double* directions, std::size_t count) {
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
}

}  // namespace mv::distances
