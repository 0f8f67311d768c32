#!/usr/bin/env python3
"""For each way in which code or types nest, print what twice the depth costs in time and memory. About 2 is right.

usage: nesting.py SX [NEST ...]

One nest is too quick to time, so a program has many copies of it. What the same program costs at depth 1 is taken off.
"""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from nests import NESTS, Nest

# Halfway between linear and quadratic growth.
GOAL = 3
ENOUGH_SECONDS = 0.15
MOST_COPIES = 256
# Differences below these are noise, and give no ratio.
LEAST_SECONDS = 0.02
LEAST_MEBIBYTES = 8
# These stop a nest whose cost is exponential before it takes the machine down.
LIMIT_SECONDS = 10
LIMIT_BYTES = 4 << 30


class Failure(Exception):
    """The compiler refused a program, crashed or passed a limit."""


@dataclass
class Cost:
    seconds: float
    mebibytes: float


def set_limits() -> None:
    resource.setrlimit(resource.RLIMIT_CPU, (LIMIT_SECONDS, LIMIT_SECONDS))
    resource.setrlimit(resource.RLIMIT_AS, (LIMIT_BYTES, LIMIT_BYTES))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def write_program(folder: Path, module: str, copies: int) -> None:
    for copy in range(copies):
        (folder / f"copy{copy}.sx").write_text(module)
    imports = "".join(f'copy{copy} :: #import "copy{copy}.sx";\n' for copy in range(copies))
    calls = "".join(f"    total += copy{copy}.run(total);\n" for copy in range(copies))
    (folder / "main.sx").write_text(f"{imports}main :: () -> s64 {{\n    total := 0;\n{calls}    total\n}}\n")


def measure(sx: Path, command: str, nest: Nest, depth: int, copies: int, rounds: int) -> Cost:
    """The least processor time and peak memory of several runs."""
    costs = []
    with tempfile.TemporaryDirectory() as folder:
        write_program(Path(folder), nest.write(depth), copies)
        log = Path(folder) / "log"
        for _ in range(rounds):
            with log.open("w") as errors:
                process = subprocess.Popen([sx, command, "main.sx"], cwd=folder, stderr=errors, preexec_fn=set_limits)
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
            seconds = usage.ru_utime + usage.ru_stime
            if process.returncode != 0:
                lines = (line for line in log.read_text(errors="replace").splitlines() if line.startswith("error"))
                reason = next(lines, f"status {process.returncode} after {seconds:.0f} s")
                raise Failure(f"at depth {depth}, {reason[:100]}")
            # macOS counts bytes, and Linux kibibytes.
            costs.append(Cost(seconds, usage.ru_maxrss / (1 << (20 if sys.platform == "darwin" else 10))))
    return Cost(min(cost.seconds for cost in costs), min(cost.mebibytes for cost in costs))


def ratio(flat: float, shallow: float, deep: float, least: float) -> str:
    if deep - flat < 2 * least:
        return "-"
    growth = (deep - flat) / max(shallow - flat, least)
    return f"{growth:.1f}" + (" (missed)" if growth > GOAL else "")


def ratios(sx: Path, command: str, nest: Nest, rounds: int) -> tuple[str, str]:
    """Those of time and of memory."""
    enough = measure(sx, command, nest, 1, 1, 1).seconds + ENOUGH_SECONDS
    copies = 1
    while copies < MOST_COPIES and measure(sx, command, nest, nest.depth, copies, 1).seconds < enough:
        copies *= 2
    depths = (1, nest.depth, 2 * nest.depth)
    flat, shallow, deep = (measure(sx, command, nest, depth, copies, rounds) for depth in depths)
    return (
        ratio(flat.seconds, shallow.seconds, deep.seconds, LEAST_SECONDS),
        ratio(flat.mebibytes, shallow.mebibytes, deep.mebibytes, LEAST_MEBIBYTES),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sx", type=Path)
    parser.add_argument("nests", nargs="*", metavar="NEST", help="; ".join(NESTS))
    parser.add_argument("--rounds", type=int, default=3)
    args = parser.parse_intermixed_args()
    if unknown := set(args.nests) - set(NESTS):
        parser.error(f"there is no nest {unknown.pop()}")
    print("| Nest | Depths | `check`: time | memory | `build`: time | memory |\n|---|---|---|---|---|---|")
    has_failed = False
    for name in args.nests or NESTS:
        nest = NESTS[name]
        cells = [name, f"{nest.depth}, {2 * nest.depth}"]
        try:
            for command in ("check", "build"):
                cells += ratios(args.sx.resolve(), command, nest, args.rounds)
        except Failure as failure:
            cells.append(f"failed {failure}")
            has_failed = True
        print(f"| {' | '.join(cells)} |", flush=True)
    sys.exit(has_failed)


if __name__ == "__main__":
    main()
