// The `_probes` module, which lets the tests call each form of the units that differ between machines.
// It is described in kernels/_probes.pyi.
#include <nanobind/nanobind.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/vector.h>

#include <cstring>

#include "common/bits.hpp"
#include "common/lanes.hpp"
#include "delaunay/numbers/fixed.hpp"
#if defined(MV_SSE2) || defined(MV_NEON)
#include "common/isa/halves.hpp"
#endif

namespace nb = nanobind;

namespace mv {
namespace {

using Set = std::vector<Word>;
using Doubles = std::array<double, 64>;
using Four = std::array<Word, 4>;

void require(bool holds) {
  if (!holds) throw nb::value_error("these sizes do not fit the unit");
}

template <class Isa>
nb::dict units() {
  nb::dict unit;
  unit["at_most"] = nb::cpp_function([](const Doubles& a, const Doubles& b) {
    const double *x = a.data(), *y = b.data();
    return Set{at_most<8, 0>(Isa{}, x, y),  at_most<8, 1>(Isa{}, x, y),  at_most<16, 0>(Isa{}, x, y),
               at_most<16, 1>(Isa{}, x, y), at_most<64, 0>(Isa{}, x, y), at_most<64, 1>(Isa{}, x, y)};
  });
  unit["less_than"] =
      nb::cpp_function([](const std::array<std::int32_t, 64>& row, std::size_t count, std::int32_t bound) {
        require(count <= row.size());
        return less_than(Isa{}, row.data(), count, bound);
      });
  unit["first_uncovered"] = nb::cpp_function([](const Set& a, const Set& b, const Set& c) {
    require(a.size() % 4 == 0 && a.size() == b.size() && a.size() == c.size());
    return first_uncovered(Isa{}, a.data(), b.data(), c.data(), a.size());
  });
  unit["intersect"] = nb::cpp_function([](Set a, const Set& b, const Set& c) {
    require(a.size() % 4 == 0 && a.size() == b.size() && a.size() == c.size());
    intersect(Isa{}, a.data(), a.data(), b.data(), c.data(), a.size());
    return a;
  });
  unit["count_common"] = nb::cpp_function([](const Set& a, const Set& b) {
    require(a.size() == b.size());
    return count_common(Isa{}, a.data(), b.data(), a.size());
  });
  return unit;
}

nb::dict instruction_sets() {
  nb::dict sets;
  sets["general"] = units<General>();
#ifdef MV_SSE2
  sets["sse2"] = units<Sse2>();
#endif
#ifdef MV_AVX2
  if (has_wide_instructions()) sets["avx2"] = units<Avx2>();
#endif
#ifdef MV_NEON
  sets["neon"] = units<Neon>();
#endif
  return sets;
}

template <class T>
nb::dict operate(const Four& first, const Four& second) {
  double x[4];
  std::memcpy(x, first.data(), sizeof x);
  const T a = T::load(x), b = T::load_bits(second.data());
  nb::dict results;
  const auto keep = [&](const char* name, const T& result) {
    double each[4];
    store_lanes(each, result);
    Four bits;
    std::memcpy(bits.data(), each, sizeof each);
    results[name] = bits;
  };
  keep("add", a + b), keep("subtract", a - b), keep("multiply", a * b), keep("divide", a / b);
  keep("negate", -a), keep("absolute", absolute(a)), keep("square_root", square_root(a));
  keep("smaller", smaller(a, b)), keep("larger", larger(a, b)), keep("if_less", if_less(a, b, 2.0, a));
  keep("reversed", {lane(a, 3), lane(a, 2), lane(a, 1), lane(a, 0)}), keep("of_bits", T::of_bits(first[0]));
  keep("add_bits", add_bits(a, b)), keep("subtract_bits", subtract_bits(a, b));
  keep("and_bits", and_bits(a, b)), keep("or_bits", or_bits(a, b));
  keep("to_exponent", to_exponent(a)), keep("from_exponent", from_exponent(a));
  keep("unfused", a * b + a);
  return results;
}

nb::dict lane_types() {
  nb::dict types;
#ifdef MV_QUAD
  types["quad"] = nb::cpp_function(operate<Quad>);
#endif
#if defined(MV_SSE2) || defined(MV_NEON)
  types["halves"] = nb::cpp_function(operate<Halves>);
#endif
  return types;
}

std::pair<Word, Word> wide_product(Word a, Word b, Word c, Word carry, bool by_halves) {
  const Word low = by_halves ? multiply_add_by_halves(a, b, c, carry) : multiply_add(a, b, c, carry);
  return {carry, low};
}

}  // namespace
}  // namespace mv

NB_MODULE(_probes, module) {
  nb::set_leak_warnings(false);
  module.def("instruction_sets", mv::instruction_sets);
  module.def("lane_types", mv::lane_types);
  module.def("multiply_add", mv::wide_product);
  module.def("scan_word", [](mv::Word w) {
    mv::require(w != 0);
    return std::array{mv::lowest_bit(w), mv::highest_bit(w), mv::count_bits(w)};
  });
}
