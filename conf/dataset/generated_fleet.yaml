# Delivery days with a limited fleet, made on the spot.
_target_: routefold.data.datasets.GeneratedFleet
split: ${default_split}
count: 10
seed: 0
features: [loads, types, depots, shifts, optional]  # any of these
