#!/usr/bin/env python3
"""Time how long sx takes to refuse a program that is past one of its limits, with 2 GB of address space.

usage: refusals.py SX

Each figure is the processor time of the quickest of three runs.
"""

import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

ADDRESS_SPACE = 2_000_000_000


def in_main(body: str, declarations: str = "") -> str:
    return f'#import "modules/std.sx";\nmain :: () {{ {body} }}\n{declarations}\n'


def recursive(body: str) -> str:
    return in_main("grow(1);", f"Box :: struct ($T: Type) {{ held: T; }}\ngrow :: (x: $T) {{ {body} }}")


PAST_A_LIMIT = {
    "closed brackets": in_main(f"x := {'(' * 1_000_000}1{')' * 1_000_000};"),
    "unclosed brackets": in_main(f"x := {'(' * 1_000_000}"),
    "unclosed brackets of every kind": in_main(f"x := {'f(.[.{' * 300_000}"),
    "unclosed blocks": in_main("if true { " * 200_000),
    "nested lambdas": in_main(f"x := {'() => ' * 200_000}1;"),
    "nested types": in_main(f"x : {'?*' * 500_000}u8;"),
    "a chain of operators": in_main(f"x := 1; x = {'x + ' * 500_000}x;"),
    "a chain of `else if`s": in_main(f"x := 1; {'if x == 1 { } else ' * 50_000}{{ }}"),
    "a chain of declarations": in_main("x := A0;", "".join(f"A{n} :: A{n + 1};\n" for n in range(30_000))),
    "a function that instantiates itself": recursive("grow(@x);"),
    "one that does so twice": recursive("grow(@x); grow(Box(T).{ x });"),
    "one that prints at each level": recursive('print("{}", x); grow(Box(T).{ x });'),
    "one that doubles its type": recursive("grow((x, x));"),
    "one that doubles an empty type": in_main("grow(());", "grow :: (x: $T) { grow((x, x)); }"),
    "a struct that instantiates itself": in_main("x : Box(u8);", "Box :: struct ($T: Type) { next: *Box(Box(T)); }"),
    "a type function that calls itself": in_main("x : Deep(0);", "Deep :: ($N: s64) -> Type { Deep(N + 1); }"),
    "a tree of instances": in_main(
        "split(0, 1);",
        "split :: ($D: s64, $N: s64) { inline if D < 40 { split(D + 1, 2 * N); split(D + 1, 2 * N + 1); } }",
    ),
    "a large type": in_main("x : [1 << 20][1 << 20]u64;"),
    "an `#insert` of itself": in_main("#insert AGAIN;", 'AGAIN :: "#insert AGAIN; #insert AGAIN;";'),
    "a computed `#insert` of itself": in_main(
        "#insert again(0);", 'again :: (n: s64) -> string { format("#insert again({});", n + 1); }'
    ),
    "nested `inline for`s": in_main("inline for 0..90_000 (i) { inline for 0..90_000 (j) {} }"),
    "a large file": '#import "large.sx";',
}


def cap_memory() -> None:
    resource.setrlimit(resource.RLIMIT_AS, (ADDRESS_SPACE, ADDRESS_SPACE))
    resource.setrlimit(resource.RLIMIT_CPU, (20, 20))


def seconds_to_refuse(sx: str, source: Path) -> float:
    with subprocess.Popen([sx, "run", source], stderr=subprocess.PIPE, preexec_fn=cap_memory) as child:
        message = child.stderr.read() if child.stderr else b""
        _, status, usage = os.wait4(child.pid, 0)
    is_refused = os.waitstatus_to_exitcode(status) == 1 and b"app.sx:" in message
    return usage.ru_utime + usage.ru_stime if is_refused else float("nan")


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch, "app.sx")
        with Path(scratch, "large.sx").open("wb") as large:
            large.truncate(8 << 30)
        for name, text in PAST_A_LIMIT.items():
            source.write_text(text)
            seconds = min(seconds_to_refuse(sys.argv[1], source) for _ in range(3))
            print(f"| {name} | {seconds * 1000:.0f} ms |", flush=True)


if __name__ == "__main__":
    main()
