# Runs one algorithm after another. Choose them with algorithm.stages.first=NAME and algorithm.stages.second=NAME.
defaults:
  - /algorithm@stages.first: imitation
  - /algorithm@stages.second: best_of_k

_target_: routefold.learning.algorithms.stages.Stages
shares:
  first: 0.4   # The first algorithm's share of the rounds, or of training.max_minutes if that ends the run first.
  second: 0.6  # The second algorithm's share of the rounds or the time. The shares need not add up to 1.
