"""A user's folder of instances, with the matrices, fleets and reference costs that lie beside them."""

import glob
import logging
import os
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from routefold.data.detection import read_references
from routefold.data.drafts.options import ReadOptions, is_path
from routefold.data.formats.batches import Batch, is_batch
from routefold.data.formats.references import References, read_cost_archive
from routefold.data.reading import announce, describe, is_as_given
from routefold.errors import InputError
from routefold.problem.instance import Instance

_COMPANIONS = {f".{key}.{suffix}": key for key in ("matrix", "distances") for suffix in ("csv", "json")}
_COMPANIONS |= {f".fleet.{suffix}": "fleet" for suffix in ("csv", "xlsx")}
_NO_INSTANCE = re.compile(r"\..*|~\$.*|readme.*|.*\.sol|thumbs\.db|desktop\.ini", re.IGNORECASE)
_MOST_NAMED = 5  # in a warning

_log = logging.getLogger(__name__)


class Member(NamedTuple):
    file: Path
    number: int | None  # within a batch


class Folder:
    """The instances of a folder, or of one file. `members` lists them by name, and those of a batch in its order."""

    def __init__(
        self, path: str | os.PathLike[str], options: ReadOptions, references: str | os.PathLike[str] | None
    ) -> None:
        self._root, self._options = _expanded(path), options
        self._references = None if references is None else _expanded(references)
        self._cost_files = _cost_files(self._root.parent if os.path.isfile(self._root) else self._root)  # noqa: PTH113
        self._files = self._instance_files(path)
        self._batches = {file: Batch(file) for file in self._files if file.is_file() and is_batch(file)}
        if options.index is not None and not self._batches:
            raise InputError(f"{path}: index= would have no effect here: it is for batches in an .npz file")
        self.members = self._members(options.index)
        for key in ("matrix", "distances"):
            if getattr(options, key) is not None and len(self.members) > 1:
                raise InputError(f"{key}= is for one file. In a folder, save each as <name>.{key}.csv")
        self._taken = Counter(name for file in self._files for name in {file.stem, file.name})
        self._taken.update(f"{file.stem}-{number}" for file, number in self.members if number is not None)

    def read(self, chosen: Sequence[Member], customers: int | None) -> list[Instance]:
        """The instances, each with its reference cost if one is supplied and holds for the instance as it is read."""
        options = self._options
        costs = self._costs_beside(chosen) if self._references is None else self._costs_in(self._references, chosen)
        # The keys for text may be meant for the table of references.
        lenient = len(self._files) > 1 or bool(self._references and (options.decimal or options.encoding))
        instances, warned, changed = [], set[tuple[Path, str]](), []
        for member in chosen:
            file, number = member
            source, own = self._batches.get(file, file), replace(_with_companions(file, options), index=number)
            reading = describe(source, customers, own, one_of_many=lenient)
            # What is in doubt about a batch is so for each of its thousands.
            doubts = {(file, warning.removeprefix(f"{file}, index {number}")): warning for warning in reading.warnings}
            instance = announce(reading._replace(warnings=[doubts[key] for key in doubts if key not in warned]))
            warned |= doubts.keys()
            if (cost := costs.get(member)) is not None:
                # Costs beside a batch are for the batch as it stands. Those that a run names are for the run's keys.
                given = own if self._references else ReadOptions(index=number)
                if is_as_given(instance, source, customers, own, given):
                    instance = replace(instance, reference=cost, best_known=instance.best_known or cost)
                else:
                    changed.append(self._name(member))
            instances.append(replace(instance, name=self._name(member)))
        _warn(self._root, "the reference costs are not used for instances that this run's keys cut or change", changed)
        return instances

    def _members(self, index: int | None) -> list[Member]:
        def numbers(batch: Batch | None) -> Sequence[int | None]:
            return [None] if batch is None else range(len(batch)) if index is None else [index]

        return [Member(file, number) for file in self._files for number in numbers(self._batches.get(file))]

    def _name(self, member: Member) -> str:
        """Files are often copied with their NAME line unchanged, so the file's own name is used."""
        name = member.file.stem if self._taken[member.file.stem] == 1 else member.file.name
        return name if member.number is None else f"{name}-{member.number}"

    def _instance_files(self, path: str | os.PathLike[str]) -> list[Path]:
        try:
            if self._root.is_file():
                return [self._root]
            entries = sorted(entry for entry in self._root.iterdir() if not _NO_INSTANCE.fullmatch(entry.name))
        except (OSError, ValueError) as error:
            raise InputError(f"{path}: cannot be read: {getattr(error, 'strerror', error)}") from None
        # A fleet and a table of references may lie among the days that they serve.
        others = {_expanded(each).resolve() for each in (self._options.fleet, self._references) if is_path(each)}  # type: ignore[arg-type]
        others |= {each.resolve() for entry in entries for each in self._cost_files.get(entry, ())}
        entries = [entry for entry in entries if entry.resolve() not in others]
        files = [entry for entry in entries if not entry.name.endswith(tuple(_COMPANIONS))]
        expected = {*files, *(file.with_name(file.stem + end) for file in files for end in _COMPANIONS)}
        for entry in entries:
            if entry not in expected:
                raise InputError(f"{entry}: is a matrix or a fleet with no table of the same name beside it")
        return files

    def _costs_beside(self, chosen: Sequence[Member]) -> dict[Member, float | None]:
        """From `NAME_sol_*.npz`. A file that was asked for on its own is read whatever lies beside it."""
        costs: dict[Member, float | None] = {}
        for file in dict.fromkeys(member.file for member in chosen if member.number is not None):
            members = [Member(file, number) for number in range(len(self._batches[file]))]
            found = []
            for beside in self._cost_files.get(file, ()):
                try:
                    found.append((beside.name, self._matched(read_cost_archive(beside), members, file)))
                except InputError as error:
                    if file != self._root:
                        raise
                    _log.warning("%s. It is not used", error)
            if found[1:]:
                names = " and ".join(name for name, _ in found)
                _log.warning(
                    "%s: each reference is the lowest in %s. dataset.references= chooses one file", file, names
                )
            for member in members if found else ():
                costs[member] = min((cost for _, own in found if (cost := own[member]) is not None), default=None)
        self._warn_of_missing(self._root, costs, chosen)
        return costs

    def _costs_in(self, path: Path, chosen: Sequence[Member]) -> dict[Member, float | None]:
        references = read_references(path, self._options)
        if references.unused:
            _log.warning("%s: columns not used: %s", references.source, ", ".join(references.unused))
        costs = self._matched(references, self._members(None), self._root)
        self._warn_of_missing(references.source, costs, chosen)
        return costs

    def _matched(self, references: References, members: list[Member], holder: Path) -> dict[Member, float | None]:
        """A cost or None for each member. A file's instance may also be named with its suffix."""
        source, costs, names, _ = references
        if names is None:
            if len(costs) != len(members):
                raise InputError(f"{source}: has {len(costs):,} costs, but {holder} has {len(members):,} instances")
            return dict(zip(members, costs))
        known = {member.file.name: member for member in members if member.number is None}
        known |= {self._name(member): member for member in members}
        if not any(name in known for name in names):
            raise InputError(
                f"{source}: names no instance of {holder}: it has {_listed(names)}, "
                f"and they are {_listed([*map(self._name, members)])}"
            )
        _warn(source, f"these names are no instances of {holder}", [name for name in names if name not in known])
        found: dict[Member, float | None] = {}
        for name, cost in zip(names, costs):
            if name in known and found.setdefault(known[name], cost) != cost:
                raise InputError(f"{source}: gives {self._name(known[name])} two costs, one of them as {name}")
        return dict.fromkeys(members) | found

    def _warn_of_missing(self, source: object, costs: dict[Member, float | None], chosen: Sequence[Member]) -> None:
        missing = [self._name(member) for member in chosen if costs and costs.get(member) is None]
        _warn(source, "has no reference cost for these instances, so a solver's plan must stand in", missing)


