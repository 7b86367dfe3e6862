name: independent
function: independent
scale: null
trim: false
lp_method: auto
lp_tolerance: 0.01
