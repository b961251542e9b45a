# The paper's 11 for a node and 8 for a pair.
_target_: routefold.learning.features.sets.PaperFeatures
