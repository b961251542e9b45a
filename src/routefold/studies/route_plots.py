"""Plots of one solved instance."""

from collections import Counter
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from routefold.coarsening.folding import Folding
from routefold.data.plans.trips import FleetPlan
from routefold.errors import InputError
from routefold.problem.fleet import VehicleType
from routefold.problem.instance import DEPOT, Instance, fleet_of
from routefold.solvers.solver import Result
from routefold.studies.drawing import literal, save, shortened, styled
from routefold.studies.fonts import can_draw, lend_fonts

_MOST_LABELS, _MOST_COLOURS = 40, 20
_LEGEND_INCHES = 2.0
_SKIPPED: dict[str, Any] = {"marker": "x", "color": "0.55"}
_PICKUPS = {"pickup": "white", "delivery and pickup": "0.15"}  # the faces of their triangles
_LANDMARKS = 200


@styled
def plot(instance: Instance, result: Result, ax: Axes | None = None) -> Axes:
    """Draw a result's routes.

    Args:
        instance: What `routefold.read` gives.
        result: What `routefold.solve` gives for it.
        ax: The matplotlib axes to draw on. None makes a new pyplot figure.

    Returns:
        The axes.

    Raises:
        InputError: `instance` is no instance, or the result visits a customer that it does not have.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"plot takes the instance that routefold.read gives, not a {type(instance).__name__}")
    if strangers := [stop for route in result.routes for stop in route if not 0 < stop < instance.nodes]:
        raise InputError(f"the result visits customer {strangers[0]}, which {instance.name} does not have")
    if ax is None:
        from matplotlib import pyplot

        with_legend = {"figsize": (6.0 + _LEGEND_INCHES, 6.3), "layout": "constrained"}
        options: dict[str, Any] = {"figsize": (6.0, 6.3)} if instance.fleet is None else with_legend
        ax = pyplot.subplots(**options)[1]
    points, plan = _map(instance), FleetPlan.of(instance, result.routes, result.route_vehicles)
    _draw_routes(
        ax, points, plan, _draw_legend(ax, plan) if instance.fleet else [*map(_colour, range(result.vehicles))]
    )
    _draw_stops(ax, points, instance, list(plan.skipped))
    verdict = "" if result.feasible else ", INFEASIBLE"
    ax.set_title(f"{_named(instance)}cost {result.cost:.1f}, {result.vehicles} routes{verdict}", size=11)
    notes = []
    if instance.coordinates is None:
        notes.append("The instance has no coordinates: places are estimated from travel times.")
    if not all(can_draw(name) for name in _names(instance)[1 : instance.nodes]):
        notes.append("#: the stop's number in solution.sol, since no font here has the letters of its name.")
    if notes:
        ax.text(0, -0.04, "\n".join(notes), transform=ax.transAxes)
    lend_fonts(ax)
    return ax


@styled
def plot_routes(path: Path, instance: Instance, result: Result) -> Path:
    """The routes, and beside them the folds if the solver folded once."""
    folding = result.outcome.folding
    panels = 2 if folding is not None and folding.merges else 1
    if instance.fleet is None:
        figure = Figure((6.0 * panels, 6.3))
        figure.subplots_adjust(0.02, 0.05, 0.98, 0.93, wspace=0.04)
    else:
        figure = Figure((6.0 * panels + _LEGEND_INCHES, 6.3), layout="constrained")
    routes, *folds = figure.subplots(1, panels, squeeze=False)[0]
    plot(instance, result, routes)
    if folding is not None and folds:
        points = _map(instance)
        _draw_folds(folds[0], points, folding)
        _draw_stops(folds[0], points, instance, [])
    return save(figure, path)


@styled
def plot_convergence(path: Path, instance: Instance, result: Result) -> Path:
    trace = [(point.seconds, point.cost) for point in result.outcome.trace if point.cost is not None]
    figure = Figure((6.0, 3.6))
    figure.subplots_adjust(0.13, 0.22, 0.97, 0.91)
    axes = figure.subplots()
    axes.step(*np.array(trace).T, where="post", label="best feasible plan")
    if instance.best_known is not None:
        axes.axhline(instance.best_known, color="0.4", linestyle="--", label="best known")
    axes.set(xlabel="seconds", ylabel="cost")
    axes.set_title(f"{_named(instance)}{result.outcome.trace[-1].calls:,} annealer calls", y=1, size=11)
    figure.legend(loc="lower center", ncols=2)
    return save(figure, path)


def _named(instance: Instance) -> str:
    """The start of a title."""
    return f"{literal(name)}: " if can_draw(name := instance.name[:40]) else ""


def _names(instance: Instance) -> list[str]:
    """Of the places on the map. Customers have none if they are too many, and then neither has a sole depot."""
    is_few = instance.customers <= _MOST_LABELS
    names = [instance.stop_name(node)[:30] if is_few else "" for node in range(instance.nodes)]
    depots = [depot.name[:30] for depot in fleet_of(instance).depots]
    if len(depots) == 1:
        return ["depot" if is_few and instance.stops is None else names[DEPOT], *names[1:]]
    first, *others = (f"depot {name}" if name.isdigit() else name for name in depots)
    return [first, *names[1:], *others]


def _colour(number: int) -> Any:
    return colormaps["tab20"]((2 * number + number // 10 % 2) % 20)


def _draw_legend(axes: Axes, plan: FleetPlan) -> list[Any]:
    """Each route's colour. Too many vehicles for a colour each share that of their type, if there are a few types."""
    labels = [shortened(driven.name) if driven.kind.name else f"vehicle {driven.name}" for driven in plan.driven]
    colours = list(map(_colour, range(len(labels))))
    entries = list(zip(labels, colours))
    if len(labels) > _MOST_COLOURS:
        used = Counter(driven.kind.traits for driven in plan.driven)
        entries = []
        if 1 < len(used) <= _MOST_COLOURS:
            shared = {traits: _colour(number) for number, traits in enumerate(used)}
            colours = [shared[driven.kind.traits] for driven in plan.driven]
            entries = [(f"{count} of {_type_name(plan, traits)}", shared[traits]) for traits, count in used.items()]
    handles = [Line2D([], [], color=colour, linewidth=1.6) for _, colour in entries]
    texts = [literal(label) for label, _ in entries]
    for label, nodes in _pickups(plan.instance, list(plan.skipped)).items():
        if nodes:
            handles.append(Line2D([], [], linestyle="", marker="^", color="0.15", markerfacecolor=_PICKUPS[label]))
            texts.append(label)
    if plan.skipped:
        handles.append(Line2D([], [], linestyle="", **_SKIPPED))
        texts.append(f"{len(plan.skipped):,} skipped, for {sum(plan.skipped.values()):,.1f}")
    if handles:
        legend = axes.legend(handles, ["."] * len(handles), loc="upper left", bbox_to_anchor=(1, 1))
        for shown, text in zip(legend.get_texts(), texts):  # a legend leaves out a label that starts with _
            shown.set_text(text)
    return colours


