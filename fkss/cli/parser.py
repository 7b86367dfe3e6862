"""The flags of every subcommand, and their help texts. This module must import no heavy library."""

import argparse
import re
from dataclasses import fields
from functools import partial
from typing import Any, NoReturn

import fkss
from fkss.errors import InputError
from fkss.io.options import NUMERIC_OPTIONS, REPEATABLE_OPTIONS, ReadOptions, flag_of, quotas_in
from fkss.solver.algorithms import BUILT_IN

_EXAMPLES = {
    "solve": """\
  fkss solve blocks.csv --elements user --sets ad -k 4
  fkss solve homes.csv --sites sites.csv --radius-km 2 -k 8 --report answer.html
  fkss solve form.csv --elements Name --sets 'Which ads annoy you?' --split , -k 3
  fkss solve costs.csv --format burdens -k 5
  fkss solve scp41.txt -k 400 --time-limit 30 --output answer.json
  fkss solve costs.csv --format burdens -k 5 --output answer.json --proof
  fkss solve scp41.txt -k 100:500:100       the trade-off curve
  fkss solve scp41.txt --max-load 150       the most sets that fit""",
    "evaluate": """\
  fkss evaluate homes.csv --sites sites.csv --radius-km 2 --selection plan.csv
  fkss evaluate blocks.csv --elements user --sets ad --selection cars,pets""",
    "verify": """\
  fkss verify answer.json
  fkss verify answer.json mine.json -k 5 --objective minimax --require-proof
  fkss verify answer.xlsx moved/blocks.csv""",
    "info": "  fkss info graph.clq --complement",
    "convert": """\
  fkss convert blocks.xlsx blocks.json --elements user --sets ad
  fkss convert scp41.txt model.mps -k 400""",
}
_FILE_HELP = "a table, points, a benchmark file or JSON; may be compressed; - is standard input"


class _Once(argparse.Action):
    """The argparse action for a flag that takes one value, which warns if the flag is repeated with another value.

    The last value is used. Repeating a flag is not an error, because scripts do so to override an earlier value.
    """

    def __call__(self, _: object, given: argparse.Namespace, value: object, flag: str | None = None) -> None:
        earlier = vars(given).setdefault("flags_seen", {}).setdefault(self.dest, value)
        if flag and earlier != value:
            note = f"{flag} is given twice and takes one value, so {value!r} is used, and {earlier!r} is not"
            given.notes_on_flags = [*given.notes_on_flags, note]
        given.flags_seen[self.dest] = value
        setattr(given, self.dest, value)


class _Parser(argparse.ArgumentParser):
    """An argument parser that raises InputError on bad arguments, and does not accept abbreviated flags.

    It also keeps the line breaks of the examples in the help text.
    """

    def __init__(self, prog: str, description: str | None, epilog: str, **settings: Any) -> None:
        settings |= {"formatter_class": argparse.RawDescriptionHelpFormatter, "allow_abbrev": False}
        super().__init__(prog, description=description, epilog=epilog, **settings)
        self.register("action", None, _Once)
        self.set_defaults(notes_on_flags=[])

    def error(self, message: str) -> NoReturn:
        """Raise InputError with the message. By default, argparse would print the whole usage and exit."""
        raise InputError(f"{message} (see {self.prog} --help)")


def build_parser() -> argparse.ArgumentParser:
    """Build the parser for all subcommands. The parsed arguments hold the subcommand's name as `command`."""
    parser = _Parser(prog="fkss", description=fkss.__doc__, epilog="examples:\n" + "\n".join(_EXAMPLES.values()))
    parser.add_argument("--version", action="version", version=f"fkss {fkss.__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, purpose, add_arguments in (
        ("solve", "select k sets, and say how good that is", _solve_arguments),
        ("evaluate", "compare a plan of your own with the best one", _evaluate_arguments),
        ("verify", "recheck a saved answer, with no solver", _verify_arguments),
        ("info", "describe an instance", _info_arguments),
        ("convert", "write an instance in fkss's JSON format, or as MPS", _convert_arguments),
    ):
        command = commands.add_parser(name, help=purpose, description=purpose, epilog=f"examples:\n{_EXAMPLES[name]}")
        if name != "verify":  # there, the file is optional and follows the answer
            command.add_argument("file", metavar="FILE", help=_FILE_HELP)
        add_arguments(command)
        if name != "convert":
            command.add_argument("--json", action="store_true", help="print only JSON")
        _reading_arguments(command)
    return parser


