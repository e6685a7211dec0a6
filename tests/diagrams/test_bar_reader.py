"""Diagrams as people have them, and the refusal of what is no diagram."""

import numpy as np
import pandas as pd
import pytest

from mv_backend.diagrams import read_batch, read_diagram

BARS = [[0.0, 1.0], [-2.0, 4.0], [3.0, 3.0]]
FORMS = [
    BARS,
    np.array(BARS, np.float32),
    np.array(BARS, np.int8),
    np.array(BARS, ">f8"),
    np.asfortranarray(BARS),
    np.array(BARS[::-1])[::-1],
    pd.DataFrame(BARS, columns=["birth", "death"]),
]


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_bars(form):
    batch = read_batch([form, [], form])
    assert batch.offsets.tolist() == [0, 3, 3, 6]
    for bars in (read_diagram(form), batch[0], batch[-1], read_batch([form]).bars):
        assert bars.tolist() == BARS and bars.dtype == np.float64 and bars.flags.c_contiguous


@pytest.mark.parametrize(
    "hold", [np.array, tuple, iter, pd.Series, lambda diagrams: pd.DataFrame({"H1": pd.Series(diagrams)})]
)
def test_every_holder_gives_the_same_batch(hold):
    batch = read_batch(hold([np.array(BARS), np.array(BARS) + 1]))
    assert [bars.tolist() for bars in batch] == [BARS, (np.array(BARS) + 1).tolist()]


def test_parts_and_selections():
    batch = read_batch([BARS, [], [(5, np.inf)], BARS])
    assert batch.owners.tolist() == [0, 0, 0, 2, 3, 3, 3]
    assert [bars.tolist() for bars in batch.part(1, 4)] == [[], [[5, np.inf]], BARS]
    assert batch.select(batch.bars[:, 1] <= 3).sizes.tolist() == [2, 0, 0, 2]
    assert len(read_batch([])) == 0 and read_batch([]).bars.shape == (0, 2)


@pytest.mark.parametrize(
    "bar, cause", [((1, np.nan), "NaN"), ((np.nan, 1), "NaN"), ((2, 1), "before its birth")]
)
def test_a_bad_bar_is_named_by_sample_and_row(bar, cause):
    with pytest.raises(ValueError, match=rf"X\[2\], row 0, .*{cause}"):
        read_batch([BARS, [], [bar, (0, 1)]], "X")
    with pytest.raises(ValueError, match=rf"a, row 1, .*{cause}"):
        read_diagram([(0, 1), bar], "a")


@pytest.mark.parametrize(
    "diagrams", [BARS, np.array(BARS), [np.ones((2, 3))], 3, {0: BARS}, pd.DataFrame(BARS)]
)
def test_what_is_no_batch_is_refused(diagrams):
    with pytest.raises(ValueError, match=r"shape \(k, 2\)|sequence of diagrams"):
        read_batch(diagrams)
