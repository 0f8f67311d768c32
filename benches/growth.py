"""Programs that grow in one direction each, for checking that build time and memory grow no faster."""

from collections.abc import Callable
from pathlib import Path

STD = '#import "modules/std.sx";\n'


def lines(count: int, line: Callable[[int], str]) -> str:
    return "".join(f"{line(n)}\n" for n in range(count))


def function_length(folder: Path, count: int) -> str:
    step = lines(count, lambda n: f"    v{n + 1} := if v{n} % 3 == 0 then v{n} + {n} else row[v{n} & 3] ^ v{n};")
    return f'{STD}row : [4]s64;\nmain :: () {{\n    v0 := row[0];\n{step}    print("{{}}\\n", v{count});\n}}\n'


def generic_instances(folder: Path, count: int) -> str:
    generic = (
        "Box :: struct ($N: s64) { value: s64; get :: (self: *Box) -> s64 { self.value + N; } }\n"
        "open :: (box: $T) -> s64 { box.get(); }\n"
    )
    calls = lines(count, lambda n: f"    total += open(Box({n}).{{ total }});")
    return f'{STD}{generic}main :: () {{\n    total := 0;\n{calls}    print("{{}}\\n", total);\n}}\n'


def modules(folder: Path, count: int) -> str:
    for n in range(count):
        helpers = lines(5, lambda k: f"part{k}_{n} :: (x: s64) -> s64 {{ x * {k + 2} + size_of(s32); }}")  # noqa: B023
        total = " + ".join(f"part{k}_{n}(x)" for k in range(5))
        (folder / f"module{n}.sx").write_text(f"{STD}{helpers}step{n} :: (x: s64) -> s64 {{ {total}; }}\n")
    imports = lines(count, lambda n: f'#import "module{n}.sx";')
    calls = lines(count, lambda n: f"    total = step{n}(total);")
    return f'{STD}{imports}main :: () {{\n    total := 0;\n{calls}    print("{{}}\\n", total);\n}}\n'


def struct_members(folder: Path, count: int) -> str:
    fields = lines(count, lambda n: f"    field{n}: s64 = {n};")
    uses = lines(count, lambda n: f"    wide.field{n} += wide.field{n // 2};")
    return f'{STD}Wide :: struct {{\n{fields}}}\nmain :: () {{\n    wide : Wide;\n{uses}    print("{{}}\\n", wide);\n}}\n'


def enum_members(folder: Path, count: int) -> str:
    variants = lines(count, lambda n: f"    variant{n};")
    arms = lines(count, lambda n: f"        case .variant{n}: {n * 3};")
    weight = f"weight :: (kind: Kind) -> s64 {{\n    if kind == {{\n{arms}    }}\n}}\n"
    main = 'main :: () { print("{} {}\\n", Kind.variant7, weight(.variant7)); }\n'
    return f"{STD}Kind :: enum {{\n{variants}}}\n{weight}{main}"


# Each writes any other files into the folder and returns the main one. The number is the smaller size.
DIRECTIONS: dict[str, tuple[Callable[[Path, int], str], int]] = {
    "statements in one function": (function_length, 2000),
    "generic instances": (generic_instances, 1000),
    "modules": (modules, 200),
    "fields of a struct": (struct_members, 1000),
    "variants of an enum": (enum_members, 1000),
}
