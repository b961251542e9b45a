"""The search's constants, chosen on Solomon's training split and on generated instances."""

from typing import NamedTuple


class Tuning(NamedTuple):
    # The Metropolis rule. Temperatures are multiples of the first plan's cost per customer.
    hot: float = 0.55
    cold: float = 0.02
    ample_calls: float = 1000  # a customer; with fewer the whole run is cooler
    warmth: float = 0.4  # the exponent of that cooling
    noise: float = 0.8  # on the costs by which a sample is chosen, times the temperature

    # Cuts.
    min_cuts: float = 5
    max_cuts: float = 9
    reach: float = 24  # nearest partners that a customer can draw
    skew: float = 0.6  # the odds of a partner fall with this power of its rank
    stay: float = 0.2  # chance that a partner is drawn for one of the first two cuts
    pairing: float = 0.35  # chance that a run is cut out, not just one link
    longer: float = 0.7  # chance that this run takes in one more customer
    wild: float = 0.15  # chance of a partner from anywhere, while a fault has no spare route to go to
    spare: float = 0.1  # chance that an empty route takes part
    focus: float = 0.05  # chance of starting in a route that breaks a rule
    tight_focus: float = 0.3  # the same, until a plan fits the fleet

    # Cuts, with a scorer that gives probabilities.
    nearness: float = 0.35  # share of partners still drawn by nearness
    sharpness: float = 0.7  # the odds of the others are this power of their probability
    deference: float = 0.8  # chance that a link the scorer is sure of is spared

    # Prices of lateness and overload.
    first_price: float = 100
    top_price: float = 500
    relief: float = 0.5  # where a price starts again after reaching the top
    price_step: float = 0.08
    brisk_size: float = 400  # customers; beyond it the step shrinks with the square of the size
    tolerated: float = 0.3  # routes that break each rule, on average

    # The anneal of one QUBO, whose one-hot penalties have weight 1.
    anneal_hot: float = 0.8
    anneal_cold: float = 0.3
