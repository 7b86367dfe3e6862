# A program in any language. Give it a name of its own with algo.name.
name: external
function: fkss.external.program:external
command: ???  # such as "./rival {instance} {k} {seed} {time_limit}"
reads: null   # a further file or folder that the program reads; after an edit to it, the runs are repeated
objective: minimax
time_limit: null
