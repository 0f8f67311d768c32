//! A seeded set of function signatures, as an sx program and a C file that call each other through every one.
//!
//! Each side fills every scalar of the arguments or the result with a known value, and the other side checks it. The C
//! needs no header and no library, so any target's compiler takes it.

use std::fmt::Write;

pub struct Programs {
    pub c: String,
    /// Declares `check_signatures :: ()`, and `main`, which calls it.
    pub sx: String,
    /// What `check_signatures` prints if both sides agree.
    pub stdout: String,
}

/// The types of GNU C to mix in, besides arrays of no elements. Not every compiler has them, or libffi.
#[derive(Clone, Copy)]
pub struct Extensions {
    /// In bytes.
    pub vector_sizes: &'static [usize],
    pub has_empty_records: bool,
}

impl Extensions {
    pub const ALL: Self = Self { vector_sizes: &[1, 2, 4, 4, 8, 8, 16, 16, 32, 64], has_empty_records: true };
}

/// `count` signatures, whose C half is to be found in `#library "{library}"`.
pub fn generate(seed: u64, count: usize, library: &str, extensions: Extensions) -> Programs {
    let sx = format!("#import \"modules/std.sx\";\nother_side :: #library \"{library}\";\n{SX_PRELUDE}");
    let mut generator =
        Generator { state: seed, extensions, is_variadic: false, c: C_PRELUDE.into(), sx, names: 0, checks: 0 };
    (0..count).for_each(|index| generator.signature(index));
    let Generator { c, mut sx, checks, .. } = generator;
    let calls: String = (0..count).map(|index| format!("    check_{index}();\n")).collect();
    let summary = r#"print("{} values arrived, first wrong: {}\n", checks_made(), first_wrong());"#;
    writeln!(sx, "check_signatures :: () {{\n{calls}    {summary}\n}}\nmain :: () {{ check_signatures(); }}").unwrap();
    Programs { c, sx, stdout: format!("{checks} values arrived, first wrong: 0\n") }
}

const C_PRELUDE: &str = "static int made, wrong;
void expect(_Bool holds, int number) { made++; if (!holds && !wrong) wrong = number; }
int checks_made(void) { return made; }
int first_wrong(void) { return wrong; }
";

const SX_PRELUDE: &str = "expect :: (holds: bool, number: s32) #foreign other_side;
checks_made :: () -> s32 #foreign other_side;
first_wrong :: () -> s32 #foreign other_side;
";

#[derive(Clone, Copy)]
enum Scalar {
    Int { is_signed: bool, bits: u32 },
    Float,
    Bool,
    Pointer,
}

const fn int(is_signed: bool, bits: u32) -> Scalar {
    Scalar::Int { is_signed, bits }
}

const SCALARS: [(&str, &str, Scalar); 13] = [
    ("f64", "double", Scalar::Float),
    ("s32", "int", int(true, 32)),
    ("s64", "long long", int(true, 64)),
    ("*void", "void *", Scalar::Pointer),
    ("f32", "float", Scalar::Float),
    ("f32", "float", Scalar::Float),
    ("bool", "_Bool", Scalar::Bool),
    ("u8", "unsigned char", int(false, 8)),
    ("s8", "signed char", int(true, 8)),
    ("u16", "unsigned short", int(false, 16)),
    ("s16", "short", int(true, 16)),
    ("u32", "unsigned", int(false, 32)),
    ("u64", "unsigned long long", int(false, 64)),
];

/// How many of `SCALARS` C's varargs take as they are.
const PROMOTED: usize = 4;
const FLOATS: [usize; 2] = [0, 4];
/// Those of `SCALARS` that vectors are made of, and their sizes.
const LANES: [(usize, usize); 6] = [(4, 4), (0, 8), (1, 4), (2, 8), (7, 1), (4, 4)];

#[derive(Clone)]
struct Shape {
    sx: String,
    c: String,
    /// What to append to a variable, in either language, to reach each scalar in it.
    leaves: Vec<(String, Scalar)>,
}

/// Statements in both languages.
#[derive(Default)]
struct Code {
    sx: String,
    c: String,
}

struct Generator {
    state: u64,
    extensions: Extensions,
    /// Whether the signature in the making is, which rules out AVX's vectors.
    is_variadic: bool,
    c: String,
    sx: String,
    names: usize,
    checks: usize,
}

impl Generator {
    fn bits(&mut self) -> u64 {
        self.state = self.state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        self.state
    }

    fn below(&mut self, limit: usize) -> usize {
        (self.bits() >> 33) as usize % limit
    }

