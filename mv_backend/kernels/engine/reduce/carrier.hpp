// The chain map between the Morse complexes of two pieces, of which one lies in the other.
#pragma once

#include <queue>

#include "common/vertices.hpp"
#include "engine/reduce/morse.hpp"
#include "engine/reduce/reduction.hpp"

namespace mv {

// A critical cell m stands for the chain m - h(dm), whose image is its flow in the target. Those chains run
// through the same cells many times over, so none is listed. The image of h(c) is found once for each cell c
// instead. It obeys the recursion of a flow, with one more term: the target's flow of the partner of c.
template <class G>
class Carrier {
 public:
  // `names` renames vertices, or is empty. With `alike`, both pieces number their cells in the same way.
  Carrier(G& gradient, const Field& field, std::size_t width, Reduction& target, Span<std::int32_t> names,
          bool alike)
      : gradient_(gradient),
        field_(field),
        paths_(gradient, field),
        target_(target),
        names_(names),
        alike_(alike),
        name_(width, -1),
        image_at_(gradient.critical.size()) {}

  // Appends k times the image of a critical cell, on the target's positive cells.
  void add_image(int q, Index index, Coeff k, Terms& out) {
    if (image_at_[q].empty()) {
      image_at_[q].assign(gradient_.critical[q].size(), kNone);
      if (q > 0)
        paths_.positive(q - 1).assign(gradient_.critical[q - 1].size(), false);  // h is zero on them.
    }
    Index& column = image_at_[q][index];
    if (column == kNone) column = find_image(q, gradient_.critical[q][index].cell);
    for (const Term& t : images_[column]) out.push_back({t.index, field_.multiply(k, t.coeff)});
  }

  // The two calls that Morse makes for a cell that is matched Up.
  static constexpr bool kAddsTerms = true;
  void cross(int q, Cell cell, Coeff incidence, Terms& sum) {
    add_flow(q + 1, gradient_.partner(q, cell), incidence, sum);
  }
  // Along a long path the sums would grow, and take quadratic time. So a long one is set aside, and one term
  // refers to it.
  void shorten(Terms& sum) {
    if (sum.size() <= kLongSum) return;
    const Term reference{kFirstReference + checked_index(aside_.size()), 1};
    aside_.terms.append(sum);
    aside_.close();
    sum.assign(1, reference);
  }

 private:
  static constexpr std::size_t kLongSum = 8;
  static constexpr Index kFirstReference = Index{1} << 30;  // Past the number of any cell.

  void add_flow(int q, Cell cell, Coeff k, Terms& out) {
    if (alike_) return target_.add_flow(q, cell, k, out);
    bool flipped = gradient_.encode(q, cell, name_.data());
    if (names_.size()) {
      for (int i = 0; i <= q; ++i) {
        if (static_cast<std::size_t>(name_[i]) >= names_.size()) not_in_piece();
        name_[i] = names_[name_[i]];
      }
      flipped ^= sort_with_parity(name_.data(), q + 1);
    }
    target_.add_named_flow(q, name_.data(), field_.with_sign(k, flipped), out);
  }

  Index find_image(int q, Cell cell) {
    sum_.clear();
    add_flow(q, cell, 1, sum_);
    if (G::kMatchesCells && q > 0) {
      faces_.clear();
      gradient_.faces(q, cell, [&](Cell face, Coeff k) { faces_.push_back({face, field_.negate(k)}); });
      for (const CellTerm& face : faces_) paths_.add_flow(q - 1, face.index, face.coeff, sum_, *this);
    }
    write_out({sum_.begin(), sum_.end()}, 1);
    // A sum refers only to earlier ones, so from the latest on each is written out once, if it has not
    // cancelled.
    while (!references_.empty()) {
      const Index reference = references_.top().first;
      Coeff k = 0;
      for (; !references_.empty() && references_.top().first == reference; references_.pop())
        k = field_.add(k, references_.top().second);
      if (k) write_out(aside_[reference - kFirstReference], k);
    }
    collect(images_.terms, field_, images_.starts.back());
    images_.close();
    return checked_index(images_.size() - 1);
  }

  void write_out(Span<Term> terms, Coeff k) {
    pulse_.tick(1 + terms.size());
    for (const Term& t : terms) {
      if (t.index < kFirstReference)
        images_.terms.push_back({t.index, field_.multiply(k, t.coeff)});
      else
        references_.emplace(t.index, field_.multiply(k, t.coeff));
    }
  }

  G& gradient_;
  Field field_;
  Morse<G> paths_;
  Reduction& target_;
  Span<std::int32_t> names_;
  bool alike_;
  std::vector<std::int32_t> name_;
  std::vector<std::vector<Index>> image_at_;  // By dimension and critical cell, a column of images_.
  Columns images_, aside_;
  std::priority_queue<std::pair<Index, Coeff>> references_;
  Chain faces_;
  Terms sum_;
  Pulse pulse_;
};

}  // namespace mv
