# Extends `links` to 34 numbers for a node and 29 for a link. They add how much load, distance and time the rules still
# leave to a run of customers, and whether routes return to the depot.
_target_: routefold.learning.features.sets.RuleFeatures
