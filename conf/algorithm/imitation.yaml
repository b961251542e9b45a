# Supervised learning of the links in the oracle's plans, with the loss that loss= chooses. This is the default.
_target_: routefold.learning.algorithms.imitation.Imitation
rate: 1.0  # A factor on the learning rate while this algorithm runs.
