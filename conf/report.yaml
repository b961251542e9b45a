defaults:
  - _run
  - _self_

command: report
# The folder of a run or a sweep.
runs: ???
# The folder that gets report.html, figures/ and tables/.
out: ${runs}
# The result field by which the arms are ranked, such as `raw_violations`. Null chooses one that suits the runs, usually
# the gap.
measure: null
# Your own names for values, as in {savings:CW}. They replace any that the runs were given.
arm_labels: null
# If true, the report also writes a submission to QOBLIB into `qoblib/`, from runs on dataset=qoblib.
qoblib: false
submission:
  # The name of the person who submits to QOBLIB.
  submitter: null
  # The institution of the person who submits.
  affiliation: null
  # A paper or a repository that describes the method.
  reference: null
  # Your remarks, which are added to those that routefold writes.
  remarks: null
  # Your disclosure of the use of AI: `none`, `assisted` or `generated`.
  ai: null
  # The AI tool and its version, which `assisted` and `generated` need.
  ai_tool: null
  # What the AI tool made, which `assisted` and `generated` need.
  ai_made: null
  # The hardware that was used. Null takes the processor that the runs recorded.
  hardware: null
  # The date of the submission. Null is today.
  date: null
  # The share by which a run's cost may exceed the best run's and count as a success.
  threshold: 0

hydra:
  run:
    # Hydra would otherwise create a misspelt folder.
    dir: .
  help:
    header: "routefold report runs=DIR: tables, tests and figures for a run or a sweep."
