name: degree_two
function: degree_two
