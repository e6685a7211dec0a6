#include "common/bar_sort.hpp"
#include "engine/module.hpp"

namespace mv {
namespace {

template <class Work>
auto using_alone(Reduction& reduction, Work work) {
  const GilRelease release;
  const std::lock_guard<std::mutex> lock(reduction.in_use);
  return work();
}

Out<std::int32_t> as_table(Rows rows, std::size_t columns) {
  const std::size_t count = rows.size() / columns;
  return to_numpy(std::move(rows), {count, columns});
}

struct Bar {
  double value, death;
};

// Joins the parts, and sorts the bars by birth and then by death.
Buffer<Bar> sort_bars(const std::vector<In<double, 2>>& parts) {
  std::size_t count = 0;
  for (const auto& part : parts) {
    require(part.shape(1) == 2, "a bar has two ends");
    count += part.shape(0);
  }
  Buffer<Bar> bars(count);
  count = 0;
  for (const auto& part : parts) {
    if (part.size()) std::memcpy(&bars[count], part.data(), part.size() * sizeof(double));
    count += part.shape(0);
  }
  BarSort<Bar>().sort(bars.data(), count, Order::kBirth);
  return bars;
}

}  // namespace

void bind_reduction(nb::module_& module) {
  nb::class_<Reduction>(module, "Reduction")
      .def_ro("offsets", &Reduction::offsets)
      .def("bars", [](const Reduction& self) { return to_numpy(self.bars, {self.bars.size() / 2, 2}); })
      .def("project",
           [](Reduction& self, In<std::int32_t, 2> chains, bool with_homotopy) {
             require(chains.shape(1) == kHeader + self.width, "the chains have the wrong width");
             Rows coordinates, homotopies;
             using_alone(self, [&] {
               self.project(chains.data(), chains.shape(0), coordinates,
                            with_homotopy ? &homotopies : nullptr);
             });
             return std::pair(as_table(std::move(coordinates), kHeader),
                              as_table(std::move(homotopies), kHeader + self.width));
           })
      .def(
          "include",
          [](Reduction& self, In<std::int32_t, 2> coordinates, bool in_parts) {
            require(coordinates.shape(1) == kHeader, "the coordinates have the wrong width");
            return as_table(
                using_alone(self,
                            [&] { return self.include(coordinates.data(), coordinates.shape(0), in_parts); }),
                kHeader + self.width);
          },
          nb::arg(), nb::arg("in_parts") = false)
      .def("carry",
           [](Reduction& self, In<std::int32_t> generators, Reduction& target, In<std::int32_t> names) {
             require(&self != &target && self.width == target.width,
                     "the target must be another piece alike");
             Rows rows = without_gil([&] {
               const std::scoped_lock lock(self.in_use, target.in_use);
               return self.carry(generators.data(), generators.size(), target,
                                 {names.data(), names.data() + names.size()});
             });
             return as_table(std::move(rows), kHeader);
           })
      .def("name", [](Reduction& self, In<std::int32_t> generators, bool value_source) {
        return as_table(
            using_alone(self, [&] { return self.name(generators.data(), generators.size(), value_source); }),
            self.width);
      });

  module.def("sort_bars", [](const std::vector<In<double, 2>>& parts) {
    auto bars = std::make_unique<Buffer<Bar>>(without_gil([&] { return sort_bars(parts); }));
    bars->reserve(1);
    const std::size_t count = bars->size();
    nb::capsule owner(bars.get(), [](void* held) noexcept { delete static_cast<Buffer<Bar>*>(held); });
    return Out<double>(bars.release()->data(), {count, 2}, owner);
  });
}

}  // namespace mv
