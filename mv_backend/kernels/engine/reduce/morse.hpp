// Carries chains through a discrete gradient (Forman): onto the critical cells, and back.
#pragma once

#include <queue>
#include <tuple>

#include "common/interrupt.hpp"
#include "engine/reduce/gradient.hpp"

namespace mv {

// The flow f takes a chain along the matching until only critical cells are left, and the homotopy h
// collects the cofaces that it crosses on the way. A chain m of critical cells stands for the chain
// expand(m) = m - h(dm). Together they satisfy c - expand(f c) = d(h c) + h(d c).
template <class G>
class Morse {
 public:
  Morse(G& gradient, const Field& field)
      : gradient_(gradient),
        field_(field),
        positive_(gradient.critical.size()),
        memo_(gradient.critical.size()) {
    flows_.close();  // Column 0 stays empty, so that a handle of 0 can mean "not known yet".
  }

  // Flows keep only the critical cells that are positive, so say which those are before flowing.
  std::vector<bool>& positive(int q) { return positive_[q]; }

  // Appends k times the flow of a cell.
  void add_flow(int q, Cell cell, Coeff k, Terms& out) {
    NoTerms none;
    add_flow(q, cell, k, out, none);
  }

  // The same, where `source` adds terms for each coface that is crossed. It must be the same in all calls.
  template <class Source>
  void add_flow(int q, Cell cell, Coeff k, Terms& out, Source& source) {
    append(flow(q, cell, source), k, out);
  }

  // Leaves one term for each cell, and none that is zero. A chain needs no order, and hashing beats sorting.
  void add_up(Chain& chain) {
    if (chain.size() < 2) return;
    pulse_.tick(chain.size());
    const unsigned shift = 62 - highest_bit(checked_index(chain.size()));
    table_.assign(std::size_t{1} << (64 - shift), kNone);
    Index count = 0;
    for (const CellTerm term : chain) {
      std::size_t slot = term.index * kHashMultiplier >> shift;
      while (table_[slot] != kNone && chain[table_[slot]].index != term.index)
        slot = (slot + 1) & (table_.size() - 1);
      if (table_[slot] == kNone)
        chain[table_[slot] = count++] = term;
      else
        chain[table_[slot]].coeff = field_.add(chain[table_[slot]].coeff, term.coeff);
    }
    CellTerm* out = chain.begin();
    for (Index i = 0; i < count; ++i) {
      *out = chain[i];
      out += out->coeff != 0;
    }
    chain.truncate(out);
  }

  Chain boundary(int q, const Chain& chain) {
    Chain result;
    if (q == 0) return result;
    result.reserve(2 * q * chain.size());
    for (const CellTerm& t : chain)
      gradient_.faces(q, t.index,
                      [&](Cell face, Coeff k) { result.push_back({face, field_.multiply(k, t.coeff)}); });
    add_up(result);
    return result;
  }

  // Appends h(chain), or its negative.
  void add_homotopy(int q, const Chain& chain, bool negative, Chain& out) {
    if constexpr (G::kMatchesCells) {
      // The latest cell goes first, so that most terms cancel before they spread.
      std::priority_queue<std::tuple<decltype(gradient_.key(q, 0)), Cell, Coeff>> queue;
      const auto push = [&](Cell cell, Coeff k) {
        if (gradient_.match(q, cell).kind == Match::Up) queue.emplace(gradient_.key(q, cell), cell, k);
      };
      for (const CellTerm& t : chain) push(t.index, t.coeff);
      Chain faces;
      while (!queue.empty()) {
        pulse_.tick(16);
        const Cell cell = std::get<1>(queue.top());
        Coeff k = 0;
        for (; !queue.empty() && std::get<1>(queue.top()) == cell; queue.pop())
          k = field_.add(k, std::get<2>(queue.top()));
        if (!k) continue;
        faces.clear();
        k = field_.multiply(k, other_faces(q, cell, faces));
        out.push_back({gradient_.partner(q, cell), field_.with_sign(k, negative)});
        for (const CellTerm& face : faces) push(face.index, field_.negate(field_.multiply(k, face.coeff)));
      }
    }
  }

  // The chain of cells that a chain of critical cells stands for.
  Chain expand(int q, const Terms& terms) {
    Chain chain;
    for (const Term& t : terms) chain.push_back({gradient_.critical[q][t.index].cell, t.coeff});
    if (G::kMatchesCells && q > 0) add_homotopy(q - 1, boundary(q, chain), true, chain);
    if (chain.size() > terms.size()) add_up(chain);
    return chain;
  }

 private:
  // A flow is 4 * index + flags: one critical cell (kUnit) or a column of flows_, perhaps negated.
  // Most cells flow as one of their neighbours does, and share its handle.
  using Handle = Index;
  static constexpr Handle kUnknown = 0, kNegated = 1, kUnit = 2, kZero = kNegated;

