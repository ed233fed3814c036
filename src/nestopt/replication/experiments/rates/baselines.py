"""Schedules of the methods that the tables cite. Their decay rates are recalled, and their
constants are ours: steps of 1 / L_F, or 2 / μ where they decay as 1 / k."""

from dataclasses import replace

from nestopt.methods.constants import Constants
from nestopt.methods.nasa import Nlasg
from nestopt.methods.scgd import AscPg, ATscgd, Scgd, ScgdAccelerated
from nestopt.methods.scsc import Scsc
from nestopt.methods.sizes import whole
from nestopt.methods.ssd import Ssd
from nestopt.methods.svr_admm import SvrAdmm
from nestopt.methods.theorems import Schedule, vrsc_pg_corollary_1
from nestopt.methods.vrsc_pg import CompSvrg1, CompSvrg2, VrscPg

RUNNABLE = (4, 1, 1)  # in place of the 96, 16 and 2048 of VRSC-PG's Corollary 1


def scgd(c: Constants, case: str) -> Schedule:
    return Schedule(Scgd(_first_step(c, case), case=case))


def scgd_accelerated(c: Constants, case: str) -> Schedule:
    return Schedule(ScgdAccelerated(_first_step(c, case), case=case))


def asc_pg(c: Constants, case: str) -> Schedule:
    return Schedule(AscPg(_first_step(c, case), case=case))


def a_tscgd(c: Constants, case: str) -> Schedule:
    return Schedule(ATscgd(_first_step(c, case), case=case))


def nlasg(c: Constants) -> Schedule:
    return Schedule(Nlasg(1 / c.smoothness))


def scsc(c: Constants) -> Schedule:
    return Schedule(Scsc(1 / c.smoothness))


def ssd(c: Constants) -> Schedule:
    """With the √t term if the problem is merely convex, and with the μ t term if not."""
    noise = 0.0 if c.convexity else c.jacobian_variance**0.5 / (c.smoothness * c.distance)
    return Schedule(Ssd(1 / c.smoothness, noise, c.convexity))


def comp_svrg_2(c: Constants, precision: float) -> Schedule:
    """VRSC-PG's schedule, at a cost of κ³ an epoch."""
    schedule, like = _corollary_1(c, precision)
    sizes = like.value_batch or 1, like.epoch, like.jacobian_batch or 1
    return replace(schedule, method=CompSvrg2(like.step, 1, *sizes))


def comp_svrg_1(c: Constants, precision: float) -> Schedule:
    """The same A, with a step κ times shorter and an epoch κ times longer: κ⁴ an epoch."""
    schedule, like = _corollary_1(c, precision)
    epoch = whole(schedule.steps / len(schedule.stages) * c.condition)
    method = CompSvrg1(like.step / c.condition, 1, like.value_batch or 1, epoch)
    return Schedule(method, (epoch,) * len(schedule.stages))


def svr_admm(c: Constants, precision: float) -> Schedule:
    """As `comp_svrg_1`, whose estimator it uses, with a penalty of L_F."""
    schedule = comp_svrg_1(c, precision)
    return replace(schedule, method=SvrAdmm(penalty=c.smoothness, **vars(schedule.method)))


def _corollary_1(c: Constants, precision: float) -> tuple[Schedule, VrscPg]:
    schedule = vrsc_pg_corollary_1(c, precision, RUNNABLE)
    assert isinstance(schedule.method, VrscPg)
    return schedule, schedule.method


def _first_step(c: Constants, case: str) -> float:
    return 2 / c.modulus if case.endswith("strongly_convex") else 1 / c.smoothness
