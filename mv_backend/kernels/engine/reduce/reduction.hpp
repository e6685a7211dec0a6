// A reduced piece as Python sees it: its bars, and include, project and homotopy.
#pragma once

#include <mutex>

#include "common/sparse.hpp"

namespace mv {

// Bars are numbered through all dimensions. Generator 2b is the birth of bar b, and 2b + 1 its death.
//
// Chains and coordinates travel as rows of integers, one for each term. The first two are a label
// that says which chain the term belongs to:
//   chain        label, label, dimension, coefficient, the cell's name (`width` numbers)
//   coordinates  label, label, generator, coefficient
// A chain with a negative second label is a part: a stretch that several chains share. A term that has
// this label in place of a cell's name stands for the whole part.
using Rows = Buffer<std::int32_t>;
constexpr std::size_t kHeader = 4;

struct Shape {
  int max_dim;     // Bars are found up to this dimension.
  bool relations;  // If not, the bars of dimension max_dim are left without their deaths.
  std::size_t width;

  int top() const { return max_dim + relations; }
};

class Reduction {
 public:
  virtual ~Reduction() = default;

  // `homotopies` may be null.
  virtual void project(const std::int32_t* chains, std::size_t rows, Rows& coordinates, Rows* homotopies) = 0;
  virtual Rows include(const std::int32_t* coordinates, std::size_t rows, bool in_parts) = 0;
  // For each generator its critical cell, or what gives that cell its value; -1 for a missing death.
  virtual Rows name(const std::int32_t* generators, std::size_t count, bool value_source) = 0;

  // The coordinates, in a piece that holds this one, of the chain of each generator: what `target.project`
  // gives for `include`, but without the births of bars that are dead by then. A label is a place in
  // `generators`. `names` renames the vertices of a simplicial piece, or is empty.
  virtual Rows carry(const std::int32_t* generators, std::size_t count, Reduction& target,
                     Span<std::int32_t> names) = 0;

  // What `carry` asks of its target: k times the flow of a cell, which is given by its number here or by its
  // name, and the coordinates of a sum of flows, by bar.
  virtual void add_flow(int q, std::uint64_t cell, Coeff k, Terms& out) = 0;
  virtual void add_named_flow(int q, const std::int32_t* name, Coeff k, Terms& out) = 0;
  virtual void to_bars(int q, Terms& flows) = 0;

  std::size_t width = 0;
  Buffer<double> bars;               // Birth and death, bar after bar.
  std::vector<std::size_t> offsets;  // The first bar of each dimension, and the end.
  std::mutex in_use;                 // The maps fill caches, so only one thread at a time may apply them.
};

}  // namespace mv
