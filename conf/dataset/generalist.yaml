# One round of what the shipped generalist is trained on. All is generated, and no variant with `mb` is among it.
_target_: routefold.data.datasets.Mixed
parts:
  - customers: [100]
    dataset:
      _target_: routefold.data.datasets.Mtvrp
      variant: [cvrp, vrpl, vrpb, vrpbl, ovrp, ovrpl, ovrpb, ovrpbl]
      split: ${default_split}
      count: 4
  - customers: [100]
    dataset:
      _target_: routefold.data.datasets.Mtvrp
      variant: [vrptw, vrpltw, vrpbtw, vrpbltw, ovrptw, ovrpltw, ovrpbtw, ovrpbltw]
      split: ${default_split}
      count: 2
  - customers: [100]
    dataset: {_target_: routefold.data.datasets.Generated, split: "${default_split}", count: 30}
  - customers: [200]
    dataset: {_target_: routefold.data.datasets.Generated, split: "${default_split}", count: 6}
  - customers: [100]
    dataset: {_target_: routefold.data.generator.varied.Varied, kind: long_clusters, split: "${default_split}", count: 2}
  - customers: [100, 250]
    dataset: {_target_: routefold.data.generator.varied.Varied, kind: no_windows, split: "${default_split}", count: 5}
  - customers: [100]
    dataset: {_target_: routefold.data.generator.varied.Varied, kind: asymmetric, split: "${default_split}", count: 6}
  - customers: [60]
    dataset: {_target_: routefold.data.datasets.GeneratedFleet, split: "${default_split}", count: 2}
  - customers: [400]
    dataset: {_target_: routefold.data.generator.varied.Varied, kind: long_clusters, split: "${default_split}", count: 1}
