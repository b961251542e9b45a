# How instances are read.
customers: null      # keep the first N; a list in a grid
rounding: null       # of distances: exact, dimacs (down to one decimal) or round; null is exact, but round for X and QOBLIB names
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
columns:             # a table's heading for each role, or its number from 1, where it is not recognised
  id: null
  name: null
  x: null
  y: null
  latitude: null
  longitude: null
  lat: null          # short for latitude
  lon: null          # short for longitude
  demand: null
  ready: null
  due: null
  window: null
  service: null
  depot: null
  type: null
  capacity: null
  vehicles: null
  location: null     # each stop's row of the matrix, where several orders share one
  ignore: []         # headings to pass over
