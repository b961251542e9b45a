# The paper's reward without its terms for the gap and the violations, so that only feasibility counts.
_target_: routefold.learning.oracles.reward.Reward
feasible: 2
raw_feasible: 1
gap: 0
violations: 0
