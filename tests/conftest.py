import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("quick", max_examples=40, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session", autouse=True)
def _private_environment(tmp_path_factory):
    """No test touches the user's cache or reaches W&B."""
    home = tmp_path_factory.mktemp("home")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ROUTEFOLD_CACHE", str(home / "cache"))
        patch.setenv("WANDB_ERROR_REPORTING", "false")
        for name in ("WANDB_CACHE_DIR", "WANDB_DATA_DIR", "WANDB_CONFIG_DIR"):
            patch.setenv(name, str(home / name))
        yield


@pytest.fixture(scope="session")
def benchmarks():
    """The folder of benchmark files. Where it is named, a file missing from it fails the test."""
    if not os.environ.get("ROUTEFOLD_DATA"):
        pytest.skip("needs the benchmark files: set ROUTEFOLD_DATA to their folder")
    return Path(os.environ["ROUTEFOLD_DATA"])
