# How instances are read.
customers: null      # keep the first N; a list in a grid
rounding: null       # of distances: exact, dimacs (down to one decimal), round or thousandths; null is exact, or a named set's own
capacity: null       # replaces the file's; tables with demands need it
vehicles: null       # replaces the file's fleet: a number, or unlimited
matrix: null         # a file of travel times
speed: null          # in km/h, for latitude and longitude or a matrix of lengths
sheet: null          # of a workbook: its name, or its number from 1
text_encoding: null  # of text that is neither Unicode nor Windows-1252
decimal: null        # point or comma, where 1,234 could be either
time_unit: null      # of plain numbers in windows and service: minutes, seconds, hours or hhmm
matrix_unit: null    # minutes, seconds or hours; with a speed, m, km or miles
coordinates: null    # plane, or degrees if x and y are longitude and latitude
depot: null          # its row's name or id; for a table of orders alone, [latitude,longitude] or [x,y]
distances: null      # a file of what each leg costs, where that is not its travel time
open_routes: false   # vehicles do not return
skip_impossible: false  # leave out the stops that no vehicle can serve, and list them
index: null          # of one instance in an .npz batch, from 0
fleet: null          # a table of vehicles: a row for each, or for each type with a count
max_duration: null   # of every route, with waiting and service: a number, or with its unit, as 8h
max_distance: null   # of every route: a number, or with its unit, as 150km
deliveries_first: false  # on a route, no delivery follows a pickup
columns:             # a table's heading for each role, or its number from 1, where it is not recognised
  id: null
  name: null
  x: null
  y: null
  latitude: null
  longitude: null
  lat: null          # short for latitude
  lon: null          # short for longitude
  demand: null       # a list for several loads
  quantity: null     # the number of items in each order, where the load is that of one item
  ready: null
  due: null
  window: null
  service: null
  depot: null
  type: null
  capacity: null
  vehicles: null
  location: null     # each stop's row of the matrix, where several orders share one
  depot_id: null     # the depot that must serve each order
  skip_penalty: null # the price of leaving each order out
  prize: null        # another name for skip_penalty
  pickup: null       # what is picked up and brought to the depot; a list for several loads
  is_pickup: null    # marks the orders whose load is picked up, not delivered
  skills: null       # those that an order's vehicle must have; a list for several columns
  vehicle: null      # the ids or types of the vehicles that may serve each order
  ignore: []         # headings to pass over
fleet_columns:       # likewise, for the table of vehicles
  id: null
  type: null
  count: null
  available: null    # a status, or yes for the vehicles that can be sent out
  unavailable: null  # yes for the vehicles that cannot
  capacity: null     # a list for several loads
  fixed_cost: null
  cost_per_distance: null
  depot: null
  x: null
  y: null
  latitude: null
  longitude: null
  shift: null        # its start and end in one cell
  shift_start: null
  shift_end: null
  max_duration: null
  max_distance: null
  cost_per_hour: null  # paid from leaving the depot to being back
  max_stops: null    # the most orders on a route
  skills: null       # those that a vehicle has; a list for several columns
  ignore: []
