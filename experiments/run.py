"""The command that runs one algorithm on one instance, or with -m every combination. Its help is in conf/run.yaml."""

from experiments.commands.entry import execute, main_of

main = main_of("experiments.commands.run")

if __name__ == "__main__":
    execute(main)
