// When each bar of a codomain first leads a vector of a morphism's image. No basis is kept.
#pragma once

#include <vector>

#include "common/sparse.hpp"

namespace mv::algebra {

// An echelon form of the image at one value after another. A row is left out from its death on.
class LivingEchelon {
 public:
  LivingEchelon(const double* deaths, std::size_t n_rows, Field field)
      : reached(deaths, deaths + n_rows),
        deaths_(deaths),
        field_(field),
        work_(n_rows, field),
        owners_(n_rows) {}

  // For each row, the value from which it is a pivot, or else its death.
  std::vector<double> reached;

  void insert(Span<Term> column, double now) {
    add(column, 1, now);
    for (Term lead; work_.pop(lead);) {
      Owner& owner = owners_[lead.index];
      if (!owner.inverse) {
        reached[lead.index] = now;
        owner = {rests_.size(), 0, field_.inverse(lead.coeff)};
        for (Term term; work_.pop(term); ++owner.size) rests_.push_back(term);
        return;
      }
      add(rest_of(owner), field_.negate(field_.multiply(lead.coeff, owner.inverse)), now);
    }
  }

  // What is left of the column that a dying row leads needs another pivot.
  void bury(Index row) {
    if (owners_[row].size) insert(rest_of(owners_[row]), deaths_[row]);
  }

 private:
  // A column without its pivot. The inverse of the pivot's coefficient is 0 where there is no column.
  struct Owner {
    std::size_t start = 0;
    Index size = 0;
    Coeff inverse = 0;
  };

  Span<Term> rest_of(const Owner& owner) const {
    return {rests_.data() + owner.start, rests_.data() + owner.start + owner.size};
  }

  void add(Span<Term> terms, Coeff k, double now) {
    for (const Term t : terms)
      if (deaths_[t.index] > now) work_.add(t.index, k == 1 ? t.coeff : field_.multiply(k, t.coeff));
    pulse_.tick(1 + terms.size());
  }

  const double* deaths_;
  Field field_;
  Accumulator work_;
  std::vector<Owner> owners_;
  Terms rests_;
  Pulse pulse_;
};

// Column j enters at values[j], which ascend. `dying` lists the rows that die, in that order.
inline std::vector<double> reach(const Columns& matrix, const double* values, const double* deaths,
                                 std::size_t n_rows, Span<std::int64_t> dying, Field field) {
  LivingEchelon echelon(deaths, n_rows, field);
  const std::int64_t* next = dying.begin();
  for (std::size_t j = 0; j < matrix.size(); ++j) {
    for (; next != dying.end() && deaths[*next] <= values[j]; ++next) echelon.bury(static_cast<Index>(*next));
    echelon.insert(matrix[j], values[j]);
  }
  for (; next != dying.end(); ++next) echelon.bury(static_cast<Index>(*next));
  return std::move(echelon.reached);
}

}  // namespace mv::algebra
