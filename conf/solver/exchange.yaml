# @package _global_
# The exchange search: a simulated annealing of routes, in which small QUBOs choose the exchanges to make.
defaults:
  - override /scorer: ${oc.select:exchange/scorer,savings}  # The command solve takes successor.

built_in:  # This solver always uses these stages.
  coarsening: exact
  encoding: null  # It builds its own QUBO.

# docs/reference/keys.md explains every key.
solver:
  _target_: routefold.solvers.exchange.solver.ExchangeSolver
  scorer: ${scorer}
  sampler: ${sampler}
  max_variables: null
  reads: 64
  sweeps: null
  assignment: false
  reverse: false
  start: null
  polish: false
  time_limit: ${time_limit}
  max_calls: ${max_calls}
  calls_per_customer: null
  max_submissions: null
  objective: ${objective}
  threads: ${threads}

  # A key that is null takes a default that suits the budget, the scorer and the instance.

  # The temperatures of the Metropolis rule, which an exchange must pass to become a variable.
  acceptance:
    start_temperature: null
    end_temperature: null
    intra_route_share: null
    full_heat_passes: 1000
    heat_exponent: 0.3
    reheat: 2.2
    spacing_exponent: null
  # How often each kind of exchange is tried.
  moves:
    crossing_rate: null
    reversal_rate: null
    swap_length: 3
    string_growth_rate: null
    new_route_rate: 0.02
    ejection_chain_rate: null
    ejection_chain_probes: 12
    swap_vehicles_rate: 0.03
    drop_rate: 0.15
  # Where the search looks for exchanges, and for how long.
  probing:
    neighbours: null
    random_neighbour_rate: 0.05
    depot_rate: 0.08
    violation_rate: 0.1
    variables_per_probe: 3
    min_passes: 1
    max_passes: 40
  # The prices of lateness and of excess load.
  penalties:
    initial_weight: 30
    max_weight: 10000
    reset_weight: 1
    step: null
    tolerated_routes: null
    overloaded_share: null
    late_share: null  # This key is retired, and has no effect.
    load_price: null
  # How a QUBO is built and annealed.
  qubo:
    start_temperature: 0.3
    end_temperature: 0.1
    least_gain: 0.2
    chip_variables: 24
    expensive_calls: null
    probes_per_call: 60
  # How the budget is divided into coolings.
  stages:
    descent_share: 0.02
    trial_share: 0.07
    trial_passes: 700
    passes: 3000
    size_exponent: 1.3
    further_trials: null
    packing_weight: null
    packing_share: null
    route_floor: null
    replaced_share: 0.25
    region_share: null
    region_size: 90
    region_passes: 800
  # How a route is removed, to fit the fleet or for objective=vehicles.
  route_removal:
    share: 0.7
    temperature: 1.0
    ejection_rate: 0.1
    unserved_rate: 0.3
    absence_step: 2
    absence_decay: 0.0003
  # What a network's probabilities do to the search. The keys that begin with policy control the tabu rule.
  guidance:
    fall_back: null
    pacing: null
    offset: null
    weight: null
    depot_trust: null
    skip_rate: null
    fold_share: null
    policy: null
    policy_weight: 0.9
    logit_threshold: 0.0  # This key is retired, and has no effect.
