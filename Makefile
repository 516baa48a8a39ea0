PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin

# Cargo and maturin must see the same settings, or each rebuilds what the other built.
export PYO3_PYTHON := $(BIN)/python
export PYO3_BUILD_EXTENSION_MODULE := 1
export VIRTUAL_ENV := $(abspath $(VENV))
export PATH := $(BIN):$(PATH)

# The Rust tests run with debug assertions, which validate every graph that is built, and with
# overflow checks. They are small, so optimising fully would take longer than it saves.
CORE := --config profile.release.package.densegraph-core
CHECKED := $(CORE).opt-level=1 $(CORE).debug-assertions=true $(CORE).overflow-checks=true

# The tests compile this counting allocator themselves, so cargo does not know of it.
COUNTER := tests/runtime/memory/counter.rs

.PHONY: demo test test-python test-rust test-checked test-sanitized test-oldest lint format docs bench dist build

demo: build
	densegraph demo

test: test-python test-rust

test-python: build $(VENV)/.test
	pytest -q

test-rust: build
	cargo test --release --locked --quiet $(CHECKED)

# The Python tests on a build with the same checks. `make build` brings the usual one back.
test-checked: $(VENV)/.build $(VENV)/.test
	maturin develop --profile checked --locked
	pytest -q

# The sanitizer is an unstable feature of rustc, which RUSTC_BOOTSTRAP lets a stable one use.
test-sanitized:
	RUSTC_BOOTSTRAP=1 RUSTFLAGS=-Zsanitizer=address cargo test -p densegraph-core --release --locked \
		--quiet --target $(shell rustc --print host-tuple) $(CHECKED)

# The Python tests, with the oldest versions that pyproject.toml allows.
test-oldest: build
	$(PYTHON) -m venv target/oldest
	target/oldest/bin/python -m pip install --quiet "pip>=25.1"
	maturin build --release --locked --out target/oldest/wheels
	target/oldest/bin/python -m pip install --quiet --group oldest --group test
	target/oldest/bin/python -m pip install --quiet --no-deps --force-reinstall target/oldest/wheels/*.whl
	target/oldest/bin/python -m pytest -q

lint: build $(VENV)/.test $(VENV)/.lint
	cargo fmt --check
	rustfmt --check --edition 2024 $(COUNTER)
	ruff format --check .
	ruff check .
	mypy
	python -m mypy.stubtest densegraph._native
	cargo clippy --release --locked --all-targets -- -D warnings
	clippy-driver --edition 2024 --crate-type cdylib --emit metadata --out-dir target $(COUNTER) \
		-D warnings -D clippy::undocumented_unsafe_blocks

format: $(VENV)/.lint
	cargo fmt
	ruff check --fix-only .
	ruff format .

docs: $(VENV)/.docs
	NO_MKDOCS_2_WARNING=1 mkdocs build --site-dir target/site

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
