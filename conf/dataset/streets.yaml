# Generated customers on a street map, whose driving times differ by direction.
_target_: routefold.data.generator.varied.Varied
# The kind of instance to generate. `asymmetric` lies on a street map. `long_clusters`, whose routes pass through
# several clusters, and `no_windows` lie on a plane.
kind: asymmetric
split: ${default_split}
count: 12
seed: 0