def _solve_arguments(command: argparse.ArgumentParser) -> None:
    demand = command.add_mutually_exclusive_group()
    demand.add_argument("-k", "--k", type=_demands, metavar="K", help="how many sets to select, or FIRST:LAST[:STEP]")
    demand.add_argument("--max-load", type=float, metavar="T", help="find the most sets that keep every load within T")
    add = command.add_argument
    add("--algo", default="auto", metavar="NAME", help=f"{', '.join(BUILT_IN)}, external (default: auto)")
    _solver_arguments(command)
    add("--option", action="append", default=[], metavar="KEY=VALUE", help="an algorithm's option, such as trim=true")
    add("-o", "--output", metavar="FILE", help="save the selection and each load: .json, .csv, .xlsx or .geojson")
    add("--proof", action="store_true", help="prefer methods that give a checkable proof, and save the search tree")
    add("--plot", metavar="FILE", help="draw the loads, the map or the curve: .png, .pdf or .svg")
    add("--report", metavar="FILE", help="write a page to share: .html")
    add("--verbose", action="store_true", help="also print each component's time, and how often it improved the answer")


def _evaluate_arguments(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--selection", required=True, metavar="PLAN", help="a file that lists your sets, or their names with commas"
    )
    command.add_argument("-k", "--k", type=int, metavar="K", help="check that the plan has this many sets")
    _solver_arguments(command)
    command.set_defaults(algo="auto", option=[], proof=False, verbose=False)


def _solver_arguments(command: argparse.ArgumentParser) -> None:
    """Add the flags that `solve` and `evaluate` share."""
    add = command.add_argument
    add("--objective", default="minimax", metavar="NAME", help="minimax (default), or maximin: raise the smallest load")
    add("--ties", metavar="RULE", help="fair (default for auto): break ties in favour of the next worst off; or any")
    add("--time-limit", type=float, metavar="SECONDS", help="default for auto: 10, and for a range 2 for each k")
    add("--iterations", type=int, metavar="N", help="limit the swaps and not the time, so that runs repeat exactly")
    add("--workers", type=int, metavar="N", help="threads (default: the cores)")
    repeatable = partial(add, action="append", default=[])
    repeatable("--disable", metavar="NAME[,NAME]", help="switch off these components of the solver")
    repeatable("--setting", metavar="NAME=VALUE", help="change a numeric setting of the solver; may be repeated")
    add("--seed", type=int, default=0, metavar="N")


def _verify_arguments(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("answer", metavar="ANSWER", help="a file from `fkss solve --output`")
    add("file", metavar="FILE", nargs="?", help="the instance (default: the one that the answer names)")
    add("-k", "--k", type=int, metavar="K", help="the k to check against (default: the answer's)")
    add("--objective", metavar="NAME", help="minimax or maximin: an answer for the other fails (default: the answer's)")
    add(
        "--max-load",
        type=float,
        metavar="T",
        help="check that these are the most sets within T (default: the answer's)",
    )
    add("--require-proof", action="store_true", help="exit with 1 unless all of the answer's claim was rechecked")


def _info_arguments(command: argparse.ArgumentParser) -> None:
    command.add_argument("-k", "--k", type=int, metavar="K", help="also check that K sets can be selected")


def _convert_arguments(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "target", metavar="OUTPUT", nargs="?", help="a name that ends in .json or .mps, and optionally .gz"
    )
    command.add_argument("-o", "--output", metavar="OUTPUT", help="another way to give OUTPUT")
    command.add_argument("-k", "--k", type=int, metavar="K", help="the number of sets to select; MPS needs it")


def _reading_arguments(command: argparse.ArgumentParser) -> None:
    """Add a flag for each option of `fkss.read`."""
    group = command.add_argument_group("how to read the file")
    for option in fields(ReadOptions):
        add = partial(group.add_argument, flag_of(option.name), help=option.metadata["help"])
        metavar = option.metadata["metavar"]
        if metavar is None:
            add(action="store_true")
        elif option.name == "quotas":
            add(metavar=metavar, type=_quotas, action="extend")
        elif option.name in REPEATABLE_OPTIONS:
            add(metavar=metavar, action="append")
        else:
            add(metavar=metavar, type=NUMERIC_OPTIONS.get(option.name, str))


def _demands(text: str) -> int | range:
    """Parse the value of `-k`: a whole number, or an inclusive range FIRST:LAST[:STEP]."""
    if re.fullmatch(r"[+-]?[0-9]+", text):
        return int(text)
    match = re.fullmatch(r"([0-9]+)(?::|\.\.|-)([0-9]+)(?::([1-9][0-9]*))?", text)
    if not match or int(match[1]) > int(match[2]):
        raise argparse.ArgumentTypeError(f"k must be a whole number, or a rising range such as 2:10, got {text!r}")
    return range(int(match[1]), int(match[2]) + 1, int(match[3] or 1))


def _quotas(text: str) -> list[tuple[str, tuple[int, int | None]]]:
    """Parse the value of `--quotas` into a list of pairs (group, (fewest sets to select, most sets to select))."""
    try:
        return quotas_in(text)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
