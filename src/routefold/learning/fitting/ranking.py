"""How well scores rank the oracle's folds above the other pairs."""

import numpy as np
from scipy.stats import rankdata


def auc(scores: np.ndarray, labels: np.ndarray) -> float | None:
    """The probability that a true fold scores above a pair that is not one, or None if either kind is missing."""
    folds, others = int(labels.sum()), int((~labels).sum())
    if not folds or not others:
        return None
    return float((rankdata(scores)[labels].sum(dtype=np.float64) - folds * (folds + 1) / 2) / (folds * others))


def recall_at_k(scores: np.ndarray, labels: np.ndarray, graphs: np.ndarray) -> float | None:
    """The share of a graph's k true folds that are among its k best-scored pairs, averaged over graphs with k > 0."""
    order = np.lexsort((-scores, graphs))
    graphs, labels = graphs[order], labels[order]
    folds = np.bincount(graphs, labels)
    rank = np.arange(len(graphs)) - np.searchsorted(graphs, graphs)
    found = np.bincount(graphs, labels & (rank < folds[graphs]))
    return float(np.mean(found[folds > 0] / folds[folds > 0])) if folds.any() else None
