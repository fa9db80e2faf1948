# Every target sets up its environment by itself: .venv, from the versions in constraints.txt.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --no-compile --constraint constraints.txt --editable
# pip would do this on one core, and for the packages' own tests too. A file that fails does no harm.
BYTE_COMPILE := $(BIN)/python -m compileall -qq -j 0 -x '[.]venv/.*/tests/' .venv/lib || true
PACKAGES := islands operators problems cluster tracking benchmarks

.PHONY: run test test-lowest check benchmark constraints

run: .venv/product
	$(BIN)/islands solve examples/class/problem.toml --backend ray

# Tests start hundreds of processes. Where Python may not write bytecode, each would compile anew.
test: check
	$(BIN)/python -m compileall -qq $(PACKAGES)
	$(BIN)/islands compile
	$(BIN)/pytest -q -rsfE -n 2 --dist loadfile

# The tests on the lowest versions that pyproject.toml allows. For some: make test-lowest TESTS=path
# The launcher files need the pinned Ray, so tests/deploy is left out.
test-lowest: build/lowest/installed
	build/lowest/bin/islands compile
	build/lowest/bin/pytest -q -rsfE -n 2 --dist loadfile --ignore tests/deploy $(TESTS)

check: .venv/test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# make benchmark PROBLEMS=folder
benchmark: .venv/benchmark
	$(BIN)/python -m benchmarks $(or $(PROBLEMS),examples)

# Pin the newest versions that pyproject.toml allows.
constraints:
	$(PYTHON) -m venv --clear build/pins
	build/pins/bin/pip install --quiet ".[test,benchmark]"
	build/pins/bin/pip freeze --exclude team-islands > constraints.txt

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed.")'
	$(PYTHON) -m venv .venv

.venv/product: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) .
	@$(BYTE_COMPILE)
	touch $@

.venv/test .venv/benchmark: .venv/%: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) ".[$*]"
	@$(BYTE_COMPILE)
	touch $@ .venv/product

build/lowest/installed: pyproject.toml constraints-lowest.txt
	$(PYTHON) -m venv --clear build/lowest
	build/lowest/bin/pip install --quiet --no-compile --constraint constraints-lowest.txt --editable ".[test]"
	touch $@
