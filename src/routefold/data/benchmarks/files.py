"""Finding a benchmark's files: in ROUTEFOLD_DATA, in the cache, or by download."""

import hashlib
import logging
import os
import time
from pathlib import Path

from routefold.data.benchmarks.catalogue import PREFIXES, Benchmark, PublishedFile, benchmark
from routefold.data.benchmarks.download import DownloadFailed, addresses, download
from routefold.errors import InputError
from routefold.storage import cache_folder

# Offline, a dataset of 60 instances must not wait for 60 solutions to time out.
OFFLINE_SECONDS = 60

_log = logging.getLogger(__name__)
_outage: dict[Path, tuple[float, DownloadFailed]] = {}


def find_benchmark(name: str) -> Path | None:
    """The file of a benchmark, downloaded if need be. None if there is no benchmark of this name."""
    known = benchmark(name)
    return instance_file(known) if known else local_extras().get(name.upper())


def instance_file(known: Benchmark) -> Path:
    """Its solution lies beside it, unless a warning says why not."""
    file = known.file_name
    if root := data_folder():
        for folder in (known.suite, f"{known.suite}/tune", f"{known.suite}/test", *["samples"] * (known.suite == "x")):
            if exists(path := root / folder / file):
                if not exists(solution := path.with_suffix(".sol")):
                    _log.warning("%s has no best-known cost. %s", known.name, by_hand(known.solution, solution))
                return path
    cached = cache_folder() / known.suite / file
    if not exists(cached):
        try:
            download(known.instance, cached)
        except DownloadFailed as failure:
            raise InputError(
                f"{known.name} is not on this machine and its download failed ({failure}). "
                f"{by_hand(known.instance, cached)}, or as {Path(known.suite, file)} in the folder that "
                f"ROUTEFOLD_DATA names. Any copy in VRPLIB's format will do, with {cached.stem}.sol beside it"
            ) from None
        _outage.clear()
    _fetch_solution(known, cached.with_suffix(".sol"))
    return cached


def recognise(path: Path) -> Benchmark | None:
    """The benchmark of which this file is an exact copy."""
    for known in (benchmark(prefix + path.stem) for prefix in ("", *PREFIXES.values())):
        if known and exists(path) and hashlib.sha256(path.read_bytes()).hexdigest() == known.instance.sha256:
            return known
    return None


def local_extras() -> dict[str, Path]:
    """The instances in ROUTEFOLD_DATA that have no download, by name. A .vrp wins over its other formats."""
    root = data_folder()
    patterns = [f"{folder}/*.{suffix}" for suffix in ("txt", "vrp") for folder in ("roads", "samples")]
    return {path.stem.upper(): path for pattern in patterns for path in root.glob(pattern)} if root else {}


def _fetch_solution(known: Benchmark, target: Path) -> None:
    """The instance is usable without it, so a failure is a warning."""
    if exists(target):
        return
    until, failure = _outage.get(target.parent, (0.0, None))
    if failure is None or time.monotonic() > until:
        try:
            return download(known.solution, target)
        except DownloadFailed as error:
            failure = error
            if error.transient:
                _outage[target.parent] = (time.monotonic() + OFFLINE_SECONDS, error)
    _log.warning(
        "%s has no best-known cost in this run: the download of its solution failed (%s). "
        "The next run tries again. Or: %s",
        known.name,
        failure,
        by_hand(known.solution, target),
    )


def by_hand(file: PublishedFile, target: Path) -> str:
    return f"Fetch {addresses(file)[-1]} and save it as {target}"


def exists(path: Path) -> bool:
    return os.path.isfile(path)  # noqa: PTH113 (Path.is_file raises on a folder that we may not enter)


def data_folder() -> Path | None:
    folder = os.environ.get("ROUTEFOLD_DATA")
    return Path(folder) if folder else None
