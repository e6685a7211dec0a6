// Carries chains through a discrete gradient (Forman): onto the critical cells, and back.
#pragma once

#include <queue>
#include <tuple>

#include "common/interrupt.hpp"
#include "engine/reduce/gradient.hpp"

namespace mv {

// With flow f, homotopy h and expand(m) = m - h(dm):  c - expand(f c) = d(h c) + h(d c).
template <class G>
class Morse {
 public:
  Morse(G& gradient, const Field& field)
      : gradient_(gradient), field_(field), positive_(gradient.critical.size()), memo_(gradient.critical.size()) {
    flows_.close();  // Column 0 stays empty, so that a handle of 0 can mean "not known yet".
  }

  // Flows keep only the critical cells that are positive, so say which those are before flowing.
  std::vector<bool>& positive(int q) { return positive_[q]; }

  // Appends k times the flow of a cell.
  void add_flow(int q, Cell cell, Coeff k, Terms& out) { append(flow(q, cell), k, out); }

  Chain boundary(int q, const Chain& chain) {
    Chain result;
    if (q == 0) return result;
    for (const CellTerm& t : chain)
      gradient_.faces(q, t.index, [&](Cell face, Coeff k) { result.push_back({face, field_.multiply(k, t.coeff)}); });
    pulse_.tick(result.size());
    collect(result, field_);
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
    collect(chain, field_);
    return chain;
  }

 private:
  // A flow is 4 * index + flags: one critical cell (kUnit) or a column of flows_, perhaps negated.
  // Most cells flow as one of their neighbours does, and share its handle.
  using Handle = Index;
  static constexpr Handle kUnknown = 0, kNegated = 1, kUnit = 2, kZero = kNegated;

  struct Frame {
    Cell cell;
    std::size_t first_face, next_face;
    Coeff incidence;
  };

  // Appends the faces of the cell's partner but the cell, and returns the cell's incidence, 1 or -1.
  Coeff other_faces(int q, Cell cell, Chain& out) {
    Coeff own = 1;
    gradient_.partner_faces(q, cell, [&](Cell face, Coeff k) {
      if (face == cell) own = k;
      else out.push_back({face, k});
    });
    return own;
  }

  void append(Handle handle, Coeff k, Terms& out) const {
    k = field_.with_sign(k, handle & kNegated);
    if (handle & kUnit) return out.push_back({handle >> 2, k});
    for (const Term& t : flows_[handle >> 2]) out.push_back({t.index, field_.multiply(k, t.coeff)});
  }

  Handle unit(int q, Index index) const { return positive_[q][index] ? 4 * index + kUnit : kZero; }

  Handle& memo(int q, Cell cell) {
    const std::size_t slot = gradient_.slot(q, cell);
    if (slot >= memo_[q].size()) memo_[q].resize(std::max(gradient_.slots(q), 2 * memo_[q].size()), kUnknown);
    return memo_[q][slot];
  }

  // The cell's flow if it needs no other; if it does, a frame is opened for it.
  Handle open(int q, Cell cell) {
    if (const Handle known = memo(q, cell)) return known;
    const Match match = gradient_.match(q, cell);
    if (match.kind != Match::Up) return memo(q, cell) = match.kind == Match::Down ? kZero : unit(q, match.index);
    const std::size_t first = faces_.size();
    frames_.push_back({cell, first, first, other_faces(q, cell, faces_)});
    return kUnknown;
  }

  // Paths can be as long as the piece is large, so the stack is our own.
  Handle flow(int q, Cell cell) {
    if constexpr (!G::kMatchesCells) {
      return unit(q, gradient_.match(q, cell).index);
    } else {
      frames_.clear();
      faces_.clear();
      Handle found = open(q, cell);
      while (!frames_.empty()) {
        Frame& frame = frames_.back();
        if (found) faces_[frame.next_face++].index = found;  // A face gives way to its flow.
        if (frame.next_face < faces_.size()) {
          found = open(q, faces_[frame.next_face].index);
          continue;
        }
        found = combine(frame);
        memo(q, frame.cell) = found;
        faces_.resize(frame.first_face);
        frames_.pop_back();
        pulse_.tick(8);
      }
      return found;
    }
  }

  // The partner's boundary flows to zero, which gives the cell's flow from those of the other faces.
  Handle combine(const Frame& frame) {
    std::size_t count = 0;
    CellTerm* live = faces_.data() + frame.first_face;
    for (std::size_t i = frame.first_face; i < faces_.size(); ++i) {
      const CellTerm face = faces_[i];
      if (face.index != kZero) live[count++].index = face.index ^ (face.coeff == frame.incidence ? kNegated : 0);
    }
    if (count < 2) return count ? static_cast<Handle>(live[0].index) : kZero;
    sum_.clear();
    for (std::size_t i = 0; i < count; ++i) append(static_cast<Handle>(live[i].index), 1, sum_);
    pulse_.tick(sum_.size());
    collect(sum_, field_);
    if (sum_.empty()) return kZero;
    const Handle handle = 4 * checked_index(flows_.size());
    flows_.terms.append(sum_);
    flows_.close();
    return handle;
  }

  G& gradient_;
  Field field_;
  std::vector<std::vector<bool>> positive_;
  std::vector<std::vector<Handle>> memo_;
  Columns flows_;
  Buffer<Frame> frames_;
  Chain faces_;
  Terms sum_;
  Pulse pulse_;
};

}  // namespace mv
