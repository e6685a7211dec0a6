// The `_engine` module. Its functions are described in kernels/_engine.pyi.
#include "engine/module.hpp"

NB_MODULE(_engine, module) {
  // A daemon thread may still hold a reduction at exit, which is no leak to report.
  nanobind::set_leak_warnings(false);
  mv::bind_reduction(module);
  mv::bind_rips(module);
  mv::bind_cubical(module);
  mv::bind_explicit(module);
  mv::bind_matched(module);
  mv::bind_covers(module);
  mv::bind_nerve(module);
  mv::bind_graphs(module);
}
