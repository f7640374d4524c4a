import pandas as pd
import pytest

from hawkesn.study.run.job import Job
from hawkesn.study.run.tables import save


def first_name(table: pd.DataFrame) -> str:
    return table["cascade"].iloc[0]


@pytest.mark.parametrize("name", ["=1+1", "@someone", "'=1+1", "'tis", "-5", "-x", "007", "NA"])
def test_a_step_gets_a_name_from_a_saved_table_as_it_was(name, tmp_path):
    table, seen = tmp_path / "table.csv", tmp_path / "seen.txt"
    save(pd.DataFrame({"cascade": [name], "size": [-1.5]}), table, {"mine": False})
    Job(
        rule="look",
        log=str(tmp_path / "log"),
        config={"kernels": []},
        inputs={"table": str(table)},
        outputs={None: str(seen)},
        params={"step": (__name__, "first_name", "")},
        wildcards={},
    ).run()
    assert seen.read_text() == name
