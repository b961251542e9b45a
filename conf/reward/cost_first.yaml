_target_: routefold.learning.reward.Reward
feasible: 1
raw_feasible: 0.5
gap: 2
violations: 0.02
