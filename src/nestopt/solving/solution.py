"""The last stage. An answer with the plain truth about it, in no more words than were checked."""

from dataclasses import dataclass, replace

from nestopt.core.level import Stream
from nestopt.core.method import Method
from nestopt.core.problem import Problem
from nestopt.core.recorder import has_risen
from nestopt.core.result import Result, Status
from nestopt.solving.certify.certificate import Certificate, Finding, allowance
from nestopt.solving.certify.feasibility import REMEDY
from nestopt.solving.deterministic.minimise import SolverRun
from nestopt.solving.method_run import MethodRun, PilotRecord

DETERMINISTIC = "deterministic"
SOLVED = 1e-6  # the largest gap of a method that has solved the problem


@dataclass(frozen=True)
class Solution(Result):
    """A `Result` with a verdict on its best run.

    Attributes:
        solved: Whether that run is certified, or ends at the objective of a certified answer.
        message: The verdict in words, with the remedy if there is one.
        reference: The objective of the certified answer, if one was found.
        certificate: How the deterministic solver's answer was found, and what its check showed.
        name: The method's name, or `deterministic`.
        method: The method, with the step that it ran with.
        pilot: What the search for that step tried and chose.
    """

    solved: bool = False
    message: str = ""
    reference: float | None = None
    certificate: Certificate | None = None
    name: str = DETERMINISTIC
    method: Method | None = None
    pilot: PilotRecord | None = None

    @property
    def gap(self) -> float | None:
        """How far the best run's objective is above the certified one."""
        if self.reference is None or self.status[self.best] in (Status.DIVERGED, Status.INFEASIBLE):
            return None
        return max(float(self.objective[self.best]) - self.reference, 0.0)


def report_solver_run(problem: Problem, found: SolverRun) -> Solution:
    certificate, solution = found.certificate, Solution(**vars(found.result))
    if certificate is None:
        return replace(solution, message=_cut_short(found.result.status[0]))
    if not certificate.holds:
        return replace(
            solution, message=f"Not solved. {why_not(certificate)}", certificate=certificate
        )
    checked = f"Its duality gap is {certificate.residual:.1e}, so no point is lower by more."
    if certificate.finding is Finding.LOCAL_OPTIMUM:
        checked = (
            "Its slopes match finite differences, its predicted fall is "
            f"{certificate.residual:.1e}, and probes of its curvature found no lower point nearby."
        )
    how = f"{_kind(certificate)} was found by {certificate.algorithm}"
    message = f"Solved: {how}. {checked}{_caveat(problem)}"
    return replace(
        solution, solved=True, message=message, reference=found.objective, certificate=certificate
    )


def report_method_run(
    problem: Problem, done: MethodRun, reference: SolverRun | None, ended: Status | None
) -> Solution:
    """`reference` is the deterministic solver's answer, if that was asked for."""
    result, best, certificate = done.result, done.result.best, reference and reference.certificate
    solution = Solution(**vars(result), name=done.name, method=done.method, pilot=done.pilot)
    status, start = result.status[best], result.trace.metrics["objective"][best, 0]
    fate, remedy = "", "Use a smaller step or a larger batch."
    if status is Status.DIVERGED:
        fate = "diverged"
    elif has_risen(start, result.objective[best]):
        fate = "ended above its start"
    if reference and certificate and certificate.holds:
        solution = replace(solution, reference=reference.objective, certificate=certificate)
    if status is Status.INFEASIBLE:
        message = f"Not solved: {done.name} ended infeasible, outside the constraint. {REMEDY}"
        return replace(solution, message=message)
    if certificate and certificate.is_final and not certificate.holds:
        return replace(
            solution, message=f"Not solved. {certificate.cause}", certificate=certificate
        )
    if not (reference and certificate and certificate.holds):
        why = "no certified answer was found" if reference else "it was not checked"
        message = f"Not known to be solved: {why}. {status.message}"
        if fate:
            message = f"Not solved: {done.name} {fate}. {remedy}"
        elif ended:
            message = _cut_short(ended)
        return replace(solution, message=message)

    least, distance = reference.objective, ""
    if status is not Status.DIVERGED:
        # A user's metrics may call anything the objective, so the problem's own is judged.
        gap = max(float(problem.objective(result.x[best])) - least, 0.0)
        target = f"{_kind(certificate)}, {least:.6g}"
        if gap + certificate.residual <= allowance(SOLVED, certificate.scale, least):
            message = f"Solved: {done.name} ended within {gap:.1e} of {target}.{_caveat(problem)}"
            return replace(solution, solved=True, message=message)
        distance = f"{gap:.3g} above {target}"
    if fate and distance:
        outcome = f"{fate}, and {distance}"
    elif fate:
        outcome = fate
    else:
        outcome = f"ended {distance}"
    message = (
        f"Not solved: {done.name} {outcome}. For the certified answer, leave out the method, "
        "its options, runs, engine and backend."
    )
    return replace(solution, message=message)


def why_not(certificate: Certificate) -> str:
    if certificate.is_final:
        return certificate.cause
    cause = certificate.cause or f"The {certificate.measure} is {certificate.residual:.1e}."
    return (
        "No answer could be certified, so the distance to the optimum is unknown. "
        f"{cause} Look for absurd cells, "
        "drop columns that nearly repeat others, raise the penalty on the weights, or check that "
        "the problem is smooth and bounded."
    )


def _kind(certificate: Certificate) -> str:
    return "the optimum" if certificate.finding is Finding.OPTIMUM else "a local optimum"


def _caveat(problem: Problem) -> str:
    streams = [n for n, level in enumerate(problem.levels, start=1) if isinstance(level, Stream)]
    if not streams or problem.exact is not None:
        return ""
    return (
        f" Level {streams[0]} is a stream, so this holds only for the mean that it reports. For "
        "autodiff.stream that is the mean of its fixed reference batch, not the expectation."
    )


def _cut_short(status: Status) -> str:
    return f"Not known to be solved: the run was {status}. To go on, give its weights as the start."
