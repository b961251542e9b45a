# Learns the links of the oracle's plans, by the loss that loss= chooses.
_target_: routefold.learning.algorithms.imitation.Imitation
rate: 1.0  # a factor on the learning rate
