"""The picture of an induced map shows each bar where it is, and each pair on one line."""

import numpy as np
import pytest

import mv_backend as mv
from mv_backend import plot

F = mv.induced_map(mv.Cubical(vertices=[1, 9, 3, 9, 6, 7, 5]), mv.Cubical(vertices=[0, 8, 2, 3, 3, 7, 4]), 1)


def drawn(ax, gid):
    (collection,) = ax.findobj(lambda artist: artist.get_gid() == gid)
    return [path.vertices for path in collection.get_paths()]


def test_matched_bars_enclose_their_bar_of_the_image():
    ax = plot.matching(F, 0, names=("mask", "scan"))
    ours, theirs, bands = (drawn(ax, gid) for gid in ("domain", "codomain", "image"))
    assert [bar[:, 0].tolist() for bar in ours[1:]] == [[3, 9], [5, 9], [6, 7]]
    assert [bar[:, 0].tolist() for bar in theirs[1:]] == [[2, 8], [4, 7]]
    assert len(bands) == len(F.image[0]) == 3
    for band, upper, lower in zip(bands, ours, theirs, strict=False):
        assert np.allclose([band.min(axis=0), band.max(axis=0)], [upper[0], lower[1]])
    assert [label.get_text() for label in ax.get_yticklabels()] == ["matched", "only in the\nmask"]
    ax.figure.canvas.draw()


def test_many_bars_no_bars_and_bad_arguments():
    assert plot.matching(F, 0, max_bars=1).get_title().endswith("2 of 7 bars")
    assert [text.get_text() for text in plot.matching(F).texts] == ["no bars"]
    with pytest.raises(ValueError, match="at most max_dim=1"):
        plot.matching(F, 2)
    with pytest.raises(TypeError, match="InducedMap"):
        plot.matching(F.domain)
