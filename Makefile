PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
READY := $(VENV)/installed

.PHONY: demo test lowest lint generate clean

demo: $(READY)
	@echo "Table I of Seuret, Gouaisbaut, Fridman (2015), Theorem 5:"
	@$(BIN)/lmigen search examples/classic.toml wirtinger --max h2 h1=1,3,5,7,11,13

test: $(READY)
	$(BIN)/pytest -n auto --dist worksteal

# The smoke test, on an installed copy with the lowest version of each library that pyproject.toml allows.
lowest:
	@set -e; venv=$$(mktemp -d); trap 'rm -rf "$$venv" build' EXIT; rm -rf build; \
	$(PYTHON) -m venv "$$venv"; \
	$(PYTHON) .ci/lowest.py control dask > "$$venv/lowest.txt"; cat "$$venv/lowest.txt"; \
	"$$venv/bin/pip" install --quiet --no-compile --constraint "$$venv/lowest.txt" ".[control,dask]" hypothesis pytest; \
	"$$venv/bin/pytest" --quiet --disable-warnings tests/test_smoke.py

# mypy and import-linter cannot follow the mapping of folders to packages, so they check an installed copy.
lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	@set -e; copy=$$(mktemp -d); trap 'rm -rf "$$copy" build' EXIT; rm -rf build; \
	$(BIN)/pip install --quiet --no-deps --target "$$copy" .; \
	(cd "$$copy" && "$(abspath $(BIN))/lint-imports" --no-cache "$(CURDIR)/pyproject.toml"); \
	expected=$$(find examples/__init__.py lmigen cli codegen generated runtime symbolic -name '*.py' | wc -l | tr -d ' '); \
	(cd "$$copy" && "$(abspath $(BIN))/mypy" --config-file "$(CURDIR)/pyproject.toml" -p lmigen) > "$$copy/log" || true; \
	cat "$$copy/log"; grep -q "no issues found in $$expected source files" "$$copy/log"

generate: $(READY)
	$(BIN)/python -m lmigen.codegen.regenerate

clean:
	rm -rf $(VENV) build *.egg-info

$(READY): pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable ".[test,lint]"
	touch $@
