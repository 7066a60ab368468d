# Every target sets up the virtual environment first. It needs only Python 3.11 or later.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable
# Each of the tests' and benchmarks' many commands would otherwise compile the whole source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo serve-demo install quick test check floors manual pictures hooks bench constraints

demo: install
	@$(BIN)/settlement demo

serve-demo: install
	@$(BIN)/settlement demo --serve

install: .venv/installed

# The arithmetic and the worked bills, which need no server or browser.
quick: .venv/installed-tools
	env -u DATABASE_URL $(BIN)/pytest --quiet --numprocesses 2 --no-migrations tests/tariffs/engine tests/examples

# The whole suite on SQLite, then again on a PostgreSQL of its own, less the tests that start their own servers.
# The tests in tests/faults run the migrations, and check that they give the tables that the others use.
test: .venv/installed-tools
	$(BIN)/python -m tests.programs
	env -u DATABASE_URL $(BIN)/pytest --numprocesses 2 --no-migrations
	$(BIN)/python -m tests.servers $(BIN)/pytest --numprocesses 2 --no-migrations -m "not standalone"

check: .venv/installed-tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	env -u DATABASE_URL $(BIN)/python -m django makemigrations --check --dry-run --settings tests.settings
	$(BIN)/mkdocs build

# The demo on the oldest dependencies that pyproject.toml allows, in a virtual environment of its own.
floors: .venv/installed-tools
	$(BIN)/python -m tests.floors

# Writes the command reference again, and builds the site in build/manual.
manual: .venv/installed-tools
	$(BIN)/python -m tests.command_reference
	$(BIN)/mkdocs build

pictures: .venv/installed-tools
	$(BIN)/python -m tests.programs
	env -u DATABASE_URL PICTURES=docs/images $(BIN)/pytest --quiet --no-migrations tests/journeys/test_tutorial.py

hooks: .venv/installed-tools
	$(BIN)/pre-commit install

bench: .venv/installed-tools
	$(BIN)/python -m tests.benchmarks $(BENCH)

# Pins whatever is installed now.
constraints: .venv/installed-tools
	$(BIN)/python -m pip freeze --exclude-editable > constraints.txt

.venv/installed: pyproject.toml constraints.txt
	@echo "Setting up .venv..."
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Settlement needs Python 3.11 or later: try make PYTHON=python3.11")'
	@test -x $(BIN)/python || $(PYTHON) -m venv .venv
	@$(INSTALL) .
	@touch $@

.venv/installed-tools: .venv/installed
	@echo "Adding the test tools..."
	@$(INSTALL) ".[test,check,bench]"
	@touch $@
