"""Readers and writers for the formats that are not tables: benchmark files, JSON and MPS.

Each `read_*` function returns a `Dataset`, and `fkss.io.reading` chooses which to call. Several benchmark formats start
with just two integers, and `counted.read_counted` tells those apart. `json_instances.instance_json` and
`mps.instance_mps` return the text of a file to write.
"""