    /// What C can pass, which leaves out an array.
    fn whole(&mut self) -> Shape {
        match self.below(13) {
            10 | 11 => self.vector(),
            12 if self.extensions.has_empty_records => self.empty_record(),
            0..4 => scalar(self.below(SCALARS.len())),
            4 | 5 => {
                let only = FLOATS[self.below(FLOATS.len())];
                self.record(1, Some(only))
            }
            _ => self.record(1, None),
        }
    }

    fn member(&mut self, depth: u32, only: Option<usize>) -> Shape {
        match self.below(11) {
            8 if only.is_none() => self.vector(),
            0 if depth > 0 => self.record(depth - 1, only),
            1 if depth > 0 => {
                let (element, len, name) = (self.member(depth - 1, only), 1 + self.below(5), self.name());
                writeln!(self.c, "typedef {} {name}[{len}];", element.c).unwrap();
                let leaves = (0..len).flat_map(|index| within(format!("[{index}]"), &element)).collect();
                Shape { sx: format!("[{len}]{}", element.sx), c: name, leaves }
            }
            _ => scalar(only.unwrap_or_else(|| self.below(SCALARS.len()))),
        }
    }

    fn vector(&mut self) -> Shape {
        let sizes = Vec::from_iter(
            self.extensions.vector_sizes.iter().copied().filter(|&size| size <= 16 || !self.is_variadic),
        );
        let size = sizes[self.below(sizes.len())];
        let lanes = Vec::from_iter(LANES.into_iter().filter(|&(_, bytes)| bytes <= size && size <= 16 * bytes));
        let ((lane, bytes), name) = (lanes[self.below(lanes.len())], self.name());
        let (lane, count) = (scalar(lane), size / bytes);
        writeln!(self.c, "typedef {} {name} __attribute__((vector_size({size})));", lane.c).unwrap();
        let leaves = (0..count).flat_map(|index| within(format!("[{index}]"), &lane)).collect();
        Shape { sx: format!("Vector({count}, {})", lane.sx), c: name, leaves }
    }

    fn empty_array(&mut self) -> Shape {
        let (element, name) = (scalar(self.below(SCALARS.len())), self.name());
        writeln!(self.c, "typedef {} {name}[0];", element.c).unwrap();
        Shape { sx: format!("[0]{}", element.sx), c: name, leaves: Vec::new() }
    }

    fn empty_record(&mut self) -> Shape {
        let members: Vec<_> = (0..self.below(2)).map(|_| self.empty_array()).collect();
        self.declare(&members, false)
    }

    /// With `only`, that is its one kind of scalar.
    fn record(&mut self, depth: u32, only: Option<usize>) -> Shape {
        let mut members: Vec<_> = (0..1 + self.below(4)).map(|_| self.member(depth, only)).collect();
        let is_union = self.below(8) == 0;
        if !is_union && self.below(3) == 0 {
            let is_record = self.extensions.has_empty_records && self.below(2) == 0;
            let empty = if is_record { self.empty_record() } else { self.empty_array() };
            members.insert(self.below(members.len() + 1), empty);
        }
        self.declare(&members, is_union)
    }

    fn declare(&mut self, members: &[Shape], is_union: bool) -> Shape {
        let (name, keyword) = (self.name(), if is_union { "union" } else { "struct" });
        let numbered = || members.iter().enumerate();
        let in_c: String = numbered().map(|(index, member)| format!("{} m{index}; ", member.c)).collect();
        let in_sx: String = numbered().map(|(index, member)| format!("m{index}: {}; ", member.sx)).collect();
        writeln!(self.c, "typedef {keyword} {{ {in_c}}} {name};").unwrap();
        writeln!(self.sx, "{name} :: {keyword} {{ {in_sx}}}").unwrap();
        let used = numbered().take(if is_union { 1 } else { members.len() });
        let leaves = used.flat_map(|(index, member)| within(format!(".m{index}"), member)).collect();
        Shape { sx: name.clone(), c: name, leaves }
    }

    fn name(&mut self) -> String {
        self.names += 1;
        format!("T{}", self.names)
    }

    /// A value in sx's spelling and in C's.
    fn value(&mut self, scalar: Scalar) -> (String, String) {
        let both = |text: String, suffix: &str| (text.clone(), text + suffix);
        match scalar {
            Scalar::Int { is_signed: true, bits } => both((self.bits() as i64 >> (64 - bits)).to_string(), "LL"),
            Scalar::Int { is_signed: false, bits } => both((self.bits() >> (64 - bits)).to_string(), "ULL"),
            Scalar::Float => both(format!("{}.25", self.below(9999)), ""),
            Scalar::Bool => [("false".into(), "0".into()), ("true".into(), "1".into())][self.below(2)].clone(),
            Scalar::Pointer => {
                let address = self.below(4000);
                (format!("cast(*void) cast(usize) {address}"), format!("(void *){address}"))
            }
        }
    }

