// The one reduction: a gradient's Morse complex, paired dimension by dimension.
#pragma once

#include <cstring>

#include "engine/reduce/carrier.hpp"
#include "engine/reduce/morse.hpp"
#include "engine/reduce/pairing.hpp"
#include "engine/reduce/reduction.hpp"

namespace mv {

template <class G>
class MorseReduction final : public Reduction {
 public:
  MorseReduction(G gradient, Shape shape, const Field& field)
      : gradient_(std::move(gradient)), field_(field), morse_(gradient_, field), bar_of_(shape.max_dim + 1) {
    width = shape.width;
    offsets.push_back(0);
    for (int q = 0; q <= shape.max_dim; ++q) {
      std::vector<bool>& positive = morse_.positive(q);
      positive.resize(checked_index(gradient_.critical[q].size()));
      for (Index c = 0; c < positive.size(); ++c)
        positive[c] = q == 0 || pairings_[q - 1].birth_of(c) == kNone;
      if (q < shape.top())
        pairings_.emplace_back(morse_boundary(q + 1), positive.size(), q == 0 && G::kEdgesJoinVertices,
                               field);
      list_bars(q);
    }
  }

  void project(const std::int32_t* chains, std::size_t rows, Rows& coordinates, Rows* homotopies) override {
    Chain chain, homotopy;
    Terms terms, below, contracted;
    Columns parts;  // For each part of the current source: its flow, and that of its boundary.
    std::vector<std::pair<Index, int>> part_at;  // By ~label: the first of those columns, and the dimension.
    std::int32_t source = -1;
    for_labels(chains, rows, kHeader + width, [&](const std::vector<const std::int32_t*>& group) {
      const std::int32_t* label = group[0];
      const int q = label[2];
      if (q < 0 || q >= static_cast<int>(pairings_.size())) not_in_piece();
      if (std::exchange(source, label[0]) != label[0]) parts = {}, part_at.clear();
      chain.clear(), terms.clear(), below.clear();
      for (const std::int32_t* row : group) {
        const Coeff k = field_.from_integer(row[3]);
        if (row[2] != q) not_in_piece();
        if (row[kHeader] >= 0) {
          Cell cell;
          const bool flipped = gradient_.decode(q, row + kHeader, cell);
          if (k) chain.push_back({cell, field_.with_sign(k, flipped)});
          continue;
        }
        const auto part = static_cast<std::size_t>(~row[kHeader]);
        if (homotopies || part >= part_at.size() || part_at[part].second != q) not_in_piece();
        for (const Term& t : parts[part_at[part].first])
          terms.push_back({t.index, field_.multiply(k, t.coeff)});
        for (const Term& t : parts[part_at[part].first + 1])
          below.push_back({t.index, field_.multiply(k, t.coeff)});
      }
      for (const CellTerm& t : chain) morse_.add_flow(q, t.index, t.coeff, terms);
      for (const CellTerm& t : morse_.boundary(q, chain)) morse_.add_flow(q - 1, t.index, t.coeff, below);
      if (label[1] < 0) {
        const auto part = static_cast<std::size_t>(~label[1]);
        if (part >= rows) not_in_piece();
        part_at.resize(std::max(part_at.size(), part + 1), {0, -1});
        part_at[part] = {checked_index(parts.size()), q};
        for (Terms* flow : {&terms, &below}) collect(*flow, field_), parts.terms.append(*flow), parts.close();
        return;
      }

      const auto emit = [&](Index generator, Coeff k) {
        coordinates.append({label[0], label[1], as_int(generator), as_int(k)});
      };
      // A death's coordinate is that of its birth in the chain's boundary.
      if (q > 0) pairings_[q - 1].to_coordinates(below);
      for (const Term& t : below)
        if (bar_of_[q - 1][t.index] != kNone) emit(2 * bar_of_[q - 1][t.index] + 1, t.coeff);
      pairings_[q].to_coordinates(terms);
      contracted.clear();
      for (const Term& t : terms) {
        if (bar_of_[q][t.index] != kNone)
          emit(2 * bar_of_[q][t.index], t.coeff);
        else
          contracted.push_back(t);
      }
      if (!homotopies) return;
      pairings_[q].to_filling(contracted);
      homotopy = morse_.expand(q + 1, contracted);
      morse_.add_homotopy(q, chain, false, homotopy);
      morse_.add_up(homotopy);
      write(label, q + 1, homotopy, *homotopies);
    });
  }

