"""With BENCHMARK_SIZE=tiny in the environment, each script does only a token amount of work.

The tests run the scripts that way, to show that they still work. The figures that they then print mean nothing.
"""

import os
from typing import TypeVar

_Size = TypeVar("_Size")
IS_TINY = os.environ.get("BENCHMARK_SIZE") == "tiny"


def sized(full: _Size, tiny: _Size) -> _Size:
    return tiny if IS_TINY else full
