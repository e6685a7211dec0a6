// The intersections of a cover's patches.
#include <nanobind/stl/tuple.h>

#include <bitset>
#include <numeric>
#include <stdexcept>

#include "common/sparse.hpp"
#include "engine/module.hpp"

namespace mv {
namespace {

// The simplices of one dimension, in lexicographic order. Each is a simplex of the dimension below, its
// face, and one later patch. Its members are given by their ranks among the shared members.
struct Level {
  Buffer<std::int32_t> faces, lasts;
  Buffer<std::int64_t> starts = Buffer<std::int64_t>(1, 0);
  Buffer<Index> ranks;
};

class Overlaps {
 public:
  // `patches` holds, for each patch, those of its members that another patch has too, ascending.
  Overlaps(const std::vector<In<std::int32_t>>& patches, std::size_t size) : patches_(patches.size()) {
    const GilRelease release;
    rank_members(patches, size);
    home_starts_.assign(members_.size() + 2, 0);
    for (const Index rank : level_.ranks) ++home_starts_[rank + 2];
    for (std::size_t rank = 0; rank < members_.size(); ++rank) {
      const std::size_t homes = home_starts_[rank + 2];
      if (homes >= histogram.size()) histogram.resize(homes + 1, 0);
      ++histogram[homes];
    }
    std::partial_sum(home_starts_.begin(), home_starts_.end(), home_starts_.begin());
    homes_.resize(level_.ranks.size());
    for (Index patch = 0; patch < patches_; ++patch)
      for (const Index rank : members_of(patch)) homes_[home_starts_[rank + 1]++] = patch, pulse_.tick();
  }

  // Goes up one dimension, and stops early once there are more than `most` simplices.
  auto next_level(std::size_t most) {
    Buffer<std::int32_t> members;
    without_gil([&] {
      level_ = extended(most);
      members.resize(level_.ranks.size());
      for (std::size_t i = 0; i < members.size(); ++i) members[i] = members_[level_.ranks[i]];
    });
    return std::tuple(to_numpy(level_.faces), to_numpy(level_.lasts), to_numpy(level_.starts),
                      to_numpy(std::move(members)));
  }

  std::vector<std::int64_t> histogram;  // How many members lie in each number of patches.

 private:
  Span<Index> members_of(std::size_t simplex) const {
    return {level_.ranks.data() + level_.starts[simplex], level_.ranks.data() + level_.starts[simplex + 1]};
  }

  // A bit for each member and a count for each word give the ranks in little memory.
  void rank_members(const std::vector<In<std::int32_t>>& patches, std::size_t size) {
    std::vector<Word> bits(words_for(size), 0);
    for (const auto& patch : patches) {
      for (std::size_t i = 0; i < patch.size(); ++i) {
        const auto member = static_cast<std::size_t>(patch(i));
        if (member >= size) throw std::invalid_argument("no such vertex");
        bits[member / 64] |= bit(member);
      }
      pulse_.tick(patch.size());
    }
    const auto ones = [](Word word) { return static_cast<Index>(std::bitset<64>(word).count()); };
    std::vector<Index> before(bits.size() + 1, 0);
    for (std::size_t w = 0; w < bits.size(); ++w) before[w + 1] = before[w] + ones(bits[w]);
    members_.resize(before.back());
    for (std::size_t k = 0; k < patches.size(); ++k) {
      for (std::size_t i = 0; i < patches[k].size(); ++i) {
        const auto member = static_cast<std::size_t>(patches[k](i));
        const Index rank = before[member / 64] + ones(bits[member / 64] & (bit(member) - 1));
        members_[rank] = patches[k](i);
        level_.ranks.push_back(rank);
      }
      level_.lasts.push_back(static_cast<std::int32_t>(k));
      level_.starts.push_back(static_cast<std::int64_t>(level_.ranks.size()));
      pulse_.tick(patches[k].size());
    }
  }

  // A simplex that holds a member extends by each later patch that holds it too.
  Level extended(std::size_t most) {
    Level next;
    std::vector<std::size_t> place(patches_, 0);  // For a later patch: a count, and then where to write.
    std::vector<Index> met;
    for (std::size_t simplex = 0; simplex < level_.lasts.size() && next.lasts.size() <= most; ++simplex) {
      const auto last = static_cast<Index>(level_.lasts[simplex]);
      const auto for_later_homes = [&](auto visit) {
        for (const Index rank : members_of(simplex))
          for (std::size_t h = home_starts_[rank + 1]; h > home_starts_[rank] && homes_[h - 1] > last; --h)
            visit(rank, homes_[h - 1]), pulse_.tick();
      };
      met.clear();
      for_later_homes([&](Index, Index patch) {
        if (!place[patch]++) met.push_back(patch);
      });
      std::sort(met.begin(), met.end());
      for (const Index patch : met) {
        next.ranks.extend(std::exchange(place[patch], next.ranks.size()));
        next.faces.push_back(static_cast<std::int32_t>(simplex));
        next.lasts.push_back(static_cast<std::int32_t>(patch));
        next.starts.push_back(static_cast<std::int64_t>(next.ranks.size()));
      }
      for_later_homes([&](Index rank, Index patch) { next.ranks[place[patch]++] = rank; });
      for (const Index patch : met) place[patch] = 0;
    }
    return next;
  }

  std::size_t patches_;
  Buffer<std::int32_t> members_;     // By rank.
  Buffer<std::size_t> home_starts_;  // By rank, into `homes_`.
  Buffer<Index> homes_;              // Each member's patches, ascending.
  Level level_;
  Pulse pulse_;
};

}  // namespace

void bind_nerve(nb::module_& module) {
  nb::class_<Overlaps>(module, "Overlaps")
      .def(nb::init<const std::vector<In<std::int32_t>>&, std::size_t>())
      .def_ro("histogram", &Overlaps::histogram)
      .def("next_level", &Overlaps::next_level);
}

}  // namespace mv
