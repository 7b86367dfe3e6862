# Every option of fkss.read is a key too, such as gen.radius_km=100.
name: file
function: generators.file:file
path: ???
k: null
