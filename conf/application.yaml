# The Hydra settings that run, sweep and report share.
defaults:
  - _self_
  - override hydra/sweeper: fkss
  - override hydra/job_logging: fkss

hydra:
  sweep:
    dir: ${hydra.run.dir}
  output_subdir: null  # fkss writes .hydra itself, with the resolved config, once that has been checked.
  callbacks:
    fkss: {_target_: experiments.application.folders.NoEmptyFolder}
  help:
    template: |
      ${hydra.help.header}
      Choices, as in algo=pipage:

      $APP_CONFIG_GROUPS
      Settings, as in threads=2:

      $CONFIG
      --hydra-help lists Hydra's own flags, such as --cfg job and --config-name.
