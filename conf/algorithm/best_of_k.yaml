# Reinforcement learning that lowers the cost of the best among k refoldings of a cut. It needs solver=refolding.
_target_: routefold.learning.algorithms.cost.BestOfK
# The number of rollouts of which only the best counts. It may be from 2 to algorithm.rollouts.
k: 4
# The number of times that the network refolds each cut.
rollouts: 8
# The number of cuts that one step of the optimiser makes in the plan of each instance.
cuts: 2
# The smallest size of a cut, in customers. Sizes are drawn evenly on a logarithmic scale.
smallest_cut: 10
# The largest size of a cut, in customers.
largest_cut: 50
# The weight of a bonus for the entropy of the rollouts, which keeps them varied.
entropy_weight: 0.0
# The weight of an imitation loss on the oracle's plans, which is added to the loss from costs. With 0 the network
# learns from costs alone.
imitation_weight: 2.0
# If true, instances with time windows get only the imitation loss, and the others only the loss from costs. In a round
# without any time windows, every instance still gets both.
imitate_windows: false
# The number of times that each instance is used in one epoch.
passes: 1
# A factor on the learning rate while this algorithm runs.
rate: 0.1
reward: ${reward}
