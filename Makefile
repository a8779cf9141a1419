# Each target installs what it needs, and no more.
# PYTHON is the interpreter (3.11 to 3.13) that .venv is made from.
PYTHON ?= python3
BIN := .venv/bin

# Without CI the engine asks its maker's server for the newest version.
export CI := true
export OQ_DATADIR := $(CURDIR)/.oq/data

.PHONY: demo examples bench test test-slow test-engine-jobs test-install lint docs

demo: .venv/installed
	$(BIN)/python -m job_examples.demo

examples: .venv/installed
	$(BIN)/python -m job_examples.run
	$(BIN)/python -m job_examples.kappa_branches.run

bench: .venv/with-test
	$(BIN)/python -m benchmarks.relations
	$(BIN)/python -m benchmarks.sites
	$(BIN)/python -m benchmarks.loading
	$(BIN)/python -m benchmarks.jobs
	$(BIN)/python -m benchmarks.command
	$(BIN)/python -m benchmarks.point_source
	$(BIN)/python -m benchmarks.hybrid
	$(BIN)/python -m benchmarks.check $(if $(USGS_MODEL),"$(USGS_MODEL)")
	$(BIN)/python -m benchmarks.report $(if $(USGS_MODEL),"$(USGS_MODEL)")
	$(if $(USGS_MODEL),$(BIN)/python -m benchmarks.usgs_job "$(USGS_MODEL)")
	$(if $(USGS_MODEL),$(BIN)/python -m benchmarks.convolution "$(USGS_MODEL)")
	$(BIN)/python -m benchmarks.fractiles
	$(BIN)/python -m benchmarks.disaggregation
	$(BIN)/python -m benchmarks.branches
	$(BIN)/python -m benchmarks.finite_fault

test: .venv/with-test
	@mkdir -p .oq
	$(BIN)/pytest --basetemp=.oq/tests --numprocesses=auto --maxprocesses=8 -m "not install and not slow"

test-slow: .venv/with-test
	@mkdir -p .oq
	$(BIN)/pytest --basetemp=.oq/slow --numprocesses=auto --maxprocesses=8 -m slow

# For some of the jobs, or without the reports: make test-engine-jobs JOBS="disagg/* --no-report"
test-engine-jobs: .venv/with-test
	set -f; $(BIN)/python -m tests.engine_jobs $(JOBS)

test-install: .venv/with-test
	@mkdir -p .oq
	$(BIN)/pytest --basetemp=.oq/install -m install --numprocesses=2 --dist=load

lint: .venv/with-test .venv/with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# Built afresh each time, since Sphinx repeats no warning for a page that has not changed.
docs: .venv/with-docs
	rm -rf .oq/docs
	$(BIN)/sphinx-build --quiet --fail-on-warning --conf-dir docs . .oq/docs
	@echo "The manual: $(CURDIR)/.oq/docs/docs/index.html"

.venv/installed: setup.cfg loader/build.py loader/_oq_ena_gsims_hook.py loader/oq_ena_gsims.pth
	@$(PYTHON) loader/check_python.py
	@echo "Installing the OpenQuake engine and this plugin in .venv. That takes one to three minutes."
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable .
	@$(BIN)/python -m job_examples.compile_engine
	@touch $@

# One of the extras in setup.cfg.
.venv/with-%: .venv/installed
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	@touch $@
