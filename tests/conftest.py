import gc
import os
import signal
import socket
from copy import deepcopy
from pathlib import Path

import pytest
from hypothesis import settings
from omegaconf import OmegaConf

settings.register_profile("quick", max_examples=40, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")
# A shell's background jobs ignore Ctrl-C, and so would the processes that tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)
# As the command does. Searching the libraries' objects for garbage is a sixth of importing and of compiling.
gc.set_threshold(50_000)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    lines = Path(__file__).with_name("slow.txt").read_text(encoding="utf-8").splitlines()
    slow = tuple(line for line in lines if line.startswith("tests/"))
    for item in items:
        if item.nodeid.startswith(slow):
            item.add_marker(pytest.mark.slow)


def pytest_collection_finish():
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def _private_environment(tmp_path_factory):
    """No test touches the user's cache, reaches W&B, or downloads a benchmark."""
    home = tmp_path_factory.mktemp("home")
    with pytest.MonkeyPatch.context() as patch, socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        patch.setenv("ROUTEFOLD_MIRROR", f"http://127.0.0.1:{deaf.getsockname()[1]}")
        patch.setenv("ROUTEFOLD_CACHE", str(home / "cache"))
        for name in [name for name in os.environ if name.startswith("WANDB_")]:
            patch.delenv(name)
        patch.setenv("WANDB_ERROR_REPORTING", "false")
        for name in ("WANDB_CACHE_DIR", "WANDB_DATA_DIR", "WANDB_CONFIG_DIR"):
            patch.setenv(name, str(home / name))
        yield


@pytest.fixture(scope="session", autouse=True)
def _configs_parsed_once():
    """Hydra parses some twenty files for every job. Commands in other processes still do."""
    parse, parsed = OmegaConf.load, {}

    def load(file):
        if not hasattr(file, "seek"):
            return parse(file)
        if (text := file.read()) not in parsed:
            file.seek(0)
            parsed[text] = parse(file)
        return deepcopy(parsed[text])

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(OmegaConf, "load", staticmethod(load))
        yield


@pytest.fixture(scope="session")
def benchmarks():
    """The folder of benchmark files. Where it is named, a file missing from it fails the test."""
    if not os.environ.get("ROUTEFOLD_DATA"):
        pytest.skip("needs the benchmark files: set ROUTEFOLD_DATA to their folder")
    return Path(os.environ["ROUTEFOLD_DATA"])


@pytest.fixture
def cases():
    return Path(__file__).parent / "cases"


@pytest.fixture
def cli(capfd):
    """Runs a command in this process, and returns its exit code and all that it printed."""
    from routefold.cli.main import main

    def run(words, **keys):
        capfd.readouterr()
        try:
            code = main([*words.split(), *(f"{key.replace('__', '.')}={value}" for key, value in keys.items())])
        except SystemExit as end:  # Hydra ends --hydra-help this way
            code = end.code
        return code, "".join(capfd.readouterr())

    return run
