PYTHON ?= python3
BIN := .venv/bin
PINS := -c requirements.txt -c requirements-test.txt
PYTEST := OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 $(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal

.PHONY: run test quick lint lint-js bench accuracy scaling docs lock

run: .venv/run.ready
	$(BIN)/eeglens

test: lint
	$(PYTEST)

# Between commits: the library alone, with no page, command, report or real EEG.
quick: lint
	$(PYTEST) -m "not slow"

lint: .venv/test.ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# The signal browser's JavaScript. Only this target needs Node.
lint-js: node_modules/.package-lock.json
	npm run --silent lint

node_modules/.package-lock.json: package.json package-lock.json
	npm ci --no-audit --no-fund

bench: .venv/bench.ready
	$(BIN)/python -m benchmarks speed

accuracy: .venv/bench.ready
	$(BIN)/python -m benchmarks accuracy

scaling: .venv/bench.ready
	$(BIN)/python -m benchmarks scaling
	$(BIN)/python -m benchmarks memory

docs: .venv/test.ready
	$(BIN)/python -m docs.reference
	$(BIN)/python -m docs.pictures

# Pins what pyproject.toml declares. Needs uv.
lock:
	uv pip compile -q --universal --python-version 3.11 --no-header --no-annotate \
		pyproject.toml -o requirements.txt
	uv pip compile -q --universal --python-version 3.11 --no-header --no-annotate \
		pyproject.toml --extra test -c requirements.txt \
		$$(sed 's/==.*//; s/^/--no-emit-package /' requirements.txt) -o requirements-test.txt

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/%.ready: pyproject.toml requirements.txt requirements-test.txt | $(BIN)/python
	$(BIN)/python -m pip install $(PINS) -e ".$(if $(filter run,$*),,[$*])"
	touch $@
