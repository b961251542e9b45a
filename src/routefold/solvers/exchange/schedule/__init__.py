"""How a run spends its budget, and how it shares the budget between searches."""