  struct NoTerms {
    static constexpr bool kAddsTerms = false;
  };

  struct Frame {
    Cell cell;
    std::size_t first_face, next_face;
    Coeff incidence;
  };

  // Appends the faces of the cell's partner but the cell, and returns the cell's incidence, 1 or -1.
  Coeff other_faces(int q, Cell cell, Chain& out) {
    Coeff own = 1;
    gradient_.partner_faces(q, cell, [&](Cell face, Coeff k) {
      if (face == cell)
        own = k;
      else
        out.push_back({face, k});
    });
    return own;
  }

  void append(Handle handle, Coeff k, Terms& out) const {
    k = field_.with_sign(k, handle & kNegated);
    if (handle & kUnit) return out.push_back({handle >> 2, k});
    for (const Term& t : flows_[handle >> 2]) out.push_back({t.index, field_.multiply(k, t.coeff)});
  }

  Handle unit(int q, Index index) const { return positive_[q][index] ? 4 * index + kUnit : kZero; }

  MV_NOINLINE void extend_memo(int q) {
    const std::size_t size = memo_[q].size();
    memo_[q].pad(std::max(gradient_.slots(q), 2 * size) - size, kUnknown);
  }

  Handle& memo(int q, Cell cell) {
    const std::size_t slot = gradient_.slot(q, cell);
    if (slot >= memo_[q].size()) extend_memo(q);
    return memo_[q][slot];
  }

  // The cell's flow if it needs no other; if it does, a frame is opened for it.
  Handle open(int q, Cell cell) {
    // The memo holds the flows that are known. Where match() is cheaper than a look at the memo, it is
    // asked first, since it settles every cell that is not matched Up.
    if (!G::kCheapMatch && memo(q, cell)) return memo(q, cell);
    const Match match = gradient_.match(q, cell);
    if (match.kind != Match::Up) return match.kind == Match::Down ? kZero : unit(q, match.index);
    if (G::kCheapMatch && memo(q, cell)) return memo(q, cell);
    const std::size_t first = faces_.size();
    frames_.push_back({cell, first, first, other_faces(q, cell, faces_)});
    return kUnknown;
  }

  // A path can run through the whole piece, which would overflow the call stack, so `frames_` is the stack.
  template <class Source>
  Handle flow(int q, Cell cell, [[maybe_unused]] Source& source) {
    if constexpr (!G::kMatchesCells) {
      return unit(q, gradient_.match(q, cell).index);
    } else {
      frames_.clear();
      faces_.clear();
      Handle found = open(q, cell);
      while (!frames_.empty()) {
        Frame& frame = frames_.back();
        if (found) faces_[frame.next_face++].index = found;  // The face's entry now holds its flow.
        if (frame.next_face < faces_.size()) {
          found = open(q, faces_[frame.next_face].index);
          continue;
        }
        found = combine(q, frame, source);
        memo(q, frame.cell) = found;
        faces_.resize(frame.first_face);
        frames_.pop_back();
        pulse_.tick(8);
      }
      return found;
    }
  }

  // The partner's boundary flows to zero, which gives the cell's flow from those of the other faces.
  template <class Source>
  Handle combine([[maybe_unused]] int q, const Frame& frame, [[maybe_unused]] Source& source) {
    std::size_t count = 0;
    CellTerm* live = faces_.data() + frame.first_face;
    for (std::size_t i = frame.first_face; i < faces_.size(); ++i) {
      const CellTerm face = faces_[i];
      if (face.index != kZero)
        live[count++].index = face.index ^ (face.coeff == frame.incidence ? kNegated : 0);
    }
    bool has_terms = false;
    if constexpr (Source::kAddsTerms) {
      sum_.clear();
      source.cross(q, frame.cell, frame.incidence, sum_);
      has_terms = !sum_.empty();
    }
    if (count < 2 && !has_terms) return count ? static_cast<Handle>(live[0].index) : kZero;
    if (!has_terms) sum_.clear();
    for (std::size_t i = 0; i < count; ++i) append(static_cast<Handle>(live[i].index), 1, sum_);
    pulse_.tick(sum_.size());
    collect(sum_, field_);
    if (sum_.empty()) return kZero;
    if constexpr (Source::kAddsTerms) source.shorten(sum_);
    const Handle handle = 4 * checked_index(flows_.size());
    flows_.terms.append(sum_);
    flows_.close();
    return handle;
  }

  G& gradient_;
  Field field_;
  std::vector<std::vector<bool>> positive_;
  std::vector<Buffer<Handle>> memo_;
  Columns flows_;
  Buffer<Frame> frames_;
  Chain faces_;
  Terms sum_;
  Buffer<Index> table_;
  Pulse pulse_;
};

}  // namespace mv
