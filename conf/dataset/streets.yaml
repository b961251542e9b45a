# Generated customers on a street map, whose driving times differ by direction.
_target_: routefold.data.generator.varied.Varied
kind: asymmetric  # or long_clusters or no_windows, which are on a plane
split: ${default_split}
count: 12
seed: 0
