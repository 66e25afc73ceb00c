# Each target sets up what it needs, inside this folder: .venv and .cache.

PYTHON ?= python3
BIN := .venv/bin
TOOLS := $(CURDIR)/.cache/bin
KUSTOMIZE := sigs.k8s.io/kustomize/kustomize/v5@v5.8.2
BENCHMARKS ?= $(sort $(patsubst benchmarks/%/__main__.py,%,$(wildcard benchmarks/*/__main__.py)))

export PATH := $(TOOLS):$(PATH)
export PIP_DISABLE_PIP_VERSION_CHECK := 1

.PHONY: help demo test lint bench soak schemas constraints tools clean

help: ## List the targets
	@sed -n 's/^\([a-z]*\):.*## /\1:/p' Makefile | awk -F: '{printf "make %-12s %s\n", $$1, $$2}'

demo: .venv/demo.stamp ## Run broker, worker and display until Ctrl-C; FILE=... replays a timetable
	@exec $(BIN)/stringline demo $(if $(FILE),"$(FILE)") $(ARGS)

test: .venv/dev.stamp tools ## Run the tests; ARGS=... goes to pytest
	$(BIN)/pytest $(ARGS)

lint: .venv/dev.stamp ## Check style and types
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

bench: .venv/dev.stamp ## Run every benchmark, or those named in BENCHMARKS=...
	@for name in $(BENCHMARKS); do \
		printf '\n## %s\n' "$$name"; \
		$(BIN)/python -m "benchmarks.$$name" || failed="$$failed $$name"; \
	done; \
	if [ -n "$$failed" ]; then echo "Failed:$$failed" >&2; exit 1; fi

soak: .venv/dev.stamp ## Put workers on Apache Kafka through a long series of faults
	STRINGLINE_TEST_BROKER=apache $(BIN)/pytest -m soak --capture=no --timeout=0 $(ARGS)

schemas: .venv/dev.stamp ## Write schemas/ again from the message models
	$(BIN)/python -m schemas

constraints: ## Pin the newest versions that pyproject.toml allows
	$(PYTHON) -m venv --clear .cache/pins
	.cache/pins/bin/pip install --quiet '.[dev]'
	{ head -n 1 constraints.txt; .cache/pins/bin/pip freeze --exclude stringline; } > .cache/pins/list
	mv .cache/pins/list constraints.txt

clean: ## Remove all that the other targets set up
	rm -rf .venv .cache .mypy_cache .pytest_cache .ruff_cache build dist

# Without Go, or if the build fails, the tests of the manifests say that kustomize is missing.
tools:
	-@if ! command -v kustomize >/dev/null && command -v go >/dev/null; then \
		echo "Building kustomize"; GOBIN="$(TOOLS)" go install $(KUSTOMIZE); \
	fi

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"Stringline needs Python 3.11 or later. Name one: make PYTHON=python3.11 $(MAKECMDGOALS)")'
	$(PYTHON) -m venv .venv

.venv/%.stamp: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing Stringline into .venv"
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[$*]'
	@touch $@
