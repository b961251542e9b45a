# For a network that must generalise: mixed's kinds, long clustered routes, no windows and asymmetric matrices.
# From 12 to 1,000 customers. All but Solomon's training split is generated.
_target_: routefold.data.datasets.Mixed
parts:
  - customers: [25, 50, 100]
    dataset: {_target_: routefold.data.datasets.Generated, split: "${default_split}", count: 96}
  - customers: [12, 200]
    dataset: {_target_: routefold.data.datasets.Generated, split: "${default_split}", count: 48}
  - customers: [400]
    dataset: {_target_: routefold.data.datasets.Generated, split: "${default_split}", count: 12}
  - customers: [1000]
    dataset: {_target_: routefold.data.datasets.Generated, split: "${default_split}", count: 6}
  - customers: [100, 200]
    dataset: {_target_: routefold.data.generator.varied.Varied, kind: long_clusters, split: "${default_split}", count: 32}
  - customers: [400, 1000]
    dataset: {_target_: routefold.data.generator.varied.Varied, kind: long_clusters, split: "${default_split}", count: 4}
  - customers: [20, 50, 100, 200]
    dataset: {_target_: routefold.data.generator.varied.Varied, kind: no_windows, split: "${default_split}", count: 32}
  - customers: [400, 1000]
    dataset: {_target_: routefold.data.generator.varied.Varied, kind: no_windows, split: "${default_split}", count: 4}
  - customers: [50, 100, 200]
    dataset: {_target_: routefold.data.generator.varied.Varied, kind: asymmetric, split: "${default_split}", count: 32}
  - customers: [400, 1000]
    dataset: {_target_: routefold.data.generator.varied.Varied, kind: asymmetric, split: "${default_split}", count: 3}
  - customers: [50, 100]
    dataset: {_target_: routefold.data.datasets.Solomon, split: "${default_split}"}
