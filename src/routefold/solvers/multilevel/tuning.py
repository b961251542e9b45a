"""The search's constants, chosen on the tuning instances that docs/multilevel.md lists."""

from typing import NamedTuple


class Tuning(NamedTuple):
    hot: float = 0.8
    cold: float = 0.04
    ample_sweeps: float = 4000
    warmth: float = 0.3
    reach: float = 16
    skew: float = 0.6
    pairing: float = 0.0
    scouting: float = 12
    longer: float = 0.5
    string: float = 3
    turning: float = 0.3
    leniency: float = 0.3
    wild: float = 0.05
    spare: float = 0.01
    focus: float = 0.1
    tight_focus: float = 0.3
    nearness: float = 0.35
    sharpness: float = 0.7
    first_price: float = 100
    top_price: float = 1e4
    relief: float = 1
    price_step: float = 0.06
    tolerated: float = 0.3
    anneal_hot: float = 0.3
    anneal_cold: float = 0.1
    least_gain: float = 0.2
    absence_step: float = 3
    absence_decay: float = 3e-4
    shrinking_heat: float = 1
    shrinking_share: float = 0.7
    patience: float = 1
    most_patience: float = 16
    call_sweeps: float = 2
    packing: float = 70
    packed_share: float = 0.3
    descent_share: float = 0.02
    trial_share: float = 0.08
    trial_sweeps: float = 1000
    stage_sweeps: float = 20000
    reheat: float = 1
    chip_variables: float = 24
    culled: float = 0.25
    force: float = -1
    inner_heat: float = 0.7
    outward: float = 0
    rivals: float = 2
    crossing: float = 0.5
    depot: float = 0.08
    ejection: float = 0.1
    k1: float = 0
    k2: float = 0
    k3: float = 0
