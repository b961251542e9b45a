# A variant of the paper's reward in which feasibility before repair counts most.
_target_: routefold.learning.oracles.reward.Reward
feasible: 1
raw_feasible: 2
gap: 0.5
violations: 0.02
