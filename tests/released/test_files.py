"""Files that users stored with the first release. stored/README.md says how these were made."""

import csv
import json
import re
import shutil
import tomllib

import pytest
from conftest import run


@pytest.fixture
def sealegs(built, tmp_path):
    return lambda *arguments: run(built["sealegs", ""], *arguments, cwd=tmp_path)


def leaves(value, path=()):
    """Every number and text in nested tables and lists, by its path."""
    if not isinstance(value, dict | list) or not value:
        return {path: value}
    items = value.items() if isinstance(value, dict) else enumerate(value)
    return {at: leaf for key, item in items for at, leaf in leaves(item, (*path, key)).items()}


def assert_kept(old, new):
    old, new = leaves(old), leaves(new)
    assert {path: new.get(path) for path in old} == old


def interface(module):
    """A generated module's constants, with their values, and its functions' signatures."""
    items = re.findall(r"^pub const .*?=.*?;$|^pub fn .*?\{$", module, re.MULTILINE | re.DOTALL)
    return {re.sub(r",(?=[\])])", "", "".join(item.split())) for item in items}


def embedded(page):
    return json.loads(re.search(r'id="data">(.*?)</script>', page.read_text(), re.DOTALL)[1])


def table(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("name", ["go2", "laikago", "every-key"])
def test_a_model_gives_the_same_interface(built, source, stored, name):
    model, module = source / f"models/{name}.toml", source / f"generated/src/{name}.rs"
    if name == "every-key":
        model, module = stored / "model.toml", stored / "model.interface"
    old = interface(module.read_text())
    assert len(old) > 30
    assert old - interface(run(built["model-gen", ""], "generate", model, "-o", "-")) == set()


def test_the_built_in_scenarios_files_run_and_keep_their_names(sealegs, source):
    files = sorted(source.glob("runtime/cli/scenarios/*.toml"))
    assert len(files) == 13
    for file in files:
        assert sealegs("show", file, "--all") == sealegs("show", file.stem, "--all")
        sealegs("simulate", file, "--set", "duration=0.1")


@pytest.mark.parametrize("name", ["sines", "sea", "recorded"])
def test_a_scenario_keeps_every_value(sealegs, stored, name):
    file = stored / f"{name}.toml"
    old, new = tomllib.loads(file.read_text()), tomllib.loads(sealegs("show", file, "--all"))
    if recording := old["surface"].pop("recording", None):
        assert new["surface"]["recording"].endswith(recording)
    assert len(leaves(old)) > 70
    assert_kept(old, new)
    sealegs("simulate", file, "--set", "duration=0.1")


def test_a_summary_and_a_log_keep_their_keys_and_meaning(sealegs, stored, tmp_path):
    sealegs("simulate", "treadmill", "--set", "duration=0.01", "--out", "run")
    old, new = (json.loads((at / "run/summary.json").read_text()) for at in (stored, tmp_path))
    assert old["format_version"] == new["format_version"]
    kinds = [{at: type(leaf) for at, leaf in leaves(one).items()} for one in (old, new)]
    assert kinds[0].items() <= kinds[1].items()

    old, new = (table(at / "run/log.csv") for at in (stored, tmp_path))
    assert len(old) == len(new) and old[0].keys() <= new[0].keys()
    # No controller has acted yet on the first row's state.
    state = [
        key for key in old[0] if key.startswith(("time_", "q_", "v_", "position_", "surface_"))
    ]
    assert len(state) > 50
    old, new = ({key: float(rows[0][key]) for key in state} for rows in (old, new))
    assert new == pytest.approx(old, abs=1e-6)


def test_a_report_is_overlaid_whole(sealegs, stored, tmp_path):
    sealegs("simulate", "heave", "--set", "duration=0.1", "--out", "new")
    sealegs("compare", stored / "run", "new", "--out", "both.html")
    (old,) = embedded(stored / "run/report.html")["runs"]
    assert_kept(old, embedded(tmp_path / "both.html")["runs"][0])


def test_a_sweeps_shards_are_joined_whole(sealegs, stored, tmp_path):
    sealegs("sweep", "--join", stored / "sweep-part1", stored / "sweep-part2", "--out", "whole")
    old = table(stored / "sweep-results.csv")
    assert len(old) == 4
    assert_kept(old, table(tmp_path / "whole/results.csv"))


def test_half_a_sweep_is_resumed(sealegs, stored, tmp_path):
    shutil.copytree(stored / "sweep-part1", tmp_path / "half")
    keys = ["--vary", "surface.friction=0.02,0.5", "--vary", "gait.kind=walk,trot"]
    sealegs("sweep", "treadmill", "--set", "duration=1.5", *keys, "--out", "half")
    old, new = table(stored / "sweep-results.csv"), table(tmp_path / "half/results.csv")
    assert_kept(old[::2], new[::2])
    assert [row["stalled"] for row in new] == ["", "false"] * 2


def test_half_a_sweep_gives_its_table_and_map_in_place(sealegs, stored, tmp_path):
    shutil.copytree(stored / "sweep-part1", tmp_path / "half")
    sealegs("sweep", "--join", "half")
    old, new = table(stored / "sweep-results.csv"), table(tmp_path / "half/results.csv")
    assert_kept(old[::2], new[::2])
    assert [row["outcome"] for row in new[1::2]] == ["missing"] * 2
    assert (tmp_path / "half/map.html").exists()
