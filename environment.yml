# For conda, in place of .venv:
#   conda env create && conda activate hawkesn && pip install --no-deps -e . && make VENV=
name: hawkesn
channels:
  - conda-forge
  - bioconda
  - nodefaults
dependencies:
  - python>=3.11
  - pip
  # The library
  - cycler>=0.10
  - lightgbm>=4.6
  - llvmlite>=0.44
  - matplotlib-base>=3.9
  - numba>=0.61
  - numpy>=2.0.1
  - openpyxl>=3.1
  - pandas>=2.2.3
  - pyarrow>=16
  - rich>=13
  - scikit-learn>=1.5
  - scipy>=1.15
  - typer>=0.17.5
  # The workflow
  - docutils>=0.22
  - jinja2>=3.1
  - jsonschema>=4.18
  - markupsafe>=2.1.3
  - psutil>=6
  - pyyaml>=6
  - rdata>=1.0
  - requests>=2.31
  - snakemake-minimal>=9.9
  - snakemake-executor-plugin-cluster-generic>=1.0.9
  - snakemake-executor-plugin-slurm>=2.0
  # Tests and checks
  - hypothesis>=6.100
  - mypy>=1.11
  - packaging>=24.2
  - pytest>=8
  - pytest-xdist>=3.8
  - ruff>=0.6
  - snakefmt>=0.11
