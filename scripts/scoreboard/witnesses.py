"""How soon the heuristics reach the manifest's `upper`, alone and beside other programs."""

import re
from collections.abc import Callable
from itertools import count
from pathlib import Path

from peers import dist_m4ri_files, driver
from runs import Bench, Instance, figure, measure, print_header, print_row

HEURISTICS = "--solver=evolve,isd"
MOST_HITS = 20


def reach(bench: Bench, instances: list[Instance]) -> None:
    """Each run stops at the first witness that is no heavier than `upper`."""
    print_header("Instance", "`upper`", "Found", "Time (s)")
    for instance in instances:
        run = bench.solve(instance, HEURISTICS, f"--at-least={instance.upper + 1}")
        print_row(instance.name, instance.upper, run.result["upper"], run.wall)


def time_per_hit(attempt: Callable[[int], tuple[bool, float]], budget: float) -> tuple[str, str]:
    """Makes attempts with new seeds until the budget is spent, or there are enough hits."""
    hits, seconds = 0, 0.0
    for seed in count(1):
        is_hit, spent = attempt(seed)
        hits, seconds = hits + is_hit, seconds + spent
        if seconds >= budget or hits == MOST_HITS:
            break
    return f"{hits} in {figure(seconds)} s", figure(seconds / hits) if hits else "no hit"


def compare(bench: Bench, instances: list[Instance], peer: str, path: Path) -> None:
    """The CPU time for each hit on one thread, on the Z side of CSS codes."""
    print_header("Instance", "Program", "Hits", "Time for each (s)")
    for instance in instances:

        def ours(seed: int, instance: Instance = instance) -> tuple[bool, float]:
            stop = f"--at-least={instance.upper + 1}"
            run = bench.solve(instance, HEURISTICS, stop, "--threads=1", f"--seed={seed}")
            return run.status != 4, run.cpu

        def random_window(seed: int, instance: Instance = instance) -> tuple[bool, float]:
            settings = ["debug=0", "method=1", "threads=1", f"steps={10**9}", f"seed={seed}"]
            limits = [f"wmin={instance.upper}", f"timeout={bench.limit}"]
            command = [str(path), *settings, *limits, *dist_m4ri_files(instance)]
            run = measure(command, bench.corpus, 2 * bench.limit)
            return 0 < abs(int(run.output.split()[1])) <= instance.upper, run.cpu

        def evolution(seed: int, instance: Instance = instance) -> tuple[bool, float]:
            """QDistEvol cannot stop early, so only its trials up to the hit are charged."""
            output = driver(bench, instance, f"QDistEvol:{seed}", path, 20 * bench.limit).output
            steps = re.findall(r"Trial:(\d+) w:(\d+)", output)
            hits = [int(trial) + 1 for trial, weight in steps if int(weight) <= instance.upper]
            return bool(hits), float(output.split()[-1]) * (hits[0] / 10_000 if hits else 1)

        theirs = {"dist-m4ri": random_window, "codedistance": evolution}[peer]
        for name, attempt in [("mindist", ours), (peer, theirs)]:
            print_row(instance.name, name, *time_per_hit(attempt, bench.limit))
