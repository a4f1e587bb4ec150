"""What the Python tests share: the command, the samples, and answers by brute force."""

import itertools
import json
import math
import random
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

INSTANCES = Path(__file__).parents[2] / "instances"
FIVE_QUBIT = ["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]
STEANE = INSTANCES / "steane.txt"


def css(name: str) -> dict[str, Any]:
    return {side: INSTANCES / f"{name}.{side}.mtx" for side in ("hx", "hz")}


def flags(keywords: dict[str, Any]) -> list[str]:
    """Keywords as the command takes them."""
    words = []
    for name, value in keywords.items():
        flag = "--" + name.replace("_", "-")
        if value is not False:
            words.append(flag if value is True else f"{flag}={value}")
    return words


def command(*words: object, **how: Any) -> subprocess.CompletedProcess[str]:
    line = [sys.executable, "-m", "mindist", *map(str, words)]
    return subprocess.run(line, capture_output=True, text=True, timeout=120, check=False, **how)


def result_of(*words: object) -> dict[str, Any]:
    run = command(*words, "--json")
    assert run.returncode == 0, run.stderr
    result: dict[str, Any] = json.loads(run.stdout)
    return result


class Case(NamedTuple):
    """An input with its options, and the least weight of a logical error."""

    source: Path
    keywords: dict[str, Any]
    optimum: int


def _quantized(costs: list[float]) -> list[int]:
    return [math.floor(100 * cost / max(costs) + 0.5) for cost in costs]


def _error_model(rng: random.Random, path: Path, weighted: bool) -> Case | None:
    """Ten faults on six detectors and two observables, with a twin and often two parts."""
    symptoms = [sum(1 << bit for bit in rng.sample(range(8), rng.randint(2, 3))) for _ in range(9)]
    symptoms.append(symptoms[0])
    chances = [rng.choice([0.001, 0.02, 0.1, 0.3, 0.5, 0.8]) for _ in symptoms]
    names = [f"D{bit}" for bit in range(6)] + ["L0", "L1"]
    lines = [
        f"error({chance}) " + " ".join(name for bit, name in enumerate(names) if mask >> bit & 1)
        for chance, mask in zip(chances, symptoms, strict=True)
    ]
    path.write_text("\n".join(lines))
    weights = _quantized([abs(math.log((1 - p) / p)) for p in chances]) if weighted else [1] * 10
    likeliest = [weighted and chance > 0.5 for chance in chances]
    costs = []
    for pattern in itertools.product([False, True], repeat=10):
        total = 0
        for mask in itertools.compress(symptoms, pattern):
            total ^= mask
        if total and not total & 0b111111:
            costs.append(
                sum(w for w, a, b in zip(weights, pattern, likeliest, strict=True) if a != b)
            )
    return Case(path, {"weighted": weighted}, min(costs)) if costs else None


def _anticommute(a: str, b: str) -> bool:
    return sum("I" != p != q != "I" for p, q in zip(a, b, strict=True)) % 2 == 1


def _code(rows: list[str], path: Path, noise: tuple[float, float, float] | None) -> Case:
    """A code whose logical operators include all X and all Z."""
    path.write_text("\n".join(rows))
    n, weights, keywords = len(rows[0]), [1, 1, 1], {}
    if noise:
        weights = _quantized([math.log((1 - sum(noise)) / p) for p in noise])
        keywords = {"weighted": True, "noise": ",".join(map(str, noise))}
    errors = ("".join(letters) for letters in itertools.product("IXYZ", repeat=n))
    optimum = min(
        sum(weight * error.count(letter) for weight, letter in zip(weights, "XYZ", strict=True))
        for error in errors
        if not any(_anticommute(error, row) for row in rows)
        and (_anticommute(error, "X" * n) or _anticommute(error, "Z" * n))
    )
    return Case(path, keywords, optimum)


def cases(folder: Path) -> Iterator[Case]:
    """Small inputs of each kind, weighted and not."""
    rng = random.Random(3)
    for index in range(12):
        if case := _error_model(rng, folder / f"{index}.dem", weighted=index % 2 == 1):
            yield case
    steane = [line for line in STEANE.read_text().splitlines() if not line.startswith("#")]
    for index, rows in enumerate([FIVE_QUBIT, steane]):
        for noise in [None, (0.01, 0.0001, 0.05)]:
            yield _code(rows, folder / f"{index}.txt", noise)
