import pytest
from minio import serving
from support import DELAY, LAUNCHER, results, run


@pytest.fixture(scope="session")
def local_delay():
    """The README's estimate from the launcher. By blocks, a seed gives it everywhere."""
    return results(run([LAUNCHER, *DELAY, "--json"]).stdout)[0]


@pytest.fixture(scope="session")
def store(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("minio")) as started:
        yield started
