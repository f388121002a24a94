import pytest
from support import DELAY, LAUNCHER, results, run


@pytest.fixture(scope="session")
def local_delay():
    """The README's estimate from the launcher. By blocks, a seed gives it everywhere."""
    return results(run([LAUNCHER, *DELAY, "--json"]).stdout)[0]
