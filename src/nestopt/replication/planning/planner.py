"""From the options of a run to its plan."""

from nestopt.replication.planning.plan import Options, Plan
from nestopt.replication.planning.run_planner import RunPlanner
from nestopt.replication.planning.study_planner import plan_study


def make_plan(options: Options) -> Plan:
    planner = RunPlanner(options)
    if (planner.readings.all or planner.spaces) and not options.variant:
        plan_study(planner)
    return planner.plan
