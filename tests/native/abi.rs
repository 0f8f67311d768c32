//! The C ABI: on this machine by calling C and being called by it, and elsewhere by comparing signatures with clang's.

use crate::builder::{Builder, export, foreign, settings, stdout};
use crate::signatures::{Case, Generator, Shape};
use std::collections::HashMap;
use std::fs;
use std::process::Command;
use sx_backend::{Format, LinkSettings, Opt};
use sx_ir::{Arch, Initial, Os, Target, Type};

const CASES: usize = 300;

/// For case `n`: `sx_n` keeps its arguments in C's `got_n_*` and returns `sent_n_r`, as `c_n` does in C;
/// `via_n` calls `c_n` with `sent_n_*`.
fn generate(target: Target) -> (Builder, Vec<Case>, String) {
    let mut builder = Builder::new(target);
    let mut generator = Generator::new(&mut builder.program().types);
    let cases: Vec<_> = (0..CASES).map(|_| generator.case()).collect();
    let declarations = generator.declarations;
    for (n, Case { params, result, fixed }) in cases.iter().enumerate() {
        let (params, result) = (params.iter().map(|param| param.ty).collect::<Vec<_>>(), result.ty);
        let mut variables = |prefix: &str| {
            let names = (0..params.len()).map(|index| index.to_string()).chain(["r".into()]);
            let declare =
                |name| builder.global(foreign(&format!("{prefix}_{n}_{name}")), Type::U8, false, Initial::Zero);
            names.map(declare).collect::<Vec<_>>()
        };
        let (sent, got) = (variables("sent"), variables("got"));
        let callee = builder.declare("callee", export(&format!("sx_{n}")), &params, result);
        builder.define(callee, |body, args| {
            for ((&ty, &arg), &variable) in params.iter().zip(args).zip(&got) {
                let address = body.address(variable);
                body.write(ty, address, arg);
            }
            let address = body.address(sent[params.len()]);
            Some(body.read(result, address))
        });
        let in_c = builder.declare("in_c", foreign(&format!("c_{n}")), &params, result);
        let caller = builder.declare("caller", export(&format!("via_{n}")), &[], Type::VOID);
        builder.define(caller, |body, _| {
            let addresses: Vec<_> = sent.iter().map(|&variable| body.address(variable)).collect();
            let args: Vec<_> = params.iter().zip(addresses).map(|(&ty, address)| body.read(ty, address)).collect();
            let into = body.address(got[params.len()]);
            let value = body.call_into(in_c, &args, *fixed, Some(into)).unwrap();
            body.write(result, into, value);
            None
        });
    }
    (builder, cases, declarations)
}

fn list(params: &[Shape], item: impl Fn(usize, &str) -> String, separator: &str) -> String {
    params.iter().enumerate().map(|(index, param)| item(index, &param.c_name)).collect::<Vec<_>>().join(separator)
}

fn c_head(name: &str, result: &Shape, params: &[Shape], rest: &str) -> String {
    format!("{} {name}({}{rest})", result.c_name, list(params, |index, ty| format!("{ty} p{index}"), ", "))
}

const C_PRELUDE: &str = r#"
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static int failures;
static void fill(void *start, size_t size, int is_bool) {
    for (size_t i = 0; i < size; i++) ((char *)start)[i] = is_bool ? 1 : rand();
}
#define FILL(place) fill(&place, sizeof place, _Generic(place, _Bool: 1, default: 0));
#define SAME(a, b) if (memcmp(&a, &b, sizeof a)) failures++, printf("%s: %s\n", direction, #b);
"#;

/// The C half of case `n`, with a function `test_n`.
fn c_test(n: usize, Case { params, result, fixed }: &Case) -> String {
    let variables = params.iter().enumerate().map(|(index, param)| (index.to_string(), param));
    let [mut globals, mut fill, mut clear, mut check] = [const { String::new() }; 4];
    for (name, shape) in variables.chain([("r".into(), result)]) {
        let (sent, got) = (format!("sent_{n}_{name}"), format!("got_{n}_{name}"));
        globals += &format!("{0} {sent}; struct {{ {0} value; char guard[8]; }} {got};\n", shape.c_name);
        clear += &format!("memset(&{got}, 0, sizeof {got}); strcpy({got}.guard, \"guarded\");\n");
        check += &format!("SAME(\"guarded\", {got}.guard)\n");
        for path in &shape.paths {
            fill += &format!("FILL({sent}{path})\n");
            check += &format!("SAME({sent}{path}, {got}.value{path})\n");
        }
    }
    let named = fixed.map_or(params.len(), |fixed| fixed as usize);
    let start = fixed.map_or(String::new(), |fixed| format!("va_list rest; va_start(rest, p{});", fixed - 1));
    let keep = |index, ty: &str| match index < named {
        true => format!("got_{n}_{index}.value = p{index};"),
        false => format!("got_{n}_{index}.value = va_arg(rest, {ty});"),
    };
    let (keep, args) = (list(params, keep, " "), list(params, |index, _| format!("sent_{n}_{index}"), ", "));
    let in_c = c_head(&format!("c_{n}"), result, &params[..named], fixed.map_or("", |_| ", ..."));
    let in_sx = c_head(&format!("sx_{n}"), result, params, "");
    format!(
        "{globals}{in_c} {{ {start} {keep} return sent_{n}_r; }}\n{in_sx}; void via_{n}(void);
        static void test_{n}(int from_c) {{
            const char *direction = from_c ? \"from C\" : \"to C\";
            {fill}{clear} if (from_c) got_{n}_r.value = sx_{n}({args}); else via_{n}();\n{check}
        }}\n"
    )
}

