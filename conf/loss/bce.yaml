# The binary cross-entropy of each candidate link on its own. This is the default.
_target_: routefold.learning.fitting.losses.BinaryCrossEntropy
