"""How a run spends its budget, and shares it between searches."""
