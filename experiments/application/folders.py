"""The folders that Hydra searches for configs, and the files that a command leaves in its output folder."""

import contextlib
from pathlib import Path
from typing import ClassVar

import yaml
from hydra.core.config_search_path import ConfigSearchPath
from hydra.experimental.callback import Callback
from hydra.plugins.search_path_plugin import SearchPathPlugin
from omegaconf import DictConfig

from experiments.plan.composer import GROUP_NAMES, OUR_FOLDER, Composed
from fkss.io.writing import write_whole


class UsersFolders(SearchPathPlugin):
    """A Hydra plugin that adds the user's config folders to the search path.

    They come after fkss's own folder, so fkss's config is used if both have one of the same name.
    """

    given: ClassVar[list[Path]] = []
    """The folders given with --config-dir. They are kept on the class, since Hydra creates the plugin itself."""

    def manipulate_search_path(self, search_path: ConfigSearchPath) -> None:
        """Append our config folder to Hydra's search path, and then the user's folders."""
        folders = [OUR_FOLDER, *self.given, Path("conf").resolve()]
        # Hydra's help walks every folder on the path, so the working folder is added only if it holds configs.
        if any(any(Path(group).glob("*.yaml")) for group in GROUP_NAMES):
            folders.append(Path.cwd())
        present = {str(entry.path).removeprefix("file://") for entry in search_path.get_path()}
        for folder in dict.fromkeys(folders):
            if folder.is_dir() and str(folder) not in present:
                search_path.append("fkss", f"file://{folder}")


class NoEmptyFolder(Callback):
    """A Hydra callback that removes the output folder if Hydra created it and it stayed empty, as in a dry run."""

    def on_run_start(self, config: DictConfig, **_: object) -> None:
        """Record which folders Hydra is about to create for the output."""
        self._absent = absent_folders(config.hydra.run.dir)

    def on_run_end(self, config: DictConfig, **_: object) -> None:
        """Remove the folders that Hydra created for the output, if they are still empty."""
        remove_if_empty(self._absent)


def absent_folders(name: str) -> list[Path]:
    """Return those of the folder `name` and its parents that do not exist yet, innermost first."""
    folder = Path(name).absolute()
    return [each for each in (folder, *folder.parents) if not each.exists()]


def remove_if_empty(folders: list[Path]) -> None:
    """Remove each of these folders that is empty, in the given order."""
    for folder in folders:
        with contextlib.suppress(OSError):
            folder.rmdir()


def save_configs(configs: list[Composed]) -> None:
    """Write the resolved config and the overrides to .hydra in the job's folder.

    Several configs are saved as a list.
    """
    folder = configs[0].job_folder / ".hydra"
    folder.mkdir(parents=True, exist_ok=True)
    contents = {
        "config.yaml": configs[0].values if len(configs) == 1 else [config.values for config in configs],
        "overrides.yaml": configs[0].overrides,
    }
    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    for name, content in contents.items():
        write_whole(folder / name, yaml.dump(content, Dumper=dumper, sort_keys=False, allow_unicode=True).encode())
