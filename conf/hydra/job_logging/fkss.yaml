# Hydra and its plugins log as usual. Other libraries log only warnings and errors.
version: 1
formatters:
  plain: {format: "%(message)s"}
handlers:
  console: {class: logging.StreamHandler, formatter: plain, stream: "ext://sys.stderr"}
root: {level: WARNING, handlers: [console]}
loggers:
  hydra: {level: INFO}
  hydra_plugins: {level: INFO}
disable_existing_loggers: false
