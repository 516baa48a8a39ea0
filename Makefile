PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin

# Cargo and maturin must see the same settings, or each rebuilds what the other built.
export PYO3_PYTHON := $(BIN)/python
export PYO3_BUILD_EXTENSION_MODULE := 1
export VIRTUAL_ENV := $(abspath $(VENV))
export PATH := $(BIN):$(PATH)

.PHONY: demo test test-python test-rust lint format bench dist build

demo: build
	densegraph demo

test: test-python test-rust

test-python: build $(VENV)/.test
	pytest -q

test-rust: build
	cargo test --release --locked --quiet

lint: build $(VENV)/.test $(VENV)/.lint
	cargo fmt --check
	ruff format --check .
	ruff check .
	mypy
	python -m mypy.stubtest densegraph._native
	cargo clippy --release --locked --all-targets -- -D warnings

format: $(VENV)/.lint
	cargo fmt
	ruff check --fix-only .
	ruff format .

bench: $(VENV)/.build
	maturin develop --release --locked --extras bench
	python -m benches

dist: $(VENV)/.build
	maturin build --release --locked --out dist
	maturin sdist --out dist

build: $(VENV)/.build
	maturin develop --release --locked

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet "pip>=25.1"

# One stamp for each dependency group of pyproject.toml.
$(VENV)/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --group $*
	touch $@
