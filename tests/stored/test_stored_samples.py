"""Every sample of pickles opens and tells all that it told. `make_sample.py` writes the samples."""

import io
import pickle
import subprocess
import sys

import joblib
import matplotlib.pyplot as plt
import pytest
from stored_checks import check_ends, check_locations
from stored_facts import HERE, facts, read_sample

import mv_backend as mv

SAMPLES = {name: read_sample(name) for name in ["0.1.0", "format-1", "0.2.0", "0.3.0"]}
CASES = [(sample, case) for sample, cases in SAMPLES.items() for case in cases]


def copies(case):
    for way, content in case["files"].items():
        yield joblib.load(io.BytesIO(content)) if way == "joblib" else pickle.loads(content)


@pytest.mark.parametrize("sample, name", CASES)
def test_a_sample_opens_whole_and_pickles_again(sample, name):
    case = SAMPLES[sample][name]
    *others, last = copies(case)
    for thing in [*others, pickle.loads(pickle.dumps(last))]:
        assert facts(thing) == case["facts"]
    if "cells" in case:
        check_locations(thing, case["cells"])
    if "located" in case:
        check_ends(thing)


@pytest.mark.parametrize("sample", SAMPLES)
def test_a_result_without_its_input_says_so(sample):
    result = pickle.loads(SAMPLES[sample]["disk-result-memmap-cloud-3"]["files"]["4"])
    for question in (lambda: result.cycle(1, 0), lambda: result.critical(0), lambda: result.locality(1)):
        with pytest.raises(ValueError, match=r"Rips\(12 vertices.*on disk and was not pickled"):
            question()
    assert pickle.loads(SAMPLES[sample]["disk-result-memmap-cloud-1"]["files"]["4"]).locality(1) == [(0,)]


@pytest.mark.parametrize("sample", SAMPLES)
@pytest.mark.parametrize("name", ["cloud", "lambda", "alpha", "periodic"])
def test_pictures_of_a_sample(sample, name):
    plt.switch_backend("agg")
    result, ss = (
        pickle.loads(SAMPLES[sample][case]["files"]["4"])
        for case in (f"result-{name}-three", f"sequence-{name.replace('cloud', 'larger')}-fresh")
    )
    drawn = [mv.plot.cover(result), mv.plot.cycle(result, 1, 0), mv.plot.locality(result, 1)]
    drawn += [mv.plot.cover(ss), mv.plot.extension(ss, 1)]
    assert all(ax.has_data() for ax in drawn)
    plt.close("all")


@pytest.mark.parametrize("sample", SAMPLES)
def test_a_pickle_opens_before_the_package_is_imported(sample):
    script = "import pickle, sys; print(len(pickle.load(sys.stdin.buffer).cycle(1, 0)))"
    content = SAMPLES[sample]["result-cityblock-three"]["files"]["4"]
    done = subprocess.run([sys.executable, "-c", script], input=content, capture_output=True, cwd=HERE)
    assert int(done.stdout or 0) >= 4, done.stderr.decode()
