// Combinations of the living classes of H1. When a class dies it comes to equal a combination of older ones,
// which is put in its place only when a combination that holds it is next read.
#pragma once

#include "common/sparse.hpp"

namespace mv {

// Twice the number of a stored combination, plus one for its negative. Most edges share another's.
using Combination = Index;
constexpr Combination kZero = 0;

class Classes {
 public:
  explicit Classes(const Field& field) : field_(field), slices_(1, Slice{0, 0}) {}

  std::size_t living() const { return living_; }
  bool lives(Index c) const { return !dead_[c]; }
  std::size_t stored_terms() const { return terms_.size(); }
  Combination negative(Combination x) const { return x == kZero || field_.prime() == 2 ? x : x ^ 1; }

  // A new class, younger than all others.
  Combination give_birth() {
    const Term term{checked_index(unit_.size()), 1};
    ++living_;
    dead_.push_back(0), sums_.push_back(0);
    unit_.push_back(store({&term, &term + 1}));
    return unit_.back();
  }

  // The same combination in living classes only; kZero if nothing is left of it.
  Combination refresh(Combination x) {
    if (holds_dead(x / 2)) substitute(x / 2);
    return slices_[x / 2].size ? x : kZero;
  }

  // The arguments of the next three must be refreshed.
  Combination add(Combination x, Combination y) {
    if (x == kZero || y == kZero) return x | y;
    if (x == negative(y)) return kZero;
    merge(read(x), x & 1, read(y), y & 1, sum_);
    if (sum_.size() == 1 && (sum_[0].coeff == 1 || sum_[0].coeff == field_.prime() - 1))
      return unit_[sum_[0].index] + (sum_[0].coeff != 1);
    return sum_.empty() ? kZero : store({sum_.begin(), sum_.end()});
  }

  // The terms of x + y - z, valid until the next call.
  const Terms& excess(Combination x, Combination y, Combination z) {
    merge(read(x), x & 1, read(y), y & 1, other_sum_);
    merge({other_sum_.begin(), other_sum_.end()}, false, read(z), !(z & 1), sum_);
    return sum_;
  }

  // Declares these terms zero, so that their youngest class dies.
  void kill(const Terms& relation) {
    const Term youngest = relation.back();
    const Coeff factor = field_.negate(field_.inverse(youngest.coeff));
    const Index number = unit_[youngest.index] / 2;
    slices_[number] = {terms_.size(), relation.size() - 1};
    for (std::size_t i = 0; i + 1 < relation.size(); ++i)
      terms_.push_back({relation[i].index, field_.multiply(factor, relation[i].coeff)});
    dead_[youngest.index] = 1;
    --living_;
  }

  // The living classes that a dead one equals. It must have died since the last `keep_only`.
  Span<Term> equal_to(Index dead) { return read(refresh(unit_[dead])); }

  // Frees all but the combinations that each_kept(visit) shows. Those must be refreshed, and are renumbered.
  template <class Each>
  void keep_only(Each each_kept) {
    const Terms old_terms = std::exchange(terms_, {});
    const Buffer<Slice> old_slices = std::exchange(slices_, Buffer<Slice>(1, Slice{0, 0}));
    Buffer<Combination> moved(old_slices.size(), kZero);
    const auto keep = [&](Combination& x) {
      const Term* first = old_terms.data() + old_slices[x / 2].start;
      if (moved[x / 2] == kZero) moved[x / 2] = store({first, first + old_slices[x / 2].size});
      x = moved[x / 2] + (x & 1);
    };
    for (std::size_t c = 0; c < unit_.size(); ++c)
      if (!dead_[c]) keep(unit_[c]);
    each_kept(keep);
  }

 private:
  // Sorting a term costs about as much as passing this many classes in a table of sums.
  static constexpr std::size_t kClassesPerTerm = 32;

  struct Slice {
    std::size_t start, size;
  };

