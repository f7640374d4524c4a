"""The workflow as a module of another Snakefile, and as Snakemake's catalogue wants it."""

import re

import pytest
import yaml
from harness import ROOT, Run, rules_run


def borrowing(snakefile, run):
    """`run`, through the manual's example."""
    [example] = re.findall(r"```snakemake\n(.*?)```", (ROOT / "docs/workflow.md").read_text(), re.S)
    run.snakefile = run.folder / "Snakefile"
    example = example.replace("path/to/hawkesn/workflow/Snakefile", str(ROOT / snakefile))
    run.snakefile.write_text(example.replace("my.yaml", "config.yaml"))
    return run


def test_another_snakefile_runs_the_study(tiny, tiny_copy):
    (tiny_copy.results / "work/shards/simulated/0.parquet").unlink()
    (tiny_copy.results / "work/fits/simulated.parquet").unlink()
    target = tiny_copy.target("figures/best_fit_simulated.png")
    printed = borrowing("workflow/Snakefile", tiny_copy).snakemake(target, "-R", "plan_shards")
    assert {"plan_shards", "fit_shard", "best_fit_table", "best_fit_figure"} <= set(
        rules_run(printed)
    )
    assert tiny_copy.tables() == tiny.tables()


@pytest.mark.parametrize("snakefile", ["Snakefile", "workflow/Snakefile"])
def test_the_whole_study_is_a_modules_default_target(tiny, tmp_path, snakefile):
    planned = rules_run(borrowing(snakefile, Run(tmp_path, tiny.config)).snakemake("--dry-run"))
    # Shards are planned as the run goes.
    assert set(planned) >= {log.stem for log in (tiny.results / "logs").iterdir()} - {"fit_shard"}


def test_the_catalogue_finds_what_it_asks_for():
    assert "usage" in yaml.safe_load((ROOT / ".snakemake-workflow-catalog.yml").read_text())
    assert (ROOT / "config/README.md").is_file()
    readme = (ROOT / "README.md").read_text().lower()
    assert "snakemake" in readme
    assert "workflow" in readme
