# Every target sets up what it needs in .venv. Python 3.10 or later and Rust must be installed.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
NATIVE := $(shell find rust -name '*.rs') Cargo.toml Cargo.lock

# maturin installs into this environment, and all cargo runs then agree on one interpreter.
export VIRTUAL_ENV := $(CURDIR)/$(VENV)
export PYO3_PYTHON := $(CURDIR)/$(BIN)/python
unexport CONDA_PREFIX

# Modules are compiled when first imported, which is quicker than all at once if the result is kept.
unexport PYTHONDONTWRITEBYTECODE
PIP := $(BIN)/python -m pip install --quiet --no-compile

.PHONY: demo test test-lowest lint format bench bench-quick wheel test-wheel clean

demo: $(VENV)/.built  ## Solve the bundled example and write a report
	@mkdir -p build
	$(BIN)/mcnd solve examples/regional --time-limit 10 --out build/demo.json --report build/demo.html
	$(BIN)/mcnd check examples/regional build/demo.json

test: $(VENV)/.built $(VENV)/.dev  ## Run the Rust and Python tests
	cargo test --lib
	$(BIN)/pytest --numprocesses 2 --dist worksteal

# The oldest versions have wheels for Python 3.11, and not all of them for later ones.
test-lowest: wheel  ## Run the Python tests with the oldest declared version of every dependency
	$(PYTHON) -m venv --clear build/lowest
	$(BIN)/python .ci/lowest.py > build/lowest/pins.txt
	$(BIN)/python -m pip --python build/lowest install --quiet --no-compile \
		--constraint build/lowest/pins.txt --group dev dist/*.whl
	build/lowest/bin/pytest --numprocesses 2 --dist worksteal

lint: $(VENV)/.built $(VENV)/.dev  ## Run the linters, the formatters' checks and the type checks
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	cargo fmt --check
	cargo clippy --all-targets --features python -- -D warnings
	$(BIN)/mypy
	$(BIN)/python -m mypy.stubtest mcnd._core --mypy-config-file pyproject.toml

format: $(VENV)/.dev
	$(BIN)/ruff check --fix-only
	$(BIN)/ruff format
	cargo fmt

bench:  ## Time the native kernels
	cargo bench

bench-quick:  ## Run each native benchmark once, on the build that the tests use
	cargo bench --profile test -- --test

# Linking through zig targets an old glibc, whatever this machine has.
PORTABLE := $(if $(filter Linux,$(shell uname -s)),--zig --compatibility manylinux2014)

wheel: $(VENV)/.zig  ## Build a portable abi3 wheel and an sdist in dist/
	rm -rf dist
	PATH="$(CURDIR)/$(BIN):$$PATH" maturin build --release --locked --strip $(PORTABLE) --out dist
	$(BIN)/maturin sdist --out dist

test-wheel: wheel  ## Install the wheel outside the checkout and use it there
	$(PYTHON) .ci/try_wheel.py dist $(TRY_OPTIONS)

clean:
	rm -rf .venv build dist target python/mcnd/*.so

$(VENV)/.ready:
	$(PYTHON) -m venv $(VENV)
	$(PIP) --upgrade pip "maturin>=1.9.4,<2"
	@touch $@

# With FROM_WHEEL, the checks run on the wheel, which saves compiling everything a second time.
ifdef FROM_WHEEL
$(VENV)/.built: wheel
	$(PIP) --force-reinstall --no-deps dist/*.whl
	$(PIP) dist/*.whl
	@touch $@
else
$(VENV)/.built: $(VENV)/.ready pyproject.toml $(NATIVE)
	$(BIN)/maturin develop --release --locked
	@touch $@
endif

$(VENV)/.dev: $(VENV)/.ready pyproject.toml
	$(PIP) --group dev
	@touch $@

$(VENV)/.zig: $(VENV)/.ready
	$(if $(PORTABLE),$(PIP) "maturin[zig]")
	@touch $@
