"""Reading an instance from wherever it is."""

import difflib
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from routefold.data.assembly import assemble
from routefold.data.benchmarks import (
    Benchmark,
    benchmark,
    benchmark_family,
    benchmark_names,
    find_benchmark,
    instance_file,
    local_extras,
)
from routefold.data.detection import read_file, read_table_in_memory, read_travel_times
from routefold.data.draft import FIELDS, Draft
from routefold.data.generator import FAMILIES, GENERATED_NAME, generate
from routefold.data.options import ReadOptions, is_array, is_path
from routefold.data.solutions import reference_cost
from routefold.errors import InputError, require_whole
from routefold.problem.instance import Instance

__all__ = ["ReadOptions", "load", "read"]

_APPLIES_TO = {
    "speed": ("speed", "latitude and longitude without a matrix"),
    "encoding": ("text_encoding", "text files"),
    "sheet": ("sheet", "Excel workbooks"),
    "decimal": ("decimal", "tables and matrix files"),
}


def read(
    source: Any,
    *,
    customers: int | None = None,
    rounding: str | None = None,
    capacity: float | None = None,
    vehicles: int | str | None = None,
    matrix: Any = None,
    speed: float | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
) -> Instance:
    """Read an instance, or raise `InputError` with the place and the cause.

    Args:
        source: A path, a benchmark name (`R101`), a generated name (`generated-R1-200-7`: family,
            customers, seed), a pandas DataFrame or a NumPy table.
        customers: Keep only the first so many.
        rounding: Of distances between coordinates: `exact`, `dimacs` or `round`. By default `exact`, but
            the name of an X or QOBLIB instance brings `round`.
        capacity: Replaces the file's. Tables need it.
        vehicles: Replaces the file's fleet size: a number, or `unlimited`.
        matrix: Travel times, as a path, an array or a DataFrame.
        speed: In km/h, for latitude and longitude.
        encoding: Of text that is neither Unicode nor Windows-1252.
        sheet: Of a workbook: its name, or its number from 1.
        decimal: `point` or `comma`, for a table in which 1,234 could be either.
    """
    options = ReadOptions(rounding, capacity, vehicles, matrix, speed, encoding, sheet, decimal)
    return load(source, customers, options)


def load(source: Any, customers: int | None, options: ReadOptions, *, one_of_many: bool = False) -> Instance:
    """`read` with its options in one piece. `one_of_many` lets pass those that only other files need."""
    if customers is not None:
        require_whole("customers", customers)
    named = _named_benchmark(source)
    options = _with_conventions(options, named)
    draft, path = _draft(instance_file(named) if named else source, options)
    if options.matrix is not None:
        draft.matrix = read_travel_times(draft, options)
    instance = assemble(draft, customers, options)
    for option, (key, use) in _APPLIES_TO.items():
        if getattr(options, option) is not None and option not in draft.used and not one_of_many:
            raise InputError(f"{draft.source}: {key}= would have no effect here: it is for {use}")
    published = benchmark_family(draft.name)
    generated = GENERATED_NAME.fullmatch(draft.name)
    instance = replace(instance, family=generated[1].upper() if generated else published)
    is_unchanged = instance.nodes == len(draft.ids) and draft.capacity in (None, instance.capacity)
    # Published costs are for truncated distances, even where another rounding happens to give the same sum.
    if path and is_unchanged and (not published or options.rounding == "dimacs"):
        return replace(instance, best_known=reference_cost(path.with_suffix(".sol"), instance))
    return instance


def _named_benchmark(source: Any) -> Benchmark | None:
    """A file wins over a benchmark of the same name."""
    if is_path(source) and isinstance(name := os.fspath(source), str) and not os.path.isfile(name):  # noqa: PTH113
        return benchmark(name)
    return source if isinstance(source, Benchmark) else None


def _with_conventions(options: ReadOptions, named: Benchmark | None) -> ReadOptions:
    """What the user left open, a benchmark's name settles."""
    rounding = named.rounding if named and options.matrix is None else None
    vehicles = options.vehicles or (named.vehicles if named else None)
    return replace(options, rounding=options.rounding or rounding or "exact", vehicles=vehicles)


def _draft(source: Any, options: ReadOptions) -> tuple[Draft, Path | None]:
    if is_array(source):
        return read_table_in_memory(source, options), None
    if not is_path(source) or not isinstance(name := os.fspath(source), str) or not name:
        raise InputError(f"instance must be a path, a benchmark name, a DataFrame or an array, not {source!r:.60}")
    # Unlike Path's methods, these two raise nothing for an unknown user or an overlong name.
    path = Path(name if os.path.lexists(name) else os.path.expanduser(name))  # noqa: PTH111
    if not os.path.isfile(path):  # noqa: PTH113
        if generated := GENERATED_NAME.fullmatch(name):
            return _generated(generated[1].upper(), int(generated[2]), int(generated[3])), None
        path = find_benchmark(name) or path
        if not os.path.lexists(path):
            raise _unknown(name, path)
    return read_file(path, options), path


def _generated(family: str, customers: int, seed: int) -> Draft:
    made = generate(family, customers, seed)
    values = dict(zip(FIELDS, (*made.travel.exits.T, made.demand, made.ready, made.due, made.service)))
    ids = list(map(str, range(made.nodes)))
    return Draft(made.name, made.name, ids, values, {}, capacity=made.capacity, vehicles=made.vehicles)


def _unknown(name: str, path: Path) -> InputError:
    if name.lower().startswith("generated") and not path.suffix:
        return InputError(
            f"{name}: a generated instance is named by family, customers and seed, as in generated-R1-200-7. "
            f"The families are {', '.join(FAMILIES)}"
        )
    known = {each.upper(): each for each in benchmark_names()} if path.name == name else {}
    if known:
        known |= {key: file.stem for key, file in local_extras().items()}
    if os.path.isdir(path.parent) and os.access(path.parent, os.R_OK):  # noqa: PTH112
        known |= {file.name.upper(): str(file) for file in path.parent.iterdir()}
    close = [known[key] for key in difflib.get_close_matches(path.name.upper()[:200], known)]
    hint = f". Did you mean {', '.join(close)}?" if close else ""
    return InputError(f"{name}: no such file, and no benchmark of that name{hint}")
