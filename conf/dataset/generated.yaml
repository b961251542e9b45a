# Made on the spot, the six families in turn.
_target_: routefold.data.datasets.Generated
split: ${default_split}
count: 12
seed: 0
