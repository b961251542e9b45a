"""The Solomon and the Gehring and Homberger instances: their names, and where their files are."""

import contextlib
import os
import re
from functools import cache
from pathlib import Path

from routefold.errors import InputError
from routefold.storage import cache_folder

_ORIGIN = "https://raw.githubusercontent.com/PyVRP/Instances/8d1d4e1d8cec4e407cea3af203283d427c0cb983"
_FAMILY = re.compile(r"R?C[12]|R[12]")
_TIMEOUT_SECONDS = 15


def solomon_names() -> list[str]:
    return [name for name in benchmark_names() if "_" not in name]


def homberger_names(customers: int) -> list[str]:
    names = [name for name in benchmark_names() if f"_{customers // 100}_" in name]
    return sorted(names, key=lambda name: (name.split("_")[0], int(name.split("_")[2])))


@cache
def benchmark_names() -> tuple[str, ...]:
    return tuple(sorted(file.removesuffix(".vrp") for file in _catalogue() if file.endswith(".vrp")))


def benchmark_family(name: str) -> str | None:
    family = _FAMILY.match(name.upper())
    return family[0] if family and name.upper() in benchmark_names() else None


def local_extras() -> dict[str, Path]:
    """The instances in ROUTEFOLD_DATA that have no download, by name. A .vrp wins over its other formats."""
    root = _data_folder()
    patterns = [f"{folder}/*.{suffix}" for suffix in ("txt", "vrp") for folder in ("roads", "samples")]
    return {path.stem.upper(): path for pattern in patterns for path in root.glob(pattern)} if root else {}


def find_benchmark(name: str) -> Path | None:
    """The file of a benchmark, downloaded if need be. None if there is no benchmark of this name."""
    name = name.upper()
    if name not in benchmark_names():
        return local_extras().get(name)
    relative = Path("homberger" if "_" in name else "solomon", f"{name}.vrp")
    places = [root / relative for root in (_data_folder(), cache_folder()) if root]
    for path in places:
        if os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises on a folder that we may not enter)
            return path
    cached = places[-1]
    try:
        _download(cached)
    except (OSError, ValueError) as error:
        cause = "its checksum is wrong" if "SHA256" in str(error) else type(error).__name__
        raise InputError(
            f"{name} is not on this machine and its download failed ({cause}). Fetch {_address(cached.name)} "
            f"and save it as {cached}, or as {relative} in the folder that ROUTEFOLD_DATA names"
        ) from None
    # The reference solution is a bonus: the instance is usable without it.
    with contextlib.suppress(OSError, ValueError):
        _download(cached.with_suffix(".sol"))
    return cached


@cache
def _catalogue() -> dict[str, tuple[str, str]]:
    """Each file's SHA-256 and its path at the origin, by file name."""
    entries = map(str.split, Path(__file__).with_name("checksums.txt").read_text().splitlines())
    return {path.rpartition("/")[2]: (digest, path) for digest, path in entries}


def _data_folder() -> Path | None:
    folder = os.environ.get("ROUTEFOLD_DATA")
    return Path(folder) if folder else None


def _address(file: str) -> str:
    return f"{(os.environ.get('ROUTEFOLD_MIRROR') or _ORIGIN).rstrip('/')}/{_catalogue()[file][1]}"


def _download(target: Path) -> None:
    import pooch

    # Parallel jobs may race to make the folder, which pooch does not allow for.
    target.parent.mkdir(parents=True, exist_ok=True)
    pooch.retrieve(
        _address(target.name),
        known_hash=f"sha256:{_catalogue()[target.name][0]}",
        fname=target.name,
        path=target.parent,
        downloader=pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS),
    )
