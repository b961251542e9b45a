# @package _global_
# The training algorithms at equal time, each from random weights and on one core: routefold train experiment=algorithms
defaults:
  - override /solver: refolding
  - override /scorer: successor
  - override /features: rules
  - override /dataset: mtvrp
  - override /dataset@validation.dataset: mtvrp
  - override /loss: softmax
  - override /optimizer: muon

made_for: train
workers: 1
customers: [50]
max_calls: 1
dataset:
  variant: [cvrp, vrptw]
oracle:
  start_calls: 1
  judged: 0
training:
  rounds: null
  max_minutes: 1
  fresh: true
  instances: 40
  window: 2
  epochs: 2
  learning_rate: 1e-2
  validation_share: 0.05
  rate_decay: 0.8
validation:
  customers: [50]
  max_calls: 1
  dataset:
    variant: [cvrp, vrptw]
    count: 20
  baselines:
    shipped: null

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: imitation,reinforce,best_of_k,stages
      seed: 0,1,2
