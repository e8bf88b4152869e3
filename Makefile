PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: table test lint types wheel-check bench bench-compare clean

table: $(VENV)/.base
	$(BIN)/qcss-verify table

test: $(VENV)/.dev
	$(BIN)/pytest -q -n 2 --dist loadfile

lint: $(VENV)/.dev
	$(BIN)/ruff check . .ci/wheel-check
	$(BIN)/ruff format --check . .ci/wheel-check

# mypy does not follow the package-dir mapping, so it reads a copy laid out as installed.
types: $(VENV)/.dev
	stage=$$(mktemp -d) && trap 'rm -rf "$$stage"' EXIT && \
	cp -r qcss_verify "$$stage" && cp -r kernels "$$stage/qcss_verify" && cd "$$stage" && \
	$(abspath $(BIN))/mypy --config-file "$(CURDIR)/pyproject.toml" \
		--cache-dir "$(CURDIR)/.mypy_cache" qcss_verify

wheel-check: $(VENV)/.dev
	$(BIN)/python .ci/wheel-check

# Without these two variables OpenBLAS picks its best kernels for the baseline.
bench: $(VENV)/.dev
	env -u OPENBLAS_CORETYPE -u OPENBLAS_L2_SIZE $(BIN)/pytest benchmarks -q \
		--benchmark-autosave --benchmark-columns=min,median,rounds $(ARGS)

bench-compare: $(VENV)/.dev
	$(BIN)/pytest-benchmark compare --columns=min,median --group-by=name $(ARGS)

clean:
	rm -rf $(VENV) build dist *.egg-info .mypy_cache .pytest_cache .ruff_cache .hypothesis

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.base: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ $(VENV)/.base
