import signal

import pytest

import ensemble_plg as plg

# A background job ignores Ctrl-C, and so would the runs that the tests start.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def small_file(tmp_path_factory):
    """Five cases of six seeds. Tests must not change it."""
    path = tmp_path_factory.mktemp("small") / "small.nc"
    plg.simulate(["disk", "rectangle", "cross"], [1, 3], 6, 3000, jobs=1, output=path, keep_objects=2)
    return path


@pytest.fixture
def small(small_file):
    return plg.load(small_file)


@pytest.fixture
def here(tmp_path, monkeypatch):
    """An empty working folder."""
    monkeypatch.chdir(tmp_path)
    return tmp_path
