# Keeps the learning rate constant during a fit.
_target_: routefold.learning.fitting.schedules.constant
_partial_: true
