# make              the demo, on simulated data
# make samples      the three real samples; DATA=folder if they are not in ../shared/data
# make paper        the paper's own data sets, downloaded
# make run CONFIG=my.yaml
# make report [CONFIG=my.yaml]
# make test, make lint
# make test-cluster the tiny config on a one-node SLURM that it starts and stops; needs root
# make bench        whole fits, timed beside other packages, which it installs
# make stand-in     the paper's workflow, timed on a stand-in for its data
#
# CORES=4 limits the cores, PROFILE=folder names a Snakemake profile, ARGS goes to Snakemake or to
# pytest, and VENV= (empty) uses the active environment in place of .venv.

PYTHON ?= python3
VENV = .venv
CONFIG = config/config.yaml
CORES = all

INSTALLED = $(if $(VENV),$(VENV)/.installed)
ifneq ($(VENV),)
export PATH := $(abspath $(VENV))/bin:$(PATH)
export LD_LIBRARY_PATH := $(if $(LD_LIBRARY_PATH),$(LD_LIBRARY_PATH):)$(abspath $(VENV))/lib/openmp
endif
BIN = $(if $(VENV),$(VENV)/bin/)

# The install skips bytecode, so the first job to import a module must be free to write it.
unexport PYTHONDONTWRITEBYTECODE

# The workflow has a lock of its own, which unlike Snakemake's ends when a killed run does.
SNAKEMAKE = $(BIN)snakemake --nolock --rerun-incomplete --configfile "$(CONFIG)" \
	$(if $(DATA),--config data_folder="$(DATA)")
RUN_NAME = import sys, yaml; print(yaml.safe_load(open(sys.argv[1], "rb"))["run"])

.PHONY: run samples paper report test test-cluster bench stand-in lint install

run samples paper: $(INSTALLED)
	$(SNAKEMAKE) --cores $(CORES) --scheduler greedy $(if $(PROFILE),--profile "$(PROFILE)") $(ARGS)

samples: CONFIG = config/samples.yaml
paper: CONFIG = config/paper.yaml

report: run
	$(SNAKEMAKE) $(ARGS) --report "results/$$($(BIN)python -c '$(RUN_NAME)' "$(CONFIG)")/report.html"

test: $(INSTALLED)
	$(BIN)python -m pytest $(ARGS)

test-cluster: $(INSTALLED)
	$(BIN)python -m pytest -m cluster tests/workflow/test_slurm.py $(ARGS)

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

# LightGBM needs the system's OpenMP library. Where that is missing, it borrows scikit-learn's.
$(VENV)/.installed: requirements.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "Python 3.11 or later is needed: name one, as in make PYTHON=python3.12"; exit 1; }
	test -x $(BIN)pip || $(PYTHON) -m venv $(VENV)
	$(BIN)python -m pip install --quiet --no-compile --no-deps -r requirements.txt
	$(BIN)python -m pip install --quiet --no-deps --no-build-isolation --editable .
	@$(BIN)python -c 'import ctypes; ctypes.CDLL("libgomp.so.1")' 2>/dev/null || { \
		mkdir -p $(VENV)/lib/openmp && cd $(VENV)/lib/openmp && \
		find ../python*/site-packages -path '*scikit_learn.libs/libgomp*' \
			-exec ln -sf {} libgomp.so.1 ';'; }
	touch $@
