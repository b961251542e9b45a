"""One whole `routefold evaluate` with one worker and with two, start-up included. Run it on an idle machine."""

import os
import subprocess
import sys
import tempfile
import time

from sizes import sized

SIZE = sized("customers=[20,40] seeds=[0,1,2,3,4,5,6,7,8,9]", "customers=[5] seeds=[0] dataset.names=[R104,C104]")
GRID = f"evaluate dataset=solomon scorer=tuned vehicles=unlimited {SIZE}"


def seconds(workers: int) -> float:
    """With an empty cache of references, as on a first run."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "routefold", *GRID.split(), f"workers={workers}", f"out={folder}/run"]
        start = time.perf_counter()
        subprocess.run(command, check=True, capture_output=True, env=os.environ | {"ROUTEFOLD_CACHE": folder})
        return time.perf_counter() - start


if __name__ == "__main__":
    one, two = seconds(1), seconds(2)
    print(f"one worker {one:.0f} s, two workers {two:.0f} s: {one / two:.2f} times as fast")
