"""Writes app.sx, which prints values under many format specifiers, and prints what Python's `format` gives for them."""

import itertools
import random
import struct
from collections.abc import Sequence
from pathlib import Path

RANDOM = random.Random(11)
LAYOUTS = ["", "<", ">", "^", "*<", "0>", "é^"]
WIDTHS = ["", "1", "9", "24"]
PRECISIONS = ["", ".0", ".1", ".3", ".17", ".40"]
FLAGS = ["".join(parts) for parts in itertools.product(["", "+"], ["", "#"], ["", "0"])]

INTEGERS = [0, 1, -1, 42, -255, 1234567, 2**53 + 1, 2**63 - 1, -(2**63)]
STRINGS = ["", "a", "hello", "añb€", "a longer text, of thirty letters"]
FLOATS = [0.0, -0.0, 0.5, 1.5, 2.5, -0.125, 0.1, 9.995, 99.5, 1e-4, 1e-5, 1e15, 1e16, 1e22, 1e23, 2.0**-44, 5e-324]
FLOATS += [2.2250738585072014e-308, 1.7976931348623157e308, float("inf"), float("-inf"), float("nan")]
FLOATS += [struct.unpack("d", RANDOM.randbytes(8))[0] for _ in range(20)]


def specifiers(count: int, *parts: Sequence[str]) -> list[str]:
    """A sample of the combinations of the parts. The empty one is left out, since it is no specifier."""
    every = sorted({"".join(chosen) for chosen in itertools.product(*parts)} - {""})
    return RANDOM.sample(every, min(count, len(every)))


def literal(value: float | str) -> str:
    if isinstance(value, str):
        return f'"{value}"'
    if isinstance(value, int):
        return str(value)
    return f"from_bits({struct.unpack('Q', struct.pack('d', value))[0]})"


def table(kind: str, values: Sequence[float | str], chosen: list[str]) -> str:
    for value, specifier in itertools.product(values, chosen):
        print(f"{specifier} [{value:{specifier}}]")
    prints = "".join(f'        print("{specifier} [{{value:{specifier}}}]\\n");\n' for specifier in chosen)
    return f"    for {kind}.[{', '.join(map(literal, values))}]: (value) {{\n{prints}    }}\n"


TABLES = [
    table("s64", INTEGERS, specifiers(200, LAYOUTS, FLAGS, WIDTHS, ["", "x", "X", "o", "b", "e", ".2f"])),
    table("u64", [2**64 - 1], specifiers(20, FLAGS, ["", "x", "o", "b", "f"])),
    table("s32", [65, 0xE9, 0x20AC, 0x1F600], specifiers(30, LAYOUTS, ["", "0"], WIDTHS, ["c"])),
    table("string", STRINGS, specifiers(80, LAYOUTS, ["", "0"], WIDTHS, PRECISIONS)),
    table("f64", FLOATS, specifiers(54, ["+", "#", "1"], PRECISIONS, ["", "e", "f"])),
    table("f64", FLOATS, specifiers(200, LAYOUTS, FLAGS, WIDTHS, PRECISIONS, ["", "e", "f"])),
]
PRELUDE = """#import "modules/std.sx";
from_bits :: (bits: u64) -> f64 { (cast(*f64) @bits).*; }
"""
Path("app.sx").write_text(f"{PRELUDE}main :: () {{\n{''.join(TABLES)}}}\n", encoding="utf-8")
