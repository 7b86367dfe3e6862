"""The command that runs a study, or resumes it. Its help text is in conf/sweep.yaml."""

from experiments.commands.entry import execute, main_of

main = main_of("experiments.commands.sweep")

if __name__ == "__main__":
    execute(main)
