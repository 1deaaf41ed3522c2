import functools
import gc
import os
import runpy
import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.browsing import QUIET

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_collection_finish():
    # Or a tenth of the time goes into searching the collected tests and the modules for garbage.
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(scope="session", autouse=True)
def own_cache(tmp_path_factory):
    """Keep the tests' kernels out of the user's cache folder."""
    os.environ["ASSUR_CACHE"] = str(tmp_path_factory.mktemp("kernels"))


@pytest.fixture(scope="session")
def case():
    """Give the variables of a script in cases/, by name."""
    folder = Path(__file__).parents[1] / "cases"
    return functools.cache(lambda name: runpy.run_path(str(folder / f"{name}.py")))


@pytest.fixture(scope="session")
def solved(case):
    """Give a case's result over its own motion."""
    return functools.cache(lambda name: case(name)["mechanism"].solve(case(name)["motion"]))


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("needs chromium on the PATH")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)
