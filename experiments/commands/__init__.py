"""What each `python -m experiments.NAME` does. `entry` loads one only after it has handled `--help`."""
