# Raises the learning rate during a short warm-up, and lowers it to zero along a cosine over each round's fit.
_target_: routefold.learning.fitting.schedules.WarmupCosine
_partial_: true
warmup: 0.03  # The share of a fit's steps over which the learning rate rises from a tenth of its value to all of it.
