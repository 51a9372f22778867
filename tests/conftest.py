import math
import signal

import pytest

import ensemble_plg as plg

# A background job ignores Ctrl-C, and so would the runs that the tests start.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def no_progress_by_the_clock(monkeypatch):
    """So that what a test sees does not depend on how long it waits for the compiler."""
    monkeypatch.setattr("ensemble_plg.host.progress._FIRST_LINE_SECONDS", math.inf)
    monkeypatch.setattr("ensemble_plg.packing.making._SECONDS_UNSEEN", math.inf)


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


@pytest.fixture(scope="session")
def two_rules(tmp_path_factory):
    """Files of the same cases, at random and at aligned angles. Tests must not change them."""
    paths = [tmp_path_factory.mktemp("rules") / f"{rule}.nc" for rule in ("random", "aligned")]
    for path in paths:
        plg.simulate(["rectangle", "star"], [1, 3], 4, 2000, jobs=1, output=path, orientation=path.stem)
    return paths
