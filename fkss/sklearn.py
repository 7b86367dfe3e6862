"""A scikit-learn feature selector that keeps informative features for every class. It needs `fkss[sklearn]`."""

from typing import Any

import numpy as np
from scipy import sparse

try:
    from sklearn.base import BaseEstimator
    from sklearn.feature_selection import SelectorMixin
    from sklearn.utils.multiclass import check_classification_targets
    from sklearn.utils.validation import check_is_fitted, validate_data
except ImportError as error:
    raise ImportError('fkss.sklearn needs scikit-learn 1.6 or later: pip install "fkss[sklearn]"') from error

from fkss.arrays import Flags, Floats, Ints
from fkss.model import checks
from fkss.model.instance import Instance
from fkss.model.user_input import UserData
from fkss.solver.solving import solve

# Shares are rounded to multiples of 1 / _PARTS, so that floating-point noise cannot change the selection.
_PARTS = 100_000
# A feature is a candidate if it is among the best max(2k, 20) for some class, or for all classes together.
_CANDIDATES, _MIN_CANDIDATES = 2, 20


class FairSelector(SelectorMixin, BaseEstimator):
    """A scikit-learn transformer that picks k features so that the worst served class is served best.

    A feature's score for a class is its squared correlation with membership of that class. A class's *share* is its
    total score over the selected features, divided by its total over the k features that are best for it. The selector
    maximises the smallest share.

    Parameters
    ----------
    k : int or "all"
        How many features to keep. If the data has fewer, all are kept.
    iterations : int
        The local search's budget of swaps. The search has no time limit, so the same data always gives the same
        features.
    seed : int
        The seed of the search's random choices.

    Notes
    -----
    After `fit`, it has `classes_`, `scores_` with a row for each class, and `shares_` with each class's share. A class
    that no feature correlates with has the share 1.

    Examples
    --------
    >>> from sklearn.datasets import load_wine
    >>> from fkss.sklearn import FairSelector
    >>> X, y = load_wine(return_X_y=True)
    >>> FairSelector(k=3).fit_transform(X, y).shape
    (178, 3)
    """

    def __init__(self, k: int | str = 10, iterations: int = 2_000, seed: int = 0) -> None:
        self.k = k
        self.iterations = iterations
        self.seed = seed

    def fit(self, X: UserData, y: UserData) -> "FairSelector":
        """Score each feature for each class, and select k features.

        Parameters
        ----------
        X : array_like or sparse matrix
            A row for each sample and a column for each feature.
        y : array_like
            Each sample's class.

        Returns
        -------
        FairSelector
            This selector, fitted.

        Examples
        --------
        >>> from fkss.sklearn import FairSelector
        >>> FairSelector(k=1).fit([[0, 5], [1, 5], [1, 6], [0, 6]], list("abba")).get_support().tolist()
        [True, False]
        """
        X, y = validate_data(self, X, y, accept_sparse=("csr", "csc"), dtype=np.float64)
        check_classification_targets(y)
        k = X.shape[1] if self.k == "all" else min(checks.whole("k", self.k), X.shape[1])
        iterations, seed = checks.whole("iterations", self.iterations, 1), checks.whole("seed", self.seed)
        self.classes_, classes = np.unique(y, return_inverse=True)
        self.scores_ = _squared_correlations(X, classes)

        own_best = -np.sort(-self.scores_, axis=1)[:, :k].sum(axis=1, keepdims=True)
        shares = np.divide(self.scores_, own_best, out=np.zeros_like(self.scores_), where=own_best > 0)
        self._is_selected = np.zeros(X.shape[1], dtype=bool)
        self._is_selected[_fairest(shares[own_best[:, 0] > 0], k, iterations, seed)] = True
        self.shares_ = np.where(own_best[:, 0] > 0, shares[:, self._is_selected].sum(axis=1), 1.0)
        return self

    def _get_support_mask(self) -> Flags:
        check_is_fitted(self)
        return self._is_selected

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.target_tags.required = True
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags


def _squared_correlations(X: Floats | sparse.sparray, classes: Ints) -> Floats:
    """Return each feature's squared correlation with membership of each class, as a classes × features matrix.

    `classes` holds each sample's class index. A constant feature gets 0. Sparse data is never made dense.
    """
    n_samples = len(classes)
    members = sparse.csr_array((np.ones(n_samples), (classes, np.arange(n_samples))))
    sizes = np.bincount(classes)[:, None]
    if sparse.issparse(X):
        columns = sparse.csc_array(X, copy=True)
        columns.sum_duplicates()
        stored = np.diff(columns.indptr)
        means = columns.sum(axis=0) / n_samples
        covariances = (members @ columns).toarray() - sizes * means
        # Sum the squared deviations from the mean. The shortcut E[x²] - E[x]² would suffer from cancellation.
        columns.data = (columns.data - np.repeat(means, stored)) ** 2
        spreads = columns.sum(axis=0) + (n_samples - stored) * means**2
    else:
        means = X.mean(axis=0)
        covariances, spreads = members @ (X - means), ((X - means) ** 2).sum(axis=0)
    is_constant = spreads <= n_samples * (1e-13 * means) ** 2
    products = sizes * (1 - sizes / n_samples) * np.where(is_constant, 0.0, spreads)
    return np.divide(covariances**2, products, out=np.zeros_like(products), where=products > 0)


def _fairest(shares: Floats, k: int, iterations: int, seed: int) -> Ints:
    """Search for the k features whose total score for the worst served class is highest, and return their indices.

    `shares` holds the scores, with a row for each class and a column for each feature. Only the features that rank high
    for some class, or for all classes together, are considered.
    """
    if k == 0 or len(shares) == 0:
        return np.arange(k)
    merits = np.vstack([shares, shares.sum(axis=0)])
    candidates = np.unique(np.argsort(-merits, axis=1, kind="stable")[:, : max(_CANDIDATES * k, _MIN_CANDIDATES)])
    instance = Instance.from_burdens(np.rint(_PARTS * shares[:, candidates]), k)
    return candidates[solve(instance, seed=seed, objective="maximin", iterations=iterations).selected]
