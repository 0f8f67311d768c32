//! Calls C that the system's compiler built, over generated signatures, and is called back by it.

use super::CLibraries;
use std::fmt::Write;
use std::ops::ControlFlow;
use std::process::Command;
use sx_ir::{Definition, Foreign, Name, Span, Target, Type, TypeKind, Types};
use sx_passes::machine::lower_abi::{LeafCache, Prototype};
use sx_passes::{CInterface, Callback, Unavailable};

const SCALARS: [(Type, &str); 9] = [
    (Type::int(true, 8), "signed char"),
    (Type::U8, "unsigned char"),
    (Type::int(true, 16), "short"),
    (Type::S32, "int"),
    (Type::S64, "long"),
    (Type::F32, "float"),
    (Type::F32, "float"),
    (Type::F64, "double"),
    (Type::F64, "double"),
];

struct Generator {
    types: Types,
    source: String,
    seed: u64,
}

impl Generator {
    fn below(&mut self, limit: u64) -> u64 {
        self.seed = self.seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.seed >> 33) % limit
    }

    /// A type, and its name in C.
    fn any_type(&mut self, depth: u32) -> (Type, String) {
        if depth == 0 || self.below(5) < 2 {
            let (ty, name) = SCALARS[self.below(SCALARS.len() as u64) as usize];
            return (ty, name.into());
        }
        let (mut fields, mut body) = (Vec::new(), String::new());
        for index in 0..=self.below(3) {
            let (mut ty, name) = self.any_type(depth - 1);
            write!(body, "{name} f{index}").unwrap();
            if self.below(5) == 0 {
                let len = 1 + self.below(3);
                ty = self.types.intern(TypeKind::Array(len, ty));
                write!(body, "[{len}]").unwrap();
            }
            body.push_str("; ");
            fields.push((Name::new("field"), ty));
        }
        let (kind, keyword, is_packed) = match self.below(8) {
            0 => (TypeKind::Union, "union", false),
            1 if depth == 2 => (TypeKind::Struct, "struct __attribute__((packed))", true),
            _ => (TypeKind::Struct, "struct", false),
        };
        let ty = self.types.declare(kind, Name::new("T"), Span::NONE);
        self.types.define(ty, Definition::Record { fields, is_packed });
        writeln!(self.source, "typedef {keyword} {{ {body}}} T{};", ty.0).unwrap();
        (ty, format!("T{}", ty.0))
    }

    /// Bytes that are ordinary numbers under any type.
    fn value(&mut self, ty: Type) -> Vec<u8> {
        (0..self.types.layout(ty).size).map(|_| 1 + self.below(100) as u8 + 128 * self.below(2) as u8).collect()
    }

    /// The bytes of the value at `pointer`, without its padding.
    fn contents(&self, ty: Type, pointer: *const u8) -> Vec<u8> {
        let size = |ty| self.types.layout(ty).size;
        let members: Vec<_> = match self.types.kind(ty) {
            TypeKind::Array(len, element) => (0..len).map(|index| (index * size(element), element)).collect(),
            _ => self.types.parts(ty).iter().map(|part| (part.offset, part.ty)).collect(),
        };
        if members.is_empty() {
            // SAFETY: the pointer is to a value of the type.
            return unsafe { std::slice::from_raw_parts(pointer, size(ty) as usize) }.to_vec();
        }
        members.into_iter().flat_map(|(offset, ty)| self.contents(ty, pointer.wrapping_add(offset as usize))).collect()
    }
}

fn prototype(types: &mut Types, params: &[Type], result: Type, fixed: Option<u32>) -> Prototype {
    let function = types.function(params, result);
    Prototype::for_target(&Target::host().unwrap(), function, fixed, types, &mut LeafCache::default())
}

fn foreign(library: &str, symbol: &str) -> Foreign {
    Foreign { symbol: Name::new(symbol), library: Name::new(library), library_span: Span::NONE, is_variadic: false }
}

fn address<T>(value: &T) -> *const u8 {
    std::ptr::from_ref(value).cast()
}

/// Calls a function of the C library that returns an `int`.
fn call(
    name: &str,
    params: &[Type],
    fixed: Option<u32>,
    args: &[*const u8],
    callback: &mut Callback,
) -> Result<i32, &'static str> {
    let mut libraries = CLibraries::new(Vec::new());
    let function = libraries.resolve(&foreign("c", name)).ok().unwrap();
    let prepared = libraries.prepare(&prototype(&mut Types::new(8), params, Type::S32, fixed), fixed).unwrap();
    let mut result = 0i32;
    // SAFETY: each test passes what its function takes.
    unsafe { prepared.call(function, args, (&raw mut result).cast(), callback) }.map(|()| result)
}

