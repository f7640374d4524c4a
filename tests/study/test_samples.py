"""The converters of the public samples, on invented files of the same layouts."""

from pathlib import Path

import pytest
import yaml
from study import published

from hawkesn import InputError
from hawkesn.study.datasets.counts import check_counts
from hawkesn.study.datasets.samples import CONVERTERS, convert

ROOT = Path(__file__).parents[2]
ARCHIVES = ["seismic-large", "pheme", "twitter1516", "weibo-ced"]


@pytest.mark.parametrize("name", CONVERTERS)
def test_a_converter_gives_the_cascades_and_counts_the_rest(tmp_path, name):
    cascades, left_out = convert(name, published.write(name, tmp_path / "source"))
    times, reasons = published.EXPECTED[name]
    assert [(one.name, one.times.tolist()) for one in cascades] == list(times.items())
    assert left_out == reasons
    assert [path.name for path in tmp_path.iterdir()] == ["source"]


@pytest.mark.parametrize(
    ("name", "marks"), [("seismic-large", [900, 10, 0, 7, 1]), ("pheme", [1000] + [2] * 49)]
)
def test_followers_are_kept(tmp_path, name, marks):
    assert convert(name, published.write(name, tmp_path / "source"))[0].marks.tolist() == marks


@pytest.mark.parametrize("name", CONVERTERS)
def test_another_file_is_refused_by_name(saved, name):
    with pytest.raises(InputError, match=r"other\.bin"):
        convert(name, saved("neither this, nor that,\n", "other.bin"))


@pytest.mark.parametrize("name", ARCHIVES)
def test_an_archive_that_is_cut_off_is_refused(tmp_path, name):
    path = published.write(name, tmp_path / "source")
    path.write_bytes(path.read_bytes()[:-40])
    with pytest.raises(InputError, match="cut off"):
        convert(name, path)


def test_a_count_that_differs_is_named(tmp_path):
    cascades, _ = convert("seismic-large", published.write("seismic-large", tmp_path / "source"))
    right = {"cascades": 2, "events": 5, "sum_of_times": 68, "sum_of_followers": 918}
    right |= {"min_size": 2, "median_size": 2, "max_size": 3}
    check_counts(cascades, right, "source")
    for name, value in right.items():
        with pytest.raises(InputError, match=rf"events: {name} is {value}, not {value + 2}$"):
            check_counts(cascades, right | {name: value + 2}, "source")


def test_the_schema_knows_every_converter():
    schema = yaml.safe_load((ROOT / "workflow/schemas/config.yaml").read_text())
    assert schema["$defs"]["dataset"]["properties"]["convert"]["enum"] == list(CONVERTERS)


@pytest.mark.parametrize("name", ["pheme", "twitter-urls"])
def test_a_real_sample_has_its_published_counts(shared, name):
    entry = yaml.safe_load((ROOT / "config/samples.yaml").read_text())["datasets"][name]
    cascades, _ = convert(name, shared / "sources" / entry["data"])
    check_counts(cascades, entry["expect"], name)
    assert len(cascades) == entry["expect"]["cascades"]
