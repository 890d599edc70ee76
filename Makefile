# Every target sets up what it needs in .venv. Python 3.10 or later and Rust must be installed.
PYTHON ?= python3
BIN := .venv/bin
NATIVE := $(shell find rust -name '*.rs') Cargo.toml Cargo.lock

# maturin installs into this environment, and all cargo runs then agree on one interpreter.
export VIRTUAL_ENV := $(CURDIR)/.venv
export PYO3_PYTHON := $(CURDIR)/$(BIN)/python
unexport CONDA_PREFIX

.PHONY: demo test lint format bench bench-quick wheel test-wheel clean

demo: .venv/.built  ## Solve the bundled example and write a report
	@mkdir -p build
	$(BIN)/mcnd solve examples/regional --time-limit 10 --out build/demo.json --report build/demo.html
	$(BIN)/mcnd check examples/regional build/demo.json

test: .venv/.built .venv/.dev  ## Run the Rust and Python tests
	cargo test --lib
	$(BIN)/pytest

lint: .venv/.built .venv/.dev  ## Run the linters, the formatters' checks and the type checks
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	cargo fmt --check
	cargo clippy --all-targets --features python -- -D warnings
	$(BIN)/mypy
	$(BIN)/python -m mypy.stubtest mcnd._core --mypy-config-file pyproject.toml

format: .venv/.dev
	$(BIN)/ruff check --fix-only
	$(BIN)/ruff format
	cargo fmt

bench:  ## Time the native kernels
	cargo bench

bench-quick:  ## Run each native benchmark once, on the build that the tests use
	cargo bench --profile test -- --test

# Linking through zig targets an old glibc, whatever this machine has.
PORTABLE := $(if $(filter Linux,$(shell uname -s)),--zig --compatibility manylinux2014)

wheel: .venv/.zig  ## Build a portable abi3 wheel and an sdist in dist/
	rm -rf dist
	PATH="$(CURDIR)/$(BIN):$$PATH" maturin build --release --locked --strip $(PORTABLE) --out dist
	$(BIN)/maturin sdist --out dist

test-wheel: wheel  ## Install the wheel outside the checkout and use it there
	$(PYTHON) .ci/try_wheel.py dist

clean:
	rm -rf .venv build dist target python/mcnd/*.so

.venv/.ready:
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --upgrade pip "maturin>=1.9.4,<2"
	@touch $@

.venv/.built: .venv/.ready pyproject.toml $(NATIVE)
	$(BIN)/maturin develop --release --locked
	@touch $@

.venv/.dev: .venv/.ready pyproject.toml
	$(BIN)/python -m pip install --quiet --group dev
	@touch $@

.venv/.zig: .venv/.ready
	$(if $(PORTABLE),$(BIN)/python -m pip install --quiet "maturin[zig]")
	@touch $@