  Span<Term> read(Combination x) const {
    const Term* first = terms_.data() + slices_[x / 2].start;
    return {first, first + slices_[x / 2].size};
  }

  Combination store(Span<Term> terms) {
    slices_.push_back({terms_.size(), terms.size()});
    terms_.append(terms.begin(), terms.end());
    return 2 * checked_index(slices_.size() - 1);
  }

  bool holds_dead(Index number) const {
    for (const Term& t : read(2 * number))
      if (dead_[t.index]) return true;
    return false;
  }

  // Rewrites a combination, after those that its dead classes equal. Such chains can be long, so the stack
  // is our own.
  MV_NOINLINE void substitute(Index target) {
    for (stack_.assign(1, target); !stack_.empty();) {
      const Index number = stack_.back();
      const std::size_t depth = stack_.size();
      for (const Term& t : read(2 * number))
        if (dead_[t.index] && holds_dead(unit_[t.index] / 2)) stack_.push_back(unit_[t.index] / 2);
      if (stack_.size() > depth) continue;
      stack_.pop_back();
      if (holds_dead(number)) rewrite(number);
    }
  }

  // Puts what they equal in the place of a combination's dead classes.
  void rewrite(Index number) {
    std::size_t count = 0;
    for (const Term& t : read(2 * number)) count += dead_[t.index] ? read(unit_[t.index]).size() : 1;
    pulse_.tick(count);
    const auto for_terms = [&](auto visit) {
      for (const Term t : read(2 * number)) {
        if (!dead_[t.index]) visit(t.index, t.coeff, 1);
        if (dead_[t.index])
          for (const Term older : read(unit_[t.index])) visit(older.index, older.coeff, t.coeff);
      }
    };
    gathered_.clear();
    if (count < unit_.size() / kClassesPerTerm) {
      for_terms([&](Index c, Coeff a, Coeff b) { gathered_.push_back({c, field_.multiply(a, b)}); });
      collect(gathered_, field_);
    } else {
      const Index end = read(2 * number).end()[-1].index + 1;
      std::uint64_t* sums = sums_.data();
      for_terms([sums](Index c, Coeff a, Coeff b) { sums[c] += a * b; });
      for (Index c = 0; c < end; ++c)
        if (sums[c])
          if (const Coeff coeff = field_.from_integer(static_cast<std::int64_t>(std::exchange(sums[c], 0))))
            gathered_.push_back({c, coeff});
    }
    slices_[number] = {terms_.size(), gathered_.size()};
    terms_.append(gathered_);
  }

  // out = ±a ± b. Terms are in order of class.
  void merge(Span<Term> a, bool minus_a, Span<Term> b, bool minus_b, Terms& out) {
    pulse_.tick(a.size() + b.size());
    out.resize(a.size() + b.size());
    Term* to = out.begin();
    const Term *x = a.begin(), *y = b.begin();
    while (x != a.end() && y != b.end()) {
      const bool from_a = x->index <= y->index, from_b = y->index <= x->index;
      *to = {std::min(x->index, y->index), field_.add(field_.with_sign(x->coeff * from_a, minus_a),
                                                      field_.with_sign(y->coeff * from_b, minus_b))};
      to += to->coeff != 0, x += from_a, y += from_b;
    }
    for (; x != a.end(); ++x) *to++ = {x->index, field_.with_sign(x->coeff, minus_a)};
    for (; y != b.end(); ++y) *to++ = {y->index, field_.with_sign(y->coeff, minus_b)};
    out.truncate(to);
  }

  Field field_;
  Terms terms_, sum_, other_sum_, gathered_;
  Buffer<Slice> slices_;
  Buffer<Combination> unit_;  // By class: itself while it lives, and then what it equals.
  Buffer<std::uint8_t> dead_;
  Buffer<std::uint64_t> sums_;  // By class; zero between two rewrites.
  Buffer<Index> stack_;
  std::size_t living_ = 0;
  Pulse pulse_;
};

}  // namespace mv
