# `make book OPTIONS=--recompute` is `python make.py book --recompute`, and so for every task.
PYTHON ?= python3
OPTIONS ?=
TASKS := book lab test lint check-site check-wheel check-platforms check-lowest check-newest benchmarks

.PHONY: $(TASKS) install clean

$(TASKS): install
	$(PYTHON) make.py $@ $(OPTIONS)

install clean:
	$(PYTHON) make.py $@
