name: independent_set
function: generators.independent_set:independent_set
m: 100
k: 0.44
weights: equal
spread: 100
groups: 0
base_load: 0
