"""From a draft and the user's options to an instance whose every customer can be served."""

from dataclasses import replace

import numpy as np

from routefold.data.cells.clock import DAY
from routefold.data.cells.limits import MAX_VALUE
from routefold.data.drafts.draft import Draft
from routefold.data.drafts.options import ReadOptions
from routefold.data.settling.impossible import Impossible, impossible_customers
from routefold.data.settling.plausibility import assumed_units
from routefold.data.settling.vehicles import with_vehicles
from routefold.errors import InputError, printable
from routefold.problem import travel
from routefold.problem.instance import Instance, LeftOut
from routefold.problem.travel import Travel

_MOST_NOTED = 10
_STEPS = {"round": 1.0, "dimacs": 0.1, "thousandths": 0.001}
_FEWEST_STEPS = 20  # across the map; with fewer, rounding changes a typical leg by several percent


class Unservable(InputError):
    """A refusal with a line for each customer."""


def assemble(draft: Draft, customers: int | None, options: ReadOptions) -> Instance:
    vehicles = options.vehicles or draft.vehicles
    order = np.append(draft.depots, np.delete(np.arange(len(draft.ids)), draft.depots))
    points = np.column_stack([draft.values["x"], draft.values["y"]])[order] if "x" in draft.values else None
    capacity, due = _capacity(draft, options), draft.column("due")[order]
    times, distances = _with_distances(_travel(draft, order, points, options), draft, order)
    if distances is None and draft.cost_unit == "km" and times.minutes_per_radian:
        distances = times._replace(minutes_per_radian=travel.EARTH_RADIUS_KM)
    if options.open_routes or draft.open_routes:
        times, distances = times.without_return(), None if distances is None else distances.without_return()
    instance = Instance(
        draft.name,
        times,
        draft.column("demand")[order],
        draft.column("ready")[order],
        np.where(due > MAX_VALUE, np.inf, due),  # programs write their largest integer for "never"
        draft.column("service")[order],
        capacity,
        vehicles=None if vehicles is None or vehicles == "unlimited" else int(vehicles),
        coordinates=points,
        stops=None if draft.stops is None else tuple(draft.stops[stop] for stop in order),
        distances=distances,
        clock_times=draft.clock_times or _counts_from_midnight(draft),
        degrees=draft.degrees,
    )
    instance, order = with_vehicles(instance, draft, order, options), np.delete(order, range(1, len(draft.depots)))
    if customers is not None:
        instance = instance.first(customers)
    return _servable(instance, draft, order, options)


def _counts_from_midnight(draft: Draft) -> bool:
    """A depot that opens at 7 hours, or at 25200 seconds, opens at seven o'clock."""
    return draft.units.get("ready") in ("hours", "seconds") and 0 < draft.column("ready")[draft.depot] < DAY


def _capacity(draft: Draft, options: ReadOptions) -> float:
    if draft.vehicle_types and draft.vehicle_types[0].capacity:
        draft.used.add("capacity")
        return 1.0  # until the fleet gives its own
    if "demand" in draft.values or draft.pickups or draft.capacity is not None:
        draft.used.add("capacity")
    elif options.capacity is None:
        return 1.0  # nothing is carried
    if (capacity := options.capacity or draft.capacity) is None:
        column = f" of the demand in column {draft.headings['demand']}" if "demand" in draft.headings else ""
        raise InputError(
            f"{draft.source}: does not say what a vehicle carries{column}: add capacity=, as in capacity=100"
        )
    return float(capacity)


def _from_matrix(matrix: np.ndarray, order: np.ndarray) -> Travel:
    return travel.from_matrix(matrix if np.all(np.diff(order) > 0) else matrix[np.ix_(order, order)])


