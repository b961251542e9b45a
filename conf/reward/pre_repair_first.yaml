_target_: routefold.learning.oracles.reward.Reward
feasible: 1
raw_feasible: 2
gap: 0.5
violations: 0.02
