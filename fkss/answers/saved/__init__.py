"""Saved answers: how they are written, read back, and checked against an instance.

`document` defines the format `fkss-answer`, with `write_answer` and `read_answer`. `proofs` and `spreadsheets` encode
its proofs and its tables. `verification.verify` rechecks an answer, and `plans.read_plan` reads a user's own selection.
"""
