_target_: routefold.learning.oracles.reward.Reward
feasible: 2
raw_feasible: 1
gap: 0.5
violations: 0.2
