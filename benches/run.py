#!/usr/bin/env python3
"""Measure sx against its peers, and print each figure as a ratio from this one run.

usage: run.py SX [SECTION ...]

The two sides of a ratio are run in turn, several times, and the quickest run of each counts.
"""

import argparse
import math
import os
import shutil
import subprocess
import sys
import tempfile
import time
import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from random import Random

import growth
import json_texts

HERE = Path(__file__).resolve().parent
Command = Sequence[str | Path]


@dataclass
class Cost:
    seconds: float
    kilobytes: int
    checksum: int


@dataclass
class Row:
    measure: str
    ours: float
    peers: float
    unit: str
    goal: float

    def __str__(self) -> str:
        ratio = self.ours / self.peers
        verdict = "" if ratio <= self.goal else " (missed)"
        figures = f"{self.ours:.0f} / {self.peers:.0f} {self.unit}" if self.unit else ""
        return f"| {self.measure} | {ratio:.2f}{verdict} | {self.goal} | {figures} |"


@dataclass
class Bench:
    sx: Path
    scratch: Path
    rounds: int

    def binary(self, source: Path) -> Path:
        """The program in `source`, optimised."""
        output = self.scratch / source.name.replace(".", "_")
        compilers: dict[str, Command] = {
            ".sx": [self.sx, "build", "--opt", "2"],
            # sx's `sqrt` sets no errno, and C's would be slower for doing so.
            ".c": [tool("clang"), "-O2", "-fno-math-errno"],
            ".cpp": [tool("clang++"), "-O2", "-std=c++17"],
        }
        libraries = [] if source.suffix == ".sx" else ["-lm"]
        subprocess.run([*compilers[source.suffix], source, "-o", output, *libraries], check=True)
        return output

    def race(self, ours: Command, peers: Command, rounds: int | None = None) -> tuple[Cost, Cost]:
        runs = [(measure(ours), measure(peers)) for _ in range(rounds or self.rounds)]
        return min((run[0] for run in runs), key=seconds), min((run[1] for run in runs), key=seconds)

    def twins(self, name: str, ours: Command, peers: Command, goal: float) -> Row:
        """Two commands that must print the same."""
        first, second = self.race(ours, peers)
        if first.checksum != second.checksum:
            sys.exit(f"{name}: the two programs print different things")
        return timed(name, first, second, goal)

    def programs(self, sources: Iterator[Path], twin: str, label: str, goal: float) -> Iterator[Row]:
        for source in sorted(sources):
            name = f"{label}: {source.stem.replace('_', ' ')}"
            yield self.twins(name, [self.binary(source)], [self.binary(source.with_suffix(twin))], goal)

    def big_program(self, language: str, lines: int) -> Path:
        path = self.scratch / f"big{lines}.{language}"
        path.write_bytes(subprocess.check_output([sys.executable, HERE / "big-program", language, str(lines)]))
        return path

    def debug_build(self, source: Path) -> Command:
        compiler: Command = [self.sx, "build"] if source.suffix == ".sx" else [tool("clang"), "-O0", "-g"]
        return [*compiler, source, "-o", self.scratch / "built"]


def seconds(cost: Cost) -> float:
    return cost.seconds


def tool(name: str) -> str:
    return shutil.which(f"{name}-22") or name


def measure(command: Command) -> Cost:
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        assert process.stdout
        # A child's peak memory starts from this process's, so the output is not kept.
        checksum = 0
        while chunk := os.read(process.stdout.fileno(), 1 << 16):
            checksum = zlib.crc32(chunk, checksum)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0:
        sys.exit(f"{command} ended with status {process.returncode}")
    return Cost(time.perf_counter() - start, usage.ru_maxrss, checksum)


def timed(name: str, ours: Cost, peers: Cost, goal: float) -> Row:
    return Row(name, ours.seconds * 1000, peers.seconds * 1000, "ms", goal)


def weighed(name: str, ours: Cost, peers: Cost, goal: float) -> Row:
    return Row(name, ours.kilobytes / 1024, peers.kilobytes / 1024, "MiB", goal)


def run_time(bench: Bench) -> Iterator[Row]:
    ratios = []
    for row in bench.programs(HERE.glob("programs/*.sx"), ".c", "Run time, against C", 1.15):
        ratios.append(row.ours / row.peers)
        yield row
    yield Row("Run time, against C: geometric mean", math.prod(ratios) ** (1 / len(ratios)), 1, "", 1.03)


