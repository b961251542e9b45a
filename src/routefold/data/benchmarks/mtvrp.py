"""The published costs of the 24 variants of neural routing: PyVRP's plans, as RouteFinder keeps them."""

import logging
import time
from functools import cache
from pathlib import Path

from routefold.data.benchmarks.catalogue import PublishedFile, published_files
from routefold.data.benchmarks.download import DownloadFailed, download
from routefold.data.benchmarks.files import OFFLINE_SECONDS, by_hand, data_folder, exists
from routefold.data.formats.references import read_cost_archive
from routefold.data.generator.mtvrp import PUBLISHED_COUNT, MtvrpName
from routefold.errors import InputError
from routefold.storage import cache_folder

# Until when a file, or after a transient failure any file of the cache, is not asked for again.
_given_up: dict[Path, float] = {}


def published_cost(name: MtvrpName) -> float | None:
    """From ROUTEFOLD_DATA, the cache, or by download. None after a warning that says why."""
    place = f"{name.variant}/{name.split}/{name.customers}_sol_pyvrp.npz"
    folders = [folder for folder in (data_folder(), cache_folder()) if folder]
    paths = [folder / "mtvrp" / place for folder in folders]
    path = next(filter(exists, paths), None) or _fetched(published_files()[f"data/{place}"], paths[-1])
    return None if path is None else _costs(path)[name.number]


def _fetched(file: PublishedFile, target: Path) -> Path | None:
    if time.monotonic() < max(_given_up.get(key, 0.0) for key in (target, cache_folder())):
        return None
    try:
        download(file, target)
    except DownloadFailed as failure:
        _given_up[cache_folder() if failure.transient else target] = time.monotonic() + OFFLINE_SECONDS
        logging.getLogger(__name__).warning(
            "The download of mtvrp's reference costs failed (%s). The next run tries again. Or: %s",
            failure,
            by_hand(file, target),
        )
        return None
    return target


@cache
def _costs(path: Path) -> list[float | None]:
    if len(costs := read_cost_archive(path).costs) != PUBLISHED_COUNT:
        raise InputError(f"{path}: has {len(costs):,} costs, where the published file has {PUBLISHED_COUNT:,}")
    return costs
