# The paper's arc encoding, with a variable for each leg that a vehicle might drive.
_target_: routefold.qubo.arcs.ArcEncoding
# The weight of the penalties that ask for each customer to be entered and left once, and for as many vehicles to return
# to the depot as leave it. It is in units of cost.
degree: 1e6
# The penalty for driving between two customers in both directions, in units of cost.
two_cycle: 5e5