  Rows include(const std::int32_t* coordinates, std::size_t rows, bool in_parts) override {
    Rows out;
    std::vector<std::vector<Index>> part_of(gradient_.critical.size());  // By dimension and critical cell.
    Index parts = 0;
    for_labels(coordinates, rows, kHeader, [&](const std::vector<const std::int32_t*>& group) {
      const int q = dimension_of(group[0][2]);
      Terms terms, below;  // `below` holds the coordinates of the chain's boundary.
      for (const std::int32_t* row : group) {
        if (dimension_of(row[2]) != q) no_such_generator();
        const Term term{births_[row[2] / 2], field_.from_integer(row[3])};
        const bool death = row[2] % 2;
        if (death && death_of(q - 1, term.index) == kNone) no_such_generator();
        if (term.coeff) (death ? below : terms).push_back(term);
      }
      to_critical_cells(q, terms, below);
      if (!in_parts) return write(group[0], q, morse_.expand(q, terms), out);
      if (group[0][0] != coordinates[0]) throw std::invalid_argument("parts need a single source");
      part_of[q].resize(gradient_.critical[q].size(), kNone);
      for (const Term& t : terms) {
        if (part_of[q][t.index] != kNone) continue;
        const std::int32_t label[] = {group[0][0], ~as_int(part_of[q][t.index] = checked_index(parts++))};
        write(label, q, morse_.expand(q, Terms(1, {t.index, 1})), out);
      }
      for (const Term& t : terms) {
        out.append({group[0][0], group[0][1], q, as_int(t.coeff), ~as_int(part_of[q][t.index])});
        out.pad(width - 1, -1);
      }
    });
    return out;
  }

  Rows name(const std::int32_t* generators, std::size_t count, bool value_source) override {
    Rows out(count * width, -1);
    for (std::size_t i = 0; i < count; ++i) {
      pulse_.tick();
      const int q = dimension_of(generators[i]);
      Index index = births_[generators[i] / 2];
      if (generators[i] % 2) index = death_of(q - 1, index);
      if (index == kNone) continue;
      const Cell cell = gradient_.critical[q][index].cell;
      if (value_source)
        gradient_.value_source(q, cell, &out[i * width]);
      else
        gradient_.encode(q, cell, &out[i * width]);
    }
    return out;
  }

  Rows carry(const std::int32_t* generators, std::size_t count, Reduction& target,
             Span<std::int32_t> names) override {
    const auto* twin = dynamic_cast<const MorseReduction*>(&target);
    Carrier<G> carrier(gradient_, field_, width, target, names,
                       twin && gradient_.numbers_cells_as(twin->gradient_));
    Rows out;
    Terms terms, below, image;
    // Leaves in `image` the coordinates of a bar's cycle, or those of the chain that kills it, on births.
    const auto map = [&](int q, Index birth, bool death) {
      terms.clear(), below.clear(), image.clear();
      (death ? below : terms).push_back({birth, 1});
      to_critical_cells(q + death, terms, below);
      for (const Term& t : terms) carrier.add_image(q + death, t.index, t.coeff, image);
      pulse_.tick(8 + image.size());
      target.to_bars(q + death, image);
    };
    for (const Index place : in_spatial_order(generators, count)) {
      const std::int32_t generator = generators[place];
      const bool death = generator % 2;
      const int q = dimension_of(generator) - death;
      const Index birth = births_[generator / 2];
      if (death && death_of(q, birth) == kNone) no_such_generator();
      map(q, birth, death);
      for (const Term& t : image)
        if (target.bars[2 * t.index + 1] > bars[generator])
          out.append({0, as_int(place), as_int(2 * t.index), as_int(t.coeff)});
      if (!death) continue;
      map(q, birth, false);  // A death's coordinate is that of its birth in the chain's boundary.
      for (const Term& t : image) out.append({0, as_int(place), as_int(2 * t.index + 1), as_int(t.coeff)});
    }
    return out;
  }

  void add_flow(int q, Cell cell, Coeff k, Terms& out) override {
    if (q < 0 || q >= static_cast<int>(pairings_.size())) not_in_piece();
    morse_.add_flow(q, cell, k, out);
  }

  void add_named_flow(int q, const std::int32_t* name, Coeff k, Terms& out) override {
    if (q < 0 || q >= static_cast<int>(pairings_.size())) not_in_piece();
    Cell cell;
    const bool flipped = gradient_.decode(q, name, cell);
    morse_.add_flow(q, cell, field_.with_sign(k, flipped), out);
  }

  void to_bars(int q, Terms& flows) override {
    if (flows.empty()) return;
    pairings_[q].to_coordinates(flows);
    Term* out = flows.begin();
    for (const Term t : flows)
      if (bar_of_[q][t.index] != kNone) *out++ = {bar_of_[q][t.index], t.coeff};
    flows.truncate(out);
  }

 private:
  static std::int32_t as_int(Index value) { return static_cast<std::int32_t>(value); }

  [[noreturn]] static void no_such_generator() {
    throw std::invalid_argument("no such generator in this piece; was the input changed while in use?");
  }

  // Replaces the coordinates of a chain on births by its critical cells. `below` has those of its boundary.
  void to_critical_cells(int q, Terms& terms, Terms& below) {
    if (q < static_cast<int>(pairings_.size())) pairings_[q].from_coordinates(terms);
    if (q == 0) return;
    // So far `terms` has only the cycle's positive cells. The negative cells to add are the chain
    // that cancels their boundary.
    excess_.clear();
    for (const Term& t : terms)
      for (const Term& face : pairings_[q - 1].boundary(t.index))
        excess_.push_back({face.index, field_.negate(field_.multiply(t.coeff, face.coeff))});
    pairings_[q - 1].to_coordinates(excess_);
    below.append(excess_);
    pairings_[q - 1].to_filling(below);
    terms.append(below);
  }

