_target_: routefold.learning.fitting.schedules.WarmupCosine
_partial_: true
warmup: 0.03  # the share of the steps over which the rate rises from a tenth
