# @package _global_
# Trains the shipped sage network as the paper does.
defaults:
  - override /dataset: solomon

made_for: train
vehicles: unlimited
test:
  baselines: null
  customers: [10, 20, 40]