  // The places of some generators, so that successive cycles run through the same memory.
  Buffer<Index> in_spatial_order(const std::int32_t* generators, std::size_t count) const {
    std::vector<std::tuple<int, Index, Index>> keys(checked_index(count));
    for (Index place = 0; place < count; ++place) {
      const int q = dimension_of(generators[place]) - generators[place] % 2;
      const Cell cell = gradient_.critical[q][births_[generators[place] / 2]].cell;
      keys[place] = {q, q ? gradient_.whereabouts(q, cell) : static_cast<Index>(cell), place};
    }
    std::sort(keys.begin(), keys.end());
    Buffer<Index> places;
    for (const auto& key : keys) places.push_back(std::get<2>(key));
    return places;
  }

  Columns morse_boundary(int q) {
    Columns boundary;
    checked_index(gradient_.critical[q].size());
    if (gradient_.shortcut_boundary(q, morse_.positive(q - 1), boundary)) return boundary;
    const Buffer<Valued>& cells = gradient_.critical[q];
    boundary.starts.reserve(cells.size() + 1);
    boundary.terms.reserve((q + 1) * cells.size());
    const Neighbourhood near = by_neighbourhood(gradient_, q);
    Chain faces;
    for (const Cell cell : near.cells) {
      pulse_.tick(8);
      faces.clear();
      gradient_.faces(q, cell, [&](Cell face, Coeff k) { faces.push_back({face, k}); });
      for (const CellTerm& face : faces) morse_.add_flow(q - 1, face.index, face.coeff, boundary.terms);
      if (G::kMatchesCells) collect(boundary.terms, field_, boundary.starts.back());
      boundary.close();
    }
    return boundary.permuted(near.places);
  }

  Index death_of(int q, Index birth) const {
    return q < static_cast<int>(pairings_.size()) ? pairings_[q].death_of(birth) : kNone;
  }

  void list_bars(int q) {
    const std::vector<bool>& positive = morse_.positive(q);
    bar_of_[q].assign(positive.size(), kNone);
    for (Index c = 0; c < positive.size(); ++c) {
      pulse_.tick();
      if (!positive[c]) continue;
      const Index d = death_of(q, c);
      const double birth = gradient_.critical[q][c].value;
      const double death = d == kNone ? kInfinity : gradient_.critical[q + 1][d].value;
      if (birth == death) continue;
      bar_of_[q][c] = checked_index(births_.size());
      births_.push_back(c);
      bars.push_back(birth);
      bars.push_back(death);
    }
    offsets.push_back(births_.size());
  }

  int dimension_of(std::int32_t generator) const {
    const std::size_t bar = static_cast<std::size_t>(generator / 2);
    if (generator < 0 || bar >= births_.size()) no_such_generator();
    return static_cast<int>(std::upper_bound(offsets.begin(), offsets.end(), bar) - offsets.begin()) - 1 +
           generator % 2;
  }

  // Calls visit(rows) for each label, in ascending order. Rows come in runs of one label.
  template <class Visit>
  void for_labels(const std::int32_t* data, std::size_t rows, std::size_t stride, Visit visit) {
    std::vector<std::tuple<std::int32_t, std::int32_t, std::size_t, std::size_t>> runs;
    for (std::size_t i = 0; i < rows; ++i) {
      const std::int32_t* row = data + i * stride;
      if (i > 0 && !std::memcmp(row, row - stride, 2 * sizeof *row))
        ++std::get<3>(runs.back());
      else
        runs.emplace_back(row[0], row[1], i, i + 1);
    }
    std::stable_sort(runs.begin(), runs.end());
    std::vector<const std::int32_t*> group;
    for (std::size_t r = 0; r < runs.size(); ++r) {
      const auto [first, second, begin, end] = runs[r];
      for (std::size_t i = begin; i < end; ++i) group.push_back(data + i * stride);
      if (r + 1 < runs.size() && std::get<0>(runs[r + 1]) == first && std::get<1>(runs[r + 1]) == second)
        continue;
      pulse_.tick(16 * group.size());
      visit(group);
      group.clear();
    }
  }

  void write(const std::int32_t* label, int q, const Chain& chain, Rows& out) {
    std::size_t at = out.size();
    out.pad(chain.size() * (kHeader + width), -1);
    for (const CellTerm& t : chain) {
      std::int32_t* row = &out[at];
      row[0] = label[0];
      row[1] = label[1];
      row[2] = q;
      row[3] = as_int(field_.with_sign(t.coeff, gradient_.encode(q, t.index, row + kHeader)));
      at += kHeader + width;
    }
  }

  G gradient_;
  Field field_;
  Morse<G> morse_;
  std::vector<Pairing> pairings_;           // pairings_[q] pairs dimension q with q + 1.
  std::vector<std::vector<Index>> bar_of_;  // By dimension and critical cell.
  Buffer<Index> births_;                    // By bar.
  Terms excess_;
  Pulse pulse_;
};

}  // namespace mv
