# A variant of the paper's reward that values feasibility before and after repair equally.
_target_: routefold.learning.oracles.reward.Reward
feasible: 1
raw_feasible: 1
gap: 0.5
violations: 0.02
