PYTHON ?= python3
VENV ?= .venv
LOWEST := $(VENV)-lowest
# On Windows, run make from a POSIX shell such as Git Bash.
SCRIPTS := $(if $(filter Windows_NT,$(OS)),Scripts,bin)
BIN := $(VENV)/$(SCRIPTS)

.PHONY: table test test-slow test-lowest lint types docs wheel-check bench bench-compare clean

table: $(VENV)/.base
	$(BIN)/qcss-verify table

test: $(VENV)/.dev
	$(BIN)/pytest -q -n 2 --dist loadfile -m "not slow"

test-slow: $(VENV)/.dev
	$(BIN)/pytest -q -n 2 --dist loadfile -m slow

# All the tests, on the oldest releases that pyproject.toml allows. ARGS may name some of them.
test-lowest: $(LOWEST)/.dev
	NUMBA_CACHE_DIR="$(abspath $(LOWEST))/numba-cache" \
		$(LOWEST)/$(SCRIPTS)/pytest -q $(or $(ARGS),-n 2 --dist loadfile)

lint: $(VENV)/.dev
	$(BIN)/ruff check . .ci/wheel-check .ci/lowest-versions
	$(BIN)/ruff format --check . .ci/wheel-check .ci/lowest-versions

# mypy does not follow the package-dir mapping, so it reads a copy laid out as installed.
types: $(VENV)/.dev
	stage=$$(mktemp -d) && trap 'rm -rf "$$stage"' EXIT && \
	cp -r qcss_verify "$$stage" && cp -r kernels "$$stage/qcss_verify" && cd "$$stage" && \
	$(abspath $(BIN))/mypy --config-file "$(CURDIR)/pyproject.toml" \
		--cache-dir "$(CURDIR)/.mypy_cache" qcss_verify

docs: $(VENV)/.dev
	$(BIN)/mkdocs build --strict

wheel-check: $(VENV)/.dev
	$(BIN)/python .ci/wheel-check

# Without these two variables OpenBLAS picks its best kernels for the baseline.
bench: $(VENV)/.dev
	env -u OPENBLAS_CORETYPE -u OPENBLAS_L2_SIZE $(BIN)/pytest benchmarks -q \
		--benchmark-autosave --benchmark-columns=min,median,rounds $(ARGS)

bench-compare: $(VENV)/.dev
	$(BIN)/pytest-benchmark compare --columns=min,median --group-by=name $(ARGS)

clean:
	rm -rf $(VENV) $(LOWEST) build dist site *.egg-info .mypy_cache .pytest_cache .ruff_cache .hypothesis

$(VENV)/pyvenv.cfg $(LOWEST)/pyvenv.cfg:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(@D)

$(VENV)/.base: pyproject.toml | $(VENV)/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.dev: pyproject.toml | $(VENV)/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ $(VENV)/.base

# The tools of the manual are left out, since they need later releases of Jinja and Pygments.
$(LOWEST)/.dev: pyproject.toml | $(LOWEST)/pyvenv.cfg
	$(PYTHON) .ci/lowest-versions > $(LOWEST)/constraints.txt
	$(LOWEST)/$(SCRIPTS)/python -m pip install --quiet --constraint $(LOWEST)/constraints.txt \
		--editable ".[test]"
	touch $@
