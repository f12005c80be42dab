PYTHON ?= python3
BIN := .venv/bin
TORCH := torch==2.13.0
INSTALLED := .venv/.installed

.PHONY: demo test test-browser test-package

demo: $(INSTALLED)
	$(BIN)/python examples/demo.py

test: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest

test-browser: $(INSTALLED)
	$(BIN)/python -m pip install --quiet --editable ".[browser]"
	command -v chromium || (apt-get update && apt-get install --yes --no-install-recommends chromium)
	LIPIDPROP_BROWSER_TESTS=1 $(BIN)/pytest tests/browser

test-package: $(INSTALLED)
	$(BIN)/python scripts/check_package.py $(TORCH)

$(INSTALLED): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet $(TORCH)
	$(BIN)/python -m pip install --quiet --editable ".[app,dev]"
	touch $@
