# @package _global_
# Trains the shipped generalist from random weights, on plans that it finds itself: routefold train experiment=generalist
defaults:
  - override /solver: refolding
  - override /scorer: successor
  - override /features: rules
  - override /dataset: generalist
  - override /dataset@validation.dataset: mtvrp
  - override /algorithm: stages
  - override /loss: softmax
  - override /optimizer: muon

made_for: train
customers: all
scorer:
  layers: 8
max_calls: 6
algorithm:
  shares: {first: 0.12, second: 0.88}
  stages:
    second:
      passes: 3
      rate: 0.25
      imitate_windows: true
      imitation_weight: 12.0
oracle:
  start_calls: 3
  graphs: 4
  judged: 0
training:
  rounds: null
  max_minutes: 90
  fresh: true
  window: 2
  epochs: 6
  learning_rate: 1e-2
  batch_size: 8
  validation_share: 0.02
  rate_decay: 0.95
validation:
  max_calls: 1
  dataset:
    variant: [cvrp, vrpl, vrpb, vrpbl, ovrp, ovrpl, ovrpb, ovrpbl, vrptw, vrpltw, vrpbtw, vrpbltw, ovrptw, ovrpltw, ovrpbtw, ovrpbltw]
    count: 8