def printing(bench: Bench) -> Iterator[Row]:
    sources = (HERE / "output" / name for name in ("lines.sx", "integers.sx"))
    return bench.programs(sources, ".c", "A million lines to a pipe, against `printf`", 0.7)


def library(bench: Bench) -> Iterator[Row]:
    return bench.programs(HERE.glob("library/*.sx"), ".cpp", "Library, against C++'s", 1.0)


def json_parsing(bench: Bench) -> Iterator[Row]:
    source = HERE / "json_parsing" / "parse.sx"
    binary = bench.binary(source)
    for name, write in json_texts.DOCUMENTS.items():
        path = bench.scratch / f"{name}.json"
        path.write_text(write(Random(1)), encoding="utf-8")
        peers: Command = [sys.executable, source.with_suffix(".py"), path]
        yield bench.twins(f"Parsing JSON, against Python's `json`: {name}", [binary, path], peers, 0.5)


def channels(bench: Bench) -> Iterator[Row]:
    ours, peers = (bench.binary(HERE / "channels" / name) for name in ("queue.sx", "queue.c"))
    for threads, capacity, count in ((1, 1024, 4_000_000), (4, 64, 1_000_000), (1, 1, 50_000)):
        name = f"A channel, against a queue in C: {threads} to {threads} threads, capacity {capacity}"
        arguments = [str(number) for number in (threads, threads, capacity, count)]
        yield bench.twins(name, [ours, *arguments], [peers, *arguments], 1.0)


def building(bench: Bench) -> Iterator[Row]:
    sx, c = (bench.big_program(language, 100_000) for language in ("sx", "c"))
    costs = bench.race(bench.debug_build(sx), bench.debug_build(c))
    yield timed("Debug build of 100,000 lines, against `clang -O0 -g`: time", *costs, 0.6)
    yield weighed("Debug build of 100,000 lines, against `clang -O0 -g`: peak memory", *costs, 1.5)
    # Dumping one small function after the last pass runs every pass and stops before LLVM.
    front_end: Command = [bench.sx, "--dump-pass=lower-abi", "--dump-fn=make0", sx]
    costs = bench.race(front_end, [tool("clang"), "-fsyntax-only", c])
    yield timed("Everything before LLVM on it, against `clang -fsyntax-only`", *costs, 1.5)


def start_up(bench: Bench) -> Iterator[Row]:
    hello = HERE / "output" / "hello"
    costs = bench.race([bench.sx, "run", hello.with_suffix(".sx")], bench.debug_build(hello.with_suffix(".c")), 30)
    yield timed("`sx run` of hello world, against `clang -O0 -g` building it", *costs, 0.5)


def scaling(bench: Bench) -> Iterator[Row]:
    pairs = {"lines": [bench.big_program("sx", lines) for lines in (100_000, 10_000)]}
    for name, (write, size) in growth.DIRECTIONS.items():
        pairs[name] = []
        for count in (size * 10, size):
            folder = Path(tempfile.mkdtemp(dir=bench.scratch))
            (folder / "main.sx").write_text(write(folder, count))
            pairs[name].append(folder / "main.sx")
    for name, (large, small) in pairs.items():
        costs = bench.race(bench.debug_build(large), bench.debug_build(small), min(bench.rounds, 3))
        yield timed(f"Ten times the {name}: time", *costs, 12)
        yield weighed(f"Ten times the {name}: peak memory", *costs, 12)


def compile_time(bench: Bench) -> Iterator[Row]:
    for source in sorted(HERE.glob("comptime/*.sx")):
        name = f"`#run`, against CPython: {source.stem}"
        yield bench.twins(name, [bench.sx, "run", source], [sys.executable, source.with_suffix(".py")], 0.5)


SECTIONS: dict[str, Callable[[Bench], Iterator[Row]]] = {
    section.__name__: section
    for section in (run_time, printing, library, json_parsing, channels, building, start_up, scaling, compile_time)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sx", type=Path)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(SECTIONS))
    parser.add_argument("--rounds", type=int, default=5)
    args = parser.parse_args()
    if unknown := set(args.sections) - set(SECTIONS):
        parser.error(f"there is no section {unknown.pop()}")
    print("| Measure | Ratio | Goal | sx / peer |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        for name in args.sections or SECTIONS:
            for row in SECTIONS[name](Bench(args.sx.resolve(), Path(scratch), args.rounds)):
                print(row, flush=True)


if __name__ == "__main__":
    main()
