"""Named sets of instances, to train on and to evaluate."""

import logging
import os
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from routefold.data.benchmarks import benchmark, homberger_names, solomon_names, suite_names
from routefold.data.drafts.options import ReadOptions, is_path
from routefold.data.folders import Folder
from routefold.data.generator import FAMILIES, mtvrp
from routefold.data.generator.days import FEATURES, day_name
from routefold.data.reading import load
from routefold.errors import InputError, require_choice, require_number, require_whole
from routefold.problem.instance import Instance

SPLITS = ("train", "test", "all")
_TUNING_SPLITS = ("tune", "test", "all")
# By their numbers of nodes.
_X_SPLITS = {"tune": (110, 162, 228, 289, 393, 502, 641, 895), "test": (101, 143, 214, 303, 420, 513, 701, 1001)}
_QOBLIB_TUNING = 10
_NAMED_SPLITS = {
    "xxl": {"tune": "Leuven2", "test": "Antwerp2 Flanders2 Ghent1 Leuven1"},
    "mixed_fleet": {
        "tune": "X101-FSMFD X115-HVRP X139-HD X204-FSMD X280-FSMF",
        "test": "X125-HVRP X167-FSMF X200-HD X303-FSMFD X411-FSMD",
    },
    "depots": {"tune": "PR11A PR17B", "test": "PR12A PR13B PR18A PR21B"},
    "prizes": {
        "tune": "prizes-C1_10_1 prizes-R2_10_3",
        "test": "prizes-C2_10_4 prizes-R1_10_4 prizes-RC1_10_8 prizes-RC2_10_8",
    },
    "backhauls": {
        "tune": "X-n536-66-k64 X-n641-50-k18",
        "test": "X-n548-80-k40 X-n613-50-k32 X-n701-66-k30 X-n1001-80-k34",
    },
    "skills": {"tune": "skills-PR03 skills-PR11A", "test": "skills-PR06 skills-PR13B skills-PR16 skills-PR18A"},
}
_MOST_GENERATED = 100_000


class Dataset(Protocol):
    """What `dataset=` builds. A dataset of your own needs only this method."""

    def instances(self, customers: int | None, options: ReadOptions) -> list[Instance]:
        """Read or generate the instances.

        Args:
            customers: Keep only the first so many of each. None keeps each whole, and generates 100.
            options: The keywords of `routefold.read` that the run sets.

        Returns:
            The instances in a stable order, distinct in name or size.

        Raises:
            InputError: An instance cannot be read, or an option does not apply to it.
        """


class _Published(ABC):
    def __post_init__(self) -> None:
        self._chosen()

    def instances(self, customers: int | None, options: ReadOptions) -> list[Instance]:
        """See `Dataset.instances`."""
        return [load(benchmark(name), customers, options) for name in self._chosen()]

    @abstractmethod
    def _chosen(self) -> list[str]:
        """The names of the instances, or an error if the fields choose none."""


@dataclass(frozen=True)
class Solomon(_Published):
    """Solomon's 56 instances. Every fourth of each family, 13 in all, is held out for testing.

    Args:
        split: `train`, `test` or `all`.
        names: Only these, such as `["R104"]`. None is the whole split.

    Raises:
        InputError: The split is unknown, or a name is not in it.
    """

    split: str = "test"
    names: Sequence[str] | None = None

    def _chosen(self) -> list[str]:
        require_choice("dataset.split", self.split, SPLITS)
        members = [name for name in solomon_names() if _belongs(self.split, int(name[-2:]) % 4 == 0)]
        return _narrowed(members, self.names, f"Solomon's split {self.split!r}")


@dataclass(frozen=True)
class Homberger(_Published):
    """Gehring and Homberger's 60 instances of one size. They are never trained on.

    Args:
        split: `test` or `all`, which are the same.
        size: The customers of each: 200, 400, 600, 800 or 1000.
        names: Only these. None is all 60.

    Raises:
        InputError: The split or size is none of these, or a name is not in the set.
    """

    split: str = "test"
    size: int = 200
    names: Sequence[str] | None = None

    def _chosen(self) -> list[str]:
        require_choice("dataset.split", self.split, SPLITS)
        require_choice("dataset.size", self.size, (200, 400, 600, 800, 1000))
        if self.split == "train":
            raise InputError("the Homberger instances are kept for testing: they have no split 'train'")
        return _narrowed(homberger_names(self.size), self.names, f"the Homberger set of size {self.size}")


@dataclass(frozen=True)
class X(_Published):
    """Uchoa et al.'s 100 CVRP instances. Eight across the sizes are for tuning, and eight others for testing.

    Args:
        split: `tune`, `test` or `all`.
        names: Only these. None is the whole split.

    Raises:
        InputError: The split is unknown, or a name is not in it.
    """

    split: str = "test"
    names: Sequence[str] | None = None

    def _chosen(self) -> list[str]:
        _require_tuning_split(self.split, "X")
        members = suite_names("x")
        if self.split != "all":
            members = [name for name in members if int(name.split("-")[1][1:]) in _X_SPLITS[self.split]]
        return _narrowed(members, self.names, f"X's split {self.split!r}")


