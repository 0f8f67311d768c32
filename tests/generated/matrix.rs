//! Every kind of type in every position. Two values go in side by side, and both must come out as they were.

use crate::batch::{self, Program};

const DECLARATIONS: &str = r#"#import "prelude.sx";
Empty :: struct {}
Mixed :: struct { tiny: u3; wide: f64; }
Floats :: struct { x, y, z: f32; }
Large :: struct { name: string; cells: [3]s64; }
Color :: enum u8 { red; green :: 200; }
Access :: enum flags { read; write; }
Shape :: enum { none; circle: f32; pair: (u8, s64); }
Event :: enum struct { tag: u32; _: u32; payload: [2]u32; } { quit :: 0x100; key :: 0x300: u16; }
Overlay :: union { bits: u32; real: f32; }
Failure :: error { Early, Late };
Sized :: protocol { size :: () -> s64; }
Counted :: protocol #inline { count :: () -> s64; twice :: () -> s64 { 2 * self.count() } }
impl Sized for Large { size :: (self: *Large) -> s64 { self.cells[2] } }
impl Counted for Large { count :: (self: *Large) -> s64 { self.cells[0] } }
cells: [3]s64 = .[7, 8, 9];
large := Large.{ "large", .[1, 2, 3] };
double :: (n: s64) -> s64 { 2 * n }
negate :: (n: s64) -> s64 { -n }
adder :: (n: s64) -> Closure(s64) -> s64 { closure((m: s64) => m + n) }
"#;

