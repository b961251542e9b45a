name: optuna
best_params:
  max_calls: 55
best_value: 43.3158423202307
