# The paper's reward with four times the weight on the gap.
_target_: routefold.learning.oracles.reward.Reward
feasible: 2
raw_feasible: 1
gap: 2
violations: 0.02
