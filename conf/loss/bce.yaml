# Binary cross-entropy, of each pair on its own.
_target_: routefold.learning.fitting.losses.BinaryCrossEntropy
