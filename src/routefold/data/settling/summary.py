"""A few lines on what was read, so that a misreading can be seen before the plan is used."""

import numpy as np

from routefold.data.cells.clock import spelled_clock
from routefold.data.drafts.draft import Draft
from routefold.problem.instance import DEPOT, Instance


def summarise(instance: Instance, draft: Draft) -> list[str]:
    load = (
        f"demand {instance.demand.sum():.10g}, capacity {instance.capacity:.10g}"
        if "demand" in draft.values
        else "no demands"
    )
    fleet = "any number of vehicles" if instance.vehicles is None else f"a fleet of {instance.vehicles}"
    ends = ", which do not return" if instance.travel.open_routes else ""
    lines = [
        f"read {instance.name}: {instance.customers:,} customers, {load}, {fleet}{ends}",
        f"depot: {_depot(instance, draft)}",
    ]
    if draft.headings:
        lines.append("columns: " + ", ".join(f"{role}={heading}" for role, heading in draft.headings.items()))
    lines.append(f"times: {_times(instance, draft)}")
    cost = (
        []
        if instance.distances is not None
        else [f"cost is travel{' in ' + draft.travel_unit if draft.travel_unit else ''}"]
    )
    lines.append("; ".join([*dict.fromkeys(draft.facts), *cost]))
    return [lines[0], *(f"  {line}" for line in lines[1:])]


def _depot(instance: Instance, draft: Draft) -> str:
    label = (draft.stops or draft.ids)[draft.depot]
    text = (label if draft.stops else f"node {label}") + (f" ({draft.depot_told_by})" if draft.depot_told_by else "")
    spell = spelled_clock if instance.clock_times else "{:.10g}".format
    opens, closes = instance.ready[DEPOT], instance.due[DEPOT]
    if np.isfinite(closes):
        return f"{text}, open {spell(opens)} to {spell(closes)}"
    return f"{text}, open from {spell(opens)}" if opens else f"{text}, always open"


def _times(instance: Instance, draft: Draft) -> str:
    bare = "minutes" if draft.clock_times or draft.travel_unit == "minutes" or draft.units else "the unit of travel"
    windows = int(np.sum((instance.ready[1:] > 0) | np.isfinite(instance.due[1:])))
    unit = draft.units.get("due") or draft.units.get("ready")
    scale = f"in {unit}" if unit else "as clock times" if draft.clock_times else f"in {bare}"
    service = instance.service[1:]
    if not service.any():
        stay = "no service time"
    else:
        span = f"{service.min():.4g}" + (f" to {service.max():.4g}" if service.max() > service.min() else "")
        given = f", given in {draft.units['service']}" if draft.units.get("service", "minutes") != "minutes" else ""
        stay = f"service {span}{' minutes' if bare == 'minutes' else ''}{given}"
    return f"{f'{windows:,} windows {scale}' if windows else 'no windows'}; {stay}"
