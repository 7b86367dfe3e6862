"""`fkss.solve`, as the commands call it."""

import json
import sys
import warnings
from argparse import Namespace

from fkss.cli.progress import Progress
from fkss.cli.streams import stdout_to_stderr, warnings_to_stderr
from fkss.errors import InputError
from fkss.methods.leximin.breaking import is_fair
from fkss.model.instance import Instance
from fkss.result import Result
from fkss.solver import algorithms
from fkss.solver.solving import solve


class Solver:
    """`fkss.solve` with the command's flags, its progress line and its way of showing warnings."""

    def __init__(self, arguments: Namespace) -> None:
        self._arguments = arguments
        self._progress = Progress(shows_bound=arguments.objective != "maximin")
        self._options = dict(map(_parse_option, arguments.option))
        if arguments.iterations is not None:
            self._options["iterations"] = arguments.iterations
        if arguments.workers is not None:
            self._options["workers"] = arguments.workers
        ties = self._options.pop("ties", arguments.ties)
        self.breaks_ties = arguments.algo == "auto" if ties is None else is_fair(ties)
        self._ties = {} if ties is None and arguments.algo != "auto" else {"ties": ties or "fair"}
        self._parameters = algorithms.parameters(algorithms.load(arguments.algo))
        if reserved := self._options.keys() & {"algo", "seed", "time_limit", "objective", "instance"}:
            raise InputError(f"{min(reserved)} is not set through --option; see fkss solve --help")

    def __call__(self, instance: Instance, seconds: float | None, target: float | None = None) -> Result:
        """With a `target`, it stops once it knows whether that can be reached."""
        arguments = self._arguments
        self._progress.prefix = f"k = {instance.k}: "
        offered = {"progress": self._progress, "target": target, "proof": arguments.proof}
        options = {name: value for name, value in offered.items() if name in self._parameters} | self._options
        # A probe asks only whether the target can be reached.
        options |= self._ties if target is None else dict.fromkeys(self._ties, "any")
        with stdout_to_stderr(), warnings_to_stderr():
            warnings.filterwarnings("ignore", message=".*was interrupted")
            try:
                result = solve(
                    instance, arguments.algo, arguments.seed, seconds, objective=arguments.objective, **options
                )
            finally:
                self._progress.clear()
        if result.interrupted:
            print("fkss: interrupted; this is the best answer found so far", file=sys.stderr)
        return result


def _parse_option(text: str) -> tuple[str, object]:
    """A value is a number, true, false or null if it reads as one, and otherwise text."""
    name, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"--option must look like KEY=VALUE, got {text!r}")
    try:
        return name, json.loads(value.lower())
    except ValueError:
        return name, value
