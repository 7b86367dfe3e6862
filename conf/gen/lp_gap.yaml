name: lp_gap
function: generators.lp_gap:lp_gap
m: 20
k: 1
weights: equal
spread: 100
groups: 0
base_load: 0
