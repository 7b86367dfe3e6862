name: lll
function: lll
scale: null
trim: false
lp_method: auto
lp_tolerance: 0.01
max_resamplings: 20000
