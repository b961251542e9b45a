"""Stops `make install`, before anything is downloaded, on a Python that `requires-python` rules out."""

import re
import sys
from pathlib import Path

# tomllib came with 3.11, and this has to run on the versions that it refuses.
project = (Path(__file__).parents[2] / "pyproject.toml").read_text(encoding="utf-8")
first, beyond = map(int, re.search(r'requires-python = ">=3\.(\d+),<3\.(\d+)"', project).groups())
if not (3, first) <= sys.version_info[:2] < (3, beyond):
    sys.exit(
        f"routefold needs Python 3.{first} to 3.{beyond - 1}, and this is {sys.version_info[0]}.{sys.version_info[1]}. "
        f"Name another one: make install PYTHON=python3.{beyond - 1}"
    )
