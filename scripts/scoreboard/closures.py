"""Which instances close within the time limit, on default settings."""

import json
from pathlib import Path
from statistics import median
from typing import Any

from runs import Bench, Instance, figure, print_header, print_row


def latest(results: Path) -> dict[str, dict[str, Any]]:
    """The last record of each instance."""
    lines = results.read_text().splitlines() if results.exists() else []
    return {record["name"]: record for record in map(json.loads, lines)}


def is_closed(record: dict[str, Any] | None) -> bool:
    return record is not None and record["lower"] == record["upper"]


def run(bench: Bench, instances: list[Instance], results: Path) -> None:
    """Runs each instance that is neither closed nor already tried for as long."""
    known = latest(results)
    for instance in instances:
        earlier = known.get(instance.name)
        if is_closed(earlier) or (earlier and earlier["limit"] >= bench.limit):
            continue
        done = bench.solve(instance)
        result = done.result
        record = {
            "name": instance.name,
            "lower": result["lower"],
            "upper": result["upper"],
            "by": (result["lower_by"] or {}).get("solver"),
            "limit": bench.limit,
            "wall": round(done.wall, 3),
            "megabytes": round(done.megabytes),
        }
        print(*record.values(), flush=True)
        with results.open("a") as file:
            print(json.dumps(record), file=file)


def table(instances: list[Instance], results: Path, plot: Path | None) -> None:
    known = latest(results)
    families: dict[str, list[Instance]] = {}
    for instance in instances:
        families.setdefault(instance.family, []).append(instance)
    print_header(
        "Family",
        "Instances",
        "Closed in the paper",
        "Closed here",
        "Slowest closed (s)",
        "Peak memory (MB)",
    )
    for family, members in [*families.items(), ("all", instances)]:
        closed = [known[member.name] for member in members if is_closed(known.get(member.name))]
        slowest = max((record["wall"] for record in closed), default=0.0)
        memory = max((record["megabytes"] for record in closed), default=0)
        print_row(
            family,
            len(members),
            sum(member.paper_closed for member in members),
            len(closed),
            slowest,
            memory,
        )
    print_against_magma(instances, known)
    if plot:
        times = sorted(
            known[one.name]["wall"] for one in instances if is_closed(known.get(one.name))
        )
        draw_cactus(times, sum(one.paper_closed for one in instances), plot)


def print_against_magma(instances: list[Instance], known: dict[str, dict[str, Any]]) -> None:
    """Magma's quoted time over ours, where Magma took long enough for start-up not to matter."""
    ratios = [
        one.magma_seconds / known[one.name]["wall"]
        for one in instances
        if one.magma_seconds and one.magma_seconds > 10 and is_closed(known.get(one.name))
    ]
    if ratios:
        print(
            f"\nMagma's time over ours, on the {len(ratios)} closed where it took over 10 s:",
            f"least {figure(min(ratios))}, median {figure(median(ratios))}",
        )


def draw_cactus(times: list[float], closed_in_paper: int, path: Path) -> None:
    from matplotlib import rcParams
    from matplotlib.figure import Figure

    rcParams["svg.fonttype"] = "none"
    figure = Figure(figsize=(6.4, 3.6), layout="constrained")
    axes = figure.add_subplot(
        xscale="log", xlabel="wall time for one instance (s)", ylabel="instances closed"
    )
    axes.step(times, range(1, len(times) + 1), where="post", label="mindist")
    axes.axhline(
        closed_in_paper,
        color="grey",
        linestyle="--",
        label="the paper's five methods, 8 h each (quoted)",
    )
    axes.legend(loc="lower right")
    axes.grid(alpha=0.3)
    figure.savefig(path, metadata={"Date": None})
