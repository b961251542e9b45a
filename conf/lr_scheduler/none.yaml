_target_: routefold.learning.fitting.schedules.constant
_partial_: true
