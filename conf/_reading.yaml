# The keys that say how instances are read.

# Keeps the first N customers, or all if null. A grid of runs takes a list of sizes.
customers: null
# How distances are rounded: `exact`, `dimacs` (down to one decimal), `round` or `thousandths`. Null is `exact`, unless
# a named benchmark has its own rounding.
rounding: null
# The load that a vehicle can carry, in the unit of the demands. Null takes the file's.
capacity: null
# The number of vehicles that may be used, or `unlimited`. Null takes the file's number.
vehicles: null
# The path of a file of travel times. Null takes them from the instance itself.
matrix: null
# The speed in km/h that turns latitudes and longitudes, or a matrix of lengths, into times.
speed: null
# The sheet to read from a workbook, by its name or its number from 1. Null takes the only visible sheet that has a
# header.
sheet: null
# The encoding of a text file, such as `cp1250`. Null recognises UTF-8, UTF-16, UTF-32 and Windows-1252.
text_encoding: null
# The decimal separator, `point` or `comma`, for a table in which 1,234 could be read either way. Null infers it from
# the table's other numbers.
decimal: null
# The unit of time windows and service times that are written as plain numbers: `minutes`, `seconds`, `hours`, or `hhmm`
# for 830 as half past eight. Null takes the unit that the heading states, or else that of the travel times.
time_unit: null
# The unit of the numbers in `matrix`: `minutes`, `seconds` or `hours`, or together with `speed` one of `m`, `km` and
# `miles`. Null takes the unit that the file states, or else that of the time windows.
matrix_unit: null
# Says whether the columns x and y are points in a `plane`, or longitude and latitude in `degrees`. Null takes them as a
# plane, but asks for this key if they look like degrees.
coordinates: null
# The name or id of the depot's row, or its place as [latitude,longitude] or [x,y].
depot: null
# The path of a file with the cost of each leg. With null a leg costs its travel time.
distances: null
# If true, vehicles do not return to the depot.
open_routes: false
# If true, stops that no vehicle can serve are listed and left out, instead of refused.
skip_impossible: false
# The number of the instance to read from an .npz batch, counted from 0.
index: null
# The path of a table of vehicles. With null the instance's own vehicles are used.
fleet: null
# The longest that a route may last with waiting and service, such as `480` or `8h`.
max_duration: null
# The longest distance that a route may cover, such as `150` or `150km`.
max_distance: null
# If true, no delivery may follow a pickup on the same route.
deliveries_first: false
# Each key names the table's column for one role, by its heading or its number from 1. Null lets the reader recognise
# it.
columns:
  id: null
  name: null
  x: null
  y: null
  latitude: null
  longitude: null
  # A shorter name for columns.latitude.
  lat: null
  # A shorter name for columns.longitude.
  lon: null
  # The column that holds the load to deliver to each stop. Give a list of columns if there are several kinds of load.
  demand: null
  # The column that counts the items in each order. It multiplies a load that is given for one item, and is never
  # recognised without this key.
  quantity: null
  ready: null
  due: null
  window: null
  service: null
  depot: null
  type: null
  capacity: null
  vehicles: null
  # The column that names each stop's row in the travel matrix, so that several orders can share one place.
  location: null
  # The column that names the depot from which each order must be served. An empty cell allows any depot.
  depot_id: null
  # The column that holds the cost of leaving each order out. An empty cell means that the order must be served.
  skip_penalty: null
  # Another name for columns.skip_penalty.
  prize: null
  # The column that holds the load to collect at each stop and bring to the depot. Give a list of columns if there are
  # several kinds of load.
  pickup: null
  # The column that marks the orders whose load is picked up and not delivered.
  is_pickup: null
  # The column that lists the skills that each order's vehicle must have, or a list of such columns.
  skills: null
  # The column that lists the ids or types of the vehicles that may serve each order.
  vehicle: null
  # A list of the columns that the reader is to ignore in the table of stops.
  ignore: []
# These keys do the same for the table of vehicles.
fleet_columns:
  id: null
  type: null
  count: null
  # The column that says whether each vehicle may be used, as yes, no or a status such as `idle`.
  available: null
  # The column that says yes for the vehicles that may not be used.
  unavailable: null
  # The column that holds each vehicle's capacity. For several kinds of load, give a list of columns in the order of
  # columns.demand.
  capacity: null
  fixed_cost: null
  cost_per_distance: null
  depot: null
  x: null
  y: null
  latitude: null
  longitude: null
  # The column that holds the start and the end of each vehicle's shift in one cell.
  shift: null
  shift_start: null
  shift_end: null
  max_duration: null
  max_distance: null
  # The column that holds each vehicle's hourly cost, which is paid from its departure to its return.
  cost_per_hour: null
  # The column that holds the largest number of orders that each vehicle may serve.
  max_stops: null
  # The column that lists the skills that each vehicle has, or a list of such columns.
  skills: null
  ignore: []
