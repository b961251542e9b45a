# How instances are read.
customers: null      # keep the first N; a list in a grid
rounding: null       # of distances: exact, dimacs (down to one decimal) or round; null is exact, but round for X and QOBLIB names
capacity: null       # replaces the file's; tables need it
vehicles: null       # replaces the file's fleet: a number, or unlimited
matrix: null         # a file of travel times
speed: null          # in km/h, for latitude and longitude
sheet: null          # of a workbook: its name, or its number from 1
text_encoding: null  # of text that is neither Unicode nor Windows-1252
decimal: null        # point or comma, where 1,234 could be either