def _expanded(path: str | os.PathLike[str]) -> Path:
    return Path(os.path.expanduser(path))  # noqa: PTH111 (Path.expanduser raises for an unknown user)


def _cost_files(folder: Path) -> dict[Path, list[Path]]:
    """Each `NAME_sol_*.npz` in the folder, by `NAME.npz`."""
    found = defaultdict(list)
    for name in sorted(glob.glob("*_sol_*.npz", root_dir=folder)):  # noqa: PTH207 (Path.glob may raise)
        found[folder / f"{name.rpartition('_sol_')[0]}.npz"].append(folder / name)
    return found


def _with_companions(file: Path, options: ReadOptions) -> ReadOptions:
    found: dict[str, Any] = {}
    for end, key in _COMPANIONS.items():
        beside = file.with_name(file.stem + end)
        if getattr(options, key) is None and beside.exists() and found.setdefault(key, beside) != beside:
            raise InputError(f"{file}: has both {found[key].name} and {beside.name} beside it; keep one")
    return replace(options, **found)


def _warn(source: object, what: str, names: Sequence[str]) -> None:
    if names:
        _log.warning("%s: %s: %s", source, what, _listed(names))


def _listed(names: Sequence[str]) -> str:
    return ", ".join(names[:_MOST_NAMED]) + (f" and {len(names) - _MOST_NAMED:,} more" if names[_MOST_NAMED:] else "")
