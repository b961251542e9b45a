# The paper's reward, by which oracle=pipeline ranks the foldings of an instance. This is the default.
_target_: routefold.learning.oracles.reward.Reward
feasible: 2
raw_feasible: 1
gap: 0.5
violations: 0.02
