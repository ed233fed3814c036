"""Proofs that a convex problem has no minimum: directions in which it falls for ever.

Each function gives the cause with its remedy, or nothing if it has no proof.
"""

import numpy as np

from nestopt.solving.model.convex_form import ConvexForm, Logistic, Norm

RISKLESS = 1e-12  # a deviation, as a share of what the holdings would have without hedging
CLEAR = 1e-9  # a smaller share of a sum's terms may be rounding
CERTAIN = 15.0  # a margin that leaves its row almost no loss


def unbounded(form: ConvexForm, x: np.ndarray) -> str:
    """A solver that finds no minimum runs along such a direction, so x suggests it."""
    ray = np.clip(x, *form.penalty.rays)
    if not (form.linear.any() and ray.any() and np.isfinite(ray).all()):
        return ""
    ray /= np.abs(ray).max()
    cause = "some portfolio earns more than its risk and its l1 penalty cost"
    if not (isinstance(form.loss, Norm) and _gains(form, ray, form.objective(ray))):
        ray = _riskless_part(form, ray)
        if not _gains(form, ray, float(form.linear @ ray) + form.penalty.value(ray)):
            return ""
        cause = "some portfolio earns more than its l1 penalty with no variance"
    constant = [str(j + 1) for j in np.flatnonzero(~form.matrix.any(axis=0))]
    if 0 < len(constant) < len(x):
        cause += f" (constant assets: number {', '.join(constant[:10])})"
    return (
        f"The problem is unbounded below: {cause}. Drop constant or wholly missing columns, "
        "give more periods than assets, raise problem.risk or problem.l1, or limit the weights "
        "with a Box."
    )


def separation(form: ConvexForm, x: np.ndarray) -> str:
    """With no penalty, a direction that lowers no margin and raises some leaves no minimum."""
    if not isinstance(form.loss, Logistic) or form.penalty.l1 or form.penalty.is_bounded:
        return ""
    labels, ray = form.loss.labels, np.clip(x, *form.penalty.rays)
    # Near the infimum, a row that such a direction moves has almost no loss left.
    doubtful = labels * (form.matrix @ x) < CERTAIN
    if doubtful.all() or _pins_every_weight(form, doubtful):
        return ""
    unshared = np.where(doubtful @ form.magnitudes > 0, 0.0, ray)
    is_plain = _separates(form, labels, ray) or _separates(form, labels, unshared)
    if not (is_plain or _separates(form, labels, _by_program(form, labels))):
        return ""
    return (
        "No minimum exists: a plane separates the classes, or some rows from all of the other "
        "class, so the loss keeps falling as the weights grow. Give problem.l1 above 0, or limit "
        "the weights with a Box."
    )


def _gains(form: ConvexForm, ray: np.ndarray, slope: float) -> bool:
    return slope < -CLEAR * float(np.abs(form.linear) @ np.abs(ray))


def _riskless_part(form: ConvexForm, ray: np.ndarray) -> np.ndarray:
    """The nearest allowed direction with no variance, or 0."""
    # In units of its own size, a small asset does not pass for riskless beside a large one.
    sizes = np.hypot(np.linalg.norm(form.matrix, axis=0), form.linear)

    def riskiness(direction: np.ndarray) -> float:
        return float(np.linalg.norm(form.matrix @ direction) / (sizes @ np.abs(direction)))

    if not riskiness(ray) < RISKLESS**0.5:
        return 0 * ray
    held = np.flatnonzero(np.abs(ray) * sizes > CLEAR * (np.abs(ray) @ sizes))
    scaled, part = form.matrix[:, held] / sizes[held], np.zeros(len(ray))
    _, spreads, axes = np.linalg.svd(scaled, full_matrices=False)
    risky, weights = axes[spreads > RISKLESS], ray[held] * sizes[held]
    part[held] = (weights - risky @ weights @ risky) / sizes[held]
    part = np.clip(part, *form.penalty.rays)
    return part if riskiness(part) <= RISKLESS else 0 * ray


def _pins_every_weight(form: ConvexForm, rows: np.ndarray) -> bool:
    """Whether every direction changes a score of these rows. That spares a large program."""
    if len(form.scales) > form.widths[-1]:
        return False
    products = form.of_rows(rows.astype(float), np.arange(len(form.scales)))
    return (
        np.linalg.eigvalsh(products.formed() / products.sizes / products.sizes[:, None])[0] > CLEAR
    )


def _separates(form: ConvexForm, labels: np.ndarray, ray: np.ndarray) -> bool:
    margins, terms = labels * (form.matrix @ ray), form.magnitudes @ np.abs(ray)
    return bool((margins >= -RISKLESS * terms).all() and (margins > CLEAR * terms).any())


def _by_program(form: ConvexForm, labels: np.ndarray) -> np.ndarray:
    """HiGHS looks for margins that are at least 0 and have the mean 1."""
    from scipy.optimize import linprog
    from scipy.sparse import csr_array, diags_array

    signed = csr_array(diags_array(labels) @ form.matrix)
    signed.eliminate_zeros()
    # The geometric mean of a column's entries is not set by one outlier.
    counts = np.maximum(np.bincount(signed.indices, minlength=len(form.scales)), 1)
    sizes = np.exp(np.bincount(signed.indices, np.log(np.abs(signed.data)), len(counts)) / counts)
    signed = signed @ diags_array(1 / sizes)
    lengths = abs(signed).sum(axis=1)
    signed = diags_array(1 / np.where(lengths > 0, lengths, 1.0)) @ signed
    found = linprog(
        np.zeros(len(sizes)),
        A_ub=-signed,
        b_ub=np.zeros(len(labels)),
        A_eq=signed.sum(axis=0)[None],
        b_eq=[len(labels)],
        bounds=form.penalty.rays,
    )
    if found.x is None:
        return np.zeros(len(sizes))
    ray = np.where(np.abs(found.x) > RISKLESS * np.abs(found.x).max(), found.x, 0.0)
    return np.clip(ray / sizes, *form.penalty.rays)