    /// Adds code that declares and fills a variable, and code that checks it. `crossings` is how often that is run.
    fn transfer(&mut self, name: &str, shape: &Shape, crossings: usize, fill: &mut Code, check: &mut Code) {
        writeln!(fill.sx, "    {name} : {} = ---;", shape.sx).unwrap();
        writeln!(fill.c, "    {} {name};", shape.c).unwrap();
        for (path, scalar) in &shape.leaves {
            let (sx, c) = self.value(*scalar);
            self.checks += crossings;
            writeln!(fill.sx, "    {name}{path} = {sx};").unwrap();
            writeln!(fill.c, "    {name}{path} = {c};").unwrap();
            writeln!(check.sx, "    expect({name}{path} == {sx}, {});", self.checks).unwrap();
            writeln!(check.c, "    expect({name}{path} == {c}, {});", self.checks).unwrap();
        }
    }

    /// sx calls C's function, and then C calls sx's, unless it takes varargs, which sx cannot define.
    fn signature(&mut self, index: usize) {
        let extra = if self.below(5) == 0 { 1 + self.below(10) } else { 0 };
        self.is_variadic = extra > 0;
        let mut params: Vec<_> = (0..1 + self.below(11)).map(|_| self.whole()).collect();
        let (result, fixed) = (self.whole(), params.len() + 1);
        params.extend((0..=extra).map(|_| scalar(self.below(PROMOTED))));

        let crossings = if extra == 0 { 2 } else { 1 };
        let [mut fill, mut check, mut fill_result, mut check_result] = [(); 4].map(|()| Code::default());
        let names: Vec<_> = (0..params.len()).map(|position| format!("p{position}")).collect();
        let named = || names.iter().zip(&params);
        named().for_each(|(name, shape)| self.transfer(name, shape, crossings, &mut fill, &mut check));
        self.transfer("r", &result, crossings, &mut fill_result, &mut check_result);

        let list = |spell: fn((&String, &Shape)) -> String| Vec::from_iter(named().take(fixed).map(spell)).join(", ");
        let in_sx = list(|(name, shape)| format!("{name}: {}", shape.sx));
        let in_c = list(|(name, shape)| format!("{} {name}", shape.c));
        let (args, Shape { sx: sx_result, c: c_result, .. }) = (names.join(", "), result);
        let (c, sx) = (&mut self.c, &mut self.sx);
        let mut call_back = String::new();
        if extra == 0 {
            writeln!(c, "{c_result} c_{index}({in_c}) {{").unwrap();
            writeln!(sx, "c_{index} :: ({in_sx}) -> {sx_result} #foreign other_side;").unwrap();
        } else {
            writeln!(c, "{c_result} c_{index}({in_c}, ...) {{").unwrap();
            writeln!(c, "    __builtin_va_list rest;\n    __builtin_va_start(rest, {});", names[fixed - 1]).unwrap();
            for (name, shape) in named().skip(fixed) {
                writeln!(c, "    {0} {name} = __builtin_va_arg(rest, {0});", shape.c).unwrap();
            }
            writeln!(c, "    __builtin_va_end(rest);").unwrap();
            writeln!(sx, "c_{index} :: ({in_sx}, ..rest: []Any) -> {sx_result} #foreign other_side;").unwrap();
        }
        writeln!(c, "{}{}    return r;\n}}", check.c, fill_result.c).unwrap();
        if extra == 0 {
            writeln!(c, "void call_{index}({c_result} (*f)({in_c})) {{").unwrap();
            writeln!(c, "{}    {c_result} r = f({args});\n{}}}", fill.c, check_result.c).unwrap();
            let types = list(|(_, shape)| shape.sx.clone());
            writeln!(sx, "call_{index} :: (f: ({types}) -> {sx_result}) #foreign other_side;").unwrap();
            writeln!(sx, "sx_{index} :: ({in_sx}) -> {sx_result} {{").unwrap();
            writeln!(sx, "{}{}    return r;\n}}", check.sx, fill_result.sx).unwrap();
            call_back = format!("    call_{index}(sx_{index});\n");
        }
        writeln!(sx, "check_{index} :: () {{").unwrap();
        writeln!(sx, "{}    r := c_{index}({args});\n{}{call_back}}}", fill.sx, check_result.sx).unwrap();
    }
}

fn scalar(index: usize) -> Shape {
    let (sx, c, scalar) = SCALARS[index];
    Shape { sx: sx.into(), c: c.into(), leaves: vec![(String::new(), scalar)] }
}

fn within(step: String, shape: &Shape) -> impl Iterator<Item = (String, Scalar)> {
    shape.leaves.iter().map(move |(path, scalar)| (format!("{step}{path}"), *scalar))
}
