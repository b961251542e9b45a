# The paper's reward with ten times the weight on violations.
_target_: routefold.learning.oracles.reward.Reward
feasible: 2
raw_feasible: 1
gap: 0.5
violations: 0.2
