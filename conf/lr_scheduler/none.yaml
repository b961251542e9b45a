_target_: routefold.learning.schedules.constant
_partial_: true
