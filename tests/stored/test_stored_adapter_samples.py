"""The adapters' objects in every sample of pickles open, and tell all that they told."""

import io
import pickle

import joblib
import pytest
from diagram_checks import assert_same_diagrams
from stored_facts import adapter_facts, read_sample

SAMPLES = {name: read_sample(f"{name}-adapters") for name in ["0.1.0", "0.2.0", "0.3.0"]}
CASES = [(sample, case) for sample, cases in SAMPLES.items() for case in cases]


@pytest.mark.filterwarnings("ignore:Trying to unpickle estimator")
@pytest.mark.parametrize("sample, name", CASES)
def test_a_sample_opens_whole_and_pickles_again(sample, name):
    case = SAMPLES[sample][name]
    if name.startswith("layer-"):
        pytest.importorskip("torch")
    for way, content in case["files"].items():
        thing = joblib.load(io.BytesIO(content)) if way == "joblib" else pickle.loads(content)
        again = pickle.loads(pickle.dumps(thing))
        facts = adapter_facts(thing)
        if (sample, name) == ("0.1.0", "transformer-cech"):  # That release did not round radii correctly.
            assert_same_diagrams(facts["output"], case["facts"]["output"], rtol=1e-14)
            assert facts == adapter_facts(again)
        else:
            assert facts == adapter_facts(again) == case["facts"]
