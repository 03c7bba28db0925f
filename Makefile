PYTHON ?= python3
CORES ?= 2
BIN := .venv/bin

.PHONY: demo test lint check

demo: .venv/ready
	$(BIN)/snakemake --cores $(CORES) --config suite=demo

test: .venv/ready
	$(BIN)/pytest -n $(CORES) --dist worksteal

lint: .venv/ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow/rules
	$(BIN)/lint-imports

check: .venv/ready
	$(BIN)/cde-bench check --cores $(CORES) $(CHECK)

.venv/ready: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or newer is needed: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install -c constraints.txt -e '.[dev]'
	touch $@
