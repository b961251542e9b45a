Route #1: 8 2 3 6 10
Route #2: 7 11 15 12 14 4 13
Route #3:
Route #4:
Cost 248.22222656985912
