"""What ends a process that works for another, and what must not."""

import ctypes
import gc
import os
import signal
import sys
import threading
import time
from typing import Any

_PR_SET_PDEATHSIG = 1
_WATCH_SECONDS = 0.5


def tied_to_this_process() -> dict[str, Any]:
    """Arguments for joblib's workers, which would otherwise outlive a killed run by minutes."""
    on_main_thread = threading.current_thread() is threading.main_thread()
    return {"initializer": _start_worker, "initargs": (os.getpid(), on_main_thread, under_submitit())}


def under_submitit() -> bool:
    return "SUBMITIT_EXECUTOR" in os.environ


def ignore_requeue_warnings() -> None:
    """Slurm warns every process of a job before it requeues it, and submitit answers in the first alone.

    Another that died of the warning would end the job as failed, and the sweep would not wait for its return.
    """
    for warning in (signal.SIGTERM, signal.SIGUSR2):
        signal.signal(warning, signal.SIG_IGN)


def _start_worker(parent: int, from_main_thread: bool, is_warned: bool) -> None:
    gc.set_threshold(50_000)  # searching the libraries for garbage as they load is a sixth of a worker's start
    if is_warned:
        ignore_requeue_warnings()
    # The kernel can also end a search that holds the GIL. But it watches the thread that started this process.
    if sys.platform == "linux" and from_main_thread:
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
    if os.name == "posix":
        threading.Thread(target=_end_with, args=(parent,), daemon=True).start()


def _end_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(_WATCH_SECONDS)
    os._exit(1)
