"""Programs written against a release keep working, and the files that it stored still open."""

import json
import pickle
import shutil
from pathlib import Path

import pytest
import released
from sklearn.base import clone

import densegraph as dg

RELEASES = sorted(path.parent for path in Path(__file__).parents[1].glob("data/*/signatures.json"))
assert RELEASES, "the records of the releases are missing"
pytestmark = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def recorded(release, part):
    return json.loads((release / f"{part}.json").read_text())


def breaks(old, new):
    """Why a call that suits the parameters `old` might not mean the same under `new`."""
    now = {parameter["name"]: (at, parameter) for at, parameter in enumerate(new)}
    for at, before in enumerate(old):
        place, after = now.pop(before["name"], (None, None))
        if after is None:
            yield f"{before['name']} is gone"
        elif before["kind"] != "KEYWORD_ONLY" and (place, after["kind"]) != (at, before["kind"]):
            yield f"{before['name']} has moved"
        elif "default" in before and after.get("default") != before["default"]:
            yield f"{before['name']} has another default"
    for _, added in now.values():
        if "default" not in added and not added["kind"].startswith("VAR"):
            yield f"{added['name']} is new and required"


def test_the_guard_sees_each_kind_of_break(release):
    old = released.parameters(lambda g, k=1, *, seed=0: None)
    for changed in (
        lambda g, k=1: None,
        lambda g, k=2, *, seed=0: None,
        lambda g, *, k=1, seed=0: None,
        lambda g, n=1, k=1, *, seed=0: None,
        lambda g, k=1, *, seed=0, more: None,
    ):
        assert list(breaks(old, released.parameters(changed)))
    assert not list(breaks(old, released.parameters(lambda g=0, k=1, n=2, *, seed=0: None)))
    assert recorded(release, "signatures")["densegraph.cluster"]


def test_names_signatures_defaults_and_fields_stay(release):
    now, faults = released.signatures(), []
    for name, old in recorded(release, "signatures").items():
        if name not in now:
            faults.append(f"{name} is gone")
        elif old is not None:
            faults += [f"{name}: {fault}" for fault in breaks(old, now[name])]
    assert faults == []


def test_commands_and_flags_stay(release):
    now, old = released.flags(), recorded(release, "flags")
    for name, facts in old.items():
        assert name in now
        kept = {key: value for key, value in facts.items() if (key, value) != ("required", True)}
        assert kept.items() <= now[name].items(), name
    commands = {name.split()[0] for name in old}
    added = (name for name in now.keys() - old.keys() if name.split()[0] in commands)
    assert [name for name in added if now[name]["required"]] == []


def test_json_keys_and_csv_columns_stay(release):
    for run, old in recorded(release, "outputs").items():
        now = released.output(run)
        assert set(old["keys"]) <= set(now["keys"]), run
        assert now["columns"][: len(old["columns"])] == old["columns"], run


def test_pickles_load_whole_and_still_work(release):
    loaded = pickle.loads((release / "objects.pickle").read_bytes())
    expected = recorded(release, "objects")
    assert loaded.keys() == expected.keys()
    for name, value in loaded.items():
        assert json.dumps(released.plain(value, expected[name])) == json.dumps(expected[name]), name
        assert type(value).__name__ in repr(value) or isinstance(value, list)
        assert name == "error" or pickle.loads(pickle.dumps(value)) == value
    assert dg.max_clique(loaded["texts"]).vertices.tolist() == list("abcd")
    assert loaded["path"].members(1).size


def test_stored_graphs_open(release):
    graphs, stored = released.graphs(), list(release.glob("*.dgraph"))
    assert len(stored) >= 4
    for path in stored:
        assert dg.read(path, directed=graphs[path.stem].directed) == graphs[path.stem]


@pytest.mark.filterwarnings("ignore:Trying to unpickle estimator")
def test_estimators_load_and_fit_again(release):
    stored = pickle.loads((release / "estimators.pickle").read_bytes())
    assert len(stored) == 3
    for estimator in stored:
        assert repr(clone(estimator)) == repr(estimator)
        if release.name != "e288c8d":  # Its estimators kept nothing to predict from.
            assert estimator.predict(released.POINTS).tolist() == estimator.labels_.tolist()
        assert len(estimator.fit_predict(released.POINTS)) == len(released.POINTS)


def test_checkpoints_resume(release, tmp_path):
    graph = released.graphs()["tuples"]
    for name, job in {
        "path": dg.dense_path,
        "densest": lambda g, **more: dg.densest_subgraphs(g, [2, 4], method="path", **more),
        "auto": lambda g, **more: dg.densest_subgraphs(g, [2, 4], **more),
    }.items():
        assert job(graph, checkpoint=shutil.copy(release / f"{name}.npz", tmp_path)) == job(graph)
