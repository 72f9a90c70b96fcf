# Each target sets up its own environment in this folder. PYTHON must be 3.11 or later.
PYTHON ?= python3
# `make test TOXENV=ALL` runs every supported Python, and fails if one is missing.
TOXENV ?= ruff,mypy,imports,py,plugins
# `make test SLOW=yes` also runs the tests that are marked slow.
SLOW ?= no

# Light optimisation halves the time that Gambit takes to compile.
export CFLAGS ?= -O1 -g0
export CXXFLAGS ?= -O1 -g0
# tox finds pyenv's other interpreters only if their folders are on PATH.
PYENV_BINS := $(wildcard $(or $(PYENV_ROOT),$(HOME)/.pyenv)/versions/3.1[1-3]*/bin)
TOX := PATH="$(PATH)$(subst $() ,,$(PYENV_BINS:%=:%))" .tox/runner/bin/tox

.PHONY: demo test docs benchmarks toolchain

demo: .venv/installed
	.venv/bin/autarkic solve examples/creators.csv --effort integral --tick 0.01

# Gambit compiles on one core, so the environments are set up side by side. The tests use several
# cores, so their environments then run in turn.
test: toolchain .tox/runner/installed
	$(TOX) run-parallel -e $(TOXENV) --notest --parallel-no-spinner
	$(TOX) run -e $(TOXENV) $(if $(filter no,$(SLOW)),-- -m "not slow")

docs: .tox/runner/installed
	.tox/runner/bin/tox run -e docs
	@echo "Read it with: $(PYTHON) -m http.server --bind 127.0.0.1 --directory site"

benchmarks: .venv/installed
	.venv/bin/python -m pip install -q -e ".[all,test]"
	.venv/bin/python benchmarks/run_all.py

.venv/installed: pyproject.toml
	@$(MAKE) --no-print-directory toolchain
	$(PYTHON) -m venv .venv
	.venv/bin/python -m pip install -q -e ".[all]"
	@touch $@

.tox/runner/installed:
	$(PYTHON) -m venv .tox/runner
	.tox/runner/bin/python -m pip install -q "tox>=4.15"
	@touch $@

toolchain:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || { \
	  echo "Python 3.11 or later is needed. Name one, as in: make PYTHON=python3.12"; exit 1; }
	@command -v $(firstword $(CXX)) >/dev/null || { \
	  echo "Gambit compiles from source, and no C++ compiler ($(CXX)) was found. Install one:"; \
	  echo "  Debian, Ubuntu:  sudo apt-get install g++ python3-dev python3-venv"; \
	  echo "  Fedora:          sudo dnf install gcc-c++ python3-devel"; \
	  echo "  macOS:           xcode-select --install"; exit 1; }
	@echo "The first time for each Python version, Gambit is compiling for a few minutes."
