"""Keeps YAML from converting text options for reading instance files, such as column names, to other types.

Without quotes, YAML 1.1 reads No as false, 1:2 as 62, and 010 as 8.
"""

import contextlib
import io
import json
import os
from collections.abc import Iterator
from dataclasses import fields
from pathlib import Path
from typing import IO, Any

import yaml
from omegaconf import DictConfig, ListConfig, OmegaConf

from fkss.io.options import NUMERIC_OPTIONS, ReadOptions

_TEXT_KEYS = {"path"} | {
    option.name for option in fields(ReadOptions) if option.default is None and option.name not in NUMERIC_OPTIONS
}
_FROM_FILES = ("file", "cases", "generators.file:file")
_RETYPED = tuple(f"tag:yaml.org,2002:{kind}" for kind in ("bool", "int", "float", "timestamp"))


@contextlib.contextmanager
def names_kept_as_text() -> Iterator[None]:
    """Make Hydra read every YAML file through `with_names_quoted` during a `with` block.

    This patches `OmegaConf.load`, since Hydra has no setting for how YAML is read.
    """
    load = OmegaConf.load

    def load_quoted(file: str | Path | IO[Any]) -> DictConfig | ListConfig:
        is_path = isinstance(file, str | os.PathLike)
        stream = io.StringIO(with_names_quoted(Path(file).read_text("utf-8") if is_path else file.read()))  # type: ignore[arg-type, union-attr]
        stream.name = str(file if is_path else getattr(file, "name", "the config"))
        return load(stream)

    OmegaConf.load = staticmethod(load_quoted)  # type: ignore[assignment, method-assign]
    try:
        yield
    finally:
        OmegaConf.load = staticmethod(load)  # type: ignore[method-assign]


def with_names_quoted(text: str) -> str:
    """Return the YAML text with quotes added where an option that must be text would be read as another type.

    For example, `category: No` becomes `category: "No"`. Only the options of generators that read instance files are
    changed. Their boolean options, such as `transpose: yes`, are left alone.
    """
    if not any(word in text for word in ("path", *_FROM_FILES)):
        return text
    try:
        root = yaml.compose(text, yaml.SafeLoader)
    except yaml.YAMLError:
        return text  # OmegaConf will say why, with the file's name
    places = {(node.start_mark.index, node.end_mark.index, node.value) for node in _names(root, False, set())}
    for _, end, name in sorted(places, reverse=True):
        text = text[: end - len(name)] + json.dumps(name) + text[end:]  # an anchor may stand before it
    return text


def _names(node: yaml.Node | None, reads_files: bool, seen: set[int]) -> Iterator[yaml.ScalarNode]:
    """Yield the scalars under a YAML node that need quotes to stay text, among the options for reading instance files.

    `reads_files` is True if this node is already known to configure a generator that reads files. `seen` has the ids of
    the nodes visited so far, since a YAML alias can repeat a node.
    """
    if id(node) in seen:
        return
    seen.add(id(node))
    if isinstance(node, yaml.SequenceNode):
        for item in node.value:
            yield from _names(item, False, seen)
    elif isinstance(node, yaml.MappingNode):
        entries = {key.value: value for key, value in node.value if isinstance(key, yaml.ScalarNode)}
        chosen = [each.value for key in ("name", "function", "defaults") for each in _scalars(entries.get(key))]
        reads_files |= any(name in _FROM_FILES for name in chosen) or ("path" in entries and "function" not in entries)
        for key, value in entries.items():
            if reads_files and key in _TEXT_KEYS:
                yield from (each for each in _scalars(value) if _would_change(each))
            else:
                yield from _names(value, reads_files and key == "gen", seen)


def _scalars(node: yaml.Node | None, depth: int = 3) -> list[yaml.ScalarNode]:
    """Return the scalars in a YAML node, down to `depth` levels, including the keys of mappings."""
    if not isinstance(node, yaml.CollectionNode) or depth == 0:
        return [node] if isinstance(node, yaml.ScalarNode) else []
    children = [each for pair in node.value for each in pair] if isinstance(node, yaml.MappingNode) else node.value
    return [scalar for child in children for scalar in _scalars(child, depth - 1)]


def _would_change(node: yaml.ScalarNode) -> bool:
    """Return whether YAML would read an unquoted scalar as a boolean, a number or a date, and so lose its spelling.

    Return False for a plain whole number such as 12, since converting it back to text restores it exactly.
    """
    is_plain_number = node.value.isdecimal() and node.value == str(int(node.value))
    return not node.style and node.tag in _RETYPED and not is_plain_number
