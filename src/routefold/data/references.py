"""Reference costs that come with a dataset, and so need no run of OR-Tools."""

from dataclasses import replace

from routefold.problem.instance import Instance


class _WithReference(float):
    """A best-known cost that carries a reference, so that whatever changes an instance drops both."""

    reference: float


def with_reference(instance: Instance, cost: float | None) -> Instance:
    """The cost is also the instance's best known, unless it has one."""
    if cost is None:
        return instance
    best_known = _WithReference(cost if instance.best_known is None else instance.best_known)
    best_known.reference = cost
    return replace(instance, best_known=best_known)


def supplied_reference(instance: Instance) -> float | None:
    return instance.best_known.reference if isinstance(instance.best_known, _WithReference) else None
