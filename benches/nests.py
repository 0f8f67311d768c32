"""Modules that nest in one way each, to any depth. Each has a function `run`, from an `s64` to an `s64`."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass
class Nest:
    write: Callable[[int], str]
    # The smaller depth. Twice as much is still within the compiler's limits.
    depth: int = 200


def wrap(layer: str, core: str, depth: int) -> str:
    """Layers around a core. In a layer, `§` stands for what is inside it and `¤` for its number."""
    for level in range(depth):
        core = layer.replace("¤", str(level)).replace("§", core)
    return core


def module(declarations: str, body: str) -> str:
    return f'#import "modules/std.sx";\n{declarations}\nrun :: (x: s64) -> s64 {{\n{body}\n}}\n'


def statements(layer: str, declarations: str = "", depth: int = 200) -> Nest:
    return Nest(lambda depth: module(declarations, wrap(layer, "x += 1;", depth) + "\nx"), depth)


def expression(layer: str, declarations: str = "", core: str = "x", before: str = "", depth: int = 200) -> Nest:
    return Nest(lambda depth: module(declarations, f"{before}\nreturn {wrap(layer, core, depth)};"), depth)


def steps(step: str, depth: int) -> str:
    """Declarations that each build on the last. `¤` stands for a step's number and `§` for the one before."""
    return "\n".join(step.replace("¤", str(level + 1)).replace("§", str(level)) for level in range(depth))


def locals_in_turn(first: str, step: str, last: str, depth: int = 1000) -> Nest:
    return Nest(lambda depth: module("", f"{first}\n{steps(step, depth)}\n{last.replace('¤', str(depth))}"), depth)


def declared(first: str, step: str, body: str, depth: int = 200) -> Nest:
    return Nest(lambda depth: module(f"{first}\n{steps(step, depth)}", body.replace("¤", str(depth))), depth)


def written_type(layer: str, declarations: str = "") -> Nest:
    def write(depth: int) -> str:
        deep = f"Deep :: struct {{ part: {wrap(layer, 's64', depth)}; }}\nkept : Deep;"
        return module(f"{declarations}\n{deep}", "fresh : Deep;\nkept = fresh;\nx + size_of(Deep)")

    return Nest(write)


def literal(type_layer: str, layer: str, suffix: str, declarations: str = "") -> Nest:
    def write(depth: int) -> str:
        declaration = f"v : {wrap(type_layer, 's64', depth)} = {wrap(layer, 'x', depth)};"
        return module(declarations, f"{declaration}\nv{suffix * depth}")

    return Nest(write)


def optional_chain(depth: int) -> str:
    return module("Link :: struct { next: ?*Link; value: s64; }\nhead : ?*Link;", f"head{'?.next' * depth}?.value ?? x")


def conversion(depth: int) -> str:
    narrow, wide = (wrap("?(§, u8)", core, depth) for core in ("s32", "s64"))
    return module(f"narrow : {narrow};\nwide : {wide};", "wide = narrow;\nx")


KEEP = "keep :: (x: s64) -> s64 { x }"
SAME = "same :: (x: $T) -> T { x }"
CHECKED = "checked :: (x: s64) -> (s64, !) { if x < 0 raise error.Negative; x }"
BOX = "Box :: struct ($T: Type) { inner: T; }"
LEAF = "S0 :: struct { weight: u8 = 1; }"
LAYER = "S¤ :: struct { inner: S§; weight: u8 = 1; }"
FORK = "S¤ :: struct { left, right: S§; }"
DEFAULT = "v : S¤;\np : *u8 = xx @v;\nx + p.*"
EQUAL = "a : S¤;\nb : S¤;\nif a == b then x else 0"

