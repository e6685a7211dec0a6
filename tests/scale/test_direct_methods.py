"""Jobs that need no cover still have an estimate and a progress bar."""

import re

import numpy as np
import pytest

import mv_backend as mv

SPACES = {
    "dense": lambda rng: mv.Rips(rng.standard_normal((600, 50))),
    "all scales": lambda rng: mv.Rips(rng.random((5000, 2))),
    "signal": lambda rng: mv.Cubical(rng.random(200_000)),
    "image": lambda rng: mv.Cubical(rng.random((400, 400))),
    "thumbnail": lambda rng: mv.Cubical(rng.random((28, 28))),
}


@pytest.mark.parametrize("n_jobs", [1, 2])
@pytest.mark.parametrize("kind", SPACES)
def test_estimate_and_progress(kind, n_jobs, capsys):
    space = SPACES[kind](np.random.default_rng(0))
    found, result = mv.estimate(space, n_jobs=n_jobs), mv.persistence(space, n_jobs=n_jobs, progress=True)
    assert result.method != "sweep" and found.method in (result.method, "small") and found.seconds > 0
    assert found.fits and found.patches == len(result.cover) == 1
    assert found.memory > sum(bars.nbytes for bars in result.diagrams)
    assert re.findall(r"(\d+)%", capsys.readouterr().err)[-1] == "100"
    mv.persistence(space, n_jobs=n_jobs, progress=False)
    assert not capsys.readouterr().err
    with pytest.raises(ValueError, match="progress must be"):
        mv.persistence(space, progress="yes")
