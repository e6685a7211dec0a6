// Bars with one birth, as in dimension 0 of a cloud, at order 1.
//
// Go along the line from the diagonal, and count the bars of `a` that are to be matched less those of `b`.
// The least cost so far is a convex function of that count, with a linear piece for each bar. A gap of
// length g adds g to the slopes right of 0, and takes g from those left of it, so two heaps hold them all.
// In the end the count is 0, and the side on which a bar's piece lies says what becomes of it.
#include <functional>
#include <queue>

#include "common/interrupt.hpp"
#include "distances/solvers.hpp"

namespace mv::distances {

bool lie_on_a_line(const Bars& a, const Bars& b) {
  const auto share = [&](double Bar::* end) {
    const auto agrees = [&](const Bar& bar) { return bar.*end == a[0].*end; };
    return std::all_of(a.begin(), a.end(), agrees) && std::all_of(b.begin(), b.end(), agrees);
  };
  return share(&Bar::birth) || share(&Bar::death);
}

Partners match_on_line(const Bars& a, const Bars& b, double norm) {
  const Index n = static_cast<Index>(a.size()), m = static_cast<Index>(b.size());
  // In the 1-norm the diagonal is just the end of the line, so the longest bars are all matched.
  std::vector<char> is_matched(std::size_t{n} + m, true);
  if (norm > 1) {
    using Piece = std::pair<double, Index>;  // Its slope, as it would have been at the start; its bar.
    std::priority_queue<Piece> left;
    std::priority_queue<Piece, std::vector<Piece>, std::greater<>> right;
    const double exit = std::pow(2.0, 1 / norm - 1);
    Pulse pulse;
    for (Index i = n, j = m; i + j > 0; pulse.tick(16)) {
      const bool is_of_a = j == 0 || (i > 0 && a[i - 1].half() < b[j - 1].half());
      const Index bar = is_of_a ? --i : n + --j;
      const double at = is_of_a ? a[i].half() : b[j].half(), slope = is_of_a ? -exit * at : exit * at;
      // A bar of `a` lengthens the right side, and one of `b` the left.
      Piece piece{slope, bar};
      if (is_of_a && !left.empty() && slope + at < left.top().first) {
        piece = {left.top().first - at, left.top().second};
        left.pop(), left.push({slope + at, bar});
      } else if (!is_of_a && !right.empty() && slope - at > right.top().first) {
        piece = {right.top().first + at, right.top().second};
        right.pop(), right.push({slope - at, bar});
      }
      if (is_of_a)
        right.push({piece.first - at, piece.second});
      else
        left.push({piece.first + at, piece.second});
    }
    std::fill_n(is_matched.begin(), n, false);
    for (; !left.empty(); left.pop()) is_matched[left.top().second] = left.top().second < n;
  }
  Partners partners(n, kNone);
  for (Index i = 0, j = 0; i < n; ++i) {
    while (j < m && !is_matched[n + j]) ++j;
    if (is_matched[i] && j < m) partners[i] = j++;
  }
  return partners;
}

}  // namespace mv::distances
