#!/usr/bin/env python3
"""Writes the samples in instances/. The circuits need `pip install stim`."""

from pathlib import Path

import stim

FOLDER = Path(__file__).resolve().parent.parent / "instances"
Polynomial = list[tuple[int, int]]

# The orders of x and y and the exponents of A and B, from Bravyi et al., arXiv:2308.07915.
BICYCLE_CODES: dict[str, tuple[int, int, Polynomial, Polynomial]] = {
    "bb-72": (6, 6, [(3, 0), (0, 1), (0, 2)], [(0, 3), (1, 0), (2, 0)]),
    "bb-90": (15, 3, [(9, 0), (0, 1), (0, 2)], [(0, 0), (2, 0), (7, 0)]),
    "bb-108": (9, 6, [(3, 0), (0, 1), (0, 2)], [(0, 3), (1, 0), (2, 0)]),
    "bb-144": (12, 6, [(3, 0), (0, 1), (0, 2)], [(0, 3), (1, 0), (2, 0)]),
    "bb-288": (12, 12, [(3, 0), (0, 2), (0, 7)], [(0, 3), (1, 0), (2, 0)]),
    "toric-5": (5, 5, [(0, 0), (1, 0)], [(0, 0), (0, 1)]),
}


def write(name: str, lines: list[str]) -> None:
    (FOLDER / name).write_text("\n".join(lines) + "\n")


def write_market(name: str, columns: int, rows: list[list[int]]) -> None:
    ones = [f"{i + 1} {j + 1}" for i, row in enumerate(rows) for j in sorted(row)]
    banner = "%%MatrixMarket matrix coordinate pattern general"
    write(name, [banner, f"{len(rows)} {columns} {len(ones)}", *ones])


def write_bicycle(name: str, wide: int, tall: int, a: Polynomial, b: Polynomial) -> None:
    """Hx = [A | B] and Hz = [B^T | A^T]."""
    for side, sign, blocks in [("hx", 1, (a, b)), ("hz", -1, (b, a))]:
        rows = [
            [
                (block * wide + (x + sign * i) % wide) * tall + (y + sign * j) % tall
                for block, polynomial in enumerate(blocks)
                for i, j in polynomial
            ]
            for x in range(wide)
            for y in range(tall)
        ]
        write_market(f"{name}.{side}.mtx", 2 * wide * tall, rows)


def write_small_codes() -> None:
    hamming = ["".join(str(j >> i & 1) for j in range(1, 8)) for i in range(3)]
    write("hamming.txt", ["# Parity checks of the [7,4,3] Hamming code", *hamming])
    golay = [("0" * i + "101011100011").ljust(23, "0") + "1" for i in range(12)]
    write("golay.txt", ["# Generator matrix of the [24,12,8] Golay code", *golay])
    cyclic = [("XZZXI" * 2)[5 - i : 10 - i] for i in range(4)]
    write("five-qubit.txt", ["# Stabilisers of the [[5,1,3]] code", *cyclic])
    steane = [row.replace("0", "I").replace("1", p) for p in "XZ" for row in hamming]
    write("steane.txt", ["# Stabilisers of the [[7,1,3]] Steane code", *steane])
    gauge = [f"X{q}*X{q + 3}" for q in range(6)]
    gauge += [f"Z{q}*Z{q + 1}" for q in range(9) if q % 3 < 2]
    write("bacon-shor.txt", ["# Gauge generators of the [[9,1,3]] Bacon-Shor code", *gauge])


def memory(task: str, distance: int) -> stim.Circuit:
    return stim.Circuit.generated(
        task,
        distance=distance,
        rounds=distance,
        after_clifford_depolarization=0.001,
        before_round_data_depolarization=0.001,
        before_measure_flip_probability=0.002,
        after_reset_flip_probability=0.002,
    )


def main() -> None:
    write_small_codes()
    for name, code in BICYCLE_CODES.items():
        write_bicycle(name, *code)
    for distance in (3, 5):
        circuit = memory("surface_code:rotated_memory_z", distance)
        write(f"surface-d{distance}.stim", [str(circuit)])
    write("colour-d5.stim", [str(memory("color_code:memory_xyz", 5))])
    model = memory("repetition_code:memory", 3).detector_error_model()
    write("repetition-d3.dem", [str(model)])


if __name__ == "__main__":
    main()
