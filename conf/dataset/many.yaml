# The instances on which the shipped refolder was trained. They are of the same kinds as `varied`, but there are many
# more, and most are smaller.
_target_: routefold.data.datasets.Mixed
parts:
  - customers: [100]
    dataset: {_target_: routefold.data.datasets.Generated, split: "${default_split}", count: 1320}
  - customers: [200]
    dataset: {_target_: routefold.data.datasets.Generated, split: "${default_split}", count: 180}
  - customers: [500]
    dataset: {_target_: routefold.data.datasets.Generated, split: "${default_split}", count: 36}
  - customers: [100]
    dataset: {_target_: routefold.data.generator.varied.Varied, kind: long_clusters, split: "${default_split}", count: 60}
  - customers: [100]
    dataset: {_target_: routefold.data.generator.varied.Varied, kind: no_windows, split: "${default_split}", count: 240}
  - customers: [100]
    dataset: {_target_: routefold.data.generator.varied.Varied, kind: asymmetric, split: "${default_split}", count: 180}
  - customers: [100]
    dataset: {_target_: routefold.data.datasets.Solomon, split: "${default_split}"}
