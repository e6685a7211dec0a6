#include "engine/rips/flag.hpp"

namespace mv {
namespace {

// Fewer edges do not repay the start of a thread. An edge's link takes longer with each dimension.
std::size_t edges_per_thread(int max_dim) { return std::size_t{1} << (16 - 2 * std::min(max_dim, 4)); }

}  // namespace

FlagGradient::FlagGradient(Vertices vertices, std::vector<Index> positions, const double* births, Edges edges,
                           Shape shape, const Field& field, Scan method, std::size_t threads)
    : Gradient(shape.top()),
      vertices_(std::move(vertices)),
      positions_(std::move(positions)),
      at_position_(positions_.size()),
      age_(positions_.size(), kNone),
      minus_one_(field.negate(1)),
      corners_(critical.size() + 1),
      face_(corners_.size()),
      tuple_(corners_.size()) {
  for (Index v = 0; v < positions_.size(); ++v) at_position_[positions_[v]] = v;
  critical[0] = vertices_.by_age([&](Index v) { return births ? births[positions_[v]] : 0.0; },
                                 [&](Index v) { return positions_[v]; });
  for (Index age = 0; age < critical[0].size(); ++age) age_[critical[0][age].cell] = age;
  if (shape.top() == 0) return;

  checked_index(edges.size());
  threads = std::clamp<std::size_t>(threads, 1, edges.size() / edges_per_thread(shape.max_dim) + 1);
  sort_edges(edges, threads);
  LinkMatcher matcher(shape.top());
  if (shape.max_dim == 0) {
    rules_.assign(edges.size(), kCritical);  // Union-find is quicker than any matching.
  } else if ((method == Scan::Cheapest ? cheapest_scan(edges, positions_.size()) : method) != Scan::Bitsets) {
    const Adjacency all(edges.data(), indexed_ = edges.size(), positions_.size());
    adjacency_ = OwnedEdges(all);
    rules_ = scan_stars(edges, all, adjacency_, matcher, method == Scan::Hubs, threads);
  } else {
    rules_ = scan_bitsets(edges, positions_.size(), matcher, threads);
  }
  for (Index e = 0; e < edges.size(); ++e) {
    pulse_.tick();
    if (rules_[e] != kCritical) continue;
    rules_[e] += 4 * static_cast<Index>(critical[1].size());
    critical[1].push_back({edges[e].value, e});
  }
  branches_ = std::move(matcher.branches);
  for (int q = 0; q <= shape.top(); ++q) simplices_.emplace_back(q);
  for (int q = 2; q <= shape.top(); ++q) number_critical_simplices(q, matcher.critical[q], edges);
  edges_ = shared_buffer<Ends>(edges.size(), threads);
  share_out(threads, threads, [&](std::size_t t) {
    Pulse pulse;
    for (std::size_t e = edges.size() * t / threads, end = edges.size() * (t + 1) / threads; e < end; ++e)
      edges_[e] = {edges[e].u, edges[e].v}, pulse.tick();
  });
  edges = {};

  // A flow visits only edges before the cell that it starts from. So only the edges up to the last
  // critical cell need an index, and in a dense graph those are few.
  std::size_t reached = 0;
  for (int q = 1; q <= shape.top() && shape.max_dim > 0; ++q)
    if (!critical[q].empty())
      reached = std::max<std::size_t>(reached, latest_edge(q, critical[q].back().cell) + 1);
  index_edges(reached);
}

void FlagGradient::index_edges(std::size_t count) {
  if (count <= indexed_ && adjacency_.size() == positions_.size()) return;
  adjacency_ = OwnedEdges(Adjacency(edges_.data(), count, positions_.size()));
  indexed_ = count;
}

void FlagGradient::number_critical_simplices(int q, const Buffer<Index>& rows, const Edges& edges) {
  Buffer<Valued>& cells = critical[q];
  for (std::size_t at = 0; at < rows.size(); at += q) cells.push_back({static_cast<double>(rows[at]), at});
  sort_by_value(cells);
  simplices_[q].reserve(cells.size());
  for (Valued& cell : cells) {
    cell = {edges[rows[cell.cell]].value, simplices_[q].intern(&rows[cell.cell])};
    pulse_.tick(8);
  }
}

// kNone if an edge is missing.
Index FlagGradient::find_latest_edge(int q, const Index* corners) const {
  Index latest = 0;
  for (int i = 1; i <= q; ++i)
    for (int j = 0; j < i; ++j) latest = std::max(latest, adjacency_.find(corners[j], corners[i]));
  return latest;
}

// The vertex that a matched simplex gains or loses; see links.hpp.
Index FlagGradient::toggled(int q, Cell cell) const {
  Rule rule = rules_[latest_edge(q, cell)];
  const Index* link = q > 1 ? simplices_[q][cell] + 1 : nullptr;
  while ((rule & 3) == kBranch) {
    const Index* branch = &branches_[rule >> 2];
    const Index* outsider = branch + 2 * branch[1];
    if (q == 1) return branch[0];
    while (outsider != branch && !std::count(link, link + q - 1, *outsider)) outsider -= 2;
    if (outsider == branch) return branch[0];
    rule = outsider[1];
  }
  return rule >> 2;
}

void FlagGradient::unpack(int q, Cell cell, Index* corners) const {
  corners[0] = static_cast<Index>(cell);
  if (q == 0) return;
  const Ends& edge = edges_[latest_edge(q, cell)];
  for (int i = 1; i < q; ++i) corners[i - 1] = simplices_[q][cell][i];
  corners[q - 1] = edge.u;
  corners[q] = edge.v;
  sort_with_parity(corners, q + 1);
}

void FlagGradient::unpack_partner(int q, Cell cell) {
  unpack(q, cell, corners_.data());
  corners_[q + 1] = toggled(q, cell);
  sort_with_parity(corners_.data(), q + 2);
}

Cell FlagGradient::pack(int q, const Index* corners, Index edge) {
  if (q == 1) return edge;
  Index* out = tuple_.data();
  *out++ = edge;
  for (int i = 0; i <= q; ++i) {
    *out = corners[i];
    out += corners[i] != edges_[edge].u && corners[i] != edges_[edge].v;
  }
  return simplices_[q].intern(tuple_.data());
}

bool FlagGradient::encode(int q, Cell cell, std::int32_t* row) {
  unpack(q, cell, corners_.data());
  for (int i = 0; i <= q; ++i) row[i] = vertices_.labels[positions_[corners_[i]]];
  return sort_with_parity(row, q + 1);
}

bool FlagGradient::decode(int q, const std::int32_t* row, Cell& cell) {
  for (int i = 0; i <= q; ++i) corners_[i] = at_position_[vertices_.position(row[i])];
  const bool odd = sort_with_parity(corners_.data(), q + 1);
  if (q) index_edges(edges_.size());
  const Index found = q ? find_latest_edge(q, corners_.data()) : age_[corners_[0]];
  if (found == kNone) not_in_piece();
  cell = q ? pack(q, corners_.data(), found) : corners_[0];
  return odd;
}

void FlagGradient::value_source(int q, Cell cell, std::int32_t* row) {
  encode(q ? 1 : 0, q ? latest_edge(q, cell) : cell, row);
}

}  // namespace mv
