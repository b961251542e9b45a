"""Reading an instance from wherever it is."""

import difflib
import logging
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, NamedTuple

from routefold.data.benchmarks import (
    Benchmark,
    benchmark,
    benchmark_family,
    benchmark_names,
    find_benchmark,
    instance_file,
    local_extras,
    recognise,
)
from routefold.data.benchmarks.catalogue import PREFIXES
from routefold.data.benchmarks.costs import fleet_reference_cost
from routefold.data.benchmarks.mtvrp import published_cost
from routefold.data.detection import read_file, read_fleet, read_matrix, read_table_in_memory
from routefold.data.drafts.draft import FIELDS, Draft
from routefold.data.drafts.fleet_table import FleetTable
from routefold.data.drafts.options import ReadOptions, is_array, is_path
from routefold.data.formats.batches import Batch, is_batch
from routefold.data.generator import FAMILIES, GENERATED_NAME, generate
from routefold.data.generator.days import DAY_NAME, FEATURES, generate_day
from routefold.data.generator.mtvrp import generate_arrays, parse_name
from routefold.data.matrices.legs import Matrix
from routefold.data.plans.solutions import reference_cost
from routefold.data.settling.assembly import Unservable, assemble
from routefold.data.settling.lengths import settle_lengths
from routefold.data.settling.plausibility import question_units
from routefold.data.settling.shifts import settle_shifts
from routefold.data.settling.summary import summarise
from routefold.data.settling.units import settle_coordinates, settle_matrix, settle_times, with_roads_marked
from routefold.data.settling.vehicles import attach_fleet, list_vehicles, settle_order
from routefold.data.settling.wages import settle_wages
from routefold.errors import InputError, printable, require_whole
from routefold.problem.instance import Instance

__all__ = ["ReadOptions", "load", "read"]

_APPLIES_TO = {
    "speed": "latitude and longitude without a matrix, x and y with coordinates=degrees, and matrix_unit=m|km|miles",
    "encoding": "text files",
    "sheet": "Excel workbooks",
    "decimal": "tables and matrix files",
    "capacity": "stops with a demand. If a column holds one, name it with columns.demand=HEADING",
    "columns": "tables",
    "depot": "tables",
    "fleet_columns": "the table that fleet= names",
    "time_unit": "windows and service times in plain numbers whose heading names no other unit",
    "matrix_unit": "a matrix of travel times. The file of distances= is taken in its own unit",
    "deliveries_first": "days with pickups. If a column holds them, name it with columns.pickup=HEADING",
    "index": "batches of instances in an .npz file",
    "coordinates": "coordinates for which the file sets no rule of its own",
}


class Reading(NamedTuple):
    instance: Instance
    summary: list[str]  # what was read, and how
    warnings: list[str]  # what is in doubt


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
    columns: Mapping[str, Any] | None = None,
    time_unit: str | None = None,
    matrix_unit: str | None = None,
    coordinates: str | None = None,
    depot: str | int | Sequence[float] | None = None,
    distances: Any = None,
    open_routes: bool = False,
    skip_impossible: bool = False,
    name: str | None = None,
    index: int | None = None,
    fleet: Any = None,
    fleet_columns: Mapping[str, Any] | None = None,
    max_duration: float | str | None = None,
    max_distance: float | str | None = None,
    deliveries_first: bool = False,
) -> Instance:
    """Read an instance. What is in doubt is logged as a warning.

    Args:
        source: A path, a benchmark name (`R101`), a generated name (`generated-R1-200-7`: family,
            customers, seed), a pandas DataFrame, a NumPy table, or a dict with the arrays of a batch.
        customers: Keep only the first so many.
        rounding: Of distances between coordinates: `exact`, `dimacs`, `round` or `thousandths`. By default `exact`,
            but a benchmark's name brings that of its set, unless it is Solomon's or Homberger's.
        capacity: Replaces the file's. Tables with demands need it.
        vehicles: Replaces the file's fleet size: a number, or `unlimited`.
        matrix: Travel times, as a path, an array or a DataFrame.
        speed: In km/h, for latitude and longitude, or a matrix of lengths.
        encoding: Of text that is neither Unicode nor Windows-1252.
        sheet: Of a workbook: its name, or its number from 1.
        decimal: `point` or `comma`, for a table in which 1,234 could be either.
        columns: The heading of each role that is not recognised, as in `{"due": "Deliver by"}`, and under
            `ignore` a list of those to pass over.
        time_unit: Of plain numbers in windows and service: `minutes`, `seconds`, `hours` or `hhmm`.
        matrix_unit: `minutes`, `seconds` or `hours`, or with a speed `m`, `km` or `miles`.
        coordinates: `plane`, or `degrees` if x and y are longitude and latitude.
        depot: The name or id of its row, or for a table of orders alone `(latitude, longitude)` or `(x, y)`.
        distances: What a leg costs, in the forms of `matrix`. Windows still go by travel time.
        open_routes: Vehicles do not return.
        skip_impossible: Leave out the stops that no vehicle can serve, and list them in `left_out`.
        name: Replaces the instance's own.
        index: Of the instance in an `.npz` batch, from 0.
        fleet: The vehicles, a row for each or for each type: a path, a DataFrame, or a list of dicts.
        fleet_columns: As `columns`, for that table.
        max_duration: Of every route, with waiting and service: a number, or text with a unit such as `8h`.
        max_distance: Of every route: a number, or text with a unit such as `150 km`.
        deliveries_first: On a route, no delivery follows a pickup.

    Returns:
        The `Instance`.

    Raises:
        InputError: The source cannot be read, or an argument does not apply to it. The message gives the place and the
            cause.
    """
    if name is not None and (not isinstance(name, str) or not name.strip()):
        raise InputError(f"name must be text that is not empty, not {name!r:.60}")
    files = (matrix, speed, encoding, sheet, decimal, columns, time_unit, matrix_unit, coordinates, depot, distances)
    rules = (fleet, fleet_columns, max_duration, max_distance, deliveries_first)
    options = ReadOptions(rounding, capacity, vehicles, *files, open_routes, skip_impossible, index, *rules)
    instance = load(source, customers, options)
    return instance if name is None else replace(instance, name=name)


