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

  // The rows come longest first. `sources` are the same bars, ready to be searched.
  Covering(const Bars& rows, const Targets& sources, const Targets& targets, const Cost& cost)
      : rows_(rows),
        sources_(sources),
        targets_(targets),
        cost_(cost),
        owners_(targets.bars.size(), kNone),
        free_(targets.boxes),
        unseen_(targets.boxes) {}

  // The least radius, from `radius` up, at which each long row has some target. The rows are taken at ever
  // finer strides, so that few of them raise it. Doubling keeps the search for the nearest target near.
  double least_radius(double radius) {
    unseen_.fill();
    const auto admit = [&](Index row) {
      while (exit(row) > radius && find(unseen_, row, radius).column == kNone)
        radius = nearest_unseen(row, radius > 0 ? smaller(2 * radius, exit(row)) : exit(row));
    };
    admit(0);
    for (Index stride = static_cast<Index>(bit(highest_bit(rows_.size()))); stride > 0; stride /= 2)
      for (Index row = stride; row < rows_.size() && exit(row) > radius; row += 2 * stride) admit(row);
    return radius;
  }

  // Starts from the pairs of the covering that goes the other way.
  void adopt(const Covering& reverse) {
    for (Index other = 0; other < reverse.links_.size(); ++other)
      if (const Link& link = reverse.links_[other]; link.column != kNone) {
        const Index row = sources_.bars[link.column].row;
        if (row >= links_.size()) links_.resize(row + 1);
        join(row, {targets_.places[other], link.length});
      }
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
    for (std::size_t since = searches_; !later.empty();) {
      if (searches_ - since > kSearchesPerWave * (links_.size() + owners_.size()))
        push_a_wave(later, radius), since = searches_;
      if (later.empty()) break;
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
  // A wave takes about one search for each bar. It comes when the phases have taken this many.
  static constexpr std::size_t kSearchesPerWave = 2;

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
    ++searches_;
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

  // Where most bars move far, a phase finds few paths, as each winds through much of the diagram. A wave
  // moves all the single rows along shortest paths instead. Each takes a target one step nearer to a free
  // one, and its owner goes on or stays single (push and relabel, after Goldberg and Kennedy).
  // A row that has no path at all is put first.
  void push_a_wave(std::vector<Index>& single, double radius) {
    const std::vector<Layer> layers = layers_round_free_targets(radius);
    std::vector<char> has_path(links_.size());
    for (const Layer& layer : layers)
      for (const Index row : layer.single) has_path[row] = true;
    for (Index& row : single)
      if (!has_path[row]) return std::swap(row, single[0]);
    single.clear(), unseen_.clear();
    std::vector<Index> moving, ousted;
    for (auto layer = layers.rbegin(); layer != layers.rend(); ++layer, moving.swap(ousted), ousted.clear()) {
      moving.insert(moving.end(), layer->single.begin(), layer->single.end());
      for (const Index column : layer->columns) unseen_.insert(column);
      for (const Index row : moving) {
        const Link link = find(unseen_, row, radius);
        if (link.column == kNone) {
          single.push_back(row);
          continue;
        }
        if (const Index owner = owners_[link.column]; owner != kNone)
          links_[owner] = {}, ousted.push_back(owner);
        unseen_.erase(link.column), join(row, link);
      }
      for (const Index column : layer->columns) unseen_.erase(column);
    }
  }

  // Targets that are equally many steps from a free one, and the single rows that first reach any of them.
  struct Layer {
    std::vector<Index> columns, single;
  };

  std::vector<Layer> layers_round_free_targets(double radius) {
    Subset waiting(sources_.boxes);
    for (std::size_t row = links_.size(); row < rows_.size(); ++row) waiting.erase(sources_.places[row]);
    std::vector<Index> next;
    for (Index column = 0; column < owners_.size(); ++column)
      if (owners_[column] == kNone) next.push_back(column);
    std::vector<Layer> layers;
    while (!next.empty()) {
      Layer& layer = layers.emplace_back(Layer{std::exchange(next, {}), {}});
      for (const Index column : layer.columns) {
        pulse_.tick(kGroup);
        dispatch([&](auto isa) {
          waiting.search(isa, targets_.bars[column], cost_, radius, false, [&](Index k, double) {
            const Index row = sources_.bars[k].row, held = links_[row].column;
            held == kNone ? layer.single.push_back(row) : next.push_back(held);
            return waiting.erase(k), false;
          });
        });
      }
    }
    return layers;
  }

  // The rows of a phase's first, failed search outnumber their targets, until one finds another or is short.
  double way_out() {
    double bound = exit(*std::max_element(reached_.begin(), reached_.end()));
    for (const Index row : reached_) bound = nearest_unseen(row, bound);
    return bound;
  }

  const Bars& rows_;
  const Targets &sources_, &targets_;
  const Cost& cost_;
  std::vector<Link> links_;  // Of the long rows.
  std::vector<Index> owners_, reached_;
  std::vector<char> is_crowded_;
  std::vector<std::pair<Index, Link>> path_;
  Subset free_, unseen_;
  bool backwards_ = false;
  std::size_t searches_ = 0;
  Pulse pulse_;
};

}  // namespace mv::distances
