"""Readers and writers for the formats that are not tables: benchmark files, JSON and MPS.

Each `read_*` function returns a `Dataset`, and `fkss.io.reading` chooses among them. `counted.read_counted` tells apart
the formats that start with two counts. `json_instances.instance_json` and `mps.instance_mps` return the text of a file
to write.
"""
