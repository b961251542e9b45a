# Generated instances of 12 to 400 customers, together with Solomon's instances.
_target_: routefold.data.datasets.Mixed
parts:
  - customers: [25, 50, 75, 100]
    dataset: {_target_: routefold.data.datasets.Generated, split: "${default_split}", count: 144}
  - customers: [12, 200]
    dataset: {_target_: routefold.data.datasets.Generated, split: "${default_split}", count: 60}
  - customers: [400]
    dataset: {_target_: routefold.data.datasets.Generated, split: "${default_split}", count: 12}
  - customers: [20, 50, 100]
    dataset: {_target_: routefold.data.datasets.Solomon, split: "${default_split}"}
