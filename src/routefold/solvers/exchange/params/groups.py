"""The search's constants, chosen on the instances that docs/multilevel.md lists.

Costs and temperatures are in typical links. A sweep is one probe for each customer.
"""

import math
import warnings
from typing import NamedTuple

from routefold.coarsening.exact import TO_THE_END

_SMALL = 100  # customers, up to which a run that counts only time gains nothing from guidance
_LARGE = 400  # from which guided_heat and skipping apply in full


class Tuning(NamedTuple):
    # The Metropolis rule.
    hot: float = 0.6
    cold: float = 0.03
    ample_calls: float = 1000  # sweeps in a stage, or as many calls as are worth that; with fewer it is cooler
    warmth: float = 0.3  # the exponent of that cooling
    noise: float = 0.0  # retired

    # Probes.
    min_cuts: float = 0.0  # retired
    max_cuts: float = 0.0  # retired
    reach: float = 12  # nearest partners, around one of which a customer's window lies
    skew: float = 0.0  # retired
    stay: float = 0.0  # retired
    pairing: float = 0.2  # chance that an exchange may overload a route, if a second one relieves it
    longer: float = 0.6  # chance that a string grows
    wild: float = 0.05  # chance of a window from anywhere
    spare: float = 0.02  # chance of trying an empty route
    focus: float = 0.1  # chance of probing in a route that breaks a rule
    tight_focus: float = 0.3  # the same for the unserved customers, while a route is given up

    # With a scorer that gives probabilities.
    nearness: float = 0.0  # retired
    sharpness: float = 0.6  # temperatures added to the allowance, which an exchange that gains no trust pays back
    deference: float = 0.5  # temperatures that an exchange pays for each unit of trust that it loses

    # Prices of time warp and excess load, for a typical link's time and a mean demand.
    first_price: float = 30
    top_price: float = 1e4
    relief: float = 1  # where a price starts again after reaching the top, if no vehicle is spare
    price_step: float = 0.1  # in a sweep
    brisk_size: float = 0.0  # retired
    tolerated: float = 0.2  # routes that break each rule, on average

    # The anneal of one QUBO, whose largest gain is 1.
    anneal_hot: float = 0.3
    anneal_cold: float = 0.1
    least_gain: float = 0.2
    chip_variables: float = 24  # of a QUBO for a QPU, if max_variables allows them

    # More on probes.
    crossing: float = 0.45  # share of probes that cross two links; the others relocate a string
    turning: float = 0.25  # share that turn strings round
    string: float = 3  # customers that a swap may take from each side, before strings grow
    depot: float = 0.08  # chance of a window of links that leave the depot
    rivals: float = 3  # variables from one probe, at most
    scouting: float = 12  # probes that seek relief for an overload
    inner_heat: float = 0.4  # the temperature within a route, as a share of that between routes
    patience: float = 1  # sweeps that a cycle spends on filling its QUBO
    most_patience: float = 40  # the same where calls are few

    # Stages.
    descent_share: float = 0.02  # of the budget, for the first and coldest
    trial_share: float = 0.07  # for each of the trials with and without packing
    trial_sweeps: float = 700  # a run with fewer has no trials, and packs
    stage_sweeps: float = 3000  # of a later stage, at 100 customers
    stage_growth: float = 1.3  # the power of the size by which that grows
    reheat: float = 2.2  # the hottest of the later stages start at this multiple of hot
    call_sweeps: float = 60  # probes that a call is worth, where calls are dear
    packing: float = 70  # the price of a route of average size; it goes with the root of the size
    packed_share: float = 0.3  # of a stage, over which that price fades
    culled: float = 0.25  # share of the plan's copies that the leading ones replace after each epoch

    # Giving up routes.
    shrinking_share: float = 0.7  # of the budget, with objective=vehicles
    shrinking_heat: float = 1.0
    ejection: float = 0.1  # chance of trying to leave a string unserved
    absence_step: float = 2  # what a sweep unserved adds to a customer's price
    absence_decay: float = 3e-4  # in a sweep

    # With a policy.
    advice: float = 0.9  # temperatures that an exchange pays for each unit by which its log-odds are below the bar
    bar: float = 0.0
    advised_heat: float = 2.5  # multiplies hot, since the policy holds back much of what the Metropolis rule allows
    advised_calls: float = 8  # for each customer; with more, the policy is not asked

    # With a network that was trained on this search, in a run that counts only time.
    guided_heat: float = 2.0  # multiplies hot, since guidance keeps a hot plan's likely links
    guidance: float = 0.5  # multiplies sharpness and deference
    depot_trust: float = 0.3  # multiplies the trust in the depot's links, whose chance includes every unscored link
    skipping: float = 0.85  # chance that a probe passes over a link that the network is sure of
    route_floor: float = 0.78  # share of the first plan's routes at which packing stops; it replaces the trials
    fold_share: float = 0.3  # of the nodes, folded before the first folding scores again


_RETIRED = ("noise", "min_cuts", "max_cuts", "skew", "stay", "nearness", "brisk_size")


def checked(tuning: Tuning) -> Tuning:
    """With floats throughout, so that one compiled search serves all. Retired fields keep their places for callers."""
    if retired := [name for name in _RETIRED if getattr(tuning, name)]:
        warnings.warn(
            f"Tuning.{', '.join(retired)}: the search has no such constant, so it has no effect", stacklevel=4
        )
    return Tuning(*map(float, tuning))


def for_counted_calls(tuning: Tuning, has_policy: bool) -> Tuning:
    return _unguided(tuning)._replace(hot=tuning.hot * (tuning.advised_heat if has_policy else 1.0))


def for_time_alone(tuning: Tuning, customers: int, is_guided: bool) -> Tuning:
    """A small plan comes by its best while still warm, and once frozen it costs time, if hardly any calls."""
    smallness = min(max(_SMALL / customers, 1.0), 5.0)
    tuning = tuning._replace(hot=tuning.hot * smallness**0.25, cold=tuning.cold * smallness)
    if not is_guided:
        return _unguided(tuning)
    if customers <= _SMALL:
        return _unguided(tuning)._replace(sharpness=0.0, deference=0.0)
    largeness = min(math.log(customers / _SMALL, _LARGE / _SMALL), 1.0)
    return tuning._replace(
        hot=tuning.hot * tuning.guided_heat**largeness,
        sharpness=tuning.sharpness * tuning.guidance,
        deference=tuning.deference * tuning.guidance,
        skipping=tuning.skipping * largeness,
    )


def _unguided(tuning: Tuning) -> Tuning:
    return tuning._replace(depot_trust=1.0, skipping=0.0, route_floor=0.0, fold_share=TO_THE_END.share)
