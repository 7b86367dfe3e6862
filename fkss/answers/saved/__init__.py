"""Saved answers: how they are written, read back, and checked against an instance.

`document` defines the file format `fkss-answer`, with `write_answer` and `read_answer`. `proofs` encodes the proof of a
bound as text, and `spreadsheets` handles CSV and Excel files. `verification.verify` rechecks an answer, and
`plans.read_plan` reads a selection that a user wrote.
"""