def load(source: Any, customers: int | None, options: ReadOptions) -> Instance:
    """`read` with its options in one piece."""
    return announce(describe(source, customers, options))


def announce(reading: Reading) -> Instance:
    """The instance, once what is in doubt and what is left out has been logged."""
    left_out = [
        f"{reading.instance.name}: left out: customer {stop} {reason}" for stop, reason in reading.instance.left_out
    ]
    for warning in (*reading.warnings, *left_out):
        logging.getLogger(__name__).warning("%s", printable(warning))
    return reading.instance


def describe(source: Any, customers: int | None, options: ReadOptions, *, one_of_many: bool = False) -> Reading:
    """`load`, leaving it to the caller to tell the user. `one_of_many` lets pass options that only other files need."""
    try:
        instance, summary, warnings = _describe(source, customers, options, one_of_many)
    except InputError as error:
        if not isinstance(error, Unservable):  # any other line break came from the input
            error.args = (printable(str(error)),)
        raise
    return Reading(instance, list(map(printable, summary)), list(map(printable, warnings)))


def _describe(source: Any, customers: int | None, options: ReadOptions, one_of_many: bool) -> Reading:
    if customers is not None:
        require_whole("customers", customers)
    named = _named_benchmark(source)
    options = _with_conventions(options, named)
    fleet = read_fleet(options, source)
    draft, path = _draft(instance_file(named) if named else source, options, fleet)
    attach_fleet(draft, fleet, options)
    if named and named.suite in PREFIXES:  # its file has the name of another suite's instance
        draft.name = named.name
    _settle(draft, options)
    if not one_of_many:
        _refuse_idle(draft, options, ("time_unit", "matrix_unit", "coordinates", "columns", "depot", "index"))
    instance = assemble(draft, customers, options)
    if not one_of_many:
        _refuse_idle(draft, options, _APPLIES_TO)
    if missing := (roads := instance.legs_with_depots[0]).missing_roads():
        legs = len(roads.matrix) * (len(roads.matrix) - 1)
        draft.doubts.append(f"no road on {missing:,} of the {legs:,} legs between stops; no feasible plan uses one")
    warnings = [f"{draft.source}: {doubt}" for doubt in dict.fromkeys(draft.doubts)]
    made = None if path else parse_name(draft.source)
    if (
        made
        and made.split != "train"
        and is_as_given(instance, Batch(generate_arrays(made)), customers, options, ReadOptions())
    ):
        instance = replace(instance, reference=(cost := published_cost(made)), best_known=cost)
    return Reading(_with_records(instance, draft, path, named, options), summarise(instance, draft), warnings)


def is_as_given(
    instance: Instance, source: Any, customers: int | None, options: ReadOptions, given: ReadOptions
) -> bool:
    """Whether `instance`, which was read with `customers` and `options`, is the whole problem that `given` reads."""
    if customers is None and all(getattr(options, key.name) is getattr(given, key.name) for key in fields(options)):
        return True
    try:
        return describe(source, None, given, one_of_many=True).instance.digest() == instance.digest()
    except InputError:  # only the other options make it readable
        return False


def _settle(draft: Draft, options: ReadOptions) -> None:
    """Adds the matrices, and leaves all times on one scale."""
    draft.require_customers()
    settle_coordinates(draft, options)
    if draft.matrix is not None and options.matrix is not None:
        raise InputError(f"{draft.source}: has a travel matrix of its own, so matrix= cannot be used")
    if "location" in options.named_columns and options.matrix is None and options.distances is None:
        raise InputError(f"{draft.source}: columns.location= would have no effect here: it is for a matrix")
    if options.matrix is not None:
        settle_matrix(read_matrix(draft, options, "matrix"), draft, options)
    elif draft.matrix is not None:
        settle_matrix(Matrix(draft.source, draft.matrix), draft, options)
    if options.distances is not None:
        distances = read_matrix(draft, options, "distances")
        draft.distances, draft.cost_unit = with_roads_marked(distances, draft), distances.unit
        draft.facts.append(
            f"{'distance' if draft.fleet else 'cost'} from {distances.source}"
            + (f", in {distances.unit}" if distances.unit else "")
        )
    settle_times(draft, options)
    settle_shifts(draft, options)
    settle_wages(draft, options)
    settle_lengths(draft)
    settle_order(draft, options)
    list_vehicles(draft)
    draft.validate()
    question_units(draft, options)


