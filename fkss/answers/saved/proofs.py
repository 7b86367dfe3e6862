"""The format `fkss-proof`, which stores the proof of a bound as text: a base64-encoded zip archive of NumPy arrays."""

import base64
import io
import json
import zipfile
import zlib
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fkss.arrays import narrowest
from fkss.errors import InputError
from fkss.io.json_documents import check_version
from fkss.model import checks
from fkss.proof.checker.proof import FORMS, Proof
from fkss.proof.checker.records import (
    Argument,
    Cuts,
    Derivation,
    Dominance,
    Duals,
    Laminar,
    PathsAndCycles,
    Steps,
    Tree,
)

FORMAT = "fkss-proof"
VERSION = 1
_HEADER = "header.json"
_KINDS = {"duals": Duals, "paths_and_cycles": PathsAndCycles, "laminar": Laminar, "derivation": Derivation}
# A limit on the unpacked size of an archive. fkss writes none that is larger.
_MAX_BYTES = 2**31
_ERRORS_FROM_DAMAGE = (
    ValueError,
    LookupError,
    TypeError,
    OverflowError,
    EOFError,
    MemoryError,
    RuntimeError,
    zipfile.BadZipFile,
    zlib.error,
)


class SavedProof(NamedTuple):
    """A proof that was read from a saved answer. `sets[i]` is the name of the set that the proof calls i."""

    proof: Proof
    sets: Sequence[Hashable]


def encoded(proof: Proof, sets: Sequence[Hashable]) -> str:
    """Encode a proof and its instance's set names as `fkss-proof` text. The same proof always gives the same text."""
    argument = proof.argument
    header = {
        "format": FORMAT,
        "version": VERSION,
        "form": proof.form,
        "value": proof.value,
        "claim": proof.claim,
        "kind": next(name for name, kind in _KINDS.items() if isinstance(argument, kind)),
        "goals": [int(tree.goal) for tree in argument.trees] if isinstance(argument, Derivation) else [],
        "sets": list(sets),
    }
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:

        def add(name: str, data: bytes) -> None:
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED, compresslevel=1)

        add(_HEADER, json.dumps(header).encode())
        for name, array in _arrays(argument):
            add(f"{name}.npy", _npy(array))
    return base64.b64encode(content.getvalue()).decode()


def decoded(text: str) -> SavedProof:
    """Decode `fkss-proof` text, or raise InputError if it is damaged. This does not check that the proof is right."""
    try:
        if not isinstance(text, str):
            raise TypeError(f"it must be text, got {text!r}")
        with zipfile.ZipFile(io.BytesIO(base64.b64decode(text, validate=True))) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > _MAX_BYTES:
                raise ValueError(f"it would unpack to more than {_MAX_BYTES:,} bytes")
            header = json.loads(archive.read(_HEADER))
            check_version(header, FORMAT, VERSION)
            checks.choice("form", header["form"], FORMS)
            argument = _argument(archive, checks.choice("kind", header["kind"], _KINDS), header["goals"])
        proof = Proof(header["form"], float(header["value"]), float(header["claim"]), argument)
        return SavedProof(proof, header["sets"])
    except _ERRORS_FROM_DAMAGE as error:
        raise InputError(f"the saved proof cannot be read: {error}") from None


def _arrays(argument: Argument) -> Iterator[tuple[str, np.ndarray]]:
    """Yield (name in the zip archive, array) for each of the NumPy arrays that make up the body of a proof."""
    if isinstance(argument, Duals):
        yield from {"y": argument.y, "threshold": np.array([argument.threshold])}.items()
    elif isinstance(argument, Derivation):
        yield from {"rows": argument.rows, "multipliers": argument.multipliers}.items()
        yield from ((f"cuts/{name}", array) for name, array in argument.cuts._asdict().items())
        yield from ((f"swaps/{name}", array) for name, array in argument.dominance._asdict().items())
        for number, tree in enumerate(argument.trees):
            own = {"sets": tree.sets, "premises": tree.premises, **tree.steps._asdict()}
            yield from ((f"trees/{number}/{name}", array) for name, array in own.items())
    else:
        yield "elements", argument.elements


def _npy(array: np.ndarray) -> bytes:
    """Return an array as the bytes of a .npy file. Integers that are not negative get the narrowest type that fits."""
    if array.dtype.kind == "i" and array.min(initial=0) >= 0:
        array = narrowest(array)
    content = io.BytesIO()
    np.save(content, array, allow_pickle=False)
    return content.getvalue()


def _argument(archive: zipfile.ZipFile, kind: str, goals: list[int]) -> Argument:
    """Rebuild the body of a proof, such as LP duals or search trees, from the arrays in its zip archive.

    `kind` names the type of the proof. `goals` has a number for each branch-and-bound tree: the tree proves that fewer
    than that many of its sets can be selected.
    """

    def read(name: str) -> np.ndarray:
        return np.asarray(np.load(io.BytesIO(archive.read(f"{name}.npy")), allow_pickle=False))

    def tree(folder: str, goal: int) -> Tree:
        steps = Steps(*(read(f"{folder}/{name}") for name in Steps._fields))
        return Tree(read(f"{folder}/sets"), int(goal), read(f"{folder}/premises"), steps)

    if _KINDS[kind] is Duals:
        return Duals(read("y").astype(float), float(read("threshold").item()))
    if _KINDS[kind] is Derivation:
        cuts = Cuts(*(read(f"cuts/{name}") for name in Cuts._fields))
        swaps = Dominance(*(read(f"swaps/{name}") for name in Dominance._fields))
        trees = tuple(tree(f"trees/{number}", goal) for number, goal in enumerate(goals))
        return Derivation(cuts, swaps, trees, read("rows"), read("multipliers"))
    return (Laminar if _KINDS[kind] is Laminar else PathsAndCycles)(read("elements"))