#[test]
fn values_cross_to_c_and_back_intact() {
    let (builder, cases, declarations) = generate(Target::host().unwrap());
    let tests: String = cases.iter().enumerate().map(|(n, case)| c_test(n, case)).collect();
    let calls: String = (0..CASES).map(|n| format!("test_{n}(0); test_{n}(1);\n")).collect();
    let directory = tempfile::tempdir().unwrap();
    let [source, object, binary] = ["abi.c", "abi.o", "abi"].map(|name| directory.path().join(name));
    fs::write(&source, format!("{C_PRELUDE}{declarations}{tests}int main(void) {{ {calls} return failures > 0; }}"))
        .unwrap();
    stdout(Command::new("cc").args(["-w", "-c", "-o"]).args([&object, &source]));
    for opt in [Opt::None, Opt::Default] {
        let link = LinkSettings { flags: vec![object.display().to_string()], ..LinkSettings::default() };
        builder.build(opt, &binary, link).unwrap();
        assert_eq!(stdout(&mut Command::new(&binary)), "");
    }
}

/// The result and parameters of `sx_n` in LLVM's text, without what makes no difference to where they go.
fn passings((result, params): (&str, &str), target: &Target) -> Vec<String> {
    let params = params.rsplit_once(')').unwrap().0;
    let result = result.replace("[", "{[").replace("%struct", "{%").replace("%union", "{%");
    let in_float_registers = result.contains("{%") || ["float", "double", "<"].iter().any(|ty| result.contains(ty));
    // clang leaves a homogeneous result its struct type.
    let is_homogeneous = target.arch == Arch::Aarch64 && result.contains('{') && in_float_registers;
    let result = if is_homogeneous { "float" } else { &result };
    // clang leaves it to LLVM to pass these as the address of a copy, which a tail call could not outlive.
    let is_address = |text: &str| {
        (target.arch == Arch::Wasm32 && text.contains("byval")) || (target.os == Os::Windows && text.contains('<'))
    };
    let params = params.split(", ").map(|text| if is_address(text) { "ptr" } else { text });
    result.split(", ").chain(params).map(|text| passing(text, target)).collect()
}

/// What stands before and after each `@sx_N(` of a module, on the first line that has it.
fn prototypes(llvm: &str) -> HashMap<usize, (&str, &str)> {
    let found = llvm.lines().filter_map(|line| {
        let (result, rest) = line.split_once("@sx_")?;
        let (number, params) = rest.split_once('(')?;
        Some((number.parse().ok()?, (result, params)))
    });
    // Of two entries for a number, the map keeps the later.
    found.rev().collect()
}

fn passing(text: &str, target: &Target) -> String {
    let between = |open, close| Some(text.split_once(open)?.1.split_once(close)?.0);
    let has = |word| text.contains(word);
    let is_wasm = target.arch == Arch::Wasm32;
    if has("sret") || has("byval") {
        return format!("{} {}", has("sret"), text.split_once("align ").unwrap().1.split(' ').next().unwrap());
    }
    let register = match between('<', '>').and_then(|vector| vector.split_once(" x ")) {
        Some((count, lane)) if is_wasm => &format!("{count} x {lane}"),
        Some(("2", "float") | ("4", "i16") | ("2", "i32")) => "double",
        Some(_) => "vector",
        None => {
            let special = ["void", "float", "double", "i128"].into_iter().chain(is_wasm.then_some("i64"));
            special.into_iter().find(|ty| has(ty)).unwrap_or("integer")
        }
    };
    // System V has one class for these.
    let register = if target.arch == Arch::X86_64 && register == "float" { "double" } else { register };
    let extension = ["signext", "zeroext"].into_iter().find(|word| has(word));
    format!("{:?} {register} {extension:?}", between('[', ' '))
}

#[test]
fn signatures_are_clangs_on_every_target() {
    for triple in ["linux-arm", "macos", "macos-x86", "aarch64-apple-ios-simulator", "windows", "wasm"] {
        let target = Target::named(triple).unwrap();
        let (builder, cases, declarations) = generate(target.clone());
        let emit = |opt, format| sx_backend::emit(&builder.context.program, &builder.reachable, &settings(opt), format);
        assert!(!emit(Opt::None, Format::Object).unwrap().is_empty());
        let ours = String::from_utf8(emit(Opt::None, Format::Llvm).unwrap()).unwrap();

        let heads =
            cases.iter().enumerate().map(|(n, case)| c_head(&format!("sx_{n}"), &case.result, &case.params, ""));
        let uses: String =
            heads.clone().enumerate().map(|(n, head)| format!("{head}; void *use_{n} = sx_{n};\n")).collect();
        let source = tempfile::Builder::new().suffix(".c").tempfile().unwrap();
        fs::write(&source, format!("{declarations}{uses}")).unwrap();
        let flags = ["-target", &target.triple, "-w", "-S", "-emit-llvm", "-o", "-"];
        let clangs = stdout(Command::new("clang-22").args(flags).arg(source.path()));
        let (ours, clangs) = (prototypes(&ours), prototypes(&clangs));

        for (n, head) in heads.enumerate() {
            // clang leaves a bare vector of 8 bytes to LLVM there, where the convention and GCC make it an integer.
            let is_short = |shape: &Shape| {
                let types = &builder.context.program.types;
                types.fixed_len(shape.ty).is_some() && types.layout(shape.ty).size == 8
            };
            if !(target.os == Os::Windows && cases[n].params.iter().chain([&cases[n].result]).any(is_short)) {
                assert_eq!(passings(ours[&n], &target), passings(clangs[&n], &target), "{triple}: {head}");
            }
        }
    }
}
