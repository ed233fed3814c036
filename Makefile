PYTHON ?= python3
CORES ?= all
BIN := .venv/bin

.PHONY: all setup smoke study reference reference-study test lint bench lock

all: setup
	$(BIN)/snakemake --cores $(CORES)

setup: .venv/.installed

.venv/.installed: requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(None if (3, 11) <= sys.version_info[:2] <= (3, 13) else "The lock file is for Python 3.11 to 3.13. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --require-hashes --no-deps -r requirements.lock
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@

smoke: setup
	$(BIN)/snakemake --cores $(CORES) --config scale=smoke

study: setup
	$(BIN)/snakemake --cores $(CORES) study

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

bench: setup
	$(BIN)/python -m benchmarks

# Needs uv. One version of each package serves all three Pythons.
lock:
	uv pip compile pyproject.toml --all-extras --group dev --universal --python-version 3.11 \
		--fork-strategy fewest --generate-hashes --no-header --no-annotate --quiet -o requirements.lock
	{ sed '/- pip:/q' environment.yml; \
	  sed -n 's/^\([a-z0-9].*\) \\$$/      - \1/p' requirements.lock; \
	  echo '      - --editable .'; } > environment.new
	mv environment.new environment.yml
