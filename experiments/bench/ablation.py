"""Tabulates the ablation benchmark: how much worse the solver `auto` gets when each of its components is disabled."""

import numpy as np
import pandas as pd

from experiments.bench.measuring import Measurement, table

_HEADER = [
    "without",
    "value worse / better",
    "largest loss",
    "bound worse / better",
    "largest loss",
    "proofs lost / won",
]
_HEADER += ["time to a proof", "slowest family"]


def measurement(results: pd.DataFrame) -> Measurement:
    """Tabulate how the solver `auto` does with each component disabled, compared with the complete solver.

    The comparison pairs the runs that have the same instance and seed.
    """
    results = results.set_index(["case", "seed"])
    is_whole = results["algo.disable"].isna() & results["algo.settings"].isna()
    whole = results[is_whole]
    rows = []
    for name, runs in results[~is_whole].fillna({"algo.disable": ""}).groupby("algo.disable", sort=False):
        slowdown = np.log(runs["seconds"] / whole["seconds"])[runs["proven"] & whole["proven"]]
        rows.append(
            [
                f"`{name}`" if name else "nothing (the control)",
                *_losses(runs["best"] / whole["best"] - 1),
                *_losses(1 - runs["bound"] / whole["bound"]),
                f"{(whole['proven'] & ~runs['proven']).sum()} / {(runs['proven'] & ~whole['proven']).sum()}",
                f"× {np.exp(slowdown.mean()):.2f}",
                f"× {np.exp(slowdown.groupby('case').mean().max()):.1f}",
            ]
        )
    text = f"{table(_HEADER, rows)}\n\nThe whole solver proves {whole['proven'].sum()} of the {len(whole)} instances."
    return Measurement(text, {})


def _losses(relative_loss: pd.Series) -> list[str]:
    """Format two table cells: how many runs got worse and how many better, and the largest relative loss."""
    return [f"{(relative_loss > 0).sum()} / {(relative_loss < 0).sum()}", f"{max(relative_loss.max(), 0):.1%}"]