@dataclass(frozen=True)
class Qoblib(_Published):
    """QOBLIB's 55 routing instances. The first ten are for tuning.

    Args:
        split: `tune`, `test` or `all`.
        last: The highest number to take.
        names: Only these. None is the whole split.

    Raises:
        InputError: The split is unknown or left empty by `last`, or a name is not in it.
    """

    split: str = "test"
    last: int = 55
    names: Sequence[str] | None = None

    def _chosen(self) -> list[str]:
        _require_tuning_split(self.split, "QOBLIB")
        names = suite_names("qoblib")
        require_whole("dataset.last", self.last)
        require_number("dataset.last", self.last, _QOBLIB_TUNING + 1 if self.split == "test" else 1, len(names))
        members = [name for name in names[: self.last] if _belongs(self.split, int(name[-2:]) > _QOBLIB_TUNING)]
        return _narrowed(members, self.names, f"QOBLIB's split {self.split!r} up to number {self.last}")


@dataclass(frozen=True)
class Suite(_Published):
    """A published set of which a few instances are for tuning, and a few others for testing.

    Args:
        suite: `xxl`, `mixed_fleet`, `depots`, `prizes`, `backhauls` or `skills`.
        split: `tune`, `test` or `all`.
        names: Only these. None is the whole split.

    Raises:
        InputError: The suite or the split is unknown, or a name is not in it.
    """

    suite: str
    split: str = "test"
    names: Sequence[str] | None = None

    def _chosen(self) -> list[str]:
        require_choice("dataset.suite", self.suite, tuple(_NAMED_SPLITS))
        _require_tuning_split(self.split, self.suite)
        members = suite_names(self.suite) if self.split == "all" else _NAMED_SPLITS[self.suite][self.split].split()
        return _narrowed(members, self.names, f"the split {self.split!r} of {self.suite}")


@dataclass(frozen=True)
class Generated:
    """Generated instances, the six families in turn. Training has even seeds, testing odd ones.

    Args:
        split: `train`, `test` or `all`.
        count: How many, up to 100,000.
        seed: Chooses another set of them.

    Raises:
        InputError: An argument is out of its range.
    """

    split: str = "test"
    count: int = 12
    seed: int = 0

    def __post_init__(self) -> None:
        require_choice("dataset.split", self.split, SPLITS)
        require_whole("dataset.count", self.count)
        require_whole("dataset.seed", self.seed, least=0)
        if self.count > _MOST_GENERATED:
            raise InputError(f"dataset.count={self.count} is past the limit of {_MOST_GENERATED:,}")

    def instances(self, customers: int | None, options: ReadOptions) -> list[Instance]:
        """See `Dataset.instances`."""
        size = 100 if customers is None else customers
        require_whole("customers", size)
        return [load(self._name(index, size), None, options) for index in range(self.count)]

    def _name(self, index: int, customers: int) -> str:
        turn, family = divmod(index, len(FAMILIES))
        return f"generated-{FAMILIES[family]}-{customers}-{self._seed(turn)}"

    def _seed(self, turn: int) -> int:
        return self.seed * _MOST_GENERATED + (turn if self.split == "all" else 2 * turn + (self.split == "test"))


@dataclass(frozen=True)
class GeneratedFleet(Generated):
    """Generated delivery days with a fleet.

    Args:
        split, count, seed: As for `Generated`.
        features: Which rules they have, of `loads`, `types`, `depots`, `shifts` and `optional`.

    Raises:
        InputError: If `features` lists none of those, or anything else.
    """

    features: Sequence[str] = FEATURES

    def __post_init__(self) -> None:
        super().__post_init__()
        self._name(0, 1)

    def _name(self, index: int, customers: int) -> str:
        return day_name(self.features, customers, self._seed(index))


