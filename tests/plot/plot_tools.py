"""Reading back what was drawn."""

import itertools

import numpy as np
import pytest

import mv_backend as mv

NO_WARNINGS = pytest.mark.filterwarnings(
    "error::RuntimeWarning", "error::UserWarning", "error::matplotlib.MatplotlibDeprecationWarning"
)
PAPER_POINTS = np.array(
    [(0, 0), (0, 5), (0, 10), (5, 0), (5, 10), (10, 0), (10, 10), (10, 2), (10, 8)]
    + [(15, 0), (15, 10), (20, 0), (20, 5), (20, 10)]
)


def paper_example():
    """The paper's extension example, ten times as large so that its values are whole."""
    cover = [range(9), range(5, 14)]
    simplices = sorted({s for patch in cover for k in (1, 2, 3) for s in itertools.combinations(patch, k)})
    lengths = np.linalg.norm(PAPER_POINTS[:, None] - PAPER_POINTS, axis=2)
    return mv.spectral_sequence(
        mv.Simplicial(simplices, [lengths[np.ix_(s, s)].max() for s in simplices]), cover
    )


def ring(count=300):
    random = np.random.default_rng(0)
    angles = random.uniform(0, 2 * np.pi, count)
    return random.uniform(0.8, 1, (count, 1)) * np.c_[np.cos(angles), np.sin(angles)]


def named(ax, gid):
    return [artist for artist in ax.get_children() if artist.get_gid() == gid]


def dots(ax, gid):
    (artist,) = named(ax, gid)
    return np.asarray(artist.get_offsets())


def segments(ax, gid):
    return np.array([line for artist in named(ax, gid) for line in artist.get_segments()]).reshape(-1, 2, 2)


def words(ax):
    return [text.get_text() for text in ax.texts]


def rendered(ax):
    """Many of matplotlib's faults show only when it draws."""
    ax.figure.canvas.draw()
    return ax
