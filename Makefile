PYTHON ?= python3
CORES ?= 2
BIN := .venv/bin
# The studies are frozen, so they are checked only by name.
CHECK ?= --suites demo standard

.PHONY: demo test lint docs check

demo: .venv/ready
	$(BIN)/snakemake --cores $(CORES) --config suite=demo

test: .venv/ready
	$(BIN)/pytest -n $(CORES) --dist worksteal

lint: .venv/ready $(BIN)/actionlint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow/rules
	$(BIN)/lint-imports
	$(BIN)/actionlint .github/workflows/*.yml workflow/github/*.yml

docs: .venv/ready
	PATH="$(CURDIR)/$(BIN):$$PATH" mkdocs build

check: .venv/ready
	$(BIN)/cde-bench check --cores $(CORES) $(CHECK)

.venv/ready: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or newer is needed: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --no-compile -c constraints.txt -e '.[dev]'
	@# As pip would, but on every core and without the libraries' tests. A few files need a newer Python.
	$(BIN)/python -m compileall -qq -j 0 -x '/tests?/' .venv/lib cde baselines workflow || true
	touch $@

# It is a Go program, which pip cannot install.
$(BIN)/actionlint: | .venv/ready
	@if found=$$(command -v actionlint); then ln -s "$$found" $@; \
	elif command -v micromamba >/dev/null; then \
	  micromamba create -qy -p "$(CURDIR)/.venv/tools" -c conda-forge actionlint && ln -s ../tools/bin/actionlint $@; \
	elif command -v go >/dev/null; then GOBIN="$(CURDIR)/$(BIN)" go install github.com/rhysd/actionlint/cmd/actionlint@v1.7.9; \
	else echo "make lint needs actionlint, or micromamba or Go to install it" >&2; exit 1; fi
