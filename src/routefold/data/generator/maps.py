"""Where the customers of a generated instance lie."""

import math
from collections import defaultdict

import numpy as np

from routefold.problem.instance import DEPOT

SIDE = {"C": 90.0, "R": 72.0, "RC": 90.0}  # of the map, for up to 100 customers


def draw_map(rng: np.random.Generator, kind: str, customers: int, spread: float) -> tuple[np.ndarray, np.ndarray]:
    """Whole-numbered points, and each one's cluster (-1 for none)."""
    # Up to 1,000 customers the map may outgrow their number, as Gehring and Homberger's does.
    growth = max(1.0, customers / 100) ** 0.5 * np.clip(customers / 100, 1, 10) ** rng.uniform(0.1, 0.33)
    side = SIDE[kind] * growth * rng.uniform(0.9, 1.1)
    clustered = {"C": customers, "R": 0, "RC": round(customers * rng.uniform(0.4, 0.6))}[kind]
    clusters = max(1, round(clustered / rng.uniform(8.5, 11.5)))
    # One cluster to a cell of a grid keeps them apart.
    cells = math.ceil(math.sqrt(1.5 * max(clusters, 10)))
    corners = np.column_stack(np.divmod(rng.choice(cells**2, clusters, replace=False), cells))
    centres = (corners + rng.uniform(0.2, 0.8, (clusters, 2))) * side / cells
    radii = spread * rng.uniform(2.5, 4.0) * rng.uniform(0.75, 1.3, clusters) * growth**0.25
    cluster = np.full(customers, -1)
    cluster[:clustered] = np.arange(clustered) % clusters
    moved = rng.random(clustered) < 0.15
    cluster[:clustered][moved] = rng.integers(clusters, size=moved.sum())
    cluster = np.concatenate([[-1], rng.permutation(cluster)])
    is_clustered = cluster[:, None] >= 0
    half_width = np.where(is_clustered, 1.7 * radii[cluster, None], side / 2)
    middle = np.where(is_clustered, centres[cluster], side / 2)
    points = _spaced(rng, middle, half_width, np.where(cluster >= 0, 10, max(customers, 100)))
    points[DEPOT] = side * rng.uniform(0.44, 0.56, 2)
    return np.abs(points).round(), cluster


def _spaced(rng: np.random.Generator, middle: np.ndarray, half_width: np.ndarray, sharing: np.ndarray) -> np.ndarray:
    """A point in each square, where `sharing` points lie. Solomon's keep more distance than chance would."""
    gaps = 1.1 * half_width[:, 0] / np.sqrt(sharing)
    cell = gaps.max()
    points = np.empty_like(middle)
    placed: dict[tuple[float, float], list[tuple[float, float]]] = defaultdict(list)
    for node, gap in enumerate(gaps.tolist()):
        for x, y in (middle[node] + half_width[node] * rng.uniform(-1, 1, (6, 2))).tolist():
            column, row = x // cell, y // cell
            around = (placed[column + i, row + j] for i in (-1, 0, 1) for j in (-1, 0, 1))
            if all(math.dist((x, y), other) >= gap for others in around for other in others):
                break
        points[node] = x, y
        placed[column, row].append((x, y))
    return points
