"""The optimum file: the value that each panel's gaps are measured from."""

from msgspec import Struct


class StoredCertificate(Struct):
    finding: str
    measure: str
    residual: float


class PanelOptimum(Struct):
    """`floor` is a proven lower bound of the objective. Only a convex problem has one."""

    objective: float
    kkt_residual: float
    certificate: StoredCertificate | None = None
    floor: float | None = None


class OptimumFile(Struct):
    version: int
    panels: dict[str, PanelOptimum]
