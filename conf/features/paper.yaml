# The paper's features, which describe each node by 11 numbers and each pair of nodes by 8.
_target_: routefold.learning.features.sets.PaperFeatures
