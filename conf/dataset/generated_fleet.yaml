# Generated delivery days, each with a limited fleet.
_target_: routefold.data.datasets.GeneratedFleet
split: ${default_split}
count: 10
seed: 0
# The rules that the generated days have. List any of `loads` (several kinds of load), `types` (of vehicle), `depots`,
# `shifts` and `optional` (stops).
features: [loads, types, depots, shifts, optional]
