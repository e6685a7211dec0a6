// Arithmetic in a prime field below 65,536, where a product and a sum still fit 32 bits.
#pragma once

#include <cstdint>
#include <stdexcept>

namespace mv {

using Coeff = std::uint32_t;

class Field {
 public:
  explicit Field(std::int64_t prime) : p_(static_cast<Coeff>(prime)) {
    if (prime < 2 || prime >= 65536) throw std::invalid_argument("field must be a prime below 65536");
    reciprocal_ = (std::uint64_t{1} << 32) / p_;
  }

  Coeff prime() const { return p_; }
  Coeff add(Coeff a, Coeff b) const { return wrap(a + b); }
  Coeff negate(Coeff a) const { return a ? p_ - a : 0; }
  Coeff with_sign(Coeff a, bool negative) const { return negative ? negate(a) : a; }

  // Barrett reduction: the estimated quotient is short by at most one.
  Coeff multiply(Coeff a, Coeff b) const {
    const Coeff product = a * b;
    return wrap(product - static_cast<Coeff>((product * reciprocal_) >> 32) * p_);
  }

  Coeff inverse(Coeff a) const {
    if (a == 1 || a == p_ - 1) return a;
    Coeff result = 1;
    for (Coeff power = p_ - 2; power; power >>= 1, a = multiply(a, a))
      if (power & 1) result = multiply(result, a);
    return result;
  }

  Coeff from_integer(std::int64_t a) const {
    if (a >= 0 && a < p_) return static_cast<Coeff>(a);
    const std::int64_t rest = a % static_cast<std::int64_t>(p_);
    return static_cast<Coeff>(rest < 0 ? rest + p_ : rest);
  }

 private:
  Coeff wrap(Coeff a) const { return a >= p_ ? a - p_ : a; }

  Coeff p_;
  std::uint64_t reciprocal_;
};

}  // namespace mv
