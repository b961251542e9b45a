Route #1:
Route #2:
Route #3:
Route #4:
Route #5: 2 13 14 9 3 8 10 15 6 4 11 12 5
Cost 359.5651877706078
