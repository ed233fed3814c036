name: Checks

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

env:
  NESTOPT_OFFLINE: "1"

jobs:
  # Tests on real data skip here, since there is no mirror.
  everything:
    runs-on: ubuntu-latest
    timeout-minutes: 120
    steps:
      - uses: actions/checkout@v5
        with:
          fetch-depth: 0 # the tests of old releases skip without the history
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: requirements*.lock
      - run: .ci/run

  # As a user installs it: with no extra, and with the newest dependencies that it allows.
  library:
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: python -m pip install . cvxpy hypothesis pandas polars pyarrow pytest scikit-learn
      - run: nestopt --version
      - name: Run the tests that need neither Snakemake nor POSIX
        run: >-
          python -m pytest
          tests/test_api.py tests/core tests/kernels tests/methods tests/problems tests/readers
          tests/solving --ignore=tests/solving/test_workflow_optimum.py
