PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps
QUIETLY := $(BIN)/python -m nestopt.replication.workflow.make_command --cores $(CORES)

.PHONY: all setup notebook smoke study reference reference-study test lint docs bench lock

all: .venv/.run
	@$(QUIETLY)

smoke: .venv/.run
	@$(QUIETLY) --config scale=smoke

study: .venv/.run
	@$(QUIETLY) -- study

# One output, such as `make figures/civr/fig1.png`. Snakemake knows whether it is up to date.
figures/%: .venv/.run FORCE
	@$(QUIETLY) -- $@

FORCE:

# What a run needs, and no more. pip compiles no editable source, and under PYTHONDONTWRITEBYTECODE
# every job would then do so again.
.venv/.run: requirements-run.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(None if (3, 11) <= sys.version_info[:2] <= (3, 13) else "The lock file is for Python 3.11 to 3.13. Name one: make PYTHON=python3.12")'
	@echo Installing into .venv
	@$(PYTHON) -m venv .venv
	@$(INSTALL) --require-hashes -r requirements-run.lock
	@$(INSTALL) --no-build-isolation --editable .
	@$(BIN)/python -m compileall -q src
	@touch $@

# Also Jupyter, pandas, Slurm's plugin, the RO-Crate export, the tests, the benchmarks and Sphinx.
setup: .venv/.installed

.venv/.installed: .venv/.run requirements.lock
	$(INSTALL) --require-hashes -r requirements.lock
	touch $@

notebook: setup
	$(BIN)/jupyter lab notebooks

reference-study: setup
	$(BIN)/snakemake --cores $(CORES) reference_study

reference: setup
	$(BIN)/snakemake --cores $(CORES) reference

test: setup
	$(BIN)/pytest --numprocesses auto --dist loadfile

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/snakemake --lint

# Built from nothing each time, since Sphinx cannot tell when the code behind a page has changed.
docs: setup
	rm -rf site
	$(BIN)/sphinx-build --quiet --fail-on-warning docs site
	@echo Open site/index.html

bench: setup
	$(BIN)/python -m benchmarks

COMPILE := uv pip compile pyproject.toml --universal --python-version 3.11 --fork-strategy fewest \
	--generate-hashes --no-header --no-annotate --quiet

# Needs uv. One version of each package serves all three Pythons.
lock:
	$(COMPILE) --all-extras --group dev -o requirements.lock
	$(COMPILE) --extra run --group build --constraints requirements.lock -o requirements-run.lock
	{ sed '/- pip:/q' environment.yml; \
	  sed -n 's/^\([a-z0-9].*\) \\$$/      - \1/p' requirements.lock; \
	  echo '      - --editable .'; } > environment.new
	mv environment.new environment.yml
