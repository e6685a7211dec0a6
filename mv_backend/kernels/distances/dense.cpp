// Small diagrams: the shares of every other bar start those of all, which keeps the paths short.
#include "distances/assignment.hpp"
#include "distances/solvers.hpp"

namespace mv::distances {
namespace {

// No sample of a diagram is smaller.
constexpr std::size_t kFewest = 12;

// `known` are the shares of the odd rows in the sample before, if there was one.
void solve(Side& rows, Side& columns, const Cost& cost, const std::vector<double>& known) {
  // Fresh pages would take as long as the searches, so each thread keeps its room.
  thread_local Buffer<double> room;
  Paths forward(rows, columns, cost, room);
  if (!known.empty()) std::copy(columns.exits.begin(), columns.exits.end(), columns.shares.begin());
  for (Index k = 0; k < known.size(); ++k) forward.allow_for(2 * k + 1, known[k]);
  for (Index row = 0; row < rows.size; ++row) forward.settle(row);
  Paths backward(columns, rows, cost, room);
  for (Index column = 0; column < columns.size; ++column)
    if (columns.partners[column] == kNone && columns.shares[column] < columns.exits[column])
      backward.settle(column);
}

Partners match_under(const Bars& rows, const Bars& columns, const Cost& cost, double cap) {
  std::vector<double> known;
  for (std::size_t stride = bit(highest_bit(std::min(rows.size(), columns.size()) / kFewest | 1));;
       stride /= 2) {
    Side a(rows, stride, cost, cap), b(columns, stride, cost, cap);
    dispatch([&](auto) { solve(a, b, cost, known); });
    if (stride == 1) return std::move(a.partners);
    known.assign(a.shares.begin(), a.shares.begin() + a.size);
  }
}

}  // namespace

Partners match_dense(const Bars& rows, const Bars& columns, const Cost& cost, Cap cap) {
  for (;;) {
    Partners partners = match_under(rows, columns, cost, cap.value());
    double total = 0;
    for_moves(rows, columns, partners, [&](double x, double y) { total += cost.of_move(x, y); });
    if (!cap.lower(total)) return partners;
  }
}

}  // namespace mv::distances
