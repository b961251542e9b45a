# The cross-entropy of picking the true link among a node's outgoing candidates, and among its incoming ones.
_target_: routefold.learning.fitting.losses.Softmax
# The weight of a binary cross-entropy that is added to the softmax loss, so that the scores remain probabilities.
bce_weight: 0.25
