"""Each form of a unit that differs between machines, against Python's integers and NumPy's doubles."""

import itertools
import os
import platform

import numpy as np
import pytest

from mv_backend.kernels import _probes

SETS, LANES = _probes.instruction_sets(), _probes.lane_types()
each_set = pytest.mark.parametrize("isa", SETS)

DOUBLES = [0.0, -0.0, 1.0, -1.0, 1 + 2**-52, 0.1, -3.7, 5e-324, 1e-308, 1e308, np.inf, -np.inf, np.nan]
WORDS = [0, 1, 2**31, 2**32 - 1, 2**32, 2**32 + 1, 2**63 - 1, 2**63, 2**64 - 2**32, 2**64 - 2, 2**64 - 1]


def mask(flags):
    return sum(1 << place for place, flag in enumerate(flags.tolist()) if flag)


def random_words(rng, count, density=0.5):
    return [mask(rng.random(64) < density) for _ in range(count)]


def joined(words):
    return sum(word << 64 * k for k, word in enumerate(words))


def test_this_processor_has_its_vector_forms():
    family = {"x86_64": "sse2", "amd64": "sse2", "aarch64": "neon", "arm64": "neon"}
    if (expected := family.get(platform.machine().lower())) is None:
        pytest.skip("only x86-64 and ARM have vector forms")
    assert {"general", expected} <= set(SETS) and "halves" in LANES
    assert not ("avx2" in SETS and "MV_BACKEND_BASELINE" in os.environ)


@each_set
def test_at_most(isa):
    for a, b in np.random.default_rng(0).choice(DOUBLES, (100, 2, 64)):
        expected = [mask((a <= bounds)[:count]) for count in (8, 16, 64) for bounds in (b[0], b)]
        assert SETS[isa]["at_most"](a.tolist(), b.tolist()) == expected


@each_set
def test_less_than(isa):
    rng, values = np.random.default_rng(0), [-(2**31), -(2**16), -1, 0, 1, 255, 2**16, 2**31 - 1]
    for count, bound in itertools.product(range(65), values):
        row = rng.choice(values, 64)
        assert SETS[isa]["less_than"](row.tolist(), count, bound) == mask(row[: -(-count // 16) * 16] < bound)


@each_set
def test_first_uncovered_finds_a_bit_at_every_place(isa):
    rng = np.random.default_rng(0)
    assert SETS[isa]["first_uncovered"]([], [], []) == 0
    for place in range(64 * 12 + 1):
        a, b, c = (joined(rng.integers(0, 2**64, 12, np.uint64).tolist()) for _ in range(3))
        a, b, c = a | 1 << place, b | 1 << place, (c | a & b & (1 << place) - 1) & ~(1 << place)
        sets = ([bits >> 64 * k & 2**64 - 1 for k in range(12)] for bits in (a, b, c))
        assert SETS[isa]["first_uncovered"](*sets) == place


@each_set
def test_intersect(isa):
    rng = np.random.default_rng(0)
    for count in range(0, 24, 4):
        a, b, c = (random_words(rng, count, 0.8) for _ in range(3))
        assert joined(SETS[isa]["intersect"](a, b, c)) == joined(a) & joined(b) & joined(c)


@each_set
@pytest.mark.parametrize("density", [0, 0.5, 1])
def test_count_common(isa, density):
    rng = np.random.default_rng(0)
    for count in range(10):
        a, b = random_words(rng, count, density), random_words(rng, count, 0.9)
        assert SETS[isa]["count_common"](a, b) == (joined(a) & joined(b)).bit_count()
    full = [2**64 - 1] * 20_001  # Would overflow sums of 16 bits.
    assert SETS[isa]["count_common"](full, full) == 64 * len(full)


def test_the_bits_of_a_word():
    for word in [*WORDS[1:], *(1 << k for k in range(64)), *random_words(np.random.default_rng(0), 100)]:
        expected = [(word & -word).bit_length() - 1, word.bit_length() - 1, word.bit_count()]
        assert _probes.scan_word(word) == expected


@np.errstate(all="ignore")
def lane_results(a, b):
    """What arithmetic gives, where a NaN may be any NaN; and what must agree in every bit."""
    arithmetic = {"add": a + b, "subtract": a - b, "multiply": a * b, "divide": a / b}
    arithmetic |= {"square_root": np.sqrt(a), "unfused": a * b + a, "negate": -a}
    x, y, fraction = a.view(np.uint64), b.view(np.uint64), np.uint64(52)
    exact = {"smaller": np.where(a < b, a, b), "larger": np.where(a > b, a, b), "absolute": np.abs(a)}
    exact |= {"if_less": np.where(a < b, 2.0, a), "reversed": x[::-1], "of_bits": x[[0, 0, 0, 0]]}
    exact |= {"add_bits": x + y, "subtract_bits": x - y, "and_bits": x & y, "or_bits": x | y}
    return arithmetic, exact | {"to_exponent": x << fraction, "from_exponent": x >> fraction}


@pytest.mark.parametrize("kind", LANES)
def test_lanes(kind):
    rng = np.random.default_rng(0)
    pairs = np.r_[list(itertools.product(DOUBLES, repeat=2)), rng.standard_normal((103, 2))]
    for a, b in rng.permutation(pairs).reshape(-1, 4, 2).transpose(0, 2, 1).copy():
        found = LANES[kind](a.view(np.uint64).tolist(), b.view(np.uint64).tolist())
        arithmetic, exact = lane_results(a, b)
        assert set(found) == {*arithmetic, *exact}
        for name, expected in exact.items():
            assert found[name] == expected.view(np.uint64).tolist(), name
        for name, expected in arithmetic.items():
            values = np.array(found[name], np.uint64).view(float)
            assert list(map(float.hex, values.tolist())) == list(map(float.hex, expected.tolist())), name


@pytest.mark.parametrize("by_halves", [False, True])
def test_products_of_128_bits(by_halves):
    random = np.random.default_rng(0).integers(0, 2**64, (5000, 4), np.uint64).tolist()
    for a, b, c, carry in [*itertools.product(WORDS, repeat=4), *random]:
        assert _probes.multiply_add(a, b, c, carry, by_halves) == divmod(a * b + c + carry, 2**64)
