"""Runs a command as a Hydra application, and turns Hydra's errors into short messages."""

import contextlib
import os
import re
import sys
from collections.abc import Iterator

import hydra
from hydra.core.plugins import Plugins
from hydra.errors import HydraException, MissingConfigException, OverrideParseException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException
from yaml import YAMLError

from experiments.application.arguments import for_hydra
from experiments.application.folders import UsersFolders
from experiments.application.job import Job, Work
from experiments.application.sweeper import StoreSweeper
from experiments.application.yaml_text import names_kept_as_text
from experiments.plan.composer import GROUP_NAMES, OUR_FOLDER
from fkss import InputError

# Hydra's script completes `python script.py` only.
_COMPLETION_OF_MODULES = """
fkss_bash_completion()
{
    local words=($COMP_LINE)
    if [[ ${words[1]} == -m && ${words[2]} =~ ^experiments\\.(run|sweep|report)$ ]]; then
        local choices=$(COMP_LINE=$COMP_LINE "${words[@]:0:3}" -sc query=bash)
        COMPREPLY=($(compgen -W "$choices" -- "${words[$COMP_CWORD]}"))
    else
        hydra_bash_completion
    fi
}
complete -o nospace -o default -F fkss_bash_completion python python3"""


def run_application(name: str, arguments: list[str], work: Work) -> None:
    """Compose conf/NAME.yaml with the command line's arguments, and call `work` on the resulting configs.

    `work` is not called if the arguments only ask Hydra for information, as --help and --cfg do. The errors of
    Hydra, OmegaConf and the YAML parser are raised as InputError.
    """
    words, UsersFolders.given = for_hydra(arguments)
    Plugins.instance().register(UsersFolders)
    StoreSweeper.register()
    OmegaConf.register_new_resolver("fkss.first", lambda *values: next(filter(None, values)), replace=True)
    job = Job(work)
    try:
        with _as_command(name, words), names_kept_as_text():
            hydra.main(str(OUR_FOLDER), name, version_base="1.3")(job)()
        if job.error:
            raise job.error
    except (HydraException, OmegaConfBaseException, YAMLError) as error:
        raise InputError(_explained(error)) from None
    except ValueError as error:
        if str(error).startswith(("Only one of --", "The --resolve flag", "Using config_path")):
            raise InputError(str(error)) from None
        raise
    if "install=bash" in words:
        print(_COMPLETION_OF_MODULES)


@contextlib.contextmanager
def _as_command(name: str, words: list[str]) -> Iterator[None]:
    """Set `sys.argv` and the environment for a `with` block, since `hydra.main` reads its command line from there."""
    own_arguments, sys.argv = sys.argv, [f"{name}.py", *words]
    # Without this, Hydra would print every error itself, with a traceback, and exit with 1.
    os.environ["HYDRA_FULL_ERROR"] = "1"
    if "COMP_LINE" in os.environ:
        os.environ["COMP_LINE"] = re.sub(r"^\s*\S+\s+-m\s+experiments\.\w+", name, os.environ["COMP_LINE"])
    try:
        yield
    finally:
        sys.argv = own_arguments


def _explained(error: BaseException) -> str:
    """Return a short message for an error of Hydra or OmegaConf, with the valid choices where they are known."""
    text, cause = str(error).strip(), error.__cause__
    if isinstance(error, OverrideParseException):
        return f"cannot read {error.override!r}: {text.splitlines()[0]}; text may need quotes"
    if isinstance(error, MissingConfigException) and error.options:
        group, _, name = str(error.missing_cfg_file).rpartition("/")
        return f"unknown {GROUP_NAMES.get(group, group)} {name!r}; the valid ones are: {', '.join(error.options)}"
    if isinstance(cause, OmegaConfBaseException) and isinstance(cause.parent_node, DictConfig) and "To append" in text:
        valid = [str(key) for key in cause.parent_node if key != "hydra"]
        return f"unknown option {cause.key!r}; the valid ones are: {', '.join(valid)}. A + adds a key of your own"
    if swept := re.match(r"(?:Ambiguous value for argument|Sweep parameters) ('.*')", text):
        return f"{swept[1]} gives several values; sweep them with -m, or quote the text"
    if isinstance(error, OmegaConfBaseException):
        return f"cannot resolve the config: {text.splitlines()[0]}"
    return f"cannot compose the config: {text.partition('Config search path')[0].strip() or cause}"
