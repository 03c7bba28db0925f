name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  ci:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.13"]
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - uses: actions/cache@v5
        with:
          path: data/downloads
          key: data-${{ hashFiles('workflow/cdebench/datasets/catalogue.py', 'workflow/cdebench/regression/subsets.py') }}
      - name: Lint, test, and train again to check the reported numbers
        run: .ci/run
        env:
          PIP_NO_CACHE_DIR: "1"
          CHECK: --download --suites demo standard
