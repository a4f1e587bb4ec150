"""mindist beside other programs, in one run, in CPU time on one thread.

mindist's time is that of its whole process. A Python peer's is that of the one call, without
starting Python or reading the input.
"""

from dataclasses import replace
from pathlib import Path

from runs import Bench, Instance, Run, figure, measure, print_header, print_row

PEERS = ["dist-m4ri", "qubitserf", "codedistance", "qldpc", "stim", "mindist"]


def dist_m4ri_files(instance: Instance) -> list[str]:
    """A classical code, or the Z side of a CSS code."""
    names = {"--checks": "finH", "--hx": "finH", "--hz": "finG"}
    flags = zip(instance.args[::2], instance.args[1::2], strict=True)
    return [f"{names[flag]}={file}" for flag, file in flags if flag in names]


def dist_m4ri(bench: Bench, instance: Instance, program: Path) -> tuple[int, float] | None:
    """Its connected cluster method."""
    settings = [
        "debug=0",
        "method=2",
        "threads=1",
        "smax=0",
        f"wmax={instance.upper}",
        f"timeout={1000 * bench.limit}",
    ]
    run = measure([program, *settings, *dist_m4ri_files(instance)], bench.corpus, bench.limit)
    # It prints 0 for the distance when it expects not to finish in time.
    distance = int(run.output.split()[1]) if run.status == 0 else 0
    return (distance, run.cpu) if distance else None


def other_release(bench: Bench, instance: Instance, program: Path) -> tuple[int, float] | None:
    """Another build of mindist."""
    run = replace(bench, mindist=program).solve(instance, "--threads=1")
    return (run.result["upper"], run.cpu) if run.is_exact else None


def driver(bench: Bench, instance: Instance, peer: str, python: Path, limit: float) -> Run:
    script = Path(__file__).resolve().with_name("peer_driver.py")
    run = measure([python, script, peer, *instance.args], bench.corpus, limit)
    if run.status > 0:
        raise SystemExit(
            f"{instance.name}: `{python} {script} {peer} {' '.join(instance.args)}` failed"
        )
    return run


def in_python(
    bench: Bench, instance: Instance, peer: str, python: Path
) -> tuple[int, float] | None:
    run = driver(bench, instance, peer, python, bench.limit)
    return (int(run.output.split()[-2]), float(run.output.split()[-1])) if run.status == 0 else None


def compare(bench: Bench, instances: list[Instance], peer: str, path: Path) -> None:
    print_header("Instance", "d", f"{peer} (s)", "mindist (s)", "Ratio")
    for instance in instances:
        ours = bench.solve(instance, "--threads=1")
        match peer:
            case "dist-m4ri":
                theirs = dist_m4ri(bench, instance, path)
            case "mindist":
                theirs = other_release(bench, instance, path)
            case _:
                theirs = in_python(bench, instance, peer, path)
        distance = ours.result["upper"]
        if ours.result["status"] != "exact" or (theirs and theirs[0] != distance):
            raise SystemExit(
                f"{instance.name}: mindist says {ours.result['lower']}..{distance}, {peer} {theirs}"
            )
        if theirs:
            print_row(instance.name, distance, theirs[1], ours.cpu, theirs[1] / ours.cpu)
        else:
            print_row(instance.name, distance, f"over {figure(bench.limit)}", ours.cpu, "")
