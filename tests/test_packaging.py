"""pyproject.toml, requirements.txt, environment.yml and the imports name the same packages."""

import ast
import os
import shutil
import subprocess
import sys
import tomllib
from importlib.metadata import PackageNotFoundError, packages_distributions, requires, version
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import hawkesn

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
GROUPS = {"library": PROJECT["dependencies"], **PROJECT["optional-dependencies"]}
INSTALLED_BY_MAKE = ("library", "workflow", "dev")
CONDA_NAMES = {"matplotlib-base": "matplotlib", "snakemake-minimal": "snakemake"}


def by_name(lines):
    return {canonicalize_name(one.name): one for one in map(Requirement, lines)}


def declared(*groups):
    return by_name(line for group in groups for line in GROUPS[group])


def pins():
    lines = (ROOT / "requirements.txt").read_text().splitlines()
    pairs = (line.split("==") for line in lines if line and not line.startswith("#"))
    return {canonicalize_name(name): number for name, number in pairs}


def imported_packages(folder, without=None):
    """The packages that the folder's code imports, installed or not."""
    modules = set()
    for path in (ROOT / folder).rglob("*.py"):
        if without in path.relative_to(ROOT).parts:
            continue
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                modules |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                modules.add(node.module.split(".")[0])
    local = {path.stem for top in ("tests", "workflow") for path in (ROOT / top).rglob("*")}
    homes = packages_distributions()
    foreign = modules - sys.stdlib_module_names - {"hawkesn", "benchmarks", "docs"}
    foreign -= local - set(homes)
    return {canonicalize_name(homes.get(module, [module])[0]) for module in foreign}


def test_conda_gets_the_same_packages_at_the_same_versions():
    conda = by_name(yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"])
    assert conda.pop("python").specifier == PROJECT["requires-python"]
    del conda["pip"]
    offered = {CONDA_NAMES.get(name, name): one.specifier for name, one in conda.items()}
    assert offered == {name: one.specifier for name, one in declared(*INSTALLED_BY_MAKE).items()}


def test_the_snakefile_asks_for_the_same_snakemake():
    (bound,) = declared("workflow")["snakemake"].specifier
    assert f'min_version("{bound.version}")' in (ROOT / "workflow/Snakefile").read_text()


def test_the_oldest_environment_pins_every_lower_bound(tmp_path):
    pinned = tmp_path / "requirements.txt"
    subprocess.run(["make", "-C", ROOT, f"OLDEST={tmp_path}", pinned], check=True)
    bounds = by_name(pinned.read_text().replace("==", ">=").split())
    assert bounds.pop("setuptools")
    assert bounds == declared(*INSTALLED_BY_MAKE)


def test_the_citation_is_of_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == PROJECT["version"]


def test_each_declared_package_is_pinned_within_its_range():
    pinned = pins()
    for name, requirement in declared(*INSTALLED_BY_MAKE).items():
        assert pinned[name] in requirement.specifier, name


def test_the_pins_hold_all_that_they_need():
    pinned = pins()
    try:
        as_pinned = all(version(name) == number for name, number in pinned.items())
    except PackageNotFoundError:
        as_pinned = False
    if not as_pinned:
        pytest.skip("this environment was not built from requirements.txt")
    for name in pinned:
        for need in map(Requirement, requires(name) or []):
            if need.marker is None or need.marker.evaluate({"extra": ""}):
                number = pinned.get(canonicalize_name(need.name))
                assert number, f"{name} needs {need}, which has no pin"
                assert need.specifier.contains(number, prereleases=True), f"{name} needs {need}"


@pytest.mark.parametrize(
    ("folder", "without", "groups"),
    [
        ("src", "study", ["library"]),
        ("src", None, ["library", "workflow"]),
        ("workflow", None, ["library", "workflow"]),
        ("tests", None, INSTALLED_BY_MAKE),
    ],
)
def test_every_import_is_declared(folder, without, groups):
    assert imported_packages(folder, without) - set(declared(*groups)) == set()


def test_the_library_declares_nothing_that_it_does_not_import():
    assert set(declared("library")) - imported_packages("src", "study") == set()


def test_the_package_knows_its_version():
    assert hawkesn.__version__ == PROJECT["version"]


def test_the_command_works_from_a_wheel_with_no_checkout(tmp_path):
    source, installed = tmp_path / "source", tmp_path / "installed"
    litter = shutil.ignore_patterns("__pycache__", "*.egg-info")
    shutil.copytree(ROOT / "src", source / "src", ignore=litter)
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    pip = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-build-isolation"]
    subprocess.run([*pip, "--no-index", "--quiet", "--target", installed, source], check=True)

    def modules(folder):
        files = (path for path in folder.glob("hawkesn/**/*") if path.is_file())
        return {path.relative_to(folder) for path in files if "__pycache__" not in path.parts}

    assert modules(installed) == modules(ROOT / "src")
    line = "plot --kind kernel -m EXP -p kappa=1,theta=1 -o kernel.png"
    environment = os.environ | {"PYTHONPATH": str(installed)}
    command = [installed / "bin" / "hawkesn", *line.split()]
    subprocess.run(command, cwd=tmp_path, env=environment, check=True)
    assert (tmp_path / "kernel.png").stat().st_size
