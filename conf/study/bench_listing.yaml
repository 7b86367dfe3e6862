# @package _global_
# `auto` against CP-SAT and HiGHS, on the files in a table of cases:
#   python -m experiments.sweep study=bench_listing study.generators.0.path=FOLDER/reference.csv
defaults: [bench_families, _self_]
study:
  generators:
    - {name: cases, path: reference.csv}
