"""The layers of the package, and what `import hawkesn` may load."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import hawkesn

PACKAGE = Path(hawkesn.__file__).parent
BASE = ["errors", "numerics", "units", "clock", "time_axis", "cascade", "kernels"]
NUMERICAL = ["parameters", "likelihood", "attribution", "simulation", "fitting"]
NUMERICAL += ["evaluation", "forecasting"]
# A part may import those before it.
ORDER = [*BASE, "variation", "model", "links", "io", *NUMERICAL, "plots", "cli", "study"]
MAY_IMPORT = {layer: ORDER[:place] for place, layer in enumerate(ORDER)}


def imported_modules(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_imports_run_one_way(layer):
    paths = [*PACKAGE.glob(f"{layer}.py"), *PACKAGE.glob(f"{layer}/**/*.py")]
    assert paths
    for path in paths:
        for module in imported_modules(path):
            top, _, rest = module.partition(".")
            assert top != "snakemake", path
            if top == "hawkesn":
                assert rest.split(".")[0] in {layer, "__version__", *MAY_IMPORT[layer]}, path


def test_every_part_has_its_place_in_the_order():
    assert {path.stem for path in PACKAGE.glob("[!_]*") if path.name != "py.typed"} == set(ORDER)


def test_the_numerical_names_load_no_heavy_package():
    program = (
        "import sys, hawkesn; hawkesn.fit, hawkesn.simulate, hawkesn.read_cascades, "
        "hawkesn.forecast; print({'snakemake', 'lightgbm', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "set()\n"


def test_every_public_name_exists_and_is_documented():
    manual = (Path(__file__).parents[1] / "docs" / "library.md").read_text()
    for name in hawkesn.__all__:
        assert getattr(hawkesn, name)
        assert f"`{name}" in manual
