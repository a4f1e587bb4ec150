"""External solvers in the race: the real RC2 and gurobipy, and stand-ins that misbehave."""

import json
import os
import shlex
import sys
from pathlib import Path
from typing import Any

import pytest

import mindist
from support import INSTANCES, STEANE, cases, command, css, flags, result_of

PYTHON = shlex.quote(sys.executable)
RC2 = f"{PYTHON} -m pysat.examples.rc2"
#: With the textbook model nothing but the solver under test finds a witness.
ALONE: dict[str, Any] = {"formulation": "paper", "threads": 1}


def stand_in(folder: Path, body: str) -> str:
    script = folder / "stand in.py"
    script.write_text(body)
    return f"wcnf:{PYTHON} -u {shlex.quote(str(script))}"


def repetition(solver: str, **keywords: Any) -> mindist.Result:
    """Its only logical errors are the bits 0 1, the bits 2 3 4, and both together."""
    checks = [[1, 1, 0, 0, 0], [0, 0, 1, 1, 0], [0, 0, 0, 1, 1]]
    return mindist.distance(checks=checks, solver=solver, no_reduce=True, **(ALONE | keywords))


@pytest.mark.parametrize("solver", [f"wcnf:{RC2} -vv", f"wcnf-old:{RC2} -vv --vnew {{}}", "gurobi"])
def test_real_solvers_reach_the_brute_force_optimum(tmp_path: Path, solver: str) -> None:
    for index, (source, keywords, optimum) in enumerate(list(cases(tmp_path))[-7:]):
        formulation = ["paper", "strong", "strong"][index % 3]
        result = mindist.distance(source, solver=solver, formulation=formulation, **keywords)
        assert result.distance == optimum
    assert result.lower_by == {"solver": solver, "evidence": "claimed"}


def test_gurobi_gives_a_true_interval_at_the_time_limit() -> None:
    result = mindist.distance(solver="gurobi", basis="z", time_limit=3, **ALONE, **css("bb-288"))
    assert result.status == "bounded" and result.lower is not None
    assert result.lower <= 18 <= (result.upper or 18)


def test_gurobi_cl_comes_before_gurobipy(tmp_path: Path) -> None:
    program = tmp_path / "gurobi_cl"
    program.write_text("#!/bin/sh\necho; echo 'ERROR 10009: No Gurobi license found'; exit 1\n")
    program.chmod(0o755)
    path = os.environ | {"PATH": str(tmp_path)}
    run = command("solve", STEANE, "--solver", "gurobi", env=path)
    assert run.returncode == 2 and "No Gurobi license found" in run.stderr
    listed = json.loads(command("solvers", "--json", env=path).stdout)["solvers"]
    assert [entry["available"] for entry in listed if entry["name"] == "gurobi"] == [False]


def test_gurobi_says_what_it_lacks(tmp_path: Path) -> None:
    large = command("solve", INSTANCES / "surface-d5.stim", "--solver=gurobi", "--no-reduce")
    assert large.returncode == 2 and "size-limited" in large.stderr
    (tmp_path / "gurobipy.py").write_text("raise ImportError")
    paths = os.pathsep.join([str(tmp_path), *sys.path])
    missing = command("solve", STEANE, "--solver=gurobi", env=os.environ | {"PYTHONPATH": paths})
    assert missing.returncode == 2 and "pip install gurobipy" in missing.stderr
    versions = {entry["name"]: entry["version"] for entry in result_of("solvers")["solvers"]}
    assert versions["gurobi"].startswith("Gurobi 1")


@pytest.mark.parametrize(
    ("output", "words"),
    [
        ("hello", "without an answer"),
        ("s UNSATISFIABLE", "claim is false"),
        ("o 9\ns OPTIMUM FOUND", "no `v` line"),
        ("o 3\ns OPTIMUM FOUND\nv 10110", "no logical error"),
        ("o many", "no cost"),
        ("s OPTIMUM FOUND\nv 1 two", "no literal"),
        ("o 4\ns OPTIMUM FOUND\nv 00111", "weighs 3"),
        ("v 11000\no 3\ns OPTIMUM FOUND\nv 00111", "claim is false"),
    ],
)
def test_nonsense_moves_no_bound(tmp_path: Path, output: str, words: str) -> None:
    body = f"import time\nfor line in {output.splitlines()!r}: print(line); time.sleep(0.05)"
    with pytest.warns(mindist.MindistWarning, match=words):
        result = repetition(stand_in(tmp_path, body))
    assert (result.status, result.lower) == ("bounded", 1)


def test_an_anytime_solver_hands_over_its_solution_when_told_to_end(tmp_path: Path) -> None:
    ready = tmp_path / "ready"
    body = (
        "import signal, sys, time\n"
        "signal.signal(signal.SIGTERM, lambda *_: sys.exit(print('s SATISFIABLE\\nv 00111')))\n"
        f"print('o 3'); time.sleep(0.2); open({str(ready)!r}, 'w'); time.sleep(60)"
    )

    def stop_once_ready(_: mindist.Progress) -> None:
        if ready.exists():
            raise StopIteration

    result = repetition(stand_in(tmp_path, body), progress=stop_once_ready)
    assert (result.lower, result.witness) == (1, {"bits": [2, 3, 4]})


def test_commands_get_their_words_without_a_shell(tmp_path: Path) -> None:
    log = tmp_path / "log"
    body = f"import sys; open({str(log)!r}, 'w').write('\\n'.join(sys.argv[1:]))"
    solver = stand_in(tmp_path, body) + " 'a,b' $HOME ; >out --file={}"
    command("solve", STEANE, "--solver", solver, *flags(ALONE))
    *words, model = log.read_text().split("\n")
    assert words == ["a,b", "$HOME", ";", ">out"]
    assert model.endswith(".wcnf") and not Path(model.removeprefix("--file=")).exists()


def test_a_missing_solver_is_named_and_the_race_goes_on() -> None:
    with pytest.raises(mindist.InputError, match="cannot start `no-such-solver`"):
        mindist.distance(STEANE, solver="wcnf:no-such-solver")
    assert result_of("solve", STEANE, "--solver", "wcnf:no-such-solver,cluster")["upper"] == 3
