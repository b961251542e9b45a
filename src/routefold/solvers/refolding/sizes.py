"""How large the cuts are. As in adaptive large neighbourhood search, sizes that lately paid are drawn more often."""

import numpy as np

_CLASSES = 4  # of sizes, whose bounds rise by equal ratios
_EVEN_SHARE = 0.6  # of the cuts, whose size is drawn without regard to what has paid
_MEMORY = 400  # refoldings, after which a gain counts for 1/e of itself
_LEAST_GAIN = 0.002  # in short legs. Each class is credited with it, so that all are drawn evenly once none pays


class Sizes:
    """Small cuts polish a good plan. Large ones mend a poor plan, and fill the pool with other kinds of routes."""

    def __init__(self, unit: float, least: int, most: int) -> None:
        self._unit, self._bounds = unit, np.geomspace(least, most, _CLASSES + 1)
        self._gains, self._counts = np.zeros(_CLASSES), np.ones(_CLASSES)

    def draw(self, count: int, rng: np.random.Generator) -> list[int]:
        merits = self._gains / self._counts + _LEAST_GAIN * self._unit
        shares = _EVEN_SHARE / len(merits) + (1 - _EVEN_SHARE) * merits / merits.sum()
        logs = np.interp(rng.random(count), np.append(0, shares.cumsum()), np.log(self._bounds))
        return np.rint(np.exp(logs)).astype(int).tolist()

    def credit(self, sizes: list[int], gains: list[float]) -> None:
        """With what refoldings of these sizes saved."""
        classes, kept = np.searchsorted(self._bounds[1:-1], sizes), np.exp(-len(sizes) / _MEMORY)
        self._gains = kept * self._gains + np.bincount(classes, np.maximum(gains, 0), len(self._gains))
        self._counts = kept * self._counts + np.bincount(classes, minlength=len(self._counts))
