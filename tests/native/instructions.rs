//! The instructions and exits that the back end rewrites give the same answers at every level.

use crate::builder::{Body, Builder, export, stdout};
use std::fs;
use std::process::Command;
use sx_backend::{LinkSettings, Opt};
use sx_ir::languages::ssa::{Choice, Exit, Inst};
use sx_ir::{CastOp, Class, Intrinsic, MachineOp, Scalar, Test, Type, Value};

/// Functions in SSA, and C that declares them and asserts what they give.
struct Checks {
    builder: Builder,
    c: String,
}

impl Checks {
    /// `assertion` calls the function `f`.
    fn add(
        &mut self,
        params: &[Type],
        result: Type,
        assertion: &str,
        write: impl FnOnce(&mut Body, &[Value]) -> Value,
    ) {
        let symbol = format!("f{}", self.c.len());
        let function = self.builder.declare("f", export(&symbol), params, result);
        self.builder.define(function, |body, args| Some(write(body, args)));
        let name = |&ty: &Type| self.builder.context.program.types.name(ty).replace("*void", "void *");
        let params = params.iter().map(name).collect::<Vec<_>>().join(", ");
        self.c +=
            &format!("{{ {} {symbol}({params}); __auto_type f = {symbol}; assert({assertion}); }}\n", name(&result));
    }

    fn cast(&mut self, op: CastOp, from: Type, to: Type, assertion: &str) {
        let Class::Scalar(scalar) = self.builder.program().types.class(to) else { panic!("{op}") };
        self.add(&[from], to, assertion, |body, args| {
            body.compute(scalar, |dest| Inst::Cast { dest, op, value: args[0] })
        });
    }

    fn compare(&mut self, test: Test, ty: Type, assertion: &str) {
        self.add(&[ty, ty], Type::BOOL, assertion, |body, args| {
            body.compute(Scalar::Bool, |dest| Inst::Compare { dest, test, left: args[0], right: args[1] })
        });
    }

    fn run(self) {
        let directory = tempfile::tempdir().unwrap();
        let [source, binary] = ["checks.c", "checks"].map(|name| directory.path().join(name));
        let includes = ["assert", "math", "stdbool"].map(|header| format!("#include <{header}.h>\n")).concat();
        let types = "typedef signed char s8; typedef unsigned char u8; typedef int s32; typedef unsigned u32;
            typedef long long s64; typedef unsigned long long u64; typedef float f32; typedef double f64;";
        fs::write(&source, format!("{includes}{types}\nint main(void) {{\n{}}}", self.c)).unwrap();
        for opt in [Opt::None, Opt::Less, Opt::Aggressive] {
            let link = LinkSettings { flags: vec![source.display().to_string()], ..LinkSettings::default() };
            self.builder.build(opt, &binary, link).unwrap();
            stdout(&mut Command::new(&binary));
        }
    }
}

fn checks() -> Checks {
    Checks { builder: Builder::for_host(), c: String::new() }
}

#[test]
fn conversions_and_comparisons() {
    let (mut checks, s8) = (checks(), Type::int(true, 8));
    checks.cast(CastOp::SignedToFloat, s8, Type::F32, "f(-3) == -3");
    checks.cast(CastOp::SignedToFloat, Type::S64, Type::F64, "f(-3) == -3");
    checks.cast(CastOp::UnsignedToFloat, Type::U32, Type::F64, "f(-1) == 4294967295.0");
    checks.cast(CastOp::UnsignedToFloat, Type::U64, Type::F64, "f(-1) == 0x1p64");
    checks.cast(CastOp::FloatToSigned, Type::F64, s8, "f(-2.9) == -2 && f(1e9) == 127 && f(NAN) == 0");
    checks.cast(CastOp::FloatToUnsigned, Type::F32, Type::U64, "f(-1) == 0 && f(INFINITY) == -1ull");
    checks.cast(CastOp::FloatResize, Type::F64, Type::F32, "f(0.1) == 0.1f");
    checks.cast(CastOp::FloatNegate, Type::F32, Type::F32, "signbit(f(0))");
    checks.cast(CastOp::ZeroExtend, Type::BOOL, Type::S64, "f(true) == 1");
    checks.cast(CastOp::PointerToInt, Type::RAW_POINTER, Type::U8, "f((void *)257) == 1");
    checks.compare(Test::UnsignedLess, Type::BOOL, "f(false, true) && !f(true, false)");
    checks.compare(Test::UnsignedLess, Type::RAW_POINTER, "f(0, (void *)-1)");
    checks.compare(Test::SignedLessOrEqual, s8, "f(-1, 0) && f(0, 0) && !f(1, 0)");
    checks.compare(Test::FloatNotEqual, Type::F64, "f(NAN, NAN) && !f(0.0, -0.0)");
    checks.compare(Test::FloatLessOrEqual, Type::F32, "f(1, 1) && !f(NAN, 1)");
    checks.run();
}

#[test]
fn selections_vectors_and_intrinsics() {
    let mut checks = checks();
    checks.add(&[Type::BOOL; 3], Type::BOOL, "f(1, 1, 0) && !f(0, 1, 0)", |body, args| {
        body.compute(Scalar::Bool, |dest| Inst::Select { dest, condition: args[0], then: args[1], otherwise: args[2] })
    });
    checks.add(&[Type::F64; 2], Type::F64, "f(2, 5) == 2 && f(3, 2) == 1", |body, args| {
        let list = body.tree.list(args);
        let left =
            body.compute(Scalar::F64, |dest| Inst::Intrinsic { dest: Some(dest), op: Intrinsic::Pow, args: list });
        body.compute(Scalar::F64, |dest| Inst::Arithmetic { dest, op: MachineOp::FloatRemainder, left, right: args[1] })
    });
    let assertion = "({ f32 *v = f((f32[]){1, 2, 3, 4}); v[2] == 9 && v[3] == 4; })";
    checks.add(&[Type::RAW_POINTER], Type::RAW_POINTER, assertion, |body, args| {
        let (op, target) = (MachineOp::FloatMultiply, args[0]);
        body.add(Inst::Lanes { op, lane: Scalar::F32, count: 3, target, left: target, right: target });
        target
    });
    checks.run();
}

#[test]
fn edges_to_one_block_keep_their_own_arguments() {
    let mut checks = checks();
    checks.add(&[Type::BOOL, Type::S64, Type::S64], Type::S64, "f(1, 5, 6) == 5 && f(0, 5, 6) == 6", |body, args| {
        let (then, otherwise) = (body.edge(1, &[args[1]]), body.edge(1, &[args[2]]));
        body.end_block(Exit::Branch { condition: args[0], then, otherwise, is_unlikely: true }, &[Scalar::I64])[0]
    });
    for count in [3, 30] {
        checks.add(&[Type::S64], Type::S64, "f(0) == 100 && f(2) == 102 && f(77) == 77", |body, args| {
            let choice = |key| {
                let answer = body.int(Scalar::I64, 100 + key);
                Choice { key: body.int(Scalar::I64, key), edge: body.edge(1, &[answer]) }
            };
            let choices: Vec<_> = (0..count).map(choice).collect();
            let (choices, otherwise) = (body.tree.list(&choices), body.edge(1, args));
            body.end_block(Exit::Switch { subject: args[0], choices, otherwise }, &[Scalar::I64])[0]
        });
    }
    checks.run();
}
