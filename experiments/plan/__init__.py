"""Turns the configs that Hydra has composed into a plan: a task for each instance, with the runs to make on it.

The entry points are `expansion.plan_of_runs`, `expansion.plan_of_studies` and `settings.settings_of`. `specs` checks
each generator and algorithm with its parameters, and hashes its code and data, so that a stored run is recognised.
`tasks` has the records that a plan is made of.
"""
