"""The published instances by name, with what their files leave unsaid."""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple

from routefold.data.benchmarks.fleets import BEST_KNOWN_VEHICLES

_FAMILY = re.compile(r"R?C[12]|R[12]")
_QOBLIB_FLEET = 4
# Before the names of two suites, whose files are named like those of `homberger` and `depots`.
PREFIXES = {"prizes": "prizes-", "skills": "skills-"}
_SUITES = {"CVRP": "x", "CVRP/XXL": "xxl", "HFVRP": "mixed_fleet", "MDVRPTW": "depots", "PCVRPTW": "prizes"}
_SUITES |= {"VRPB": "backhauls", "SDVRPTW": "skills"}
_ROUNDINGS = {"x": "round", "xxl": "round", "qoblib": "round", "backhauls": "round", "prizes": "dimacs"}
_ROUNDINGS |= {"mixed_fleet": "thousandths", "depots": "thousandths", "skills": "thousandths"}


class PublishedFile(NamedTuple):
    sha256: str
    path: str  # in its repository, and on a mirror


@dataclass(frozen=True)
class Benchmark:
    name: str
    suite: str  # also its folder, in ROUTEFOLD_DATA and in the cache
    instance: PublishedFile
    solution: PublishedFile

    @property
    def file_name(self) -> str:
        return self.instance.path.rpartition("/")[2]

    @property
    def rounding(self) -> str | None:
        """Where the suite's definition fixes one. Solomon and Homberger are published under several."""
        return _ROUNDINGS.get(self.suite)

    @property
    def vehicles(self) -> int | None:
        """A fleet that the suite fixes and the file does not state."""
        return _QOBLIB_FLEET if self.suite == "qoblib" else None

    @property
    def best_known_vehicles(self) -> int | None:
        return BEST_KNOWN_VEHICLES.get(self.name)


def benchmark(name: str) -> Benchmark | None:
    """The benchmark of this name, in any case."""
    return _catalogue().get(name.upper())


def benchmark_names() -> tuple[str, ...]:
    return tuple(sorted(each.name for each in _catalogue().values()))


def suite_names(suite: str) -> list[str]:
    """In natural order: C1_2_9 comes before C1_2_10."""
    names = (each.name for each in _catalogue().values() if each.suite == suite)
    return sorted(names, key=lambda name: re.sub(r"\d+", lambda digits: digits[0].zfill(5), name))


def solomon_names() -> list[str]:
    return suite_names("solomon")


def homberger_names(customers: int) -> list[str]:
    return [name for name in suite_names("homberger") if f"_{customers // 100}_" in name]


def benchmark_family(name: str) -> str | None:
    family = _FAMILY.match(name.removeprefix(PREFIXES["prizes"]).upper())
    return family[0] if family and benchmark(name) else None


@cache
def published_files() -> dict[str, PublishedFile]:
    """By their paths."""
    lines = Path(__file__).with_name("checksums.txt").read_text().splitlines()
    return {path: PublishedFile(sha256, path) for sha256, path in map(str.split, lines)}


@cache
def _catalogue() -> dict[str, Benchmark]:
    files = {}
    for file in published_files().values():
        # QOBLIB's solutions end in .opt.sol or .bst.sol.
        name, *_, suffix = file.path.rpartition("/")[2].split(".")
        files[PREFIXES.get(_suite(name, file), "") + name, suffix] = file
    return {
        name.upper(): Benchmark(name, _suite(name, file), file, files[name, "sol"])
        for (name, suffix), file in files.items()
        if suffix == "vrp"
    }


def _suite(name: str, file: PublishedFile) -> str:
    if suite := _SUITES.get(file.path.rpartition("/")[0]):
        return suite
    return "qoblib" if name.startswith("XSH") else "homberger" if "_" in name else "solomon"
