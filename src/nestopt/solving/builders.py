"""Methods by name, and the problem builders with the readers' checks in front of them."""

import inspect
import warnings
from typing import Any

from nestopt.core.method import Method
from nestopt.core.problem import Problem
from nestopt.errors import NestoptError, is_number, unknown
from nestopt.problems import validation
from nestopt.readers.frames import as_array
from nestopt.readers.labelled import Labelled, labelled_from
from nestopt.readers.returns import Returns, returns_from
from nestopt.solving import catalog

MOST_ASSETS = 10_000  # whose covariance takes 800 MB


def get_method(name: str, **options: Any) -> Method:
    """Make a method by its name.

    Args:
        name: One of those in `nestopt list`, or `my_file.py:MyMethod`.
        **options: Those that `nestopt list NAME` shows, such as `step` and `batch`.

    Returns:
        The method, which is a dataclass of its options.

    Raises:
        NestoptError: If the name or an option is unknown, or a value is out of range.

    Example:
        >>> import nestopt
        >>> nestopt.get_method("civr", step=0.1, batch=8)
        Civr(step=0.1, batch=8, epoch=None, restart_batch=None)
    """
    method = catalog.load("method", name)
    for option in options:
        if option not in method.__dataclass_fields__:
            raise unknown(f"option of {name}", option, vars(method()))
        default = getattr(method, option, None)
        if isinstance(options[option], str) and is_number(default):
            raise NestoptError(f"method.{option} is '{options[option]}'. Give a number.")
    return method(**options)


def mean_variance(
    returns: Any,
    *,
    risk: float = 0.2,
    l1: float = 0.01,
    form: str = "moments",
    missing: str | None = None,
    units: str | None = None,
) -> Problem:
    """Minimise -mean + risk · variance of a portfolio's return, plus l1 ‖x‖₁.

    Args:
        returns: Shape (periods, assets), as an array, a frame, or the result of `read_returns`.
        risk: The weight of the variance. The defaults suit returns in percent.
        l1: The weight of the penalty.
        form: `moments` samples one level, and `two_layer` samples two.
        missing: `drop_rows`, `drop_columns`, `zero` or `keep`. By default, gaps are an error.
        units: `percent`, `fraction` or `price`. By default percent, unless that would mislead.

    Returns:
        A problem of two levels, whose x holds a weight for each asset.

    Raises:
        NestoptError: If the returns or an option cannot be used.

    Example:
        >>> import nestopt
        >>> problem = nestopt.mean_variance([[3.0], [-1.0]], risk=0.25, l1=0)
        >>> nestopt.solve(problem).x.round(3).tolist()
        [[0.5]]
    """
    values = _returns(returns, missing, units, "mean_variance", {"risk": risk, "l1": l1})
    return catalog.load("problem", "mean_variance")(values, risk=risk, l1=l1, form=form)


def mean_deviation(
    returns: Any, *, risk: float = 0.2, missing: str | None = None, units: str | None = None
) -> Problem:
    """Minimise -mean + risk · standard deviation of a portfolio's return, over the simplex.

    Args:
        returns: Shape (periods, assets), as an array, a frame, or the result of `read_returns`.
        risk: The weight of the standard deviation.
        missing: As in `mean_variance`.
        units: As in `mean_variance`.

    Returns:
        A problem of three levels, whose x holds a weight for each asset.

    Raises:
        NestoptError: If the returns or an option cannot be used.

    Example:
        >>> import nestopt
        >>> problem = nestopt.mean_deviation([[3.0, -1.0], [-1.0, 3.0]])
        >>> nestopt.solve(problem).x.round(3).tolist()
        [[0.5, 0.5]]
    """
    values = _returns(returns, missing, units, "mean_deviation", {})
    return catalog.load("problem", "mean_deviation")(values, risk=risk)


def classification(
    features: Any,
    labels: Any,
    *,
    loss: str = "nn",
    l1: float | None = None,
    missing: str | None = None,
    intercept: bool = False,
) -> Problem:
    """Minimise the loss of a linear classifier, plus l1 ‖x‖₁.

    Args:
        features: Shape (rows, features), as an array, a frame, or a sparse matrix, which stays so.
        labels: Shape (rows,), with any two values. The larger, or the later in the alphabet, is
            the positive class.
        loss: `nn`, `logistic_difference` or `logistic`.
        l1: The weight of the penalty. Default 1 / rows.
        missing: `drop_rows`, `drop_columns` or `zero`. By default, gaps are an error.
        intercept: Add a last feature that is always 1. Its weight is penalised like the others.

    Returns:
        A problem of one level, whose x holds a weight for each feature.

    Raises:
        NestoptError: If the data or an option cannot be used.

    Example:
        >>> import nestopt
        >>> features, labels = [[2.0], [1.0], [-1.0], [-3.0]], ["yes", "yes", "no", "no"]
        >>> problem = nestopt.classification(features, labels, loss="logistic")
        >>> bool(nestopt.solve(problem).x[0, 0] > 0)
        True
    """
    data = _examples(features, labels, missing, intercept)
    return catalog.load("problem", "classification")(data.features, data.labels, loss=loss, l1=l1)