#[test]
fn generated_signatures_agree_with_the_c_compiler_in_both_directions() {
    let mut generator = Generator { types: Types::new(8), source: String::new(), seed: 5 };
    let mut signatures = Vec::new();
    for number in 0..300 {
        let (params, names): (Vec<_>, Vec<_>) = (0..=generator.below(11)).map(|_| generator.any_type(2)).unzip();
        let (result, result_name) = generator.any_type(2);
        let declared: Vec<_> = names.iter().enumerate().map(|(index, name)| format!("{name} a{index}")).collect();
        let passed: Vec<_> = (0..names.len()).map(|index| format!("a{index}")).collect();
        // The callback takes the arguments one position earlier, so two equal mistakes cannot cancel out.
        let (names, declared, passed) = (names.join(", "), declared.join(", "), passed.join(", "));
        let relay =
            format!("{result_name} relay{number}({result_name} (*f)({names}), {declared}) {{ return f({passed}); }}");
        writeln!(generator.source, "{relay}").unwrap();
        signatures.push((params, result));
    }
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("relay.c"), &generator.source).unwrap();
    let library = format!("librelay.{}", std::env::consts::DLL_EXTENSION);
    let mut compiler = Command::new("cc");
    compiler.current_dir(folder.path()).args(["-shared", "-fPIC", "-Wno-psabi", "relay.c", "-o", &library]);
    assert!(compiler.status().unwrap().success());

    let mut libraries = CLibraries::new(vec![folder.path().into()]);
    for (number, (params, result)) in signatures.into_iter().enumerate() {
        let inner = libraries.callback(&prototype(&mut generator.types, &params, result, None), number as u64).unwrap();
        let outer = prototype(&mut generator.types, &[&[Type::RAW_POINTER], &params[..]].concat(), result, None);
        let relay = libraries.resolve(&foreign("relay", &format!("relay{number}"))).ok().unwrap();
        let (values, answer) =
            (params.iter().map(|&ty| generator.value(ty)).collect::<Vec<_>>(), generator.value(result));
        let args: Vec<_> = [address(&inner)].into_iter().chain(values.iter().map(|value| value.as_ptr())).collect();
        let contents =
            |args: &[*const u8]| Vec::from_iter(params.iter().zip(args).map(|(&ty, &arg)| generator.contents(ty, arg)));
        let (mut seen, mut returned) = (None, vec![0; answer.len()]);
        let mut callback = |token, args: &[*const u8], room: *mut u8| {
            seen = Some((token, contents(args)));
            // SAFETY: the room is for the result type, whose size `answer` has.
            unsafe { room.copy_from(answer.as_ptr(), answer.len()) };
            ControlFlow::Continue(())
        };
        // SAFETY: the relay was generated from the same types.
        unsafe { libraries.prepare(&outer, None).unwrap().call(relay, &args, returned.as_mut_ptr(), &mut callback) }
            .unwrap();
        assert_eq!(seen, Some((number as u64, contents(&args[1..]))), "the arguments of relay{number}");
        let [returned, answer] = [&returned, &answer].map(|bytes| generator.contents(result, bytes.as_ptr()));
        assert_eq!(returned, answer, "the result of relay{number}");
    }
}

#[test]
fn varargs_are_passed() {
    let mut text = [0u8; 32];
    let params = [Type::BYTES_POINTER, Type::U64, Type::BYTES_POINTER, Type::S32, Type::F64];
    let (target, format) = (text.as_mut_ptr(), c"%d %.2f".as_ptr());
    let args = [address(&target), address(&32u64), address(&format), address(&-7i32), address(&2.5f64)];
    assert_eq!(call("snprintf", &params, Some(3), &args, &mut |_, _, _| ControlFlow::Break(())), Ok(7));
    assert_eq!(&text[..7], b"-7 2.50");
}

#[test]
fn a_crash_in_c_is_survived_every_time() {
    for _ in 0..2 {
        let outcome =
            call("atoi", &[Type::BYTES_POINTER], None, &[address(&8usize)], &mut |_, _, _| ControlFlow::Break(()));
        assert_eq!(outcome, Err("invalid memory access"));
    }
}

#[test]
fn c_is_left_when_a_callback_fails() {
    let compare = prototype(&mut Types::new(8), &[Type::RAW_POINTER; 2], Type::S32, None);
    let compare = CLibraries::new(Vec::new()).callback(&compare, 0).unwrap();
    let (mut numbers, mut calls) = ([3u8, 1, 2], 0);
    let first = numbers.as_mut_ptr();
    let args = [address(&first), address(&3u64), address(&1u64), address(&compare)];
    let outcome = call("qsort", &[Type::U64; 4], None, &args, &mut |_, _, _| {
        calls += 1;
        ControlFlow::Break(())
    });
    assert_eq!((outcome, calls), (Err("its callback failed"), 1));
}

#[test]
fn missing_libraries_and_symbols_are_told_apart() {
    let mut libraries = CLibraries::new(Vec::new());
    assert!(matches!(libraries.resolve(&foreign("no_such_library", "f")), Err(Unavailable::Library(_))));
    assert!(matches!(libraries.resolve(&foreign("c", "no_such_symbol")), Err(Unavailable::Symbol)));
}