def _travel(draft: Draft, order: np.ndarray, points: np.ndarray | None, options: ReadOptions) -> Travel:
    rounding = options.rounding or "exact"
    if draft.matrix is not None:
        legs = _from_matrix(draft.matrix, order)
        decimals = {"dimacs": 1, "round": 0, "thousandths": 3}.get(rounding)
        if decimals is not None and not np.array_equal(legs.matrix, legs.matrix.round(decimals)):
            raise InputError(
                f"{draft.source}: rounding={rounding} applies to distances between coordinates, "
                "and a travel matrix is used as it stands"
            )
        return legs
    assert points is not None  # every reader demands coordinates or a matrix
    if draft.metric is not None:
        if options.rounding is not None and (rounding == "exact" or "SCALE" in draft.metric.name):
            raise InputError(f"{draft.source}: {draft.metric.name} has its own rounding, so leave out rounding=")
        draft.facts.append(f"travel by the file's rule, {draft.metric.name}")
        return draft.metric.travel(points)
    rounded = "" if rounding == "exact" else f", with rounding={rounding}"
    if not draft.degrees:
        pace = ", a minute for each unit of x and y" if draft.clock_times or draft.units else ""
        draft.facts.append(f"travel in straight lines{pace}{rounded}")
        if 0 < (width := float(np.ptp(points, axis=0).max())) < _FEWEST_STEPS * _STEPS.get(rounding, 0):
            draft.doubts.append(
                f"rounding={rounding} counts in steps of {_STEPS[rounding]:g} on a map that is only {width:.3g} wide, "
                "so short legs may cost 0. Give rounding=exact, or scale the coordinates up"
            )
        return travel.from_points(points, rounding)
    if options.speed is None:
        raise InputError(f"{draft.source}: latitude and longitude need a speed in km/h, as in speed=30, or a matrix=")
    draft.used.add("speed")
    draft.facts.append(f"travel along great circles at {options.speed:g} km/h{rounded}")
    return travel.from_degrees(points, max(float(options.speed), 1 / MAX_VALUE), rounding)


def _with_distances(times: Travel, draft: Draft, order: np.ndarray) -> tuple[Travel, Travel | None]:
    """A road that either of the two lacks is missing in both."""
    if draft.distances is None:
        return times, None
    distances = _from_matrix(draft.distances, order)
    if times.missing_roads() or distances.missing_roads():
        missing = np.isinf(times.to_matrix() + distances.matrix)
        return travel.from_matrix(np.where(missing, np.inf, times.to_matrix())), travel.from_matrix(
            np.where(missing, np.inf, distances.matrix)
        )
    return times, distances


def _servable(instance: Instance, draft: Draft, order: np.ndarray, options: ReadOptions) -> Instance:
    """Leaving a stop out may take away the only detour to another, hence the loop."""
    faults: list[str] = []
    left_out: list[LeftOut] = []
    advice = ""
    while found := _required(impossible_customers(instance), instance, draft):
        for node, field, reason in found:
            place = next((name for name in (field, "due", "demand") if name in draft.lines), field)
            faults.append(str(draft.fault(order[node], place, reason)))
            left_out.append(LeftOut(instance.stop_name(node), reason))
        if any(each.field in ("ready", "due") for each in found):
            advice = assumed_units(draft, options)
        keep = np.delete(np.arange(instance.nodes), [each.node for each in found])
        if len(keep) == 1:
            raise _refusal(faults, draft, advice, "No customer can be served")
        # The rest are numbered anew, and keep their old numbers as names.
        named = replace(instance, stops=tuple(map(instance.stop_name, range(instance.nodes))))
        instance, order = named.only(keep), order[keep]
    if faults and not options.skip_impossible:
        raise _refusal(faults, draft, advice, f"To plan the other {instance.customers:,}, add skip_impossible=true")
    if advice:
        draft.doubts.append(f"stops are left out as out of reach. {advice}")
    return replace(instance, left_out=tuple(left_out)) if left_out else instance


def _required(found: list[Impossible], instance: Instance, draft: Draft) -> list[Impossible]:
    """An optional stop stays in the instance, where every plan pays for skipping it."""
    if instance.fleet is None:
        return found
    optional = [each for each in found if instance.fleet.skip_penalty[each.node] < np.inf]
    for node, _, reason in optional[:_MOST_NOTED]:
        draft.doubts.append(f"optional customer {instance.stop_name(node)} is always skipped, as it {reason}")
    if optional[_MOST_NOTED:]:
        draft.doubts.append(f"no vehicle can serve {len(optional) - _MOST_NOTED:,} more optional customers")
    return [each for each in found if instance.fleet.skip_penalty[each.node] == np.inf]


def _refusal(faults: list[str], draft: Draft, advice: str, last: str) -> InputError:
    count = [f"{len(faults):,} customers cannot be served:"] if len(faults) > 1 else []
    doubts = [f"Note: {doubt}" for doubt in dict.fromkeys(draft.doubts)]
    return Unservable("\n".join(map(printable, filter(None, [*count, *faults, *doubts, advice, last]))))
