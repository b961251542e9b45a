"""Tables of stops, as people and their spreadsheets write them."""
