PYTHON ?= python3
OPTIONS ?=

BIN := .venv/bin
READY := .venv/.installed
PYTEST := $(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadgroup
PEERS := .venv-peers
MIRROR := ../shared/data/mirror

ifndef COMOVE_MIRROR
ifneq ($(wildcard $(MIRROR)/.),)
export COMOVE_MIRROR := $(abspath $(MIRROR))
endif
endif

.PHONY: book test check-wheel check-site lint benchmarks clean

book: $(READY)
	$(BIN)/comove build $(OPTIONS)

test: $(READY)
	$(PYTEST) -m "not long"

# Builds the whole book from a wheel, with no data.
check-wheel: $(READY)
	$(BIN)/python -m pytest -m long tests/test_project.py

# Opens the pages that `make book` built, in Chromium.
check-site: $(READY)
	$(PYTEST) tests/site

# ruff reads notebooks, so the chapters are converted first. 88 columns fit the book's page.
lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf _build/lint && mkdir -p _build/lint
	for chapter in notebooks/*.md; do \
		$(BIN)/jupytext --quiet --to ipynb --output - $$chapter \
			> _build/lint/$$(basename $$chapter .md).ipynb || exit 1; \
	done
	$(BIN)/ruff check --line-length 88 _build/lint/*.ipynb
	$(BIN)/ruff format --check --line-length 88 _build/lint/*.ipynb
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

benchmarks: $(READY) $(PEERS)/.installed
	TQDM_DISABLE=1 $(BIN)/python benchmarks/run.py $(PEERS)/bin/python

$(PEERS)/.installed: benchmarks/peers.txt
	$(PYTHON) -m venv $(PEERS)
	$(PEERS)/bin/python -m pip install --quiet --requirement benchmarks/peers.txt
	touch $@

clean:
	rm -rf _build

$(READY): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo 'Python 3.11 or later is needed: name one, as in make PYTHON=python3.12' >&2; exit 2; }
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@