def _type_name(plan: FleetPlan, traits: VehicleType) -> str:
    names = {kind.name for kind in plan.fleet.types if kind.traits == traits}
    if len(names) == 1 and (name := names.pop()):
        return shortened(name)
    depot = f", depot {plan.fleet.depots[traits.depot].name[:16]}" if len(plan.fleet.depots) > 1 else ""
    return f"capacity {traits.capacity[0]:g}{depot}"


def _draw_routes(axes: Axes, points: np.ndarray, plan: FleetPlan, colours: list[Any]) -> None:
    """Legs to and from the depot are faint, so that they do not hide the rest."""
    legs = 2 if plan.instance.travel.open_routes else 3
    ends = [
        points[[each.route[0], plan.fleet.place_of(each.kind.depot), each.route[-1]][:legs]] for each in plan.driven
    ]
    axes.add_collection(LineCollection(ends, colors=colours, linewidths=0.7, linestyles="--", alpha=0.5))
    axes.add_collection(LineCollection([points[each.route] for each in plan.driven], colors=colours, linewidths=1.6))


def _draw_folds(axes: Axes, points: np.ndarray, folding: Folding) -> None:
    groups = [points[members] for members in folding.members if len(members) > 1]
    centres = np.array([group.mean(axis=0) for group in groups])
    spokes = [(centre, member) for centre, group in zip(centres, groups) for member in group]
    axes.add_collection(LineCollection(spokes, colors="tab:orange", linewidths=1))
    axes.scatter(centres[:, 0], centres[:, 1], marker="s", s=24, color="tab:orange", zorder=2)
    axes.set_title(f"folds (squares): {len(points) - 1} customers to {folding.coarse.customers} nodes", size=11)