def _refuse_idle(draft: Draft, options: ReadOptions, names: Iterable[str]) -> None:
    for option in names:
        if (value := getattr(options, option)) is not None and value is not False and option not in draft.used:
            key = "text_encoding" if option == "encoding" else option
            raise InputError(f"{draft.source}: {key}= would have no effect here: it is for {_APPLIES_TO[option]}")


def _with_records(
    instance: Instance, draft: Draft, path: Path | None, named: Benchmark | None, options: ReadOptions
) -> Instance:
    """The family, and what is known of the best plans as far as it holds for the instance as read."""
    published, generated = benchmark_family(draft.name), GENERATED_NAME.fullmatch(draft.name)
    instance = replace(instance, family=generated[1].upper() if generated else published)
    is_whole = instance.customers == len(draft.ids) - len(draft.depots) and draft.capacity in (None, instance.capacity)
    is_recast = options.open_routes or options.time_unit or options.matrix_unit or options.coordinates == "degrees"
    if path is None or not is_whole or draft.fleet or draft.limits:
        return instance
    known = named or recognise(path)
    if instance.fleet is not None:
        is_changed = options.capacity or options.vehicles or (options.deliveries_first and instance.fleet.pickups_alone)
        return replace(
            instance, best_known=None if is_changed else fleet_reference_cost(path.with_suffix(".sol"), instance)
        )
    if known and options.matrix is None and not is_recast:
        instance = replace(instance, best_known_vehicles=known.best_known_vehicles)
    # Published costs are for truncated distances, even where another rounding happens to give the same sum.
    if not published or options.rounding == "dimacs":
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
    vehicles = options.vehicles or (named.vehicles if named and options.fleet is None else None)
    return replace(options, rounding=options.rounding or rounding, vehicles=vehicles)


def _draft(source: Any, options: ReadOptions, fleet: FleetTable | None) -> tuple[Draft, Path | None]:
    if isinstance(source, Batch):
        return source.draft(options), None
    if isinstance(source, Mapping):
        return Batch(source).draft(options), None
    if is_array(source):
        return read_table_in_memory(source, options, fleet), None
    if not is_path(source) or not isinstance(name := os.fspath(source), str) or not name:
        raise InputError(f"instance must be a path, a benchmark name, a DataFrame or an array, not {source!r:.60}")
    # Unlike Path's methods, these two raise nothing for an unknown user or an overlong name.
    path = Path(name if os.path.lexists(name) else os.path.expanduser(name))  # noqa: PTH111
    if not os.path.isfile(path):  # noqa: PTH113
        if generated := GENERATED_NAME.fullmatch(name):
            return _generated(generated[1].upper(), int(generated[2]), int(generated[3])), None
        if day := DAY_NAME.fullmatch(name.lower()):
            return generate_day(FEATURES if day[1] == "fleet" else day[1].split("+"), int(day[2]), int(day[3]))[0], None
        if made := parse_name(name):
            return Batch(generate_arrays(made)).draft(replace(options, index=None), str(made)), None
        path = find_benchmark(name) or path
        if not os.path.lexists(path):
            raise _unknown(name, path)
    return (Batch(path).draft(options), None) if is_batch(path) else (read_file(path, options, fleet), path)


def _generated(family: str, customers: int, seed: int) -> Draft:
    made = generate(family, customers, seed)
    values = dict(zip(FIELDS, (*made.travel.exits.T, made.demand, made.ready, made.due, made.service)))
    ids = list(map(str, range(made.nodes)))
    return Draft(made.name, made.name, ids, values, {}, capacity=made.capacity, vehicles=made.vehicles)


def _unknown(name: str, path: Path) -> InputError:
    if name.lower().startswith("generated") and not path.suffix:
        return InputError(
            f"{name}: a generated instance is named by family, customers and seed, as in generated-R1-200-7. "
            f"The families are {', '.join(FAMILIES)}. In their place, fleet gives a day with all of a fleet's rules, "
            f"and loads+shifts one with those two of {', '.join(FEATURES)}"
        )
    if name.lower().startswith("mtvrp") and not path.suffix:
        return InputError(
            f"{name}: such an instance is named by variant, split, customers and number, as in mtvrp-vrptw-val-100-7"
        )
    known = {each.upper(): each for each in benchmark_names()} if path.name == name else {}
    if known:
        known |= {key: file.stem for key, file in local_extras().items()}
    if os.path.isdir(path.parent) and os.access(path.parent, os.R_OK):  # noqa: PTH112
        known |= {file.name.upper(): str(file) for file in path.parent.iterdir()}
    close = [known[key] for key in difflib.get_close_matches(path.name.upper()[:200], known)]
    hint = f". Did you mean {', '.join(close)}?" if close else ""
    return InputError(f"{name}: no such file, and no benchmark of that name{hint}")
