Route #1: 5 2
Route #2: 6 3 4 1
Cost 134.51870902791438
