// Quick arithmetic on the few combinations that long loops give, for a while in which no class dies.
#pragma once

#include <map>

#include "dense/classes.hpp"

namespace mv {

// Equal combinations get one *name*, which is one of them. Sums of names are remembered.
class Palette {
 public:
  explicit Palette(Classes& classes) : classes_(classes), sums_(1 << kSumBits, Sum{kZero, kZero, kZero}) {}

  Combination name(Combination x) {
    if (x >= names_.size()) names_.pad(x + 1 - names_.size(), kNone);
    if (names_[x] == kNone) names_[x] = find_name(x);
    return names_[x];
  }

  // These two take names, and give one.
  Combination add(Combination x, Combination y) {
    if (x == kZero || y == kZero) return x | y;
    Sum& known = sums_[(Word{x} << 32 | y) * kHashMultiplier >> (64 - kSumBits)];
    if (known.x != x || known.y != y) known = {x, y, name(classes_.add(x, y))};
    return known.sum;
  }
  Combination subtract(Combination x, Combination y) { return add(x, classes_.negative(y)); }

  // The classes that occur in any name.
  Buffer<Index> classes() const {
    Buffer<Index> found;
    for (const auto& [terms, name] : by_terms_)
      for (const Word term : terms) found.push_back(static_cast<Index>(term >> 32));
    return found;
  }

 private:
  static constexpr unsigned kSumBits = 12;

  struct Sum {
    Combination x, y, sum;
  };

  MV_NOINLINE Combination find_name(Combination x) {
    if (classes_.refresh(x) == kZero) return kZero;
    const auto enter = [&](Combination y) {
      std::vector<Word> terms;
      for (const Term& term : classes_.excess(y, kZero, kZero))
        terms.push_back(Word{term.index} << 32 | term.coeff);
      return by_terms_.try_emplace(std::move(terms), y).first->second;
    };
    // The negative of a name is a name.
    const Combination found = enter(x);
    return enter(classes_.negative(found)), found;
  }

  Classes& classes_;
  std::map<std::vector<Word>, Combination> by_terms_;
  Buffer<Combination> names_;
  Buffer<Sum> sums_;
};

}  // namespace mv
