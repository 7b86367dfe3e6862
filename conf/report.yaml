defaults:
  - application
  - _self_

out: null         # by default, the latest store under results/
algorithms: null  # the algorithms to show, in this order
families: null    # the generators to show
names: {}         # display names for algorithms or their variants
reference: null   # the paired comparisons are with this algorithm
width: 3.4        # the width of a figure, in inches

hydra:
  run: {dir: "${fkss.first:${out},.}"}
  help:
    header: |
      Turns a store, finished or not, into DIR/report.html, with DIR/figures and DIR/tables beside it.

        python -m experiments.report out=DIR
        python -m experiments.report out=DIR algorithms=mine,auto,greedy 'names.mine=My method' reference=auto width=5.5
    template: |
      ${hydra.help.header}
      $CONFIG
