# make              the demo, on simulated data
# make samples      six public sets of cascades, downloaded; DATA=folder if you have them
# make paper        the paper's own data sets, downloaded
# make run CONFIG=my.yaml
# make report [CONFIG=my.yaml]
# make test, make lint
# make test-cluster the tiny config on a one-node SLURM and Grid Engine, started for it; needs root
# make test-oldest  the tests, with every dependency at the lowest version that pyproject.toml allows
# make bench        whole fits, timed beside other packages, which it installs
# make stand-in     the paper's workflow, timed on a stand-in for its data
#
# CORES=4 limits the cores, PROFILE=folder names a Snakemake profile, ARGS goes to Snakemake or to
# pytest, and VENV= (empty) uses the active environment in place of .venv. On a cluster, ACCOUNT=name
# and QUEUE=name (or PARTITION=name) say where the jobs go.

PYTHON ?= python3
VENV = .venv
CONFIG = config/config.yaml
CORES = all
OLDEST = .venv-oldest

# Only from the command line, as the environment may use such common names for something else.
ifeq ($(origin ACCOUNT),command line)
export HAWKESN_ACCOUNT := $(value ACCOUNT)
endif
ifeq ($(origin QUEUE),command line)
export HAWKESN_QUEUE := $(value QUEUE)
else ifeq ($(origin PARTITION),command line)
export HAWKESN_QUEUE := $(value PARTITION)
endif

BOUNDS = grep -o '"[a-z][a-z0-9-]*>=[0-9.]*"' pyproject.toml | tr -d '"'
ifeq ($(VENV),$(OLDEST))
REQUIREMENTS = $(OLDEST)/requirements.txt
PACKAGES = -r $(REQUIREMENTS)
else
REQUIREMENTS = requirements.txt
# A newer Python would have to compile the pinned versions, so it gets the newest that have wheels.
PACKAGES = $$($(BIN)python -c 'import sys; sys.exit(sys.version_info >= (3, 14))' && \
	echo --no-deps -r $(REQUIREMENTS) || { echo --prefer-binary; $(BOUNDS); })
endif
INSTALLED = $(if $(VENV),$(VENV)/.installed)
ifneq ($(VENV),)
export PATH := $(abspath $(VENV))/bin:$(PATH)
export LD_LIBRARY_PATH := $(if $(LD_LIBRARY_PATH),$(LD_LIBRARY_PATH):)$(abspath $(VENV))/lib/openmp
endif
BIN = $(if $(VENV),$(VENV)/bin/)

# The install skips bytecode, so the first job to import a module must be free to write it.
unexport PYTHONDONTWRITEBYTECODE

# The workflow has a lock of its own, which unlike Snakemake's ends when a killed run does.
# HAWKESN_CONSOLE asks it for a line of progress on a terminal, and a summary at the end.
SNAKEMAKE = HAWKESN_CONSOLE=1 $(BIN)snakemake --nolock --rerun-incomplete --configfile "$(CONFIG)" \
	$(if $(DATA),--config data_folder="$(DATA)")
RUN_NAME = import sys, yaml; print(yaml.safe_load(open(sys.argv[1], "rb"))["run"])

.PHONY: run samples paper report test test-cluster test-oldest bench stand-in lint install

run samples paper: $(INSTALLED)
	@$(SNAKEMAKE) --cores $(CORES) --scheduler greedy $(if $(PROFILE),--profile "$(PROFILE)") $(ARGS)

samples: CONFIG = config/samples.yaml
paper: CONFIG = config/paper.yaml

report: run
	@report="results/$$($(BIN)python -c '$(RUN_NAME)' "$(CONFIG)")/report.html" && \
		$(SNAKEMAKE) $(ARGS) --report "$$report" && echo "Snakemake's report is $$report"

# The tests of a file share their costly fixtures, so each file stays with one worker.
# Workers often wait for the one tiny run, so three suit two cores.
test: $(INSTALLED)
	$(BIN)python -m pytest -n 3 --dist loadfile --no-loadscope-reorder $(ARGS)

test-cluster: $(INSTALLED)
	$(BIN)python -m pytest -m cluster tests/workflow/test_real_clusters.py $(ARGS)

test-oldest:
	$(MAKE) test VENV=$(OLDEST)

bench: $(INSTALLED)
	$(BIN)python -m pip install --quiet --constraint requirements.txt --editable '.[bench]'
	$(BIN)python -m pip install --quiet --constraint requirements.txt Hawkes || \
		echo "The package Hawkes did not build, and is left out."
	$(BIN)python -m benchmarks $(DATA)

stand-in: $(INSTALLED)
	$(BIN)python -m benchmarks.stand_in $(DATA)

lint: $(INSTALLED)
	$(BIN)ruff check .
	$(BIN)ruff format --check .
	$(BIN)mypy
	$(BIN)snakefmt --check Snakefile workflow/Snakefile workflow/rules
	$(BIN)snakemake --lint

install: $(INSTALLED)

# Each lower bound becomes a pin. What those packages need in turn is left to pip, as for any user.
$(OLDEST)/requirements.txt: pyproject.toml
	mkdir -p $(OLDEST)
	$(BOUNDS) | sed 's/>=/==/' > $@

# LightGBM needs the system's OpenMP library. Where that is missing, it borrows scikit-learn's.
$(VENV)/.installed: $(REQUIREMENTS)
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "Python 3.11 or later is needed: name one, as in make PYTHON=python3.12"; exit 1; }
	test -x $(BIN)pip || $(PYTHON) -m venv $(VENV)
	$(BIN)python -m pip install --quiet --no-compile $(PACKAGES)
	$(BIN)python -m pip install --quiet --no-deps --no-build-isolation --editable .
	@$(BIN)python -c 'import ctypes; ctypes.CDLL("libgomp.so.1")' 2>/dev/null || { \
		mkdir -p $(VENV)/lib/openmp && cd $(VENV)/lib/openmp && \
		find ../python*/site-packages -path '*scikit_learn.libs/libgomp*' \
			-exec ln -sf {} libgomp.so.1 ';'; }
	touch $@
