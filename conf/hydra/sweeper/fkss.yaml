# Runs all the combinations of -m in one job. With a launcher other than the basic one, Hydra's basic sweeper takes over.
_target_: hydra_plugins.fkss.StoreSweeper
max_batch_size: null
params: null
