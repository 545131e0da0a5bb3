import os
import shutil
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import settings

import windward

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def run_folder(tmp_path_factory):
    """A folder that all workers of one test run share."""
    base = tmp_path_factory.getbasetemp()
    return base.parent if "PYTEST_XDIST_WORKER" in os.environ else base


@pytest.fixture(scope="session", autouse=True)
def private_cache(run_folder):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("WINDWARD_CACHE", str(run_folder / "cache"))
        yield
    if "PYTEST_XDIST_WORKER" not in os.environ:
        shutil.rmtree(run_folder / "cache", ignore_errors=True)


@pytest.fixture(scope="session")
def data():
    """The real islands and benchmarks, which are not part of the repository."""
    beside = Path(__file__).resolve().parents[2] / "shared" / "data"
    folder = Path(os.environ.get("WINDWARD_DATA", beside))
    if not folder.is_dir():
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop(f"The real data is not in {folder}; set WINDWARD_DATA")
    return folder


def once(out, run):
    """Run a job once for all workers, and open its results."""
    with FileLock(out.with_suffix(".lock")):
        if not out.with_suffix(".done").exists():
            out.with_suffix(".done").write_text(str(run(out).folder))
    return windward.open_results(out.with_suffix(".done").read_text())


@pytest.fixture(scope="session")
def oahu(data, run_folder):
    return once(run_folder / "oahu", lambda out: windward.screen(data / "oahu/project.toml", out))


@pytest.fixture(scope="session")
def malta(data, run_folder):
    return once(run_folder / "malta", lambda out: windward.screen(data / "malta/project.toml", out))


@pytest.fixture(scope="session")
def demo(run_folder):
    return once(run_folder / "demo", windward.demo)


@pytest.fixture(scope="session")
def demo_with_evidence(demo, run_folder):
    project = demo.folder / "with_evidence.toml"
    return once(run_folder / "with_evidence", lambda out: windward.screen(project, out))
