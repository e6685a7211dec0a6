// The distances along lines for a wide block, in one pass over each line for all the pairs.
//
// A diagram's height at x is the number of its bars below x, less that of their feet on the diagonal. The
// distance on the line is the area between two diagrams' heights. Where one diagram steps, the area since
// the last step of either is added for all the others at once. No term is negative, so nothing cancels.
#include "common/lanes.hpp"
#include "common/sort.hpp"
#include "distances/sliced.hpp"

namespace mv::distances {
namespace {

// At `value`, the height of diagram `owner` changes by `rise`.
struct Step {
  double value;
  Index owner;
  std::int32_t rise;
};

// The steps of some diagrams along a line. Ties are broken in a way that no third diagram affects.
class Line {
 public:
  // Diagram k is `*owners[k]`, or empty if that is null. Equal bars make one step.
  explicit Line(const std::vector<const Bars*>& owners) {
    for (Index owner = 0; owner < owners.size(); ++owner)
      for (std::size_t k = 0; owners[owner] && k < owners[owner]->size(); ++k) {
        const Bar* bar = owners[owner]->data() + k;
        if (k == 0 || !bar->coincides(bar[-1])) {
          bars_.push_back({bar->birth, bar->death, owner, 0});
          feet_.push_back({bar->birth / 2 + bar->death / 2, owner, 0});
        }
        ++bars_.back().count, --feet_.back().rise;
      }
    sort_by_value(feet_);
    unsorted_.resize(bars_.size()), sorted_.resize(bars_.size());
    feet_.push_back({0, kNone, 0}), sorted_.push_back({kInfinity, kNone, 0});  // These end the walk.
  }

  // Takes this direction or its opposite, whichever keeps the feet in their order.
  void turn_to(double cosine, double sine) {
    if (cosine + sine < 0) cosine = -cosine, sine = -sine;
    stretch_ = cosine + sine;
    std::transform(bars_.begin(), bars_.end(), unsorted_.begin(), [=](const Counted& bar) {
      return Step{in_range(bar.birth * cosine + bar.death * sine), bar.owner, bar.count};
    });
    sorter_.sort_into(unsorted_.data(), sorted_.data(), bars_.size());
  }

  // Calls visit(step) for each step, in order.
  template <class Visit>
  MV_INLINE void walk(Visit&& visit) const {
    const Step *bar = sorted_.data(), *foot = feet_.data();
    for (std::size_t left = 2 * bars_.size(); left > 0; --left) {
      const double at = foot->rise ? in_range(foot->value * stretch_) : kInfinity;
      const bool is_foot = at < bar->value;
      const Step* const both[] = {bar, foot};  // A branch would be mispredicted half the time.
      visit(Step{smaller(at, bar->value), both[is_foot]->owner, both[is_foot]->rise});
      foot += is_foot, bar += !is_foot;
    }
  }

 private:
  struct Counted {
    double birth, death;
    Index owner;
    std::int32_t count;
  };

  std::vector<Counted> bars_;
  Buffer<Step> feet_, unsorted_, sorted_;
  double stretch_ = 1;
  BucketSort<Step> sorter_;
};

// One number for each of kLanes diagrams.
struct alignas(sizeof(Lanes)) Pack {
  double each[kLanes];
};

std::size_t packs_for(std::size_t count) { return (count + kLanes - 1) / kLanes; }

double& entry(Pack* packs, std::size_t k) { return packs[k / kLanes].each[k % kLanes]; }

}  // namespace

void sum_by_sweeps(Block& block, const double* directions, std::size_t count) {
  // The columns are numbered first, and the rows from the next pack. In a symmetric block they are the same.
  const std::size_t across = packs_for(block.columns.size()), down = packs_for(block.rows.size());
  const std::size_t row_pack = block.is_symmetric() ? 0 : across, first_row = row_pack * kLanes;
  std::vector<const Bars*> owners(checked_index(first_row + block.rows.size()));
  for (std::size_t j = 0; j < block.columns.size(); ++j) owners[j] = &block.columns[j].finite;
  for (std::size_t i = 0; i < block.rows.size(); ++i) owners[first_row + i] = &block.rows[i].finite;
  Line line(owners);

  // Each diagram's height, where it last stepped, and the areas that its steps have added.
  std::vector<Pack> heights(row_pack + down), places(heights.size());
  std::vector<Pack> areas(first_row * down + block.rows.size() * across);
  const auto areas_of = [&](std::size_t owner) {
    return areas.data() +
           (owner < first_row ? owner * down : first_row * down + (owner - first_row) * across);
  };
  Pulse pulse;
  const auto take = [&](const Step& step) {
    const bool is_column = step.owner < first_row;
    const std::size_t first = is_column ? row_pack : 0, packs = is_column ? down : across;
    const Pack *their_heights = heights.data() + first, *their_places = places.data() + first;
    Pack* const sums = areas_of(step.owner);
    double &height = entry(heights.data(), step.owner), &place = entry(places.data(), step.owner);
    const Lanes own_height = height, own_place = place, here = step.value;
    MV_UNROLL for (std::size_t k = 0; k < packs; ++k) {
      const Lanes gap = here - larger(own_place, load_lanes(their_places[k].each));
      const Lanes between = absolute(own_height - load_lanes(their_heights[k].each));
      store_lanes(sums[k].each, load_lanes(sums[k].each) + gap * between);
    }
    height += step.rise, place = step.value;
    pulse.tick(packs + 1);
  };
  for (const double* direction = directions; direction != directions + 2 * count; direction += 2) {
    line.turn_to(direction[0], direction[1]);
    for (Pack& pack : places) std::fill_n(pack.each, kLanes, in_range(-kInfinity));
    dispatch([&](auto) { line.walk(take); });
  }
  block.for_entries(false, [&](std::size_t i, std::size_t j, double& value) {
    value = entry(areas_of(first_row + i), j) + entry(areas_of(j), i);
  });
}

}  // namespace mv::distances
