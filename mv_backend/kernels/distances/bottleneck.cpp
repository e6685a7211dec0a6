// If the long bars of each diagram can be matched within a radius, then those of both can be at once
// (Mendelsohn and Dulmage). So the distance is found for one side at a time, and short bars cost no time.
#include "common/sort.hpp"
#include "distances/covering.hpp"
#include "distances/distances.hpp"

namespace mv::distances {
namespace {

const Targets& targets_of(Searchable& diagram) {
  if (!diagram.targets) diagram.targets = std::make_shared<Targets>(diagram.finite);
  return *diagram.targets;
}

// The number that has as many doubles between it and `low` as between it and `high`. Neither is negative.
double halfway(double low, double high) {
  const Word bits = (ordered_bits(low) + (ordered_bits(high) - ordered_bits(low)) / 2) & ~bit(63);
  double middle;
  std::memcpy(&middle, &bits, sizeof middle);
  return middle;
}

// The least radius from `low` up at which the covering holds, as it does at `high`. It is often `low` or
// close to it, so the steps from there start small. Each verdict moves its bound to a length that occurs.
double search(Covering& covering, double low, double high) {
  for (double step = 0; low < high; step = step < 1 ? larger(4 * step, 1.0 / 64) : step * (step + 2)) {
    const auto [holds, bound] = covering.test(smaller(low + low * smaller(step, 1e300), halfway(low, high)));
    (holds ? high : low) = bound;
  }
  return low;
}

// Gives each column its partner in `second`, where `first` has left it single, and passes the loss on.
Partners combined(Partners first, const Partners& second) {
  const Partners owners = inverse(first, second.size());
  for (Index start = 0; start < second.size(); ++start)
    if (owners[start] == kNone)
      for (Index column = start; column != kNone && second[column] != kNone;)
        column = std::exchange(first[second[column]], column);
  return first;
}

double in_units(Searchable& a, Searchable& b, const Cost& cost, Partners* partners) {
  const auto longest = [&](const Diagram& of) {
    return of.finite.empty() ? 0 : cost.to_diagonal(of.finite[0]);
  };
  if (a.finite.empty() || b.finite.empty()) {
    if (partners) partners->assign(a.finite.size(), kNone);
    return larger(longest(a), longest(b));
  }
  Covering of_a(a.finite, targets_of(a), targets_of(b), cost),
      of_b(b.finite, targets_of(b), targets_of(a), cost);
  double radius = of_b.least_radius(of_a.least_radius(0));
  radius = search(of_a, radius, longest(a));
  of_b.adopt(of_a);
  radius = search(of_b, radius, longest(b));
  if (partners) {
    of_a.test(radius), of_b.test(radius);
    *partners = combined(of_a.partners(), of_b.partners());
  }
  return radius;
}

}  // namespace

double bottleneck(Searchable& a, Searchable& b, double norm, Partners* partners) {
  const double largest = in_units(a, b, Cost(1, kInfinity), partners);
  if (norm == kInfinity || largest == 0) return largest;
  // Any other norm is within a factor of 2, so in this unit no square that matters leaves the range.
  const double unit = std::ldexp(1.0, std::max(std::ilogb(largest), -1000));
  return unit * in_units(a, b, Cost(1, norm, unit), partners);
}

}  // namespace mv::distances
