# Each target sets up all that it needs. For another Python:
#   make test PYTHON=python3.13 VENV=.venv313
PYTHON ?= python3
VENV ?= .venv
TESTS ?= tests
BIN := $(VENV)/bin

.PHONY: demo test lint vsix system

demo: $(VENV)/installed
	@$(BIN)/python tools/demo.py

test: $(VENV)/installed system
	$(BIN)/python -m pytest --numprocesses=auto --maxprocesses=4 --dist=worksteal $(TESTS)

lint: $(VENV)/installed editors/vscode/node_modules/.package-lock.json
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	npm --prefix editors/vscode run check

vsix: $(VENV)/installed editors/vscode/node_modules/.package-lock.json
	PYTHON=$(abspath $(BIN)/python) npm --prefix editors/vscode run package

system:
	@sh tools/system-packages.sh tests

$(VENV)/installed: pyproject.toml requirements-dev.txt
	@$(PYTHON) -c 'import sys; sys.exit("Python 3.11 or later is needed: make PYTHON=..." if sys.version_info < (3, 11) else 0)'
	@$(PYTHON) -c 'import ensurepip' 2>/dev/null || sh tools/system-packages.sh venv
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --requirement requirements-dev.txt --editable .
	@touch $@

editors/vscode/node_modules/.package-lock.json: editors/vscode/package-lock.json | system
	npm --prefix editors/vscode ci
