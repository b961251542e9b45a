"""Reference costs as units of work, so that each is computed once for a whole grid."""

from collections.abc import Sequence
from functools import partial

from routefold.problem.instance import Instance
from routefold.runs.runner import Runner
from routefold.runs.tasks.task import Failure
from routefold.solvers.reference import reference_cost


def unit_name(instance: Instance) -> str:
    """Holds a hash of the content, so that a file which has changed is not taken for work already done."""
    return f"{instance.name}/n{instance.customers}/{instance.digest()[:12]}"


def reference_costs(runner: Runner, instances: Sequence[Instance]) -> list[float | Failure]:
    """Those that the dataset supplies, and OR-Tools' for the other instances."""
    keys = [f"reference/{unit_name(instance)}" for instance in instances]
    supplied = [instance.reference for instance in instances]
    tasks = {key: partial(reference_cost, each) for key, each, cost in zip(keys, instances, supplied) if cost is None}
    costs = runner.run("references", tasks) if tasks else {}
    return [costs[key] if cost is None else cost for key, cost in zip(keys, supplied)]
