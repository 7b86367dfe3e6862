"""The command that runs or resumes a study, which is an experiment defined in a YAML file.

Its help text is in conf/sweep.yaml.
"""

from experiments.commands.entry import execute, main_of

main = main_of("experiments.commands.sweep")

if __name__ == "__main__":
    execute(main)
