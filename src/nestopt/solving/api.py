"""Methods by name, and the problem builders with the readers' checks in front of them."""

import warnings
from typing import Any, TypeVar

from nestopt.core.method import Method
from nestopt.core.problem import Problem
from nestopt.errors import NestoptError, unknown
from nestopt.readers.frames import as_array
from nestopt.readers.labelled import Labelled, labelled_from
from nestopt.readers.returns import Returns, returns_from
from nestopt.solving import catalog

Data = TypeVar("Data", Returns, Labelled)

MOST_ASSETS = 10_000  # whose covariance takes 800 MB


def get_method(name: str, **options: Any) -> Method:
    """A method by its name in `nestopt list`, or as `my_file.py:MyMethod`."""
    method = catalog.load("method", name)
    for option in options:
        if option not in method.__dataclass_fields__:
            raise unknown(f"option of {name}", option, vars(method()))
    return method(**options)


def mean_variance(
    returns: Any,
    *,
    risk: float = 0.2,
    l1: float = 0.01,
    form: str = "moments",
    missing: str | None = None,
) -> Problem:
    """Minimise -mean + risk · variance of a portfolio's return, plus l1 ‖x‖₁.

    Args:
        returns: Periods by assets, in percent: an array, a frame, or the result of `read_returns`.
        form: `moments` samples one level, and `two_layer` samples two.
        missing: `drop_rows`, `drop_columns`, `zero` or `keep`. By default, gaps are an error.
    """
    values = _returns(returns, missing)
    return catalog.load("problem", "mean_variance")(values, risk=risk, l1=l1, form=form)


def mean_deviation(returns: Any, *, risk: float = 0.2, missing: str | None = None) -> Problem:
    """Minimise -mean + risk · standard deviation of a portfolio's return, over the simplex.

    `returns` and `missing` are those of `mean_variance`.
    """
    return catalog.load("problem", "mean_deviation")(_returns(returns, missing), risk=risk)


def classification(
    features: Any,
    labels: Any,
    *,
    loss: str = "nn",
    l1: float | None = None,
    missing: str | None = None,
) -> Problem:
    """Minimise the loss of a linear classifier with no intercept, plus l1 ‖x‖₁.

    Args:
        features: Rows by features: an array, a frame, or a sparse matrix, which stays sparse.
        labels: Any two values. The larger, or the later in the alphabet, is the positive class.
        loss: `nn`, `logistic_difference` or `logistic`.
        l1: Default 1 / rows.
        missing: `drop_rows`, `drop_columns` or `zero`. By default, gaps are an error.
    """
    data = _with_warnings(labelled_from(features, labels, missing=missing), depth=1)
    return catalog.load("problem", "classification")(data.features, data.labels, loss=loss, l1=l1)


def tilted_erm(
    features: Any,
    labels: Any,
    *,
    sample_tilt: float = -2.0,
    group_tilt: float = 10.0,
    sampling: str = "by_class",
    missing: str | None = None,
) -> Problem:
    """Minimise the logistic loss, tilted within each class and then between the classes.

    `features`, `labels` and `missing` are those of `classification`.

    Args:
        sample_tilt: Below 0 it discounts outliers.
        group_tilt: Above 0 it favours the class that fares worse.
        sampling: `by_class` fills half of a batch from each class; `uniform` draws all rows alike.
    """
    data = _with_warnings(labelled_from(features, labels, missing=missing), depth=1)
    build = catalog.load("problem", "tilted_erm")
    options = {"sample_tilt": sample_tilt, "group_tilt": group_tilt, "sampling": sampling}
    return build(data.features, data.labels, **options)


def kl_dro(
    features: Any,
    labels: Any,
    *,
    penalty: float = 1.0,
    l1: float | None = None,
    missing: str | None = None,
) -> Problem:
    """Minimise the logistic loss under the worst weighting of the rows, less penalty · KL.

    The other arguments are those of `classification`.
    """
    data = _with_warnings(labelled_from(features, labels, missing=missing), depth=1)
    return catalog.load("problem", "kl_dro")(data.features, data.labels, penalty=penalty, l1=l1)


def policy_evaluation(
    transitions: Any,
    rewards: Any,
    features: Any,
    *,
    discount: float = 0.95,
    l1: float = 1e-3,
    residual: str = "mean",
) -> Problem:
    """Minimise the mean squared Bellman residual of a linear value function, plus l1 ‖x‖₁.

    Args:
        transitions: States by states, with rows that sum to 1.
        rewards: States by states.
        features: States by features. Sparse matrices are made dense.
        residual: `mean`, or `sum` to add the squares up.
    """
    given = {"transitions": transitions, "rewards": rewards, "features": features}
    arrays = [as_array(data, f"The array of {name}") for name, data in given.items()]
    build = catalog.load("problem", "policy_evaluation")
    return build(*arrays, discount=discount, l1=l1, residual=residual)


def require_few_assets(returns: Returns) -> None:
    if (assets := len(returns.columns)) > MOST_ASSETS:
        raise NestoptError(
            f"The returns have {assets:,} assets, past the limit of {MOST_ASSETS:,}. "
            "Give one row per period and one column per asset, or use a part of them."
        )


def _returns(returns: Any, missing: str | None) -> Any:
    if not isinstance(returns, Returns):
        returns = returns_from(returns, missing=missing)
    require_few_assets(returns)
    return _with_warnings(returns, depth=2).values


def _with_warnings(data: Data, depth: int) -> Data:
    for note in data.notes:
        warnings.warn(note, stacklevel=depth + 2)
    return data