/// A type, what to print of its value `it`, two values, and what is printed for them.
#[rustfmt::skip]
const KINDS: &[(&str, &str, [&str; 2], &str)] = &[
    ("bool", "it", ["true", "false"], "true false"),
    ("u1", "it", ["1", "0"], "1 0"),
    ("s3", "it", ["-4", "3"], "-4 3"),
    ("u8", "it", ["255", "1"], "255 1"),
    ("s16", "it", ["-32768", "2"], "-32768 2"),
    ("u24", "it", ["0xFFFFFF", "3"], "16777215 3"),
    ("s33", "it", ["-4294967296", "4"], "-4294967296 4"),
    ("u64", "it", ["u64.max", "5"], "18446744073709551615 5"),
    ("isize", "it", ["-1", "6"], "-1 6"),
    ("f32", "it", ["1.5", "-2"], "1.500000 -2.000000"),
    ("f64", "it", ["16777217.25", "0"], "16777217.250000 0.000000"),
    ("string", "it", [r#""one""#, r#""three""#], "one three"),
    ("[:0]u8", "it.len", [r#""one""#, r#""three""#], "3 5"),
    ("Type", "it", ["Mixed", "?[]u8"], "Mixed ?[]u8"),
    ("Any", "it", ["7", "large"], "7 Large{name:large, cells:[1, 2, 3]}"),
    ("Empty", "it", [".{}", ".{}"], "Empty{} Empty{}"),
    ("Mixed", "it", [".{ 7, 0.5 }", ".{}"], "Mixed{tiny:7, wide:0.500000} Mixed{tiny:0, wide:0.000000}"),
    ("Floats", "it.x + it.z", [".{ 1, 2, 3 }", ".{ z = 9 }"], "4.000000 9.000000"),
    ("Large", "it.cells", [r#".{ "a", .[4, 5, 6] }"#, ".{}"], "[4, 5, 6] [0, 0, 0]"),
    ("Box(Box(s8))", "it.m0", [".{ .{ -1 } }", ".{ .{ 2 } }"], "Box(s8){m0:-1} Box(s8){m0:2}"),
    ("Color", "it", [".green", ".red"], ".green .red"),
    ("Access", "it", [".read | .write", ".write"], ".read | .write .write"),
    ("Shape", "it", [".pair((1, -2))", ".none"], ".pair((1, -2)) .none"),
    ("Event", "it", [".key(65535)", ".quit"], ".key(65535) .quit"),
    ("Overlay", "it.bits", [".{ real = 1 }", ".{ bits = 2 }"], "1065353216 2"),
    ("Failure", "it", ["error.Late", "error.Early"], "Late Early"),
    ("type_of(())", "it", ["()", "()"], "() ()"),
    ("(u8,)", "it", ["(1,)", "(2,)"], "(1,) (2,)"),
    ("(f32, string)", "it", [r#"(1, "a")"#, r#"(2, "b")"#], "(1.000000, a) (2.000000, b)"),
    ("(x: s8, y: s64)", "it", ["(x: -1, y: 2)", "(3, 4)"], "(x:-1, y:2) (x:3, y:4)"),
    ("[0]s32", "it", [".[]", ".[]"], "[] []"),
    ("[3]u8", "it", [".[1, 2, 3]", ".[4, 5, 6]"], "[1, 2, 3] [4, 5, 6]"),
    ("[2][2]s64", "it", [".[.[1, 2], .[3, 4]]", ".[.[5, 6], .[7, 8]]"], "[[1, 2], [3, 4]] [[5, 6], [7, 8]]"),
    ("Vector(3, f32)", "it.x + it.z", [".[1, 2, 3]", ".[4, 5, 6]"], "4.000000 10.000000"),
    ("Vector(8, s64)", "it[7]", [".[1, 2, 3, 4, 5, 6, 7, 8]", ".[0, 0, 0, 0, 0, 0, 0, -1]"], "8 -1"),
    ("[]s64", "it", ["cells[1..]", ".[]"], "[8, 9] []"),
    ("*s64", "it.*", ["@cells[2]", "@cells[0]"], "9 7"),
    ("[*]s64", "it[1]", ["@cells[1]", "@cells[0]"], "9 8"),
    ("*[3]s64", "it[2]", ["@cells", "@large.cells"], "9 3"),
    ("?s3", "it", ["-4", "null"], "-4 null"),
    ("?bool", "it", ["false", "null"], "false null"),
    ("?Shape", "it", [".circle(1)", "null"], ".circle(1.000000) null"),
    ("?*Large", "it?.name", ["@large", "null"], "large null"),
    ("(s64) -> s64", "it(4)", ["double", "negate"], "8 -4"),
    ("Closure(s64) -> s64", "it(4)", ["adder(3)", "negate"], "7 -4"),
    ("?Closure(s64) -> s64", "if f := it then f(4) else 0", ["adder(3)", "null"], "7 0"),
    ("Sized", "it.size()", ["xx large", "xx Large.{ cells = .[4, 5, 6] }"], "3 6"),
    ("Counted", "it.twice()", ["xx large", "xx Large.{ cells = .[4, 5, 6] }"], "2 8"),
];

/// A position, what it needs at the top level, and statements that show the values `§1` and `§2` of the type `T`.
#[rustfmt::skip]
const POSITIONS: &[(&str, &str, &str)] = &[
    ("global", "first: T = §1; second: T = §2;", "show(first, second);"),
    ("assigned global", "slot: T = ---;", "slot = §1; show(slot, §2);"),
    ("constant", "FIRST : T : §1; SECOND : T : §2;", "show(FIRST, SECOND);"),
    ("local", "", "a: T = §2; b := a; a = §1; show(a, b);"),
    ("pointee", "", "a: T = §2; b: T = §1; swap(@a, @b); show(a, b);"),
    ("field", "Holder :: struct { pad: u8; a: T; b: T; }", "h := Holder.{ 1, §1, §2 }; show(h.a, h.b);"),
    ("packed field", "Tight :: struct #packed { pad: u8; a: T; b: T; }", "h := Tight.{ 1, §1, §2 }; show(h.a, h.b);"),
    ("default", "Filled :: struct { a: T = §1; b: T = §2; }", "f: Filled; show(f.a, f.b);"),
    ("payload", "Either :: enum { no; yes: T; }",
        "e := Either.yes(§1); if e == { case .yes: (a) => show(a, §2); else: {} }"),
    ("union field", "Both :: union { byte: u8; a: T; }", "u: Both = ---; u.a = §1; show(u.a, §2);"),
    ("element", "", "all: [2]T = .[§1, §2]; view: []T = all; show(all[0], view[1]);"),
    ("list element", "", "all: List(T); all.append(§1); all.append(§2); show(all.items[0], all.pop());"),
    ("optional", "", "a: T = §1; some: ?T = a; none: ?T; b: T = §2; show(some!, none ?? b);"),
    ("tuple", "", "t: (T, u8, T) = (§1, 0, §2); a, _, b := t; show(a, b);"),
    ("branch", "", "a: T = if same(true) then §1 else §2; b: T = if same(false) then §1 else §2; show(a, b);"),
    ("argument", "", "show(§1, §2);"),
    ("late argument", "late :: (a: string, b: string, c: string, d: T, e: u8, f: T = §2) { show(d, f); }",
        r#"late("", "", "", §1, 0);"#),
    ("variadic", "many :: (..all: []T) { show(all[0], all[1]); }", "many(§1, §2);"),
    ("result", "one :: () -> T { §1 } two :: () -> T { return §2; }", "f := two; show(one(), f());"),
    ("failable result", "risky :: (fails: bool) -> (T, !) { if fails raise error.Early; §1 }",
        "a: T = §1; b: T = §2; show(risky(false) catch { b }, risky(true) catch { b });"),
    ("capture", "", "a: T = §1; f := closure((b: T) -> T { show(a, b); b }); a = §2; f(a);"),
    ("generic argument", "", "a: T = §1; b := Box(T).{ §2 }; show(same(a), same(b).m0);"),
    ("Any", "", "a: T = §1; b: T = §2; x: Any = a; y: Any = b; show(xx x, xx y);"),
    ("#run result", "RAN :: #run one();", "show(RAN, #run two());"),
];

/// How many programs share a compilation, and with it the library's code.
const BATCH: usize = 6;

/// The pairs of a type and a position that the language rules out.
const IMPOSSIBLE: &[(&str, &str)] = &[("Overlay", "Any")];

fn program(&(ty, shown, [first, second], printed): &(&str, &str, [&str; 2], &str)) -> Program {
    let mut source = format!("{DECLARATIONS}T :: {ty};\nshow_one :: (it: T) {{ print(\" {{}}\", {shown}); }}\n");
    source += "show :: (a: T, b: T) { show_one(a); show_one(b); }\n";
    let (mut body, mut expected) = (String::new(), String::new());
    for (position, declarations, statements) in
        POSITIONS.iter().filter(|(position, ..)| !IMPOSSIBLE.contains(&(ty, position)))
    {
        source += &format!("{declarations}\n");
        body += &format!("    {{ out(\"; {position}:\"); {statements} }}\n");
        expected += &format!("; {position}: {printed}");
    }
    Program {
        source: format!("{source}run :: () {{\n{body}}}\n").replace("§1", first).replace("§2", second), expected
    }
}

#[test]
fn every_kind_of_type_keeps_its_value_in_every_position() {
    let programs: Vec<_> = KINDS.iter().map(program).collect();
    let faults = programs.chunks(BATCH).zip(KINDS.chunks(BATCH)).filter_map(|(programs, kinds)| {
        let (index, fault) = batch::first_failure(programs)?;
        Some(format!("`{}`: {fault}\n\n", kinds[index].0))
    });
    let faults = String::from_iter(faults);
    assert!(faults.is_empty(), "{faults}");
}
