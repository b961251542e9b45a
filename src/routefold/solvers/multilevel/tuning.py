"""The search's constants."""

from typing import NamedTuple


class Tuning(NamedTuple):
    min_cuts: float = 5
    max_cuts: float = 9
    hot: float = 0.55
    cold: float = 0.035
    reach: float = 24
    skew: float = 0.6
    pairing: float = 0.35
    longer: float = 0.7
    stay: float = 0.2
    spare: float = 0.1
    focus: float = 0.05
    violated: float = 0.1
    base: float = 0.3
    fade: float = 0.85
    rate: float = 0.05
    scale: float = 0.6
    noise: float = 0.8
    a_hot: float = 0.8
    a_cold: float = 0.3
    push: float = 0.15
    ample: float = 1000
    warmth: float = 0.3
    nearness: float = 0.3
    sharpness: float = 0.7
    doubt: float = 0.8
    doubt2: float = 0.5
    doubt3: float = 1
    price: float = 30
    x1: float = 0
    x2: float = 0
    x3: float = 0
