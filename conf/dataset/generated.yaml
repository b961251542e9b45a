# Generated instances of Solomon's six families in turn. This is the default.
_target_: routefold.data.datasets.Generated
split: ${default_split}
count: 12
seed: 0
