// Lists the faces of some simplices, each once. In a periodic cell, translates count as one simplex.
#pragma once

#include <array>

#include "delaunay/filtration/filtration.hpp"

namespace mv {

// A vertex of the triangulation as a sortable number: its number in the piece in the high half, and its
// copy of the cell in the low half. Translating a simplex adds the same to all its codes.
using Code = std::uint64_t;
inline Index number_of(Code code) { return static_cast<Index>(code >> 32); }
inline Index copy_of(Code code) { return static_cast<Index>(code); }

// Simplices as vertices of the triangulation, in the order of their codes.
template <std::size_t N>
using Simplices = Buffer<std::array<Index, N>>;

// Sorts the numbers below `count` by a key. Keys from `keys` on are left out.
template <class Key>
Buffer<Index> group_by(std::size_t count, Index keys, Key key, Buffer<Index>& starts) {
  starts.assign(std::size_t{keys} + 3, 0);
  Pulse pulse;
  for (Index i = 0; i < count; ++i, pulse.tick()) ++starts[std::min(key(i), keys) + 2];
  for (std::size_t k = 2; k < starts.size(); ++k) starts[k] += starts[k - 1];
  Buffer<Index> order(count);
  for (Index i = 0; i < count; ++i, pulse.tick()) order[starts[std::min(key(i), keys) + 1]++] = i;
  starts.resize(std::size_t{keys} + 1), order.resize(starts.back());
  return order;
}

// Fills `layer.faces` and `below.starts`. A face without a member is not listed, and its entry is 0.
//
// Faces are found vertex by vertex, so a small table that stays in the cache can tell which are new.
template <std::size_t N>
Simplices<N - 1> list_faces(const Simplices<N>& simplices, const Buffer<Code>& codes, Layer& layer,
                            Layer& below) {
  const auto members = static_cast<Index>(layer.starts.size() - 1);
  Buffer<Index> second_starts;
  const Buffer<Index> by_second = group_by(
      simplices.size(), members, [&](Index s) { return number_of(codes[simplices[s][1]]); }, second_starts);
  struct Entry {
    Code key[N - 2];
    Index face;  // Plus one. An entry from an earlier vertex counts as empty.
  };
  constexpr std::size_t kSlotsPerFace = 8;  // So that a search seldom goes past its first slot.
  Buffer<Entry> table;
  Simplices<N - 1> faces;
  faces.reserve(N == 4 ? 2 * simplices.size() + members : simplices.size() + 2 * members);
  layer.faces.assign(N * simplices.size(), 0), below.starts.assign(1, 0);
  Pulse pulse;
  for (Index v = 0; v < members; ++v) {
    const std::size_t most = (N - 1) * std::size_t{layer.starts[v + 1] - layer.starts[v]} +
                             (second_starts[v + 1] - second_starts[v]);
    const unsigned shift = 63 - highest_bit(std::max<std::size_t>(kSlotsPerFace * most, 2));
    const std::size_t mask = bits_below(64 - shift);
    if (mask >= table.size()) table.assign(mask + 1, {});
    const Index first = checked_index(faces.size());
    Index count = first;
    faces.extend(most);
    const auto record = [&](Index s, std::size_t k) {
      std::array<Index, N - 1> face;
      for (std::size_t i = 0; i < N - 1; ++i) face[i] = simplices[s][i + (i >= k)];
      Entry entry;
      Word hash = 0;
      for (std::size_t i = 0; i < N - 2; ++i) {
        entry.key[i] = codes[face[i + 1]] - copy_of(codes[face[0]]);
        hash = (hash + entry.key[i] + (entry.key[i] >> 32)) * kHashMultiplier;
      }
      const auto is_other = [&](const Entry& held) {
        return (held.face > first) &
               (((held.key[0] ^ entry.key[0]) | (held.key[N - 3] ^ entry.key[N - 3])) != 0);
      };
      std::size_t slot = hash >> shift;
      while (is_other(table[slot])) slot = (slot + 1) & mask;
      const Index held = table[slot].face, is_new = held <= first;
      faces[count] = face, count += is_new;
      entry.face = held ^ ((held ^ count) & (0 - is_new));
      table[slot] = entry, layer.faces[N * std::size_t{s} + k] = entry.face - 1;
    };
    for (Index s = layer.starts[v]; s < layer.starts[v + 1]; ++s) {
      record(s, 1), record(s, 2);
      if constexpr (N == 4) record(s, 3);
    }
    for (Index i = second_starts[v]; i < second_starts[v + 1]; ++i) record(by_second[i], 0);
    faces.resize(count), below.starts.push_back(count);
    pulse.tick(most);
  }
  return faces;
}

}  // namespace mv
