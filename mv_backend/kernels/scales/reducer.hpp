// Reduces the column of one birth at a time: extends its cocycle through the scales until the class dies.
#pragma once

#include "scales/compression.hpp"
#include "scales/pivots.hpp"
#include "scales/scout.hpp"

namespace mv::scales {

// When to spend work on keeping a column small. None of these changes a result.
struct Policy {
  Steps first_compression = 100'000;     // Nearly all columns are done before this.
  double least_cluster = 5;              // Blocks of smaller clusters cost more than their edges.
  std::size_t first_capacity = 1 << 19;  // A coboundary that outgrows this gets a nearer horizon.
  Steps first_help = 1'000'000;          // From here on, other threads help with a column.
  bool is_eager = false;                 // Compress whenever it is allowed, whatever it costs.

  static Policy eager() { return {0, 0, 64, 0, true}; }
};

template <class Space>
class Reducer {
 public:
  // No edge has a square above `limit`.
  Reducer(const Space& space, const Field& field, double limit, const Policy& policy,
          const Buffer<Edge>& births, Pivots& pivots, Helpers& helpers, Meter& meter)
      : space_(space),
        field_(field),
        limit_(limit),
        policy_(policy),
        births_(births),
        pivots_(pivots),
        helpers_(helpers),
        meter_(meter),
        lunes_(space, meter),
        coboundary_(space, field, meter),
        compression_(space, field, helpers, meter),
        guide_(space, field) {}

  std::size_t compressions() const { return compressions_; }

  // Leaves the birth's column among the pivots, unless its class never dies.
  void reduce(Index birth) {
    const Edge& edge = births_[birth];
    const Apex apex = lunes_.nearest(edge, limit_, 0);
    if (apex.w == kNone) return;
    z_.assign(1, {edge.u, edge.v, 1});
    for (SharedColumn displaced = run(birth, apex.reach()); displaced;) {
      z_ = displaced->z;
      displaced = run(displaced->birth, space_.square(displaced->pivot.a, displaced->pivot.b));
    }
  }

 private:
  // The horizon is `now` times 1 + stride. The stride starts at the scale of the class's age, as many classes
  // die very young. It grows by kGrowth at each horizon, or by kLeap if there was no pivot before it.
  static constexpr double kLeastStride = 1e-10, kMostStride = 0.56, kGrowth = 3, kLeap = 16;

  static constexpr Steps kUnknown = ~Steps{0};

  // Reduces z, whose coboundary is zero below `now`. Returns the column that it displaces, if any.
  SharedColumn run(Index birth, double now) {
    started_ = meter_.steps(), due_ = policy_.first_compression, capacity_ = policy_.first_capacity;
    compressed_at_ = births_[birth].value, is_compressed_ = false, tidy_ = 0;
    stride_ = std::clamp(kGrowth * (now / births_[birth].value - 1), kLeastStride, kMostStride);
    refill(now, false);
    bool had_pivot = false;
    for (Edge last;;) {
      if (!coboundary_.pop(last, terms_)) {
        now = coboundary_.now();
        if (const Pivot ahead = pass_horizons(now, std::exchange(had_pivot, false)); ahead.exists()) {
          if (lunes_.first(ahead.last) != ahead.term.w)
            if (SharedColumn owner = claim(birth, ahead); !owner || owner->birth < birth) return owner;
          now = ahead.last.value;
        } else if (now >= limit_) {
          return nullptr;
        }
        refill(now, false);
        continue;
      }
      had_pivot = true;
      if (due_ == kUnknown) due_ = policy_.is_eager ? 0 : 2 * spent() - compression_began_;
      const Term pivot = first_term(terms_);
      if (!cancel_by_edge(last, pivot)) {
        const SharedColumn owner = claim(birth, {last, pivot});
        if (!owner || owner->birth < birth) return owner;
        coboundary_.add(last, terms_);
        add(owner->z, field_.negate(field_.multiply(pivot.value, field_.inverse(owner->value))));
      }
      if ((spent() >= due_ && compress(coboundary_.now())) || is_overfull())
        refill(coboundary_.now(), is_overfull());
    }
  }

