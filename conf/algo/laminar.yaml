name: laminar
function: laminar
