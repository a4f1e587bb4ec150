#!/usr/bin/env python3
"""Times each general solver on the paper's model and on the strong one, on one thread.

Prints a Markdown table. An instance is NAME.hx.mtx with NAME.hz.mtx (its Z distance), NAME.stim,
or NAME.txt with a symplectic matrix, anywhere under the corpus folder.
"""

import argparse
import json
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


@dataclass
class Timing:
    seconds: float
    lower: int
    upper: int | None

    @property
    def is_exact(self) -> bool:
        return self.lower == self.upper

    def __str__(self) -> str:
        if self.is_exact:
            return f"{self.seconds:.3g} s"
        return f"open after {self.seconds:.0f} s ({self.lower}..{self.upper or ''})"


def input_flags(corpus: Path, name: str) -> list[str]:
    for hx in corpus.rglob(f"{name}.hx.mtx"):
        return ["--hx", str(hx), "--hz", str(hx.with_name(f"{name}.hz.mtx")), "--basis", "z"]
    for circuit in corpus.rglob(f"{name}.stim"):
        return [str(circuit)]
    for matrix in corpus.rglob(f"{name}.txt"):
        return ["--stabilizers", str(matrix)]
    sys.exit(f"there is no instance {name} under {corpus}")


def measure(command: list[str]) -> Timing:
    start = time.monotonic()
    done = subprocess.run(command, stdout=subprocess.PIPE, check=False)
    seconds = time.monotonic() - start
    if done.returncode != 0:
        sys.exit(f"this failed: {' '.join(command)}")
    result = json.loads(done.stdout)
    return Timing(seconds, result["lower"], result["upper"])


def ratio(paper: Timing, strong: Timing) -> str:
    if not strong.is_exact:
        return "-"
    return f"{'' if paper.is_exact else 'over '}{paper.seconds / strong.seconds:.1f}x"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=["bb-108", "bb-144"], metavar="NAME")
    parser.add_argument("--corpus", type=Path, default=ROOT / "instances")
    parser.add_argument("--solver", default="highs,scip,cbc,maxsat")
    parser.add_argument("--time-limit", default="120s", help="for each run")
    parser.add_argument("--mindist", type=Path, default=ROOT / "target/release/mindist")
    arguments = parser.parse_args()
    inputs = {name: input_flags(arguments.corpus, name) for name in arguments.names}

    print("| Instance | Solver | `paper` | `strong` | Ratio |\n|---|---|---|---|---|")
    for name, flags in inputs.items():
        for solver in arguments.solver.split(","):
            command = [str(arguments.mindist), "solve", *flags, "--solver", solver, "--json", "-q"]
            command += ["--threads", "1", "--time-limit", arguments.time_limit, "--formulation"]
            paper, strong = measure([*command, "paper"]), measure([*command, "strong"])
            for first, second in [(paper, strong), (strong, paper)]:
                if second.upper is not None and first.lower > second.upper:
                    sys.exit(f"the formulations disagree on {name} with {solver}")
            cells = [name, f"`{solver}`", str(paper), str(strong), ratio(paper, strong)]
            print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
