# The instances of 20 to 1,000 customers on which the shipped successor network was trained. To the kinds in `mixed`
# they add long clustered routes, instances without time windows, and asymmetric matrices.
_target_: routefold.data.datasets.Mixed
parts:
  - customers: [1000]
    dataset: {_target_: routefold.data.datasets.Generated, split: "${default_split}", count: 18}
  - customers: [400]
    dataset: {_target_: routefold.data.datasets.Generated, split: "${default_split}", count: 24}
  - customers: [30, 200]
    dataset: {_target_: routefold.data.datasets.Generated, split: "${default_split}", count: 60}
  - customers: [100]
    dataset: {_target_: routefold.data.datasets.Generated, split: "${default_split}", count: 96}
  - customers: [400, 1000]
    dataset: {_target_: routefold.data.generator.varied.Varied, kind: long_clusters, split: "${default_split}", count: 3}
  - customers: [200]
    dataset: {_target_: routefold.data.generator.varied.Varied, kind: long_clusters, split: "${default_split}", count: 16}
  - customers: [400, 1000]
    dataset: {_target_: routefold.data.generator.varied.Varied, kind: no_windows, split: "${default_split}", count: 6}
  - customers: [20, 100, 200]
    dataset: {_target_: routefold.data.generator.varied.Varied, kind: no_windows, split: "${default_split}", count: 20}
  - customers: [400, 1000]
    dataset: {_target_: routefold.data.generator.varied.Varied, kind: asymmetric, split: "${default_split}", count: 2}
  - customers: [100, 200]
    dataset: {_target_: routefold.data.generator.varied.Varied, kind: asymmetric, split: "${default_split}", count: 16}
  - customers: [100]
    dataset: {_target_: routefold.data.datasets.Solomon, split: "${default_split}"}
