"""How large the cuts are. As in adaptive large neighbourhood search, sizes that lately paid are drawn more often."""

import numpy as np

# The bounds of the classes of sizes. Small cuts polish a good plan. Large ones mend a poor plan, lead out of a local
# optimum, and fill the pool with other kinds of routes.
_BOUNDS = np.geomspace(9, 80, 5)
_EVEN_SHARE = 0.6  # of the cuts, whose class is drawn evenly
_MEMORY = 400  # refoldings, after which a gain counts for 1/e of itself
_LEAST_GAIN = 0.002  # in short legs. Each class is credited with it, so that all are drawn evenly once none pays


class Sizes:
    def __init__(self, unit: float) -> None:
        self._unit, self._gains, self._counts = unit, np.zeros(len(_BOUNDS) - 1), np.ones(len(_BOUNDS) - 1)

    def draw(self, count: int, rng: np.random.Generator) -> list[int]:
        merits = self._gains / self._counts + _LEAST_GAIN * self._unit
        shares = _EVEN_SHARE / len(merits) + (1 - _EVEN_SHARE) * merits / merits.sum()
        logs = np.interp(rng.random(count), np.append(0, shares.cumsum()), np.log(_BOUNDS))
        return np.rint(np.exp(logs)).astype(int).tolist()

    def credit(self, sizes: list[int], gains: list[float]) -> None:
        """With what refoldings of these sizes saved."""
        classes, kept = np.searchsorted(_BOUNDS[1:-1], sizes), np.exp(-len(sizes) / _MEMORY)
        self._gains = kept * self._gains + np.bincount(classes, np.maximum(gains, 0), len(self._gains))
        self._counts = kept * self._counts + np.bincount(classes, minlength=len(self._counts))
