# Cross-entropy over each node's outgoing candidates, and over its incoming ones.
_target_: routefold.learning.fitting.losses.Softmax
bce_weight: 0.25  # of the binary cross-entropy beside it, which keeps the scores probabilities
