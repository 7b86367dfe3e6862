"""Works out from a command's Hydra configs which algorithms to run on which instances. The result is called a plan.

The entry points are `expansion.plan_of_runs`, `expansion.plan_of_studies` and `settings.settings_of`. The module
`specs` checks the parameters of each generator and algorithm, and hashes its code and data, so that a run whose result
is already stored need not be repeated. The module `tasks` defines the classes that a plan is made of.
"""
