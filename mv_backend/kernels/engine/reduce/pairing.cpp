#include "engine/reduce/pairing.hpp"

#include "common/components.hpp"

namespace mv {

Pairing::Pairing(Columns boundary, std::size_t rows, bool graph, const Field& field)
    : field_(field),
      boundary_(std::move(boundary)),
      death_of_(rows, kNone),
      birth_of_(boundary_.size(), kNone) {
  graph ? merge_components() : reduce_rows();
}

// The elder rule: the cycle of a component is its oldest vertex less that of the one it joins.
void Pairing::merge_components() {
  Components components(death_of_.size());
  log_.reserve(death_of_.size());
  for (Index edge = 0; edge < boundary_.size(); ++edge) {
    pulse_.tick();
    const Span<Term> ends = boundary_[edge];
    if (!ends.size()) continue;
    const Index a = components.root(ends[0].index), b = components.root(ends[1].index);
    if (a == b) continue;
    const Index elder = std::min(a, b), younger = std::max(a, b);
    components.absorb(elder, younger);
    death_of_[younger] = edge;
    birth_of_[edge] = younger;
    log_.push_back({younger, {elder, field_.negate(1)}});
  }
}

void Pairing::reduce_rows() {
  if (boundary_.terms.empty()) return;
  const Columns rows = boundary_.transposed(death_of_.size());
  Columns reduced;
  std::vector<Index> reduced_at(rows.size(), kNone);
  // The pivot is a row's earliest column, so the accumulator holds the columns mirrored.
  const Index last = static_cast<Index>(boundary_.size() - 1);
  Accumulator work(boundary_.size(), field_);

  for (Index b = static_cast<Index>(rows.size()); b-- > 0;) {
    pulse_.tick();
    if (!rows[b].size()) continue;
    Index pivot = rows[b][0].index;
    if (birth_of_[pivot] != kNone) {
      for (const Term& t : rows[b]) work.add(last - t.index, t.coeff);
      Term lead;
      bool found;
      while ((found = work.pop(lead)) && birth_of_[last - lead.index] != kNone) {
        const Index owner = birth_of_[last - lead.index];
        const Span<Term> other = reduced_at[owner] == kNone ? rows[owner] : reduced[reduced_at[owner]];
        const Coeff k = field_.multiply(lead.coeff, field_.inverse(other[0].coeff)), minus = field_.negate(k);
        const Span<Term> rest{other.begin() + 1, other.end()};
        if (minus == 1)  // Always so over F2.
          for (const Term t : rest) work.add(last - t.index, t.coeff);
        else
          for (const Term t : rest) work.add(last - t.index, field_.multiply(minus, t.coeff));
        log_.push_back({owner, {b, k}});
        pulse_.tick(other.size());
      }
      if (!found) continue;
      pivot = last - lead.index;
      do reduced.terms.push_back({last - lead.index, lead.coeff});
      while (work.pop(lead));
      reduced_at[b] = static_cast<Index>(reduced.size());
      reduced.close();
    }
    death_of_[b] = pivot;
    birth_of_[pivot] = b;
  }
}

void Pairing::index_cycles() {
  if (by_birth_) return;
  cycles_.starts.assign(death_of_.size() + 2, 0);
  for (const Step& step : log_) ++cycles_.starts[step.column + 2];
  std::partial_sum(cycles_.starts.begin(), cycles_.starts.end(), cycles_.starts.begin());
  cycles_.terms.resize(log_.size());
  for (const Step& step : log_) cycles_.terms[cycles_.starts[step.column + 1]++] = step.term;
  by_birth_.emplace(death_of_.size(), field_);
  log_ = {};
}

void Pairing::from_coordinates(Terms& terms) {
  index_cycles();
  for (std::size_t i = 0, count = terms.size(); i < count; ++i)
    for (const Term& t : cycles_[terms[i].index])
      terms.push_back({t.index, field_.multiply(terms[i].coeff, t.coeff)});
  pulse_.tick(terms.size());
  collect(terms, field_);
}

void Pairing::to_coordinates(Terms& terms) {
  if (terms.empty()) return;
  index_cycles();
  by_birth_->clear();
  for (const Term& t : terms) by_birth_->add(t.index, t.coeff);
  terms.clear();
  for (Term lead; by_birth_->pop(lead);) {
    terms.push_back(lead);
    const Coeff minus = field_.negate(lead.coeff);
    for (const Term& t : cycles_[lead.index]) by_birth_->add(t.index, field_.multiply(minus, t.coeff));
    pulse_.tick(1 + cycles_[lead.index].size());
  }
}

// A column's boundary in the basis of cycles, with each cycle named by the column that kills it. The
// first term is that of `column` itself, which is the latest.
Span<Term> Pairing::coordinates_of_boundary(Index column) {
  if (solved_at_[column] == kNone) {
    Terms terms(boundary_[column].begin(), boundary_[column].end());
    to_coordinates(terms);
    for (Term& t : terms) {
      t.index = death_of_[t.index];
      if (t.index == column) std::swap(t, terms[0]);
    }
    solved_.terms.append(terms);
    solved_.close();
    solved_at_[column] = static_cast<Index>(solved_.size() - 1);
  }
  return solved_[solved_at_[column]];
}

void Pairing::to_filling(Terms& terms) {
  if (terms.empty()) return;
  if (!by_death_) {
    solved_at_.assign(birth_of_.size(), kNone);
    by_death_.emplace(birth_of_.size(), field_);
  }
  by_death_->clear();
  for (const Term& t : terms) by_death_->add(death_of_[t.index], t.coeff);
  terms.clear();
  for (Term lead; by_death_->pop(lead);) {
    const Span<Term> column = coordinates_of_boundary(lead.index);
    const Coeff k = field_.multiply(lead.coeff, field_.inverse(column[0].coeff)), minus = field_.negate(k);
    terms.push_back({lead.index, k});
    for (std::size_t i = 1; i < column.size(); ++i)
      by_death_->add(column[i].index, field_.multiply(minus, column[i].coeff));
    pulse_.tick(column.size());
  }
}

}  // namespace mv
