"""Keeps the import paths of earlier releases working, for programs and `nestopt init` folders."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import CodeType, ModuleType

# The new package of each module or package. What is inside one moved with it, unless listed.
_PACKAGES = {
    "": "data.readers",
    "autodiff.": "core.implicit",
    "solving.": "catalog chunks core.optimum pilot scoring solver tuning",
    "replication.": "analysis configs data experiments files grades provenance "
    "experiments.__main__ experiments.runfile",
    "replication.analysis.": "passages",
    "replication.data.": "problems.synthetic",
    "replication.planning.": "analysis.claims experiments.compose experiments.job "
    "experiments.jobs experiments.overrides experiments.planner experiments.readings "
    "experiments.schema experiments.settings",
    "replication.workflow.": "experiments.reference experiments.retry "
    "experiments.stages experiments.stale experiments.startup",
}
_RENAMED = {
    "api": "solving.builders",
    "experiments.plan": "replication.planning.cache",
    "solving.api": "solving.builders",
    "solving.attempt": "solving.method_run",
    "autodiff.engine": "autodiff.jax_engine",
    "autodiff.implicit": "autodiff.implicit_jacobians",
    "autodiff.levels": "autodiff.jax_levels",
    "autodiff.runtime": "autodiff.jax_setup",
    "autodiff.tape": "autodiff.call_recorder",
    "cli.engine": "cli.compile_cost",
    "cli.folder": "cli.output_folder",
    "cli.inputs": "cli.load_problem",
    "cli.runner": "cli.command_runner",
    "cli.template": "cli.init_folder",
    "cli.weights": "cli.weight_files",
    "core.output": "core.random_iterate",
    "core.table": "core.saga_table",
    "core.watch": "core.early_stop",
    "kernels.dense": "kernels.dense_rows",
    "kernels.engine": "kernels.kernel_engine",
    "kernels.layout": "kernels.problem_layout",
    "kernels.levels": "kernels.formula_jacobians",
    "kernels.machine": "kernels.interpreter",
    "kernels.proof": "kernels.code_check",
    "kernels.ridge": "kernels.ridge_level",
    "kernels.rows": "kernels.row_batches",
    "kernels.sarah": "kernels.sarah_kernel",
    "kernels.scalar": "kernels.function_compiler",
    "kernels.snapshots": "kernels.snapshot_scores",
    "kernels.sparse": "kernels.sparse_rows",
    "kernels.special": "kernels.sarah_step",
    "kernels.table": "kernels.saga_exchange",
    "problems.checks": "problems.validation",
    "problems.formulas": "problems.builtin_formulas",
    "problems.functions": "problems.value_and_slope",
    "problems.links": "problems.builtin_links",
    "problems.maml.levels": "problems.maml.pool_levels",
    "problems.maml.oracle": "problems.maml.pool_oracle",
    "problems.maml.problem": "problems.maml.composition",
    "problems.rows": "problems.data_matrix",
    "readers.gaps": "readers.missing_values",
    "readers.long": "readers.long_tables",
    "readers.rows": "readers.separators",
    "readers.table": "readers.input_table",
    "replication.analysis.checks": "replication.analysis.claim_checks",
    "replication.analysis.explain": "replication.analysis.explanations",
    "replication.analysis.final": "replication.analysis.final_values",
    "replication.analysis.specification": "replication.analysis.study_pictures",
    "replication.analysis.write_up": "replication.analysis.generated_docs",
    "replication.data.examples": "replication.data.recipes.labelled_sets",
    "replication.data.generated": "replication.data.recipes.generated",
    "replication.data.glyphs": "replication.data.recipes.omniglot",
    "replication.data.industries": "replication.data.recipes.industries",
    "replication.data.offer": "replication.data.mirror_state",
    "replication.data.own": "replication.data.recipes.user_files",
    "replication.data.raw": "replication.data.recipes.interface",
    "replication.data.synthetic": "replication.data.vrsc_pg_generators",
    "replication.experiments.rates.bounds": "replication.experiments.rates.level_constants",
    "replication.experiments.rates.links": "replication.experiments.rates.residual_links",
    "replication.experiments.rates.problems": "replication.experiments.rates.known_problems",
    "replication.experiments.search": "replication.experiments.grid_search",
    "replication.planning.jobs": "replication.planning.job_builder",
    "replication.provenance.brief": "replication.provenance.audit_summary",
    "replication.provenance.compare": "replication.provenance.tolerances",
    "replication.provenance.findings": "replication.provenance.audit_result",
    "replication.provenance.folders": "replication.provenance.atomic_folder",
    "replication.provenance.judge": "replication.provenance.curve_comparison",
    "replication.provenance.panels": "replication.provenance.curve_origins",
    "replication.provenance.run": "replication.provenance.run_records",
    "replication.provenance.sealed": "replication.provenance.checksummed_json",
    "replication.provenance.spread": "replication.provenance.seed_spread",
    "replication.runfile": "replication.stored.run_file",
    "replication.workflow.quiet": "replication.workflow.make_command",
    "replication.workflow.stale": "replication.workflow.config_changes",
    "solving.answer": "solving.pipeline",
    "solving.certify.gap": "solving.certify.duality_gap",
    "solving.certify.local": "solving.certify.local_checks",
    "solving.certify.probes": "solving.certify.flat_directions",
    "solving.check": "solving.argument_checks",
    "solving.deterministic.convex": "solving.deterministic.convex_solver",
    "solving.deterministic.path": "solving.deterministic.progress",
    "solving.deterministic.search": "solving.deterministic.minimise",
    "solving.engines": "solving.engine_choice",
    "solving.model.convex": "solving.model.convex_form",
    "solving.model.step": "solving.model.newton_step",
    "solving.narrowing": "solving.empty_columns",
    "solving.report": "solving.solution",
    "solving.run": "solving.method_run",
    "testing.methods": "testing.method_contract",
    "testing.problems": "testing.problem_contract",
    "testing.stray": "testing.unseeded_draws",
}
_MOVED = {f"nestopt.{old}": f"nestopt.{new}" for old, new in _RENAMED.items()} | {
    f"nestopt.{old}": f"nestopt.{package}{old.rpartition('.')[2]}"
    for package, names in _PACKAGES.items()
    for old in names.split()
}


def current_name(module: str) -> str:
    """Where a module is today, whichever release named it and however often it has moved."""
    package, dot, name = module.rpartition(".")
    moved = _MOVED.get(module) or (current_name(package) + dot + name if package else name)
    return module if moved == module else current_name(moved)


class Forwarder:
    """Python's last resort for an import: it finds and loads a module under its old name."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        if current_name(name) == name or (new := find_spec(current_name(name))) is None:
            return None
        is_package = new.submodule_search_locations is not None
        return ModuleSpec(name, self, origin=new.origin, is_package=is_package)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        if not hasattr(module, "__path__"):  # a package stays empty, as its parts may have parted
            sys.modules[module.__name__] = import_module(current_name(module.__name__))

    def get_code(self, name: str) -> CodeType:
        """For `python -m`."""
        return find_spec(current_name(name)).loader.get_code(current_name(name))  # type: ignore[union-attr]
