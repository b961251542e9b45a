defaults:
  - _run
  - _self_

command: report
runs: ???      # the folder of a run or a sweep
out: ${runs}   # gets report.html, figures/ and tables/
measure: null  # the column that ranks the arms, such as raw_violations; by default the objective

hydra:
  run:
    dir: .  # a misspelt folder must not be created
  help:
    header: "routefold report runs=DIR: tables, tests and figures for a run or a sweep."