def _pickups(instance: Instance, skipped: list[int]) -> dict[str, list[int]]:
    """The stops that are served and have a pickup, as in `_PICKUPS`."""
    fleet = fleet_of(instance)
    picks, drops = fleet.pickups.sum(axis=1) > 0, fleet.loads.sum(axis=1) > 0
    picks[skipped] = False
    return {label: np.flatnonzero(picks & has).tolist() for label, has in zip(_PICKUPS, (~drops, drops))}


def _draw_stops(axes: Axes, points: np.ndarray, instance: Instance, skipped: list[int]) -> None:
    depots, size = [DEPOT, *range(instance.nodes, len(points))], min(14, 2000 / len(points) + 0.5)
    (east, north), pickups = points.T, _pickups(instance, skipped)
    served = np.delete(np.arange(len(points)), [*depots, *skipped, *chain(*pickups.values())])
    for label, nodes in pickups.items():
        if nodes:
            style = {"facecolors": _PICKUPS[label], "edgecolors": "0.15", "linewidths": min(1.0, 0.2 + size / 14)}
            axes.scatter(east[nodes], north[nodes], s=3 * size, marker="^", zorder=3, **style)  # type: ignore[arg-type]
    axes.scatter(east[served], north[served], s=size, color="0.15", linewidths=0, zorder=3)
    axes.scatter(east[depots], north[depots], marker="*", s=170, color="tab:red", zorder=4)
    if skipped:
        axes.scatter(east[skipped], north[skipped], s=2 * size + 2, linewidths=min(1.2, 0.3 + size / 10), **_SKIPPED)
    for node, name in enumerate(_names(instance)):
        if name:
            label = literal(name) if can_draw(name) else "depot" if node in depots else f"#{node + len(depots) - 1}"
            above = 8 if node in depots and instance.fleet else 5
            axes.annotate(label, points[node], (0, above), textcoords="offset points", fontsize=8, ha="center")
    axes.margins(0.12 if instance.customers <= _MOST_LABELS else 0.03)
    axes.set_aspect("equal", "datalim")
    axes.set_axis_off()


def _map(instance: Instance) -> np.ndarray:
    """The nodes, and after them a fleet's further depots."""
    if (points := instance.coordinates) is None:
        return _estimated_map(instance)
    for depot in fleet_of(instance).depots[1:]:
        points = np.vstack([points, depot.coordinates or points[DEPOT]])
    if instance.degrees or instance.travel.minutes_per_radian:
        # A degree of longitude shrinks with the latitude, and a map may straddle the 180th meridian.
        longitude, latitude = points.T
        east = (longitude - longitude[DEPOT] + 180) % 360 - 180
        return np.column_stack([east * np.cos(np.radians((latitude.min() + latitude.max()) / 2)), latitude])
    return points


def _estimated_map(instance: Instance) -> np.ndarray:
    """Landmark multidimensional scaling of the travel times."""
    matrix = instance.legs_with_depots[0].bridged().to_matrix().copy()
    landmarks = slice(0, None, 1 + instance.nodes // _LANDMARKS)
    if instance.travel.open_routes:
        depots = [DEPOT, *range(instance.nodes, len(matrix))]
        matrix[:, depots] = matrix[depots].T
    squares = ((matrix[:, landmarks] + matrix[landmarks].T) / 2) ** 2
    centred = squares - squares[landmarks].mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    values, vectors = np.linalg.eigh(-centred[landmarks] / 2)
    return -centred @ vectors[:, :-3:-1] / (2 * np.sqrt(np.maximum(values[:-3:-1], 1e-6 * values[-1] + 1e-12)))
