# QOBLIB's routing instances, with their fleet of four and their rounding. Never trained on.
_target_: routefold.data.datasets.Qoblib
split: ${default_split}  # tune (numbers 1 to 10), test (from 11) or all
last: 55     # the highest number to take
names: null  # only these