NESTS: dict[str, Nest] = {
    "blocks": statements("{ v¤ := x + ¤; § x += v¤; }"),
    "ifs": statements("if x > ¤ { x -= 1; § }"),
    "else ifs": statements("if x == ¤ { x += 2; } else { § }"),
    "inline ifs": statements("inline if ¤ >= 0 { x += 1; § }"),
    "while loops": statements("while x < ¤ { x += 1; § }"),
    "for loops": statements("for 0..x: (i¤) { x += i¤; § }"),
    "inline loops": statements("inline for 0..1: (i¤) { x += i¤; § }"),
    "matches": statements("if x == { case ¤: x += 2; else: { § } }", depth=150),
    "defers in defers": statements("defer { x += ¤; § }"),
    "defers with returns": statements("{ defer x += ¤; if x == ¤ return 0; § }"),
    "pushes": statements("push context { x += 1; § }"),
    "narrowings": statements("o¤ : ?s64 = x; if o¤ != null { x += o¤; § }"),
    "narrowings in loops": statements("o¤ : ?s64 = x; while o¤ != null { x += o¤; § o¤ = null; }"),
    "parentheses": expression("(§)"),
    "operators, to the left": expression("§ + x * ¤", depth=2000),
    "operators, to the right": expression("x * ¤ + (§)"),
    "operators on literals": expression("¤ + (§)", core="1"),
    "shifted literals": expression("(1 << (§)) & x"),
    "prefixes": expression("-(§)"),
    "casts": expression("cast(s64) (§)"),
    "comparisons": expression("cast(s64) (¤ < §)"),
    "conditions": expression("cast(s64) (x > ¤ and § > 0)"),
    "if expressions": expression("if x > ¤ then (§) else ¤"),
    "ifs of literals": expression("(if x > ¤ then § else 2) + 1", core="1"),
    "fallbacks": expression("maybe ?? (§)", "maybe : ?s64;"),
    "indexes": expression("row[§]", "row : [4]s64;"),
    "calls": expression("keep(§)", KEEP),
    "method calls": expression("§.keep()", KEEP),
    "generic calls": expression("same(§)", SAME),
    "generic calls on literals": expression("same(1 + §)", SAME, core="1"),
    "catches": expression("checked(x) catch { § }", CHECKED),
    "failable calls": expression("checked(§) or ¤", CHECKED),
    "lambdas": expression("((x: s64) -> s64 => §)(x)", depth=100),
    "closures": expression("apply((v¤) => v¤ + §)", "apply :: (f: Closure(s64) -> s64) -> s64 { f(1) }", depth=100),
    "nested functions": expression("{ f¤ :: (x: s64) -> s64 { return §; } f¤(x) }", depth=100),
    "#runs": expression("#run keep(§)", KEEP, core="1", depth=100),
    "literal locals": expression(
        "narrow(§ + step)", "narrow :: (x: s32) -> s32 { x }", core="start", before="step := 1; start : s32 = xx x;"
    ),
    "local constants": locals_in_turn("C0 :: 1;", "C¤ :: (C§ + C§) % 7;", "x + C¤"),
    "typed local constants": locals_in_turn("C0 : s64 : 1;", "C¤ :: (C§ + C§) % 7;", "x + C¤"),
    "local constants from calls": locals_in_turn(f"{KEEP}\nC0 :: 1;", "C¤ :: keep(C§ + C§);", "x + C¤", 200),
    "global constants": declared(f"{KEEP}\nC0 :: 1;", "C¤ :: keep(C§ + C§);", "x + C¤"),
    "inferred results": declared("f0 :: (x: s64) => x;", "f¤ :: (x: s64) => f§(x) + f§(1);", "f¤(x)"),
    "inferred error sets": declared(
        CHECKED.replace("checked", "f0"), "f¤ :: (x: s64) -> (s64, !) { try f§(try f§(x)) }", "f¤(x) or 0"
    ),
    "default arguments": declared("f0 :: () -> s64 { 1 }", "f¤ :: (x: s64 = f§()) -> s64 { x }", "x + f¤()"),
    "generic functions": declared("f0 :: (x: $T) -> T { x }", "f¤ :: (x: $T) -> T { f§(f§(x)) }", "f¤(x)"),
    "struct types": written_type("struct { inner: §; tag: u8; }"),
    "optional types": written_type("?§"),
    "tuple types": written_type("(§, u8)"),
    "array types": written_type("[1]§"),
    "pointer types": written_type("*§"),
    "function types": written_type("(s64) -> §"),
    "enum types": written_type("enum { some: §; none; }"),
    "union types": written_type("union { inner: §; tag: u8; }"),
    "generic instances": written_type("Box(§)", BOX),
    "generic instances that fork": declared(
        "Pair :: struct ($A: Type, $B: Type) { first: *A; second: *B; }\nS0 :: u8;",
        "S¤ :: Pair(S§, S§);",
        "v : S¤;\nx + cast(s64) v.first",
    ),
    "struct literals": literal("Box(§)", ".{ § }", ".inner", BOX),
    "tuple literals": literal("(§, u8)", "(§, 1)", ".0"),
    "array literals": literal("[1]§", ".[§]", "[0]"),
    "conversions part by part": Nest(conversion, 100),
    "optional chains": Nest(optional_chain),
    "defaults of structs": declared(LEAF, LAYER, DEFAULT),
    # Its size doubles at each level, so it stays shallow.
    "defaults of structs that fork": declared(LEAF, FORK, DEFAULT, 11),
    "comparisons of structs": declared(LEAF, LAYER, EQUAL),
    "comparisons of structs that fork": declared("S0 :: struct {}", FORK, EQUAL, 100),
    "printing of structs": declared(LEAF, LAYER, 'v : S¤;\nprint("{}", v);\nx', 50),
}