@dataclass(frozen=True)
class Mtvrp:
    """The 24 variants of neural routing. `val` and `test` are the published instances, with their reference costs.

    Args:
        variant: One such as `ovrpbltw`, a list of them, or `all`.
        split: `val`, `test`, or `train`, which has other seeds and any size.
        count: The first so many of each variant: up to 1,000 published ones, or 100,000 of `train`.
        seed: Chooses another set of `train`.

    Raises:
        InputError: An argument is out of its range.
    """

    variant: str | Sequence[str] = "all"
    split: str = "test"
    count: int = mtvrp.PUBLISHED_COUNT
    seed: int = 0

    def __post_init__(self) -> None:
        self._variants()
        require_choice("dataset.split", self.split, mtvrp.SPLITS)
        require_whole("dataset.count", self.count)
        require_whole("dataset.seed", self.seed, least=0)
        if self.count > (most := _MOST_GENERATED if self.split == "train" else mtvrp.PUBLISHED_COUNT):
            raise InputError(f"dataset.count={self.count} is past the {most:,} of each variant in split {self.split}")
        if self.seed and self.split != "train":
            raise InputError(f"dataset.seed would have no effect: the split {self.split} has its published seed")

    def instances(self, customers: int | None, options: ReadOptions) -> list[Instance]:
        """A size that is not published is cut from the next larger set. See `Dataset.instances`."""
        size = drawn = 100 if customers is None else customers
        require_whole("customers", size)
        if self.split != "train" and not (drawn := min((n for n in mtvrp.PUBLISHED_SIZES if n >= size), default=0)):
            raise InputError(
                f"customers={size}: mtvrp's published instances have 50 or 100. dataset.split=train has any"
            )
        first = self.seed * _MOST_GENERATED
        instances = [
            load(str(mtvrp.MtvrpName(variant, self.split, drawn, number)), None if size == drawn else size, options)
            for variant in self._variants()
            for number in range(first, first + self.count)
        ]
        if self.split != "train" and (lacking := sum(each.reference is None for each in instances)):
            cause = (
                "are cut short" if size < drawn else "are changed by this run's keys, or their costs did not download"
            )
            logging.getLogger(__name__).warning(
                "%s of mtvrp's instances have no published reference, as they %s. A solver's plan must stand in",
                f"{lacking:,}",
                cause,
            )
        return instances

    def _variants(self) -> list[str]:
        wanted = (
            mtvrp.VARIANTS
            if self.variant == "all"
            else [self.variant]
            if isinstance(self.variant, str)
            else self.variant
        )
        if not isinstance(wanted, Sequence) or not wanted:
            raise InputError(f"dataset.variant must be a variant's name, a list of them or all, not {self.variant!r}")
        names = [name.lower() if isinstance(name, str) else name for name in wanted]
        for name in names:
            require_choice("dataset.variant", name, mtvrp.VARIANTS)
        return list(dict.fromkeys(names))


@dataclass(frozen=True)
class Mixed:
    """Several datasets as one.

    Args:
        parts: Each a mapping with a `dataset`, and the sizes, `customers`, at which it is taken.
    """

    parts: Sequence[Mapping[str, Any]]

    def instances(self, customers: int | None, options: ReadOptions) -> list[Instance]:
        """`customers` replaces the parts' own sizes. See `Dataset.instances`."""
        return [
            instance
            for part in self.parts
            for size in (part["customers"] if customers is None else [customers])
            for instance in part["dataset"].instances(size, options)
        ]


@dataclass(frozen=True)
class Files:
    """Your own instances. A batch stands for its instances, in their order.

    Args:
        path: A folder of instance files, or one file.
        split: `train`, `test` or `all`. By name, every fourth instance is held out for testing.
        count: Keep the first so many of the split. None keeps all.
        references: A file of reference costs: an `.npz` with `costs` in the order of the instances, or a table of
            names and costs. None takes those in `NAME_sol_*.npz` beside a batch `NAME.npz`.

    Raises:
        InputError: An argument is out of its range.
    """

    path: str | os.PathLike[str]
    split: str = "all"
    count: int | None = None
    references: str | os.PathLike[str] | None = None

    def __post_init__(self) -> None:
        require_choice("dataset.split", self.split, SPLITS)
        if not is_path(self.path) or not os.fspath(self.path):
            raise InputError(f"dataset.path must name a folder or a file, not {self.path!r}")
        if self.references is not None and not (is_path(self.references) and os.fspath(self.references)):
            raise InputError(f"dataset.references must name a file, not {self.references!r}")
        if self.count is not None:
            require_whole("dataset.count", self.count)

    def instances(self, customers: int | None, options: ReadOptions) -> list[Instance]:
        """See `Dataset.instances`."""
        folder = Folder(self.path, options, self.references)
        held_out = set(folder.members[3::4] or folder.members[1:][-1:])
        chosen = [member for member in folder.members if _belongs(self.split, member in held_out)][: self.count]
        if not chosen:
            raise InputError(f"{self.path}: has no instance files in the split {self.split!r}")
        return folder.read(chosen, customers)


def _require_tuning_split(split: str, suite: str) -> None:
    if split == "train":
        raise InputError(f"the {suite} instances are never trained on: their splits are {', '.join(_TUNING_SPLITS)}")
    require_choice("dataset.split", split, _TUNING_SPLITS)


def _belongs(split: str, is_held_out: bool) -> bool:
    return split == "all" or is_held_out == (split == "test")


def _narrowed(members: list[str], names: Sequence[str] | None, where: str) -> list[str]:
    if names is None:
        return members
    wanted = [names] if isinstance(names, str) else names
    if not isinstance(wanted, Sequence) or not wanted or not all(isinstance(name, str) for name in wanted):
        raise InputError(f"dataset.names must be a list of instance names, not {names!r}")
    spelling = {member.upper(): member for member in members}
    for name in wanted:
        if name.upper() not in spelling:
            hint = "see dataset.split and the dataset's other keys" if benchmark(name) else "no benchmark has that name"
            raise InputError(f"dataset.names: {name} is not in {where} ({hint})")
    return list(dict.fromkeys(spelling[name.upper()] for name in wanted))
