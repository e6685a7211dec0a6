// The pivots of a span that gains columns and loses rows, as a morphism's image does. No basis is kept.
#pragma once

#include <vector>

#include "common/sparse.hpp"

namespace mv::algebra {

// The quotient of the living rows by the span. The rows that are no pivots are its basis, and a pivot keeps
// its class, as an annotation does (Dey, Fan and Wang). A class is brought up to date only when it is used,
// and stays so, as a path does in union-find. Plain elimination would walk the same long chains of pivots
// again and again.
class Quotient {
 public:
  Quotient(std::size_t n_rows, Field field)
      : field_(field), states_(n_rows, kFree), classes_(n_rows), seen_(n_rows, 0), sum_(n_rows, 0) {}

  // Divides by a column. Returns the new pivot, the last row of its class; or kNone if that class is zero.
  Index insert(Span<Term> column) {
    ++now_;
    for (const Term t : column) refresh(t.index);
    std::vector<Term> relation = class_of(column);
    if (relation.empty()) return kNone;
    const auto last = std::max_element(relation.begin(), relation.end(),
                                       [](const Term& a, const Term& b) { return a.index < b.index; });
    const Term pivot = std::exchange(*last, relation.back());
    relation.pop_back();
    const Coeff scale = field_.negate(field_.inverse(pivot.coeff));
    for (Term& t : relation) t.coeff = field_.multiply(scale, t.coeff);
    classes_[pivot.index] = std::move(relation);
    states_[pivot.index] = kPivot;
    return pivot.index;
  }

  // Divides by a row that dies, unless that is known to be in the span. Returns another row that this makes a
  // pivot.
  Index bury(Index row, bool in_span) {
    const Term unit{row, 1};
    const Index pivot = in_span || states_[row] != kPivot ? kNone : insert({&unit, &unit + 1});
    states_[row] = kDead;
    std::vector<Term>().swap(classes_[row]);
    return pivot;
  }

 private:
  enum State : std::uint8_t { kFree, kPivot, kDead };

  struct Frame {
    Index row, next;
    bool is_stale;
  };

  // Makes a pivot's class a sum of free rows. Chains of pivots can be very long, so `frames_` is the stack.
  void refresh(Index row) {
    open(row);
    while (!frames_.empty()) {
      Frame& frame = frames_.back();
      std::vector<Term>& terms = classes_[frame.row];
      while (frame.next < terms.size() && states_[terms[frame.next].index] == kFree) ++frame.next;
      if (frame.next < terms.size()) {
        frame.is_stale = true;
        open(terms[frame.next++].index);
        continue;
      }
      if (frame.is_stale) terms = class_of({terms.data(), terms.data() + terms.size()});
      frames_.pop_back();
    }
  }

  void open(Index row) {
    if (states_[row] == kPivot && std::exchange(seen_[row], now_) != now_) frames_.push_back({row, 0, false});
  }

  // The pivots among the terms must be up to date.
  std::vector<Term> class_of(Span<Term> terms) {
    touched_.clear();
    for (const Term t : terms) {
      if (states_[t.index] == kFree) add(t.index, t.coeff);
      if (states_[t.index] != kPivot) continue;
      for (const Term u : classes_[t.index])
        add(u.index, t.coeff == 1 ? u.coeff : field_.multiply(t.coeff, u.coeff));
    }
    pulse_.tick(1 + touched_.size());
    Term* out = touched_.begin();
    for (const Term t : touched_) {
      *out = {t.index, std::exchange(sum_[t.index], std::uint16_t{0})};
      out += out->coeff != 0;
    }
    return {touched_.begin(), out};
  }

  void add(Index row, Coeff k) {
    touched_.push_back({row, 0});
    sum_[row] = static_cast<std::uint16_t>(field_.add(sum_[row], k));
  }

  Field field_;
  std::vector<State> states_;
  std::vector<std::vector<Term>> classes_;
  std::vector<std::uint32_t> seen_;  // The last insertion at which a class was brought up to date.
  std::uint32_t now_ = 0;
  std::vector<std::uint16_t> sum_;
  Terms touched_;
  Buffer<Frame> frames_;
  Pulse pulse_;
};

// The rows die in the order of `dying`, and the first floors[j] of them before column j enters. For each row,
// what made it a pivot: a column j; the k-th death, as matrix.size() + k; or nothing, as -1.
inline std::vector<std::int64_t> reach(const Columns& matrix, const std::int64_t* floors,
                                       Span<std::int64_t> dying, const bool* in_span, Field field) {
  Quotient quotient(dying.size(), field);
  std::vector<std::int64_t> causes(dying.size(), -1);
  const auto record = [&](Index pivot, std::size_t cause) {
    if (pivot != kNone) causes[pivot] = static_cast<std::int64_t>(cause);
  };
  std::size_t dead = 0;
  const auto bury_until = [&](std::size_t floor) {
    for (; dead < std::min(floor, dying.size()); ++dead)
      record(quotient.bury(static_cast<Index>(dying[dead]), in_span[dead]), matrix.size() + dead);
  };
  for (std::size_t j = 0; j < matrix.size(); ++j) {
    bury_until(static_cast<std::size_t>(floors[j]));
    record(quotient.insert(matrix[j]), j);
  }
  bury_until(dying.size());
  return causes;
}

}  // namespace mv::algebra
