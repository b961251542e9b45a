"""Draws docs/concepts.png: python scripts/dev/draw_concepts.py

The upper row is a real folding of a generated instance.
"""

from itertools import pairwise
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

import routefold
from routefold.coarsening.exact import TO_THE_END, ExactCoarsening
from routefold.coarsening.scorers import SavingsScorer

PICTURE = Path(__file__).parents[2] / "docs" / "concepts.png"
SCORER, SAMPLER, CLASSICAL = "#cfe3f5", "#fde0bd", "#ececec"
BLUE, GREY = "#1f77b4", "#555555"

# Each row's steps, and the step to which its last one leads back.
FLOWS = {
    "pipeline": (
        [("fold\npart of the way", SCORER), ("encode the\nsmaller instance", CLASSICAL), ("QUBO:\nall routes", SAMPLER),
         ("repair\nand unfold", CLASSICAL)],
        None,
    ),
    "refolding": (
        [("fold to the end:\na first plan", SCORER), ("cut the plan, and\nrefold it with noise", SCORER),
         ("QUBO:\nwhich routes?", SAMPLER), ("replace\nthe routes", CLASSICAL)],
        1,
    ),
    "exchange": (
        [("fold to the end:\na first plan", SCORER), ("list promising\nexchanges", CLASSICAL),
         ("QUBO:\nwhich exchanges?", SAMPLER), ("make\nthe exchanges", CLASSICAL)],
        1,
    ),
    "training": (
        [("a hand-made\nscorer", SCORER), ("a solver finds\ngood plans", CLASSICAL),
         ("their links\nare the labels", CLASSICAL), ("fit the network,\nthe next scorer", SCORER)],
        1,
    ),
}  # fmt: skip


def draw_folding(ax: Axes, points: np.ndarray, nodes: list[list[int]], title: str, as_routes: bool = False) -> None:
    for members in nodes:
        if len(members) > 1:
            ax.plot(*points[members].T, color=SCORER, linewidth=11, solid_capstyle="round", zorder=1)
            ax.plot(*points[members].T, color=BLUE, linewidth=1.5, zorder=2)
        if as_routes:
            ax.plot(*points[[members[-1], 0, members[0]]].T, color=GREY, linewidth=0.8, linestyle=":", zorder=0)
    ax.scatter(*points[1:].T, s=18, color=BLUE, zorder=3)
    ax.scatter(*points[0], s=50, color="black", marker="s", zorder=3)
    ax.set(title=title, xticks=[], yticks=[])
    ax.margins(0.1)
    ax.spines[:].set_color("#cccccc")


def draw_flows(ax: Axes) -> None:
    arrow = {"arrowstyle": "-|>", "color": GREY, "shrinkA": 0, "shrinkB": 0}
    half_width, half_height = 0.4, 0.27
    for row, (name, (steps, back_to)) in enumerate(FLOWS.items()):
        ax.text(-0.5, row, name, ha="right", va="center", weight="bold")
        for column, (text, colour) in enumerate(steps):
            ax.bar(column, 2 * half_height, 2 * half_width, row - half_height, color=colour)
            ax.text(column, row, text, ha="center", va="center")
        for left, right in pairwise(range(len(steps))):
            ax.annotate("", (right - half_width, row), (left + half_width, row), arrowprops=arrow)
        if back_to is not None:
            last, edge, below = len(steps) - 1, row + half_height, row + 0.5
            ax.plot([last, last, back_to], [edge, below, below], color=GREY, linewidth=1)
            ax.annotate("", (back_to, edge), (back_to, below), arrowprops=arrow)
    kinds = {"scorer": SCORER, "sampler": SAMPLER, "other steps": CLASSICAL}
    handles = [Patch(color=colour, label=label) for label, colour in kinds.items()]
    ax.legend(handles=handles, ncols=3, loc="lower center", frameon=False)
    ax.set(xlim=(-1, 3.45), ylim=(len(FLOWS), -0.45))
    ax.axis("off")


def main() -> None:
    instance = routefold.read("generated-R1-16-3")
    points = instance.coordinates
    assert points is not None
    half, whole = (rule.fold(instance, SavingsScorer()).members[1:] for rule in (ExactCoarsening(0.5), TO_THE_END))
    figure, axes = plt.subplot_mosaic("abc;ddd", figsize=(9, 7), height_ratios=[2, 3.2], layout="constrained")
    draw_folding(axes["a"], points, [], f"a depot and {instance.customers} customers")
    draw_folding(axes["b"], points, half, f"folded to half: {len(half)} nodes")
    draw_folding(axes["c"], points, whole, f"folded to the end: {len(whole)} routes", as_routes=True)
    draw_flows(axes["d"])
    figure.savefig(PICTURE, dpi=110)


if __name__ == "__main__":
    main()
