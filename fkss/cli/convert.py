"""The command `fkss convert`, which writes an instance in fkss's own JSON format or as an MPS model."""

from argparse import Namespace

from fkss.cli.loading import load_dataset, print_reading
from fkss.errors import InputError
from fkss.io.formats.json_instances import instance_json
from fkss.io.formats.mps import instance_mps
from fkss.io.json_documents import has_json_name
from fkss.io.writing import check_outputs, write_whole


def run(arguments: Namespace) -> int:
    """Read the instance, write it in the format that the output's name asks for, and return the exit code."""
    output = arguments.target or arguments.output
    if not output or (arguments.target and arguments.output):
        raise InputError("convert needs one output, a name that ends in .json or .mps")
    as_mps = output.lower().removesuffix(".gz").endswith(".mps")
    if not as_mps and not has_json_name(output):
        raise InputError(f"the output must end in .json or .mps, and optionally .gz, got {output}")
    check_outputs([output], [arguments.file, arguments.sites])
    dataset = load_dataset(arguments)
    k = dataset.k if arguments.k is None else arguments.k
    text = instance_mps(dataset.instance(k)) if as_mps else instance_json(dataset, k)
    write_whole(output, text.encode())
    print_reading(dataset, dataset.smallest_instance())
    print(f"Wrote {output}.")
    return 0
