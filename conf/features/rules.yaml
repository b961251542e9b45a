# Those of links, and what the rules leave to a run: room for deliveries and pickups, length, time, and whether it returns.
_target_: routefold.learning.features.sets.RuleFeatures
