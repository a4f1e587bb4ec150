"""True certificates hold, and false ones are refused for the right reason."""

import copy
import json
import random
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest
import stim
from checkers import (
    DOES_NOT_HOLD,
    HOLDS,
    INSTANCES,
    MINDIST,
    ROOT,
    UNKNOWN,
    Json,
    Subject,
    css,
    raised,
    run,
)


@pytest.fixture(scope="module")
def gross(tmp_path_factory: pytest.TempPathFactory) -> tuple[Subject, Json]:
    subject = Subject(css("bb-144"), tmp_path_factory.mktemp("gross"))
    return subject, subject.solve("--formal", "--solver", "cluster,isd")


def with_plan(certificate: Json, **fields: object) -> Json:
    changed = copy.deepcopy(certificate)
    changed["proofs"][0]["replay"].update(fields)
    return changed


@pytest.mark.parametrize(("name", "distance"), [("toric-5", 5), ("bb-90", 10), ("bb-288", 18)])
def test_published_distances(name: str, distance: int, tmp_path: Path) -> None:
    subject = Subject(css(name), tmp_path)
    certificate = subject.solve("--formal")
    assert subject.bounds(certificate) == (distance, distance)
    subject.assert_refused(raised(certificate), "does not hold")


@pytest.mark.parametrize(("name", "distance"), [("surface-d5", 5), ("colour-d5", 3)])
def test_error_models_of_circuits(name: str, distance: int, tmp_path: Path) -> None:
    circuit = stim.Circuit.from_file(str(INSTANCES / f"{name}.stim"))
    circuit.detector_error_model().flattened().to_file(str(tmp_path / "flat.dem"))
    subject = Subject([tmp_path / "flat.dem"], tmp_path)
    certificate = subject.solve("--formal")
    assert subject.bounds(certificate) == (distance, distance)
    subject.assert_refused(raised(certificate), "does not hold")


@pytest.mark.parametrize("record", sorted((ROOT / "records").glob("*.cert")), ids=lambda p: p.stem)
def test_records_need_only_the_repository(record: Path, tmp_path: Path) -> None:
    """With a lower bound of 10, so that all is checked but the long search."""
    written = run(sys.executable, ROOT / "scripts/record_matrices.py", record, tmp_path)
    assert written.returncode == 0, written.stderr
    subject, certificate = Subject(css(record.stem, tmp_path), tmp_path), record.read_text()
    shortened = {**json.loads(certificate), "lower": 10}
    assert subject.bounds(shortened) == (10, shortened["upper"])
    verified = run(MINDIST, "verify", *subject.words, "--certificate", tmp_path / "checked.cert")
    assert verified.returncode == HOLDS, verified.stderr


def test_copies_are_searched_one_by_one(tmp_path: Path) -> None:
    samples = ROOT / "tests/formats"
    files = ["--hx", samples / "product.hx.txt", "--hz", samples / "product.hz.txt"]
    subject = Subject([*files, "--basis", "z"], tmp_path)
    certificate = json.loads((samples / "copies.cert").read_text())
    assert certificate["proofs"][0]["replay"]["copies"]
    assert subject.bounds(certificate) == (3, 3)
    subject.assert_refused(raised(certificate), "a logical error of weight 3")


def test_a_raised_bound(gross: tuple[Subject, Json]) -> None:
    subject, certificate = gross
    assert subject.bounds(certificate) == (12, 12)
    subject.assert_refused(raised(certificate), "a logical error of weight 12")
    subject.assert_refused({**certificate, "lower": 13}, "above the upper bound")


def test_a_false_witness(gross: tuple[Subject, Json]) -> None:
    subject, certificate = gross
    stabiliser = certificate["proofs"][0]["replay"]["stabilisers"][0]
    for witness in [certificate["witness"][1:], stabiliser]:
        claim = {"witness": witness, "lower": len(witness), "upper": len(witness)}
        subject.assert_refused({**certificate, **claim}, "the witness is no logical error")
    subject.assert_refused({**certificate, "lower": 11, "upper": 11}, "the witness")


def test_false_hints(gross: tuple[Subject, Json]) -> None:
    subject, certificate = gross
    for fields, cause in [
        ({"symmetries": [[*range(1, 144), 0]]}, "a symmetry does not preserve"),
        ({"symmetries": [[0] * 144]}, "no permutation"),
        ({"stabilisers": [[0, 1]]}, "a stabiliser"),
        ({"redundant_checks": [[0]]}, "loses a logical error"),
        ({"method": "trivial"}, "without a search"),
        ({"method": "graph"}, "over two checks"),
    ]:
        subject.assert_refused(with_plan(certificate, **fields), cause)


