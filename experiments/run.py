"""The command that runs one algorithm on one instance, or every combination of several with Hydra's flag -m.

Its help text is in conf/run.yaml.
"""

from experiments.commands.entry import execute, main_of

main = main_of("experiments.commands.run")

if __name__ == "__main__":
    execute(main)
