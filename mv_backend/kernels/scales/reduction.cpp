#include "scales/reduction.hpp"

#include <stdexcept>

namespace mv::scales {
namespace {

// A column that costs more than this says nothing about the others.
constexpr Steps kOrdinarySteps = 500'000;
// A forecast is made after so many columns, once they are one in kSampleDivisor of all.
constexpr std::size_t kColumnsPerForecast = 64, kSampleDivisor = 32;

}  // namespace

Reduction::Reduction(const Tree& tree, Buffer<Edge> births, double threshold, const Field& field, double work,
                     double bytes, const Policy& policy, std::size_t threads)
    : tree_(tree),
      births_(std::move(births)),
      field_(field),
      limit_(tree.square_within(threshold)),
      policy_(policy),
      budget_(work, tree.dim),
      allowance_(bytes),
      helpers_{threads} {}

// Counts a finished column, and gives up if the others would exceed the budget at the same rate. The latest
// births tend to be the cheapest, so this errs towards going on.
void Reduction::record(Steps steps) {
  const double total = static_cast<double>(ordinary_steps_ += std::min(steps, kOrdinarySteps));
  const std::size_t finished = ++finished_;
  if (finished % kColumnsPerForecast == 0 && finished >= births_.size() / kSampleDivisor)
    budget_.foresee(total / static_cast<double>(finished) * static_cast<double>(births_.size() - finished));
}

void Reduction::advance(std::size_t stop) {
  stop = std::min(stop, births_.size());
  const Allowance::Scope scope(allowance_);
  {
    // Whoever is the last to leave the columns sends the helpers home, also after an error.
    struct Taker {
      Reduction& self;
      ~Taker() {
        if (--self.takers_ == 0 && self.taken_ >= self.births_.size()) self.helpers_.board.close();
      }
    } const taker{(++takers_, *this)};
    if (taken_ < stop && !is_stalled()) take_columns(stop);
  }
  if (stop == births_.size() && taken_ >= stop) helpers_.board.serve();
}

void Reduction::take_columns(std::size_t stop) {
  with_space(tree_, [&](const auto& space) {
    Meter meter(budget_, tree_.dim);
    Reducer reducer(space, field_, limit_, policy_, births_, pivots_, helpers_, meter);
    try {
      for (std::size_t k; taken_ < stop && (k = taken_++) < births_.size();) {
        const Steps before = meter.steps();
        reducer.reduce(static_cast<Index>(births_.size() - 1 - k));
        record(meter.steps() - before);
        helpers_.board.help();
      }
    } catch (const OverBudget&) {
      // The budget remembers it, for `is_stalled`.
    }
    compressions_ += reducer.compressions();
  });
}

Buffer<Index> Reduction::deaths() const {
  if (finished_ != births_.size())
    throw std::runtime_error("the reduction was interrupted, and cannot go on");
  Buffer<Index> deaths(3 * births_.size(), kNone);
  pivots_.for_each([&](const Column& column) {
    Index* death = &deaths[3 * std::size_t{column.birth}];
    death[0] = column.pivot.a, death[1] = column.pivot.b, death[2] = column.pivot.c;
  });
  return deaths;
}

}  // namespace mv::scales
