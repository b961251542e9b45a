# @package _global_
# The exchange search: a first plan by folding, then cycles in which every move is a sample of a small QUBO.
defaults:
  - override /scorer: ${oc.select:exchange/scorer,savings}  # successor in solve

built_in:  # stages that this solver always uses
  coarsening: exact
  encoding: null  # its QUBO is its own

solver:
  _target_: routefold.solvers.exchange.solver.ExchangeSolver
  scorer: ${scorer}
  sampler: ${sampler}
  max_variables: null # 64; 20 in a timed run with sampler=lanes, without a fleet and up to 2,000 customers
  reads: 64
  sweeps: null        # 4, and up to 100 where calls are few; 0 leaves greedy descent alone, a control
  assignment: false   # a control in the annealer's place: true for the assignment optimum, or routes
  reverse: false      # anneal backwards from today's plan; needs a QPU, real or simulated
  start: null         # a solution file to start from
  polish: false       # classical 2-opt and relocate at the end
  time_limit: ${time_limit}
  max_calls: ${max_calls}
  calls_per_customer: null  # max_calls, as a multiple of the instance's size
  max_submissions: null  # to a QPU, each of which holds many calls
  objective: ${objective}
  threads: ${threads}

  # Costs and temperatures are in typical links, and a pass is one probe for each customer. null follows the run.
  # Calls are plenty with a time limit with sampler=lanes, or 200 a customer and 20,000 in all, but never with a fleet.
  acceptance:
    start_temperature: null  # of a stage, in typical links: 0.6, and more with a policy, with pacing, for few customers, or for many with windows
    end_temperature: null    # of a stage: 0.03, and more for few customers under a time limit, or for many with windows
    intra_route_share: null  # the temperature within a route, as a share of that between routes: 0.4; with plenty of calls 0.25, or without windows 0.35
    full_heat_passes: 1000   # a stage with fewer passes starts cooler, and tolerates fewer broken routes
    heat_exponent: 0.3       # the power of its share of those passes by which it does
    reheat: 2.2              # later stages start at up to this multiple of the start temperature
    spacing_exponent: null   # the power of the distance between customers that the temperature follows from place to place: 0; with plenty of calls 0.5
  moves:
    crossing_rate: null        # share of probes for swap tails, 2-opt and swap strings, while the others relocate: 0.45; with plenty of calls 0.35
    reversal_rate: null        # share of probes that reverse strings: 0.25; with plenty of calls 0.15, or without windows 0.5
    swap_length: 3             # customers that a swap may take from each side, before strings grow
    string_growth_rate: null   # chance that a string grows, again and again: 0.6; with plenty of calls and no windows 0.45
    new_route_rate: 0.02       # chance of trying an empty route
    ejection_chain_rate: null  # chance that an exchange may overload a route, if a second one relieves it: 0.2; with plenty of calls 0.35
    ejection_chain_probes: 12  # probes that seek that second one
    swap_vehicles_rate: 0.03   # with a fleet: chance of trying a whole route on another vehicle
    drop_rate: 0.15            # with optional stops: chance of trying to leave a string out
  probing:
    neighbours: null             # nearest partners, around one of which a customer's window of 64 links lies: 12; with plenty of calls 22, or without windows 18
    random_neighbour_rate: 0.05  # chance of a window from anywhere
    depot_rate: 0.08             # chance of a window of links that leave the depot
    violation_rate: 0.1          # chance of probing in a route that breaks a rule
    variables_per_probe: 3       # variables from one probe, at most
    min_passes: 1                # that a cycle spends on filling its QUBO, where calls are plenty
    max_passes: 40               # the same where calls are few
  penalties:
    initial_weight: 30      # of time warp and excess load, for a typical link's time and a mean demand
    max_weight: 10000       # the highest that a weight goes
    reset_weight: 1         # where a weight starts again from the highest, if no vehicle is spare
    step: null              # how fast a weight's logarithm changes in a pass: 0.1; with plenty of calls 0.05
    tolerated_routes: null  # routes that may break each rule, on average: 0.2; with plenty of calls 0.4
    overloaded_share: null  # of the routes, which may be overloaded in the first half of a stage: 0; with plenty of calls 0.25, or without windows 0.1
    late_share: null        # the same for late routes: 0; with plenty of calls 0.005 for each customer of a full vehicle, up to 0.3
    load_price: null        # excess load also pays so many times its route's cost for each unit of capacity: 0; with plenty of calls 1.2
  qubo:
    start_temperature: 0.3  # of a read; the largest gain is 1
    end_temperature: 0.1    # of a read, before its greedy sweep
    least_gain: 0.2         # the smallest reward of a variable, so that a chip's noise does not drown it
    chip_variables: 24      # of a QUBO for a QPU, if max_variables allows them
    expensive_calls: null   # plan a run under a time limit for few calls: true but for sampler=lanes
    probes_per_call: 60     # that a call is worth in planning the stages, where calls are counted or expensive
  stages:
    descent_share: 0.02   # of the budget, for the first and coldest stage
    trial_share: 0.07     # for each of the trials with and without packing
    trial_passes: 700     # a run with fewer passes has no trials, and packs
    passes: 3000          # of a later stage, at 100 customers
    size_exponent: 1.3    # the power of the size by which that grows
    further_trials: null  # at the best number of routes that those before suggest, in place of route_floor in a long run on a large plan: 0; with plenty of calls 1
    packing_weight: null  # the price of a route of average size, which goes with the root of the size: 70, or 0 with plenty of calls and no windows
    packing_share: null   # of a stage, over which that price fades: 0.3; with plenty of calls 0.45
    route_floor: null     # share of the first plan's routes at which packing stops, with no trials: 0.78 with pacing, else 0
    replaced_share: 0.25  # of the plan's copies, which the leading ones replace after each epoch
    region_share: null    # of the budget, for reheating regions at the end: 0; with plenty of calls 0.3 from 200 to 2,000 customers, less below
    region_size: 90       # customers in such a region, about
    region_passes: 800    # of its stage
  route_removal:
    share: 0.7             # of the budget, with objective=vehicles
    temperature: 1.0       # while a route is given up
    ejection_rate: 0.1     # chance of trying to leave a string unserved
    unserved_rate: 0.3     # chance of probing an unserved customer
    absence_step: 2        # what a pass unserved adds to a customer's penalty
    absence_decay: 0.0003  # of those penalties, in a pass
  guidance:
    fall_back: null       # savings replaces the scorer in a timed run on a matrix or above 2,000 customers: true if solve chose the scorer
    pacing: null          # take the defaults for a network of this search: true for one, above 100 customers, if calls are plenty
    offset: null          # temperatures added to the threshold, which an exchange that gains no trust pays back: 0.6, half with pacing
    weight: null          # temperatures that an exchange pays for each unit of trust that it loses: 0.5, half with pacing
    depot_trust: null     # multiplies the trust in the depot's links: 0.3 with pacing, else 1
    skip_rate: null       # chance that a probe passes over a link that the network is sure of: up to 0.85 with pacing, else 0
    fold_share: null      # of the nodes, folded before the first folding scores again: 0.15, 0.3 with pacing, 0.5 in a timed run above 5,000 customers
    policy: null          # ask the network's policy about each exchange: true with up to 8 calls for each customer
    policy_weight: 0.9    # temperatures that an exchange pays for each unit by which its log-odds are below the threshold
    logit_threshold: 0.0  # that threshold
