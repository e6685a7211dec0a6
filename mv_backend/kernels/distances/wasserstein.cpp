// Chooses a unit and a method for the finite bars, and measures the matching that it finds.
#include "distances/distances.hpp"
#include "distances/solvers.hpp"

namespace mv::distances {
namespace {

// Up to this many pairs of bars, the matrix of all costs is the quicker way. It takes under 2 MB.
constexpr std::size_t kMostDense = 320 * 320;
// The dense method rounds lengths to make room for a bar's number, so it takes no diagram beyond this.
constexpr std::size_t kMostDenseBars = 1024;
// Up to this order, no difference of moderate values has a power that overflows or vanishes.
constexpr double kMostPlainOrder = 4;

bool is_moderate(const Bars& bars) {
  const auto fits = [](double value) {
    return value == 0 || (std::abs(value) > 1e-40 && std::abs(value) < 1e40);
  };
  return std::all_of(bars.begin(), bars.end(),
                     [&](const Bar& bar) { return fits(bar.birth) && fits(bar.death); });
}

Partners match(Searchable& first, Searchable& second, double order, double norm) {
  const Bars &a = first.finite, &b = second.finite;
  Partners partners(a.size(), kNone);
  if (a.empty() || b.empty()) return partners;
  const bool is_plain = order <= kMostPlainOrder && is_moderate(a) && is_moderate(b);
  const bool is_line = lie_on_a_line(a, b);
  if (is_line && is_plain && order == 1) return match_on_line(a, b, norm);
  // In units of the bottleneck distance, the optimal cost lies between 1 and the number of bars.
  const double unit = is_plain ? 1 : bottleneck(first, second, norm, &partners);
  if (unit < 1e-300 || unit == kInfinity || order > 1e13) return partners;  // Rounding would decide.
  const Cost cost(order, norm, unit);
  const Cap cap(a, b, cost, is_plain ? kInfinity : 2.0 * static_cast<double>(a.size() + b.size()));
  const bool is_dense = a.size() * b.size() <= kMostDense && std::max(a.size(), b.size()) <= kMostDenseBars;
  const auto solve = !is_dense ? match_sparse : is_line ? match_aligned : match_dense;
  return (a.size() <= b.size()) == is_dense ? solve(a, b, cost, cap)
                                            : inverse(solve(b, a, cost, cap), a.size());
}

double length_of(double x, double y, double norm) {
  const double longer = larger(x, y), shorter = smaller(x, y);
  if (norm == kInfinity || shorter == 0) return longer;
  if (norm == 2 && longer < 1e150 && longer > 1e-150) return std::sqrt(x * x + y * y);
  return norm == 1 ? x + y : longer * std::pow(1 + std::pow(shorter / longer, norm), 1 / norm);
}

// The powers are those of shares of the longest, so that none overflows.
double combine(const std::vector<double>& lengths, double order) {
  double longest = 0, sum = 0;
  for (const double length : lengths) longest = larger(longest, length), sum += length;
  if (order == 1) return sum;
  if (order == kInfinity || longest == 0 || longest == kInfinity) return longest;
  sum = 0;
  for (const double length : lengths) {
    const double share = length / longest;
    sum += order == 2 ? share * share : std::pow(share, order);
  }
  return longest * std::pow(sum, 1 / order);
}

}  // namespace

double wasserstein(Searchable& a, Searchable& b, double order, double norm, Partners* partners) {
  std::vector<double> lengths;
  if (!for_endless_gaps(a, b, [&](double gap) { lengths.push_back(gap); })) {
    if (!partners) return kInfinity;
    lengths.push_back(kInfinity);
  }
  if (order == kInfinity) {
    lengths.push_back(bottleneck(a, b, norm, partners));
  } else {
    Partners found = match(a, b, order, norm);
    lengths.reserve(lengths.size() + a.finite.size() + b.finite.size());
    for_moves(a.finite, b.finite, found,
              [&](double x, double y) { lengths.push_back(length_of(x, y, norm)); });
    if (partners) *partners = std::move(found);
  }
  return combine(lengths, order);
}

}  // namespace mv::distances
