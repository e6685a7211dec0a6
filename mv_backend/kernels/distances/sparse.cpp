// Large diagrams: the optimal flows between clusters of bars start those between clusters of half the size.
#include <deque>
#include <memory>

#include "distances/simplex.hpp"
#include "distances/solvers.hpp"

namespace mv::distances {
namespace {

using Columns = std::array<Index, Shortlist::kSize>;

// The coarsest scale has at most this many clusters a side.
constexpr Index kFewest = 8;

std::unique_ptr<Simplex> all_to_diagonal(const Network& network) {
  std::vector<Flow> flows;
  for (Index i = 0; i < network.rows->size(); ++i) flows.push_back({i, kNone, network.rows->masses[i]});
  for (Index j = 0; j < network.columns->size(); ++j) flows.push_back({kNone, j, network.columns->masses[j]});
  Columns all;
  for (Index k = 0; k < all.size(); ++k) all[k] = k % network.columns->size();
  return std::make_unique<Simplex>(network, flows, [&](Index) { return all; });
}

// Carries a basis and its shortlists over to a network in which each side is the same or one scale finer.
std::unique_ptr<Simplex> refined(const Simplex& coarse, const Network& fine) {
  const bool splits_rows = fine.rows != coarse.network().rows;
  const bool splits_columns = fine.columns != coarse.network().columns;
  std::vector<Flow> flows = coarse.basis().flows();
  Network between = fine;
  between.columns = coarse.network().columns;
  if (splits_rows) flows = split_flows(flows, &Flow::row, *fine.rows, between);
  if (splits_columns) flows = split_flows(flows, &Flow::column, *fine.columns, fine);
  Columns columns{};
  return std::make_unique<Simplex>(fine, flows, [&](Index row) {
    if (splits_rows && row % 2) return columns;  // Those of the other half.
    const Shortlist& list = coarse.shortlist(splits_rows ? row / 2 : row);
    if (!splits_columns) return columns = list.columns;
    const auto best = list.best(coarse.basis().column_potentials());
    for (Index k = 0; k < columns.size(); ++k)
      columns[k] = std::min(2 * best[k / 2] + k % 2, fine.columns->size() - 1);
    return columns;
  });
}

Mass whole_bars(const Flow& flow) { return (flow.mass + kBarMass / 2) / kBarMass; }

double total_cost(const Simplex& simplex) {
  double total = 0;
  for (const Flow& flow : simplex.basis().flows())
    total += static_cast<double>(whole_bars(flow)) * simplex.network()(flow.row, flow.column);
  return total;
}

Partners partners_of(const Simplex& simplex, std::size_t count) {
  Bars rows = simplex.network().rows->centres, columns = simplex.network().columns->centres;
  Partners partners(count, kNone);
  for (const Flow& flow : simplex.basis().flows())
    if (flow.row != kNone && flow.column != kNone)
      for (Mass left = whole_bars(flow); left > 0; --left)
        partners[rows[flow.row].row++] = columns[flow.column].row++;
  return partners;
}

}  // namespace

Partners match_sparse(const Bars& rows, const Bars& columns, const Cost& cost, Cap cap) {
  std::deque<Clusters> row_scales, column_scales;
  std::vector<Network> networks{
      {&row_scales.emplace_back(rows, 1), &column_scales.emplace_back(columns, 0), cost, cap.value()}};
  for (Network next = networks[0]; std::max(next.rows->size(), next.columns->size()) > kFewest;
       networks.push_back(next)) {
    // A side that is much the smaller waits for the other.
    const Index n = next.rows->size(), m = next.columns->size();
    if (2 * n > m) next.rows = &row_scales.emplace_back(next.rows->halved());
    if (2 * m > n) next.columns = &column_scales.emplace_back(next.columns->halved());
  }
  std::unique_ptr<Simplex> simplex = all_to_diagonal(networks.back());
  for (std::size_t scale = networks.size() - 1; scale > 0; --scale) {
    simplex->solve(false);
    simplex = refined(*simplex, networks[scale - 1]);
  }
  for (simplex->solve(true); cap.lower(total_cost(*simplex)); simplex->solve(true)) {
    networks[0].cap = cap.value();
    simplex = refined(*simplex, networks[0]);
  }
  return partners_of(*simplex, rows.size());
}

}  // namespace mv::distances
