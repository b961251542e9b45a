"""Fetching a published file: from each place that has it, several times, and against its checksum."""

import os
import time
from pathlib import Path

from routefold.data.benchmarks.catalogue import PublishedFile

_HOST = "https://raw.githubusercontent.com"
# The head of a side branch, which may be deleted. Of its files, `main` has only those of 1,000 customers.
_PYVRP_VRPTW = "PyVRP/Instances/8d1d4e1d8cec4e407cea3af203283d427c0cb983"
_PYVRP_MAIN = "PyVRP/Instances/1445e12e99fc8c252994e45c902ed61db645fa58"
_QOBLIB = "ZIB-AOPT/QOBLIB/de698d45d874ad72fe23c739b964f9d103e27669"
_ROUTEFINDER = "ai4co/routefinder/3f6a79c09cf702d9c4da56f563a2356f98a1ffc5"
_TIMEOUT_SECONDS = 15
_BACK_OFF_SECONDS = (0.5, 1.5)
_TOO_MANY_REQUESTS = 429


class DownloadFailed(Exception):
    """The message is the cause. A failure is `transient` unless the server gave a final answer."""

    def __init__(self, cause: str, transient: bool) -> None:
        super().__init__(cause)
        self.transient = transient


def addresses(file: PublishedFile) -> list[str]:
    """In the order in which they are tried. With a mirror, no other host is asked."""
    if mirror := os.environ.get("ROUTEFOLD_MIRROR"):
        return [f"{mirror.rstrip('/')}/{file.path}"]
    folder = file.path.rpartition("/")[0]
    if folder.startswith("VRPTW"):
        commits = [_PYVRP_VRPTW, _PYVRP_MAIN] if folder == "VRPTW" else [_PYVRP_VRPTW]
    elif folder.startswith("data/"):
        commits = [_ROUTEFINDER]
    else:
        commits = [_QOBLIB if "XSH" in file.path else _PYVRP_MAIN]
    return [f"{_HOST}/{commit}/{file.path}" for commit in commits]


def download(file: PublishedFile, target: Path) -> None:
    """Afterwards `target` is the whole file, or absent."""
    failures = []
    for address in addresses(file):
        for pause in (*_BACK_OFF_SECONDS, None):
            try:
                return _retrieve(address, file.sha256, target)
            except DownloadFailed as failure:
                if pause is None or not failure.transient:
                    failures.append(failure)
                    break
                time.sleep(pause)
    raise failures[-1]


def _retrieve(address: str, sha256: str, target: Path) -> None:
    import pooch

    try:
        # Parallel jobs may race to make the folder, which pooch does not allow for.
        target.parent.mkdir(parents=True, exist_ok=True)
        downloader = pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS)
        pooch.retrieve(address, f"sha256:{sha256}", target.name, target.parent, downloader=downloader)
    except (OSError, ValueError) as error:
        if "SHA256" in str(error):
            raise DownloadFailed("its checksum is wrong", transient=False) from None
        if (response := getattr(error, "response", None)) is not None:
            status = response.status_code
            raise DownloadFailed(f"HTTP {status}", transient=status >= 500 or status == _TOO_MANY_REQUESTS) from None
        # The HTTP stack's errors have no errno; those of the disk do. A malformed address is a ValueError.
        local = getattr(error, "strerror", None) if getattr(error, "errno", None) else None
        raise DownloadFailed(local or type(error).__name__, not (local or isinstance(error, ValueError))) from None