def tilted_erm(
    features: Any,
    labels: Any,
    *,
    sample_tilt: float = -2.0,
    group_tilt: float = 10.0,
    sampling: str = "by_class",
    missing: str | None = None,
    intercept: bool = False,
) -> Problem:
    """Minimise the logistic loss, tilted within each class and then between the classes.

    Args:
        features: Shape (rows, features), as in `classification`.
        labels: Shape (rows,), with any two values.
        sample_tilt: Below 0 it discounts outliers.
        group_tilt: Above 0 it favours the class that fares worse.
        sampling: `by_class` fills half of a batch from each class; `uniform` draws all rows alike.
        missing: As in `classification`.
        intercept: Add a last feature that is always 1.

    Returns:
        A problem of four levels, whose x holds a weight for each feature.

    Raises:
        NestoptError: If the data or an option cannot be used.

    Example:
        >>> import nestopt
        >>> problem = nestopt.tilted_erm([[2.0], [1.0], [-1.0], [-3.0]], [1, 0, 1, 0])
        >>> round(float(problem.objective([0.0])), 3)  # log 2
        0.693
    """
    data = _examples(features, labels, missing, intercept)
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
    intercept: bool = False,
) -> Problem:
    """Minimise the logistic loss under the worst weighting of the rows, less penalty · KL.

    Args:
        features: Shape (rows, features), as in `classification`.
        labels: Shape (rows,), with any two values.
        penalty: 0.01 or more. The smaller it is, the more the worst rows count.
        l1: The weight of a penalty ‖x‖₁. Default 1 / rows.
        missing: As in `classification`.
        intercept: Add a last feature that is always 1.

    Returns:
        A problem of two levels, whose x holds a weight for each feature.

    Raises:
        NestoptError: If the data or an option cannot be used.

    Example:
        >>> import nestopt
        >>> problem = nestopt.kl_dro([[2.0], [1.0], [-1.0], [-3.0]], [1, 0, 1, 0], penalty=0.5)
        >>> nestopt.solve(problem).solved
        True
    """
    data = _examples(features, labels, missing, intercept)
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
        transitions: Shape (states, states), with rows that sum to 1.
        rewards: Shape (states, states).
        features: Shape (states, features). Sparse matrices are made dense.
        discount: In [0, 1).
        l1: The weight of the penalty.
        residual: `mean`, or `sum` to add the squares up.

    Returns:
        A problem of two sampled levels, whose x holds a weight for each feature.

    Raises:
        NestoptError: If the arrays or an option cannot be used.

    Example:
        >>> import numpy as np
        >>> import nestopt
        >>> transitions, rewards = np.full((2, 2), 0.5), np.ones((2, 2))
        >>> problem = nestopt.policy_evaluation(transitions, rewards, np.eye(2), discount=0.5, l1=0)
        >>> nestopt.solve(problem).x.round(3).tolist()
        [[2.0, 2.0]]
    """
    given = {"transitions": transitions, "rewards": rewards, "features": features}
    arrays = [as_array(data, f"The array of {name}") for name, data in given.items()]
    build = catalog.load("problem", "policy_evaluation")
    return build(*arrays, discount=discount, l1=l1, residual=residual)


def require_suitable(returns: Returns, problem: str, options: dict[str, Any]) -> None:
    """Refuse too many assets, and values in a unit that would give a misleading answer."""
    if (assets := len(returns.columns)) > MOST_ASSETS:
        raise NestoptError(
            f"The returns have {assets:,} assets, past the limit of {MOST_ASSETS:,}. "
            "Give one row per period and one column per asset, or use a part of them."
        )
    unit, evidence = returns.doubt or (None, None)
    if unit == "price":
        raise NestoptError(
            f"{evidence} Set data.units=price to convert prices, data.columns= to choose other "
            "columns, or data.units=percent if they are returns."
        )
    # On the simplex the unit changes no weight, and of a user's problem nothing is known.
    if unit == "fraction" and problem == "mean_variance" and _suit_percent(returns, options):
        raise NestoptError(
            f"{evidence} With these weights for risk and l1, the answer would mislead. "
            "Set data.units=fraction, or data.units=percent if they are percent."
        )


def _suit_percent(returns: Returns, options: dict[str, Any]) -> bool:
    """Whether the weights are the defaults, or the default l1 alone forbids every asset."""
    defaults = inspect.signature(mean_variance).parameters
    risk, l1 = (validation.weight(n, options[n]) == defaults[n].default for n in ("risk", "l1"))
    return l1 and (risk or abs(returns.values.mean(axis=0)).max() <= options["l1"])


def _returns(
    given: Any, missing: str | None, units: str | None, problem: str, options: dict[str, Any]
) -> Any:
    if not isinstance(given, Returns):
        given = returns_from(given, missing=missing, units=units)
    elif units is not None:
        raise NestoptError("These returns are already read. Give units= to their reader.")
    require_suitable(given, problem, options)
    _warn(given.notes)
    return given.values


def _examples(features: Any, labels: Any, missing: str | None, intercept: bool) -> Labelled:
    examples = labelled_from(features, labels, missing=missing, intercept=intercept)
    _warn(examples.notes)
    return examples


def _warn(notes: list[str]) -> None:
    for note in notes:
        warnings.warn(note, stacklevel=4)
