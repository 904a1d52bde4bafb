# Each target sets up what it needs in .venv. ARGS goes to the command: make replay ARGS=--json
PYTHON ?= python3
BIN := .venv/bin
# npm fetches it once, into a cache that all checkouts share.
BIOME := npm exec --yes --prefer-offline --package @biomejs/biome@2.6.11 -- biome
# An editable install compiles none, and Python may be told not to keep its own.
BYTECODE := $(BIN)/python -m compileall -q schedule_auction airports webui

.PHONY: demo replay test lint lint-js clean

demo: .venv/product
	$(BIN)/schedule-auction serve --demo $(ARGS)

replay: .venv/product
	@$(BIN)/schedule-auction replay $(ARGS)

test: .venv/tools
	$(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder $(ARGS)

lint: .venv/tools lint-js
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

lint-js:
	@command -v npm >/dev/null || { echo "Linting JavaScript needs Node.js and npm." >&2; exit 1; }
	$(BIOME) lint --error-on-warnings .

clean:
	rm -rf .venv build dist

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/product: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	$(BYTECODE)
	touch $@

.venv/tools: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	$(BYTECODE)
	touch .venv/product $@
