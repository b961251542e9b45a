"""What probing knows of an instance: which links are likely."""

from typing import NamedTuple

import numpy as np

from routefold.coarsening.scorer import Scorer
from routefold.problem.instance import Instance
from routefold.problem.neighbours import nearest
from routefold.solvers.multilevel.tuning import Tuning


class Guide(NamedTuple):
    partners: np.ndarray  # (2, nodes, reach): each customer's likely successors, and predecessors. 0 is a blank


def new_guide(instance: Instance, scorer: Scorer | None, tuning: Tuning, order: np.ndarray) -> Guide:
    """Nodes are renumbered to be in `order`."""
    tables = [nearest(instance, int(tuning.reach), preceding) for preceding in (False, True)]
    return Guide(np.ascontiguousarray(np.argsort(order)[np.array(tables)[:, order]], np.uint32))
