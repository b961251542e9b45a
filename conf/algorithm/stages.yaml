# One algorithm after another. Choose them with algorithm.stages.first=NAME and algorithm.stages.second=NAME.
defaults:
  - /algorithm@stages.first: imitation
  - /algorithm@stages.second: best_of_k

_target_: routefold.learning.algorithms.stages.Stages
shares:
  first: 0.4   # of the rounds, or of training.max_minutes
  second: 0.6  # of the rounds, or of training.max_minutes
