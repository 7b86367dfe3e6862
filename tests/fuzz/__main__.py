"""Compares every exact algorithm and every bound with brute force. Exits with 1 on any false claim or crash."""

import argparse
import multiprocessing
import os
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from fkss.machine import usable_cores
from tests.fuzz.claims import try_seeds

SEEDS_AT_A_TIME = 250


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.fuzz", description=__doc__)
    parser.add_argument("--instances", type=int, default=100_000)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--processes", type=int, default=usable_cores())
    arguments = parser.parse_args()
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.instances)
    batches = [seeds[first : first + SEEDS_AT_A_TIME] for first in range(0, len(seeds), SEEDS_AT_A_TIME)]
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    n_faults, counts = 0, Counter()
    with ProcessPoolExecutor(arguments.processes, multiprocessing.get_context("spawn")) as pool:
        for faults, more in pool.map(try_seeds, batches):
            n_faults += len(faults)
            counts += more
            for fault in faults:
                print(fault, flush=True)
            print(f"{counts['instances']:,} of {len(seeds):,} instances, {n_faults} faults", file=sys.stderr)
    for name, count in sorted(counts.items()):
        print(f"{count:>9,}  {name}")
    print(f"{n_faults:>9,}  false claims or crashes")
    return 1 if n_faults else 0


if __name__ == "__main__":
    sys.exit(main())
