// The bars of many small alpha complexes. Each is triangulated and reduced in one piece, without Python.
#pragma once

#include "common/field.hpp"
#include "small/sample.hpp"

namespace mv {

struct BallsWanted {
  bool weighted;  // Whether the last column holds weights.
  double bound;
  int max_dim;
  std::size_t most;   // A cloud of more points is declined,
  int safe_exponent;  // and so is one whose extent is beyond this power of two, either way.
};

struct BallsFound {
  Buffer<double> bars;
  Buffer<std::int64_t> offsets;  // The first bar of each sample and dimension, and the end.
  std::vector<std::size_t> declined;
};

BallsFound pair_balls(const std::vector<small::Sample>& samples, const BallsWanted& wanted,
                      const Field& field);

}  // namespace mv
