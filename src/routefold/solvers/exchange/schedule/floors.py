"""The search for the best number of routes, which a stage hardly changes once it has begun to cool."""

from itertools import pairwise

from routefold.solvers.exchange.plan.ranking import Rank

_BENEFIT = 0.007  # of the doubt, which packing gets in the trials: a longer stage gains more from it
_MOST_BENEFIT = 1.5  # times that, for a floor below what packing alone reached
_TOO_FEW = 0.7  # of the routes that packing alone reached
_ALIKE = 0.08  # numbers of routes that differ by less than this share are not worth a trial between them


def favoured(end: Rank, times: float = 1.0) -> Rank:
    """The end of a trial that packed."""
    return end[0], end[1], end[2] / (1 + times * _BENEFIT)


class Floors:
    """A bisection, from one trial that packed freely to `few` routes and one that did not pack and left `many`."""

    def __init__(self, few: int, packed: Rank, many: int, unpacked: Rank, fewest_by_load: int) -> None:
        self._few, self._many = few, max(many, few + 1)
        self._too_few = min(few, max(fewest_by_load - 1, int(_TOO_FEW * few)))
        self._ends = {few: favoured(packed), self._many: unpacked}

    @property
    def best(self) -> int:
        return min(self._ends, key=self._ends.__getitem__)

    @property
    def packs(self) -> bool:
        return self.best != self._many

    def untried(self) -> int | None:
        """In the middle of the wider gap beside the best."""
        gaps = [
            (low, high)
            for low, high in pairwise(sorted({self._too_few, *self._ends}))
            if self.best in (low, high) and high - low > (1 if low == self._too_few else max(1, _ALIKE * self.best))
        ]
        return sum(max(gaps, key=lambda gap: gap[1] / max(1, gap[0]))) // 2 if gaps else None

    def note(self, floor: int, end: Rank) -> None:
        self._ends[floor] = favoured(end, min(_MOST_BENEFIT, (self._many - floor) / (self._many - self._few)))
