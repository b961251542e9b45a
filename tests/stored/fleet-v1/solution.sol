Route #1:
Route #2: 2
Route #3:
Route #4: 3 4
Cost 107
