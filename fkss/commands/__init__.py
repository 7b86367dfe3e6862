"""The commands behind `fkss`. Each loads only when it is run."""
