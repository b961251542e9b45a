import runpy
import sys
from pathlib import Path

import pytest

CHECK = str(Path(__file__).parents[1] / "scripts" / "dev" / "check_python.py")


@pytest.mark.parametrize("minor", [10, 14])
def test_make_install_names_the_pythons_that_work(monkeypatch, minor):
    runpy.run_path(CHECK)
    with (
        pytest.raises(SystemExit, match=f"needs Python 3.11 to 3.13, and this is 3.{minor}"),
        monkeypatch.context() as patch,
    ):
        patch.setattr(sys, "version_info", (3, minor, 0))
        runpy.run_path(CHECK)
