"""The command that turns stored results into a page with figures and tables. Its help text is in conf/report.yaml."""

from experiments.commands.entry import execute, main_of

main = main_of("experiments.commands.report")

if __name__ == "__main__":
    execute(main)
