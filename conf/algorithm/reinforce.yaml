# Learns from the costs of its own refoldings, and lowers their mean. It needs solver=refolding.
_target_: routefold.learning.algorithms.cost.Reinforce
rollouts: 8          # refoldings of each cut
cuts: 2              # of each instance in a step
smallest_cut: 10     # in customers
largest_cut: 50      # in customers
entropy_weight: 0.0  # of a bonus that keeps the refoldings varied
imitation_weight: 2.0  # of imitation's loss on the same plans, which is added
imitate_windows: false  # true imitates only instances with time windows, and learns from cost only on the others
passes: 1            # how often an epoch takes each instance
rate: 0.1            # a factor on the learning rate
reward: ${reward}
