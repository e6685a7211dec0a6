import pytest
from joblib import parallel_config
from scale_tools import local_cluster


@pytest.fixture(scope="module")
def shared_client():
    with local_cluster() as client:
        yield client


@pytest.fixture
def cluster(shared_client):
    """joblib configured for a cluster of two worker processes."""
    shared_client.wait_for_workers(2, timeout=60)
    with parallel_config("dask", client=shared_client):
        yield shared_client
