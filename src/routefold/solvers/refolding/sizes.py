"""The choice of cut sizes. As in adaptive large neighbourhood search, recently successful sizes are favoured."""

import numpy as np

_CLASSES = 4  # the range of sizes is split into this many classes, of equal width on a log scale
_EVEN_SHARE = 0.6  # the share of the probability that is spread evenly over the classes, whatever they gained
_MEMORY = 400  # the number of refoldings after which a gain has decayed to 1/e of its value
# This many short legs are added to the mean gain of each class, so that all classes are equally likely once none gains
# anything.
_LEAST_GAIN = 0.002


class Sizes:
    """Draws cut sizes, and keeps a running mean of the gain for each class of sizes.

    Small cuts polish a good plan. Large ones repair a poor plan, and bring varied routes to the pool.
    """

    def __init__(self, unit: float, least: int, most: int) -> None:
        self._unit, self._bounds = unit, np.geomspace(least, most, _CLASSES + 1)
        self._gains, self._counts = np.zeros(_CLASSES), np.ones(_CLASSES)

    def draw(self, count: int, rng: np.random.Generator) -> list[int]:
        merits = self._gains / self._counts + _LEAST_GAIN * self._unit
        shares = _EVEN_SHARE / len(merits) + (1 - _EVEN_SHARE) * merits / merits.sum()
        logs = np.interp(rng.random(count), np.append(0, shares.cumsum()), np.log(self._bounds))
        return np.rint(np.exp(logs)).astype(int).tolist()

    def credit(self, sizes: list[int], gains: list[float]) -> None:
        """Record the cost that refoldings of these sizes saved."""
        classes, kept = np.searchsorted(self._bounds[1:-1], sizes), np.exp(-len(sizes) / _MEMORY)
        self._gains = kept * self._gains + np.bincount(classes, np.maximum(gains, 0), len(self._gains))
        self._counts = kept * self._counts + np.bincount(classes, minlength=len(self._counts))
