PYTHON ?= python3
VENV ?= .venv
SPEC ?= configs/close_1996.yaml configs/close_1997.yaml
BIN := $(VENV)/bin

.PHONY: run test proofs fingerprint lint bench bench-peer docs mutants lowest platforms schema

run: $(VENV)/.installed
	for spec in $(SPEC); do $(BIN)/rjres run $$spec --overwrite || exit; done

test: $(VENV)/.installed-dev
	$(BIN)/pytest -q -n auto --dist loadfile

# The models' own tests. CI leaves them out while the fingerprint is the one stored here.
proofs: $(VENV)/.installed-dev
	$(BIN)/pytest -q -n auto --dist loadfile tests/models tests/mcmc
	$(MAKE) --silent fingerprint > .ci/proved

fingerprint:
	@find rjres/triangle rjres/mcmc rjres/models rjres/fitting tests/models tests/mcmc \
		validation/exact -name '*.py' | LC_ALL=C sort | xargs cat | cksum

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/.installed-dev
	$(BIN)/python -m benchmarks.speed $(PARTS)

bench-peer: $(VENV)/.installed-dev
	$(BIN)/python -m pip install --quiet --editable ".[peer]"
	$(BIN)/python -m benchmarks.speed peer

mutants: $(VENV)/.installed-dev
	$(BIN)/python -m pip install --quiet --editable ".[mutants]"
	$(BIN)/python -m validation.mutants

# Runs whole commands in a new environment with each dependency at its lower bound.
lowest:
	$(PYTHON) -m venv --clear build/lowest
	sed -n '/^dependencies/,/^cluster/ s/.*"\(.*\)>=\([0-9.]*\).*/\1==\2/p' pyproject.toml > build/lowest/pins.txt
	build/lowest/bin/python -m pip install --quiet -r build/lowest/pins.txt hypothesis openpyxl pytest
	build/lowest/bin/python -m pytest -q tests/test_dependencies.py tests/test_hand_case.py \
		tests/release tests/examples tests/cli/test_cluster.py

# Windows under Wine, the newest Python and arm64. PARTS picks among windows, newest and arm64.
platforms: $(VENV)/.installed
	$(BIN)/python -m validation.platforms $(PARTS)

# Rewrites the manual's figures from the stored results in docs/figures.
docs: $(VENV)/.installed
	$(BIN)/python -m validation.figures

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ $(VENV)/.installed

# After a change to the spec's keys.
schema: $(VENV)/.installed
	$(BIN)/python -m rjres.spec > docs/spec.schema.json
