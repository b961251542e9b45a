# The 24 variants of neural routing, generated again from RouteFinder's seeds. `customers` chooses the published size 50
# or 100, or any size for the split `train`.
_target_: routefold.data.datasets.Mtvrp
# The variant to take, such as `cvrp` or `ovrpbltw`. It may also be a list of variants, or `all`.
variant: all
# The splits val and test are the published instances, with their reference costs. The split train has other seeds.
split: ${default_split}
# The number of instances of each variant, from the first.
count: 1000
# Another seed gives other instances in the split train.
seed: 0
