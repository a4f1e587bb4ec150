"""What threads gain, and what `auto` and certificates cost."""

import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from runs import Bench, Instance, measure, print_header, print_row

ONE_THREAD = "--threads=1"


def threads(bench: Bench, instances: list[Instance]) -> None:
    """Two threads against two separate processes, which is all that the machine can give."""
    print_header("Instance", "One thread (s)", "Two threads (s)", "Gain", "Gain of two processes")
    for instance in instances:
        one = bench.solve(instance, ONE_THREAD).wall
        two = bench.solve(instance, "--threads=2").wall
        with ThreadPoolExecutor(2) as pool:
            pair = [pool.submit(bench.solve, instance, ONE_THREAD) for _ in range(2)]
        print_row(
            instance.name, one, two, one / two, 2 * one / max(run.result().wall for run in pair)
        )


def auto(bench: Bench, instances: list[Instance], solvers: list[str]) -> None:
    """`auto` against the quickest of `solvers` alone, in CPU time on one thread."""
    print_header("Instance", "Best single back end", "Its time (s)", "`auto` (s)", "Ratio")
    for instance in instances:
        runs = {
            solver: bench.solve(instance, ONE_THREAD, f"--solver={solver}") for solver in solvers
        }
        best = min(runs, key=lambda solver: runs[solver].cpu)
        chosen = bench.solve(instance, ONE_THREAD).cpu
        print_row(instance.name, f"`{best}`", runs[best].cpu, chosen, chosen / runs[best].cpu)


def certificates(bench: Bench, instances: list[Instance]) -> None:
    print_header("Instance", "Size (kB)", "Solve (CPU s)", "Verify (CPU s)", "Ratio")
    for instance in instances:
        with tempfile.TemporaryDirectory() as scratch:
            file = Path(scratch) / "certificate.json"
            solved = bench.solve(instance, f"--certificate={file}")
            command = [str(bench.mindist), "verify", *instance.args, f"--certificate={file}"]
            checked = measure(command, bench.corpus, 100 * bench.limit)
            if checked.status != 0:
                raise SystemExit(f"{instance.name}: verify ended with status {checked.status}")
            print_row(
                instance.name,
                file.stat().st_size / 1000,
                solved.cpu,
                checked.cpu,
                checked.cpu / solved.cpu,
            )