def test_a_problem_that_is_not_the_inputs(gross: tuple[Subject, Json]) -> None:
    subject, certificate = gross
    plain = {**with_plan(certificate, symmetries=[]), "lower": 4, "upper": None, "witness": None}
    assert subject.bounds(plain) == (4, None)
    numbering, reduction = plain["numbering"], plain["reduction"]
    for change in [
        {"numbering": {**numbering, "logicals": numbering["logicals"][1:]}},
        {"numbering": {**numbering, "checks": [*numbering["checks"], [0, 1]]}},
        {"reduction": {**reduction, "bundles": reduction["bundles"][:1]}},
    ]:
        changed = {**plain, "proofs": plain["proofs"][:1], **change}
        subject.assert_refused(changed, "loses a logical error")


def test_a_changed_input(tmp_path: Path) -> None:
    """Even if the certificate has the digest of the changed one."""
    lines = (INSTANCES / "steane.txt").read_text().splitlines()
    certificate = Subject([INSTANCES / "steane.txt"], tmp_path).solve("--formal")
    (tmp_path / "weaker.txt").write_text("\n".join(lines[1:-1]))
    weaker = Subject([tmp_path / "weaker.txt"], tmp_path)
    own = weaker.solve("--formal")
    assert own["upper"] < certificate["lower"]
    weaker.assert_refused(certificate, "another input")
    weaker.assert_refused({**certificate, "input": own["input"]}, "is not the input's")


def test_plans_of_relaxations_and_packings(tmp_path: Path) -> None:
    """On a path of four faults, with a shortcut over two: the distance is 3."""
    faults = ["D0 L0", "D0 D1", "D1 D2", "D2", "D0 D2"]
    (tmp_path / "path.dem").write_text("".join(f"error(0.1) {fault}\n" for fault in faults))
    subject = Subject([tmp_path / "path.dem"], tmp_path)
    base = subject.solve("--formal", "--no-reduce")

    def planned(**plan: object) -> Json:
        return {**base, "reduction": None, "proofs": [{"view": 0, "replay": plan}]}

    def packing(rows: list[list[int]], prices: list[int]) -> Json:
        return planned(method="packing", packings=[{"rows": rows, "prices": prices}])

    def relaxed(checks: list[list[int]], logicals: list[list[int]]) -> Json:
        part = {"checks": checks, "logicals": logicals, "replay": {"method": "graph"}}
        return planned(method="relax", parts=[part], sums=[])

    for true in [
        packing([[0], [1, 4], [3]], [1, 1, 1]),
        relaxed([[0], [1, 2]], [[3]]),
        planned(method="levels", levels=[2, 1, 1], top=3),
        planned(method="levels", levels=[0, 0, 0], top=0),
        planned(method="local", stabilisers=[[1, 2, 4]]),
    ]:
        assert subject.bounds(true) == (3, 3)
        subject.assert_refused(raised(true), "does not hold")
    for false, cause in [
        (packing([[0], [1, 4], [2, 4], [3]], [1, 1, 1, 1]), "overload"),
        (packing([[0], [1, 4], [2], [3]], [1, 1, 1, 1]), "differ by more"),
        (planned(method="packing", packings=[]), "miss a logical"),
        (planned(method="levels", levels=[3, 2, 1], top=4), "spans more than it weighs"),
        (relaxed([[0], [1], [2]], []), "loses a logical error"),
    ]:
        subject.assert_refused(raised(false), cause)


def _places(value: Any) -> Iterator[tuple[Any, Any]]:
    """Each container within `value` with each of its keys, but few of a long list."""
    if isinstance(value, dict | list):
        for key in list(value) if isinstance(value, dict) else range(min(len(value), 3)):
            yield value, key
            yield from _places(value[key])


def test_no_change_gets_a_false_bound_accepted(tmp_path: Path) -> None:
    subject, rng = Subject(css("bb-72"), tmp_path), random.Random(1)
    false = raised(subject.solve("--formal", "--solver", "cluster,isd"))
    for _ in range(60):
        changed = copy.deepcopy(false)
        parts = [changed[name] for name in ["reduction", "proofs", "numbering"]]
        container, key = rng.choice([place for part in parts for place in _places(part)])
        container[key] = rng.choice([0, 1, 71, 2**70, -1, [], [[]], [0], None, "copy", True])
        checked = subject.check(changed)
        assert checked.returncode in (DOES_NOT_HOLD, UNKNOWN), (checked.stderr, changed)
        assert re.fullmatch("error: .*\n", checked.stderr)
