"""Plots of one solved instance."""

from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from routefold.coarsening.folding import Folding
from routefold.errors import InputError
from routefold.problem.instance import DEPOT, Instance
from routefold.solvers.solver import Result
from routefold.studies.drawing import literal, save, styled
from routefold.studies.fonts import can_draw, lend_fonts

_MOST_LABELS = 40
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

        ax = pyplot.subplots(figsize=(6.0, 6.3))[1]
    points = _map(instance)
    _draw_routes(ax, points, result, instance.travel.open_routes)
    _draw_stops(ax, points, instance)
    verdict = "" if result.feasible else ", INFEASIBLE"
    ax.set_title(f"{_named(instance)}cost {result.cost:.1f}, {result.vehicles} routes{verdict}", size=11)
    notes = []
    if instance.coordinates is None:
        notes.append("The instance has no coordinates: places are estimated from travel times.")
    if not all(can_draw(name) for name in _names(instance)[1:]):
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
    figure = Figure((6.0 * panels, 6.3))
    figure.subplots_adjust(0.02, 0.05, 0.98, 0.93, wspace=0.04)
    routes, *folds = figure.subplots(1, panels, squeeze=False)[0]
    plot(instance, result, routes)
    if folding is not None and folds:
        points = _map(instance)
        _draw_folds(folds[0], points, folding)
        _draw_stops(folds[0], points, instance)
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
    """Of the nodes, if they are few enough to be labelled."""
    nodes = range(instance.nodes if instance.customers <= _MOST_LABELS else 0)
    return ["depot" if node == DEPOT and instance.stops is None else instance.stop_name(node)[:30] for node in nodes]


def _draw_routes(axes: Axes, points: np.ndarray, result: Result, is_open: bool) -> None:
    """Legs to and from the depot are faint, so that they do not hide the rest."""
    colours = [colormaps["tab20"]((2 * n + n // 10 % 2) % 20) for n in range(result.vehicles)]
    ends = [points[[route[0], DEPOT, *([] if is_open else route[-1:])]] for route in result.routes]
    axes.add_collection(LineCollection(ends, colors=colours, linewidths=0.7, linestyles="--", alpha=0.5))
    axes.add_collection(LineCollection([points[route] for route in result.routes], colors=colours, linewidths=1.6))


def _draw_folds(axes: Axes, points: np.ndarray, folding: Folding) -> None:
    groups = [points[members] for members in folding.members if len(members) > 1]
    centres = np.array([group.mean(axis=0) for group in groups])
    spokes = [(centre, member) for centre, group in zip(centres, groups) for member in group]
    axes.add_collection(LineCollection(spokes, colors="tab:orange", linewidths=1))
    axes.scatter(centres[:, 0], centres[:, 1], marker="s", s=24, color="tab:orange", zorder=2)
    axes.set_title(f"folds (squares): {len(points) - 1} customers to {folding.coarse.customers} nodes", size=11)


def _draw_stops(axes: Axes, points: np.ndarray, instance: Instance) -> None:
    axes.scatter(
        points[1:, 0], points[1:, 1], s=min(14, 2000 / len(points) + 0.5), color="0.15", linewidths=0, zorder=3
    )
    axes.scatter(points[DEPOT, 0], points[DEPOT, 1], marker="*", s=170, color="tab:red", zorder=4)
    for node, name in enumerate(_names(instance)):
        label = literal(name) if can_draw(name) else "depot" if node == DEPOT else f"#{node}"
        axes.annotate(label, points[node], (0, 5), textcoords="offset points", fontsize=8, ha="center")
    axes.margins(0.12 if instance.customers <= _MOST_LABELS else 0.03)
    axes.set_aspect("equal", "datalim")
    axes.set_axis_off()


def _map(instance: Instance) -> np.ndarray:
    if instance.coordinates is None:
        return _estimated_map(instance)
    if instance.degrees or instance.travel.minutes_per_radian:
        # A degree of longitude shrinks with the latitude, and a map may straddle the 180th meridian.
        longitude, latitude = instance.coordinates.T
        east = (longitude - longitude[DEPOT] + 180) % 360 - 180
        return np.column_stack([east * np.cos(np.radians((latitude.min() + latitude.max()) / 2)), latitude])
    return instance.coordinates


def _estimated_map(instance: Instance) -> np.ndarray:
    """Landmark multidimensional scaling of the travel times."""
    matrix, landmarks = instance.travel.bridged().to_matrix().copy(), slice(0, None, 1 + instance.nodes // _LANDMARKS)
    if instance.travel.open_routes:
        matrix[:, DEPOT] = matrix[DEPOT]
    squares = ((matrix[:, landmarks] + matrix[landmarks].T) / 2) ** 2
    centred = squares - squares[landmarks].mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    values, vectors = np.linalg.eigh(-centred[landmarks] / 2)
    return -centred @ vectors[:, :-3:-1] / (2 * np.sqrt(np.maximum(values[:-3:-1], 1e-6 * values[-1] + 1e-12)))
