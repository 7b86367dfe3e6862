"""Benchmarks `FairSelector` against common feature selectors, by a classifier's macro-F1 on the chosen features."""

import warnings
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import sparse

from experiments.bench.measuring import Measurement, table
from fkss.arrays import Floats, Ints

_FOLDS, _SHUFFLES = 3, 3
_MIN_DOCUMENTS = 10


class _Data(NamedTuple):
    """A classification data set, with the numbers of features to select from it (`demands`)."""

    name: str
    X: Floats | sparse.csr_matrix
    y: Ints
    demands: tuple[int, ...]


def comparison(reuters: Path | None) -> Measurement:
    """Tabulate each selector's cross-validated macro-F1, for each data set and number of features.

    `reuters` is the file of the Reuters R52 data set, which is skipped if it is missing.
    """
    rows = []
    for data in _data_sets(reuters):
        for k in data.demands:
            scores = np.array([_scores(data, k, shuffle) for shuffle in range(_SHUFFLES)]).mean(axis=0)
            rows.append([data.name, k, *(f"**{s:.3f}**" if s == scores.max() else f"{s:.3f}" for s in scores)])
    header = ["data", "k", "`SelectKBest(chi2)`", "`SelectKBest(f_classif)`", "round robin", "`FairSelector`"]
    return Measurement(table(header, rows), {})


def _data_sets(reuters: Path | None) -> Iterator[_Data]:
    """Yield the data sets to test on: Reuters R52 if its file exists, and three based on scikit-learn's examples."""
    # scikit-learn is optional, and the other benchmarks must run without it.
    from sklearn import datasets  # noqa: PLC0415
    from sklearn.feature_extraction.text import CountVectorizer  # noqa: PLC0415

    if reuters and reuters.is_file():
        documents = [line.split("\t") for line in reuters.read_text().splitlines()[3:] if line]
        sizes = Counter(topic for topic, _ in documents)
        topics, texts = zip(*(each for each in documents if sizes[each[0]] >= _MIN_DOCUMENTS), strict=True)
        words = CountVectorizer(binary=True, min_df=3).fit_transform(texts)
        yield _Data("Reuters R52", words, np.unique(topics, return_inverse=True)[1], (20, 50, 100))
    pixels, digits = datasets.load_digits(return_X_y=True)
    yield _Data("digits", pixels / 16, digits, (5, 10, 20))
    is_kept = np.random.default_rng(0).random(len(digits)) < np.where(digits < 3, 1.0, 0.12)
    yield _Data("digits, 7 of them rare", pixels[is_kept] / 16, digits[is_kept], (5, 10, 20))
    measures, wines = datasets.load_wine(return_X_y=True)
    yield _Data("wine", measures / measures.max(axis=0), wines, (2, 4))


def _scores(data: _Data, k: int, shuffle: int) -> Floats:
    """Return the macro-F1 of each of the four selectors, as a mean over the folds that the seed `shuffle` draws.

    In each fold, k features are selected on the training part, and a logistic regression is fitted to them.
    """
    from sklearn.feature_selection import SelectKBest, chi2, f_classif  # noqa: PLC0415 (as above)
    from sklearn.linear_model import LogisticRegression  # noqa: PLC0415
    from sklearn.metrics import f1_score  # noqa: PLC0415
    from sklearn.model_selection import StratifiedKFold  # noqa: PLC0415

    from fkss.sklearn import FairSelector  # noqa: PLC0415

    scores = []
    for train, test in StratifiedKFold(_FOLDS, shuffle=True, random_state=shuffle).split(data.X, data.y):
        X, y = data.X[train], data.y[train]
        with warnings.catch_warnings(action="ignore"):  # they warn of constant features
            kept = [SelectKBest(score, k=k).fit(X, y).get_support(indices=True) for score in (chi2, f_classif)]
        fair = FairSelector(k).fit(X, y)
        kept += [_round_robin(fair.scores_, k), fair.get_support(indices=True)]
        models = [LogisticRegression(C=10, max_iter=1000).fit(X[:, columns], y) for columns in kept]
        predictions = [model.predict(data.X[test][:, columns]) for model, columns in zip(models, kept, strict=True)]
        scores.append([f1_score(data.y[test], predicted, average="macro") for predicted in predictions])
    return np.mean(scores, axis=0)


def _round_robin(scores: Floats, k: int) -> Ints:
    """Select k features by letting each class in turn take its best remaining feature (Forman, 2004).

    `scores` has a row for each class and a column for each feature. The classes with the best scores go first.
    """
    left = scores[np.argsort(-scores.max(axis=1), kind="stable")]
    kept = []
    for turn in range(k):
        kept.append(int(left[turn % len(left)].argmax()))
        left[:, kept[-1]] = -1
    return np.array(kept)
