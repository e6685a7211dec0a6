// Whether each long bar of one diagram can have its own bar of another, within a radius.
#pragma once

#include "distances/targets.hpp"

namespace mv::distances {

// A matching that is kept from one radius to the next. A row is long if its way to the diagonal exceeds that.
class Covering {
 public:
  struct Verdict {
    bool holds;
    double bound;  // If it holds, a radius at which it still does. If not, one below which it never does.
  };

  // The rows come longest first.
  Covering(const Bars& rows, const Targets& targets, const Cost& cost)
      : rows_(rows),
        targets_(targets),
        cost_(cost),
        owners_(targets.bars.size(), kNone),
        free_(targets.boxes),
        unseen_(targets.boxes) {}

  // The least radius, from `radius` up, at which each long row has some target.
  double least_radius(double radius) {
    unseen_.fill();
    for (Index row = 0; row < rows_.size() && exit(row) > radius; ++row)
      while (exit(row) > radius &&
             find(unseen_, row, radius).column == kNone)  // Doubling keeps a search near.
        radius = nearest_unseen(row, radius > 0 ? smaller(2 * radius, exit(row)) : exit(row));
    return radius;
  }

  // Depth-first searches for augmenting paths, in phases that see each target once (Pothen and Fan).
  // Every other phase takes the targets backwards, which saves most of the phases (Duff, Kaya and Uçar).
  Verdict test(double radius) {
    std::vector<Index> single = drop_beyond(radius), later;
    is_crowded_.assign(links_.size(), false), backwards_ = false;
    for (const Index row : single)
      if (const Link link = find_free(row, radius); link.column != kNone)
        join(row, link);
      else
        later.push_back(row);
    while (!later.empty()) {
      single.swap(later), later.clear();
      unseen_.fill(), backwards_ = !backwards_;
      if (!augment(single[0], radius)) return {false, way_out()};
      for (std::size_t k = 1; k < single.size(); ++k)
        if (!augment(single[k], radius)) later.push_back(single[k]);
    }
    double longest = links_.size() < rows_.size() ? exit(static_cast<Index>(links_.size())) : 0;
    for (const Link& link : links_) longest = larger(longest, link.length);
    return {true, longest};
  }

  // After a test that held.
  Partners partners() const {
    Partners found(rows_.size(), kNone);
    for (std::size_t row = 0; row < links_.size(); ++row) found[row] = targets_.bars[links_[row].column].row;
    return found;
  }

 private:
  struct Link {
    Index column = kNone;
    double length = 0;
  };

  double exit(Index row) const { return cost_.to_diagonal(rows_[row]); }

  void join(Index row, Link link) {
    links_[row] = link, owners_[link.column] = row, free_.erase(link.column);
  }

  // Keeps only the links of long rows that fit the radius. Returns the long rows that have none.
  std::vector<Index> drop_beyond(double radius) {
    const auto is_long = [&](const Bar& bar) { return cost_.to_diagonal(bar) > radius; };
    const std::size_t count = std::partition_point(rows_.begin(), rows_.end(), is_long) - rows_.begin();
    links_.resize(std::max(count, links_.size()));
    std::vector<Index> single;
    for (Index row = 0; row < links_.size(); ++row) {
      Link& link = links_[row];
      if (link.column != kNone && (row >= count || link.length > radius))
        owners_[link.column] = kNone, free_.insert(link.column), link = {};
      if (row < count && link.column == kNone) single.push_back(row);
    }
    links_.resize(count);
    return single;
  }

  Link find(const Subset& among, Index row, double radius) {
    pulse_.tick(kGroup);
    return dispatch([&](auto isa) {
      Link link;
      among.search(isa, rows_[row], cost_, radius, backwards_,
                   [&](Index column, double length) { return link = {column, length}, true; });
      return link;
    });
  }

  // Within one test no target becomes free, so a row that finds none need not look again.
  Link find_free(Index row, double radius) {
    const Link link = is_crowded_[row] ? Link{} : find(free_, row, radius);
    is_crowded_[row] = link.column == kNone;
    return link;
  }

  // The distance to the nearest unseen target, or `bound` if that is less.
  double nearest_unseen(Index row, double bound) {
    pulse_.tick(kGroup);
    dispatch([&](auto isa) {
      unseen_.search(isa, rows_[row], cost_, bound, false,
                     [&](Index, double length) { return (bound = smaller(bound, length)) == 0; });
    });
    return bound;
  }

  bool augment(Index start, double radius) {
    reached_.assign(1, start), path_.clear();
    for (Index row = start;;) {
      if (const Link last = find_free(row, radius); last.column != kNone) {
        join(row, last);
        for (const auto& [earlier, link] : path_) join(earlier, link);
        return true;
      }
      if (const Link link = find(unseen_, row, radius); link.column != kNone) {
        unseen_.erase(link.column);
        path_.emplace_back(row, link);
        reached_.push_back(row = owners_[link.column]);
      } else if (path_.empty()) {
        return false;
      } else {
        row = path_.back().first, path_.pop_back();
      }
    }
  }

  // The rows of a phase's first, failed search outnumber their targets, until one finds another or is short.
  double way_out() {
    double bound = exit(*std::max_element(reached_.begin(), reached_.end()));
    for (const Index row : reached_) bound = nearest_unseen(row, bound);
    return bound;
  }

  const Bars& rows_;
  const Targets& targets_;
  const Cost& cost_;
  std::vector<Link> links_;  // Of the long rows.
  std::vector<Index> owners_, reached_;
  std::vector<char> is_crowded_;
  std::vector<std::pair<Index, Link>> path_;
  Subset free_, unseen_;
  bool backwards_ = false;
  Pulse pulse_;
};

}  // namespace mv::distances