  // Prepares z for the scales after `now`, up to which its coboundary is zero. Where a long column has met no
  // pivot, all threads look for the next, and `now` passes the horizons before which there is none.
  Pivot pass_horizons(double& now, bool had_pivot) {
    for (; now < limit_; now = horizon_from(now)) {
      stride_ = std::min((had_pivot ? kGrowth : kLeap) * stride_, kMostStride);
      if (is_compressed_ || spent() >= due_) compress(now);
      if (had_pivot || !is_compressed_ || !is_helped()) break;
      guide_.load(z_, meter_);
      Scout scout(space_, field_, helpers_, meter_);
      if (const Pivot found = scout.first_pivot(z_, guide_, {now, horizon_from(now)}); found.exists())
        return found;
    }
    return {};
  }

  // Returns the pivot's last owner. Unless that has a later birth, the pivot is now this column's.
  SharedColumn claim(Index birth, const Pivot& pivot) {
    const Triple name{pivot.last.u, pivot.last.v, pivot.term.w};
    if (SharedColumn owner = pivots_.owner(name); owner && owner->birth > birth) return owner;
    tidy();
    meter_.count(30);
    return pivots_.claim(std::make_shared<const Column>(Column{birth, z_, name, pivot.term.value}));
  }

  // If the pivot is the first triangle of its last edge, the two are an apparent pair: add that edge.
  bool cancel_by_edge(const Edge& last, const Term& pivot) {
    const auto lune = coboundary_.survey(last);
    if (lune.first != pivot.w) return false;
    const auto agrees = [&](const Term& term) { return term.value == pivot.value; };
    const bool cancels_all = terms_.size() == lune.size && std::all_of(terms_.begin(), terms_.end(), agrees);
    if (!cancels_all) coboundary_.add(last, terms_);
    z_.push_back({last.u, last.v, field_.negate(pivot.value)});
    coboundary_.add_surveyed(z_.back().value, !cancels_all);
    return true;
  }

  void add(const Cochain& other, Coeff factor) {
    for (const Block& block : other) {
      z_.push_back({block.a, block.b, field_.multiply(block.value, factor)});
      if (!is_overfull()) coboundary_.add(z_.back());  // Otherwise a refill follows.
    }
  }

  bool is_overfull() const { return coboundary_.size() > capacity_; }
  double horizon_from(double now) const { return std::min(limit_, now * (1 + stride_)); }
  bool is_helped() const { return helpers_.threads > 1 && spent() >= policy_.first_help; }
  Steps spent() const { return meter_.steps() - started_; }

  void tidy() {
    meter_.count(z_.size() + 4 * (z_.size() - tidy_));
    tidy_up(z_, tidy_, field_);
    tidy_ = z_.size();
  }

  // Computes the coboundary afresh, up to a new horizon. If it outgrows its room, that doubles and the
  // horizon comes nearer.
  void refill(double now, bool was_overfull) {
    tidy();
    for (;; was_overfull = true) {
      if (was_overfull) capacity_ *= 2, stride_ = std::max(stride_ / 2, kLeastStride);
      coboundary_.reset(now, horizon_from(now), z_.size());
      if (is_compressed_) guide_.load(z_, meter_), coboundary_.follow(guide_);
      for (const Block* block = z_.begin(); block != z_.end() && !is_overfull(); ++block)
        coboundary_.add(*block);
      if (!is_overfull()) return;
    }
  }

  // An attempt may cost as much as the column has so far. After a success the next is due when the column has
  // spent what this one and the search for the next pivot took, and after a failure when its work has
  // doubled.
  bool compress(double now) {
    if (now <= compressed_at_) return false;
    compression_began_ = spent();
    const Steps allowance = policy_.is_eager ? Steps{1} << 60 : spent();
    is_compressed_ =
        compression_.compress(z_, now, horizon_from(now), allowance, policy_.least_cluster, is_helped());
    due_ = is_compressed_ ? kUnknown : 2 * spent();
    if (is_compressed_) compressed_at_ = now, tidy_ = 0, ++compressions_;
    return is_compressed_;
  }

  const Space space_;
  const Field field_;
  const double limit_;
  const Policy policy_;
  const Buffer<Edge>& births_;
  Pivots& pivots_;
  Helpers& helpers_;
  Meter& meter_;
  Lunes<Space> lunes_;
  Coboundary<Space> coboundary_;
  Compression<Space> compression_;
  CochainReader<Space> guide_;

  Cochain z_;
  Buffer<Term> terms_;
  std::size_t tidy_ = 0, capacity_ = 0, compressions_ = 0;
  double stride_ = 0, compressed_at_ = 0;
  bool is_compressed_ = false;
  Steps started_ = 0, due_ = 0, compression_began_ = 0;
};

}  // namespace mv::scales
