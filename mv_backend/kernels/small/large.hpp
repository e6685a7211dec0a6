// One large signal or image, in pieces that fit the cache. They do not depend on the number of workers.
#pragma once

#include "common/crew.hpp"
#include "small/image.hpp"
#include "small/shared_sort.hpp"
#include "small/signal.hpp"

namespace mv::small {

template <class Kind>
class LargeArray {
 public:
  using Bar = typename Kind::Bar;

  virtual ~LargeArray() = default;

  std::size_t dimensions() const { return dimensions_; }

  // The stages take milliseconds on many cores, which is too short for a task each.
  void pair() {
    Crew crew(workers_);
    const auto on_each_worker = [&](auto work) {
      crew.each(workers_, [&](std::size_t worker) {
        try {
          work(worker);
        } catch (...) {  // Such as Ctrl-C. The other workers then find nothing left to take.
          next_ = pieces_, diagrams_[0].abandon(), diagrams_[1].abandon();
          throw;
        }
      });
    };
    on_each_worker([&](std::size_t worker) { find(worker); });
    crew.each(dimensions_, [&](std::size_t q) { glue(q); });
    on_each_worker([&](std::size_t) {
      for (std::size_t q = 0; q < dimensions_; ++q) diagrams_[q].sort();
    });
  }

  Buffer<Bar> release(std::size_t q) { return diagrams_[q].release(); }

 protected:
  LargeArray(const Sample& array, std::size_t pieces, std::size_t dimensions, std::size_t workers)
      : array_(array),
        pieces_(pieces),
        dimensions_(dimensions),
        workers_(std::clamp<std::size_t>(workers, 1, pieces)) {
    const std::size_t ranges =
        std::min(array.size() / kEntriesPerRange + 1, std::max(kEnoughRanges, kMostGroups / pieces));
    const auto [low, high] = usual_range(ranges | 1);
    for (std::size_t q = 0; q < dimensions; ++q) diagrams_[q].start(workers_, pieces + 1, ranges, low, high);
  }

  // Takes pieces until none is left.
  virtual void find(std::size_t worker) = 0;
  virtual void glue(std::size_t q) = 0;

  // The bars of the glue count as one more piece.
  void close(std::size_t q, const Diagram<Kind>& glued) {
    diagrams_[q].take(0, pieces_, glued.bars);
    diagrams_[q].make_room();
  }

  Sample array_;
  std::size_t pieces_, dimensions_, workers_;
  std::atomic<std::size_t> next_{0};
  SharedSort<Bar> diagrams_[2];

 private:
  // A range's bars should fit the first-level cache, but each piece's share of each range costs a miss.
  static constexpr std::size_t kEntriesPerRange = 4096, kMostGroups = 1 << 17, kEnoughRanges = 256;

  std::pair<double, double> usual_range(std::size_t probes) const {
    double low = kInfinity, high = -kInfinity, value;
    for (std::size_t k = 0; k < probes; ++k) {
      const std::size_t place = array_.size() * k / probes;
      array_.load(place / array_.columns, place % array_.columns, 1, &value);
      if (std::isfinite(value)) low = std::min(low, value), high = std::max(high, value);
    }
    return low <= high ? std::pair(low, high) : std::pair(0.0, 1.0);
  }
};

template <class Kind>
class LargeSignal : public LargeArray<Kind> {
 public:
  LargeSignal(const Sample& signal, std::size_t stretch, std::size_t workers)
      : LargeArray<Kind>(signal.flattened(), (signal.size() + stretch - 1) / stretch, 1, workers),
        stretch_(stretch),
        left_(this->pieces_) {}

 private:
  void find(std::size_t worker) override {
    const Sample& array = this->array_;
    Signal<Kind> signal;
    Diagram<Kind> found;
    for (std::size_t k; (k = this->next_++) < this->pieces_; found.bars.clear()) {
      signal.thin(array, k * stretch_, std::min((k + 1) * stretch_, array.size()), found, left_[k]);
      this->diagrams_[0].take(worker, k, found.bars);
    }
  }

  void glue(std::size_t) override {
    Buffer<typename Kind::Entry> turns;
    for (auto& left : left_) turns.append(left), left = {};
    Diagram<Kind> found;
    Signal<Kind>::finish(turns, found);
    turns = {};
    this->close(0, found);
  }

  std::size_t stretch_;
  std::vector<Buffer<typename Kind::Entry>> left_;
};

class LargeImage : public LargeArray<Placed> {
 public:
  LargeImage(const Sample& image, std::size_t side, std::size_t workers, bool top_cells, bool with_loops)
      : LargeArray(image, Tiling(image.rows, image.columns, side).size(), 1 + with_loops, workers),
        tiling_(image.rows, image.columns, side),
        top_cells_(top_cells),
        rims_{std::vector<Rim>(pieces_), std::vector<Rim>(pieces_)} {}

 private:
  void find(std::size_t worker) override {
    Image<Placed> image;
    Diagram<Placed> found[2];
    Diagram<Placed>* const loops = dimensions_ > 1 ? &found[1] : nullptr;
    for (std::size_t k; (k = next_++) < pieces_;) {
      if (pieces_ == 1)
        image.pair(array_, top_cells_, found[0], loops);
      else
        image.pair_tile(array_, tiling_, k, top_cells_, found[0], loops, rims_[0][k], rims_[1][k]);
      for (std::size_t q = 0; q < dimensions_; ++q)
        diagrams_[q].take(worker, k, found[q].bars), found[q].bars.clear();
    }
  }

  void glue(std::size_t q) override {
    Diagram<Placed> found;
    if (pieces_ > 1) (q ? glue_rims<true> : glue_rims<false>)(std::move(rims_[q]), tiling_.slots(), found);
    close(q, found);
  }

  Tiling tiling_;
  bool top_cells_;
  std::vector<Rim> rims_[2];
};

}  // namespace mv::small
