"""The timetable of a plan for a fleet: when each vehicle drives, waits and serves."""

from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MultipleLocator

from routefold.data.cells.clock import spelled_clock
from routefold.data.plans.trips import FleetPlan
from routefold.problem.instance import TOLERANCE
from routefold.studies.drawing import literal, save, shortened, styled

_COLOURS = {"shift": "0.92", "driving": "#9ecae1", "waiting": "#fdd49e", "service": "#08519c", "late": "tab:red"}
_MOST_NAMES = 60
_CLOCK_STEPS = (10, 15, 30, 60, 120, 180, 360, 720, 1440)  # minutes between ticks


@styled
def plot_timetable(path: Path, plan: FleetPlan) -> Path:
    """A row for each vehicle that is used, of which there must be one. Returns `path`."""
    instance, rows = plan.instance, len(plan.driven)
    first = min(driven.trip.departure for driven in plan.driven)
    span = max(driven.trip.visits[-1].arrival for driven in plan.driven) - first or 1.0
    left, right = first - 0.04 * span, first + 1.04 * span
    figure = Figure((8.0, 1.4 + 0.22 * min(rows, _MOST_NAMES)), layout="constrained")
    axes, shown = figure.subplots(), set()
    for row, (_, _, kind, _, day) in enumerate(plan.driven):
        start, end = plan.fleet.shift(kind)
        bars: dict[str, list[tuple[float, float]]] = {name: [] for name in _COLOURS}
        bars["shift"].append((start, min(end, right) - start))
        bars["driving"].append((day.departure, day.duration))
        for visit in day.visits[:-1]:
            is_late = visit.arrival > instance.due[visit.node] + TOLERANCE
            if visit.wait > TOLERANCE:
                bars["waiting"].append((visit.arrival, visit.wait))
            # A stop that takes no time still gets a line.
            bars["late" if is_late else "service"].append((visit.start, max(instance.service[visit.node], span / 600)))
        for name, spans in bars.items():
            if spans:
                half = 0.45 if name == "shift" else 0.3
                axes.broken_barh(spans, (row - half, 2 * half), color=_COLOURS[name], linewidth=0)
                shown.add(name)
    named = range(0, rows, -(-rows // _MOST_NAMES))
    axes.set_yticks(named, [literal(shortened(plan.driven[row].name)) for row in named])
    axes.set(xlim=(left, right), ylim=(rows - 0.5, -0.5), xlabel="time", ylabel="vehicle")
    axes.set_title(f"{literal(instance.name[:40])}: timetable", size=11)
    if instance.clock_times:
        step = next((step for step in _CLOCK_STEPS if span <= 10 * step), 1440 * (1 + span // 14400))
        axes.xaxis.set_major_locator(MultipleLocator(step))
        axes.xaxis.set_major_formatter(lambda time, _: spelled_clock(time) if time >= 0 else "")
    handles = [Patch(color=colour, label=name) for name, colour in _COLOURS.items() if name in shown]
    figure.legend(handles=handles, loc="outside lower center", ncols=len(handles))
    return save(figure, path)
