"""`Tuning`, which held all the parameters of the search in one tuple."""

import warnings
from collections import defaultdict, namedtuple
from typing import Any

from routefold.solvers.exchange.params.defaults import BY_CALLS, Basis, Calls, Guidance, by_guidance
from routefold.solvers.exchange.params.groups import SearchParams

# Each field in its order, and where it is today. A field of the basis is scaled to the run, as it always was.
_PLACES = {
    "hot": "basis.start_temperature",
    "cold": "basis.end_temperature",
    "ample_calls": "acceptance.full_heat_passes",
    "warmth": "acceptance.heat_exponent",
    "noise": None,
    "min_cuts": None,
    "max_cuts": None,
    "reach": "probing.neighbours",
    "skew": None,
    "stay": None,
    "pairing": "moves.ejection_chain_rate",
    "longer": "moves.string_growth_rate",
    "wild": "probing.random_neighbour_rate",
    "spare": "moves.new_route_rate",
    "focus": "probing.violation_rate",
    "tight_focus": "route_removal.unserved_rate",
    "nearness": None,
    "sharpness": "guidance.offset",
    "deference": "guidance.weight",
    "first_price": "penalties.initial_weight",
    "top_price": "penalties.max_weight",
    "relief": "penalties.reset_weight",
    "price_step": "penalties.step",
    "brisk_size": None,
    "tolerated": "penalties.tolerated_routes",
    "anneal_hot": "qubo.start_temperature",
    "anneal_cold": "qubo.end_temperature",
    "least_gain": "qubo.least_gain",
    "chip_variables": "qubo.chip_variables",
    "crossing": "moves.crossing_rate",
    "turning": "moves.reversal_rate",
    "string": "moves.swap_length",
    "depot": "probing.depot_rate",
    "rivals": "probing.variables_per_probe",
    "scouting": "moves.ejection_chain_probes",
    "inner_heat": "acceptance.intra_route_share",
    "patience": "probing.min_passes",
    "most_patience": "probing.max_passes",
    "descent_share": "stages.descent_share",
    "trial_share": "stages.trial_share",
    "trial_sweeps": "stages.trial_passes",
    "stage_sweeps": "stages.passes",
    "stage_growth": "stages.size_exponent",
    "reheat": "acceptance.reheat",
    "call_sweeps": "qubo.probes_per_call",
    "packing": "stages.packing_weight",
    "packed_share": "stages.packing_share",
    "culled": "stages.replaced_share",
    "shrinking_share": "route_removal.share",
    "shrinking_heat": "route_removal.temperature",
    "ejection": "route_removal.ejection_rate",
    "absence_step": "route_removal.absence_step",
    "absence_decay": "route_removal.absence_decay",
    "advice": "guidance.policy_weight",
    "bar": None,
    "advised_heat": "basis.policy_heat",
    "advised_calls": "basis.policy_calls",
    "guided_heat": "basis.paced_heat",
    "guidance": "basis.paced_guidance",
    "depot_trust": "guidance.depot_trust",
    "skipping": "guidance.skip_rate",
    "route_floor": "stages.route_floor",
    "fold_share": "guidance.fold_share",
}


def _default(place: str | None) -> float:
    if place is None:
        return 0.0
    if place in BY_CALLS:
        return BY_CALLS[place][Calls.FEW]
    if row := by_guidance(Basis()).get(place):
        return row[Guidance.FULL if place in ("guidance.offset", "guidance.weight") else Guidance.PACED]
    group, key = place.split(".")
    return getattr(Basis() if group == "basis" else getattr(SearchParams(), group), key)


Tuning: Any = namedtuple("Tuning", _PLACES, defaults=map(_default, _PLACES.values()))  # type: ignore[misc]


def changes(tuning: Any) -> dict[str, dict[str, float]]:
    """The fields that differ from their defaults, by today's groups."""
    changed = [name for name, value in tuning._asdict().items() if value != Tuning._field_defaults[name]]
    if retired := [name for name in changed if _PLACES[name] is None]:
        warnings.warn(
            f"Tuning.{', '.join(retired)}: the search has no such constant, so it has no effect", stacklevel=2
        )
    groups: dict[str, dict[str, float]] = defaultdict(dict)
    for name in changed:
        if (place := _PLACES[name]) is not None:
            group, key = place.split(".")
            groups[group][key] = getattr(tuning, name)
    return groups
