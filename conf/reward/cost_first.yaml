# A variant of the paper's reward that weighs the gap more than feasibility.
_target_: routefold.learning.oracles.reward.Reward
feasible: 1
raw_feasible: 0.5
gap: 2
violations: 0.02
