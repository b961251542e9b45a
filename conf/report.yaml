defaults:
  - _run
  - _self_

command: report
runs: ???      # the folder of a run or a sweep
out: ${runs}   # gets report.html, figures/ and tables/
measure: null  # the column that ranks the arms, such as raw_violations; by default the objective
arm_labels: null  # your names for values, as in {savings:CW}; they beat those that the runs were given
qoblib: false  # also write a submission to QOBLIB into qoblib/, from runs on dataset=qoblib
submission:
  submitter: null    # the person who submits to QOBLIB
  affiliation: null  # of that person
  reference: null    # a paper or a repository that describes the method
  remarks: null      # added to our own remarks
  ai: null           # the AI disclosure in the submission's README: none, assisted or generated
  ai_tool: null      # with assisted or generated: the tool and its version
  ai_made: null      # with assisted or generated: what that tool made
  hardware: null     # null is the processor that the runs recorded
  date: null         # null is today
  threshold: 0       # a run counts as successful within this share of the best run's cost

hydra:
  run:
    dir: .  # a misspelt folder must not be created
  help:
    header: "routefold report runs=DIR: tables, tests and figures for a run or a sweep."
