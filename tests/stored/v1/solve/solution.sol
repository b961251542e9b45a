Route #1: 4
Route #2: 1 3
Route #3: 2 6
Route #4: 5 7 8
Cost 363.54308748877
