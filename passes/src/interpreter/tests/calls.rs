use super::world::{Builder, SITE, USERS, World};
use crate::interpreter::{Failure, Purpose};
use crate::machine::lower_abi::Prototype;
use crate::{CCall, CInterface, Callback, Unavailable};
use sx_ir::*;

#[test]
fn aggregates_are_passed_by_value() {
    let mut world = World::new();
    let shorten = world.function("shorten", &[Type::STRING], Type::STRING, |b, params| {
        b.store_int(params[0], 8, 2);
        Some(params[0])
    });
    for (is_original, expected) in [(true, "hello"), (false, "he")] {
        let result = world.run(Type::STRING, |b| {
            let original = b.string("hello");
            let shortened = b.call(shorten, &[original]);
            if is_original { original } else { shortened }
        });
        assert_eq!(result, Known::String(Bytes::new(expected)));
    }
}

#[test]
fn a_trap_shows_the_calls_that_led_to_it() {
    let mut world = World::new();
    let abort = world.role(Role::Abort, &[Type::STRING; 2], Type::NEVER);
    let trap = world.role(Role::Trap, &[], Type::NEVER);
    world.define(trap, |b, _| {
        let what = b.string("division by zero");
        b.call(abort, &[what, what]);
        None
    });
    let inner = world.function("inner", &[], Type::S64, |b, _| Some(b.call(trap, &[])));
    let outer = world.function("outer", &[], Type::S64, |b, _| Some(b.call(inner, &[])));
    let fault = world.fault(Type::S64, |b| b.call(outer, &[]));
    assert_eq!((fault.code, fault.title.as_str()), (Code::ComptimeTrap, "compile-time code trapped: division by zero"));
    let trail: Vec<_> = fault.trail.iter().map(|remark| (remark.span, remark.text.as_str())).collect();
    let expected = [
        (USERS, "in `inner`, called here"),
        (USERS, "in `outer`, called here"),
        (SITE, "while running this at compile time"),
    ];
    assert_eq!(trail, expected);
    assert!(world.gives_up(|b| b.call(outer, &[])));
}

#[test]
fn endless_recursion_has_a_short_trail() {
    let mut world = World::new();
    let [ping, pong] = ["ping", "pong"].map(|name| world.declare(name, &[], Type::S64));
    world.define(ping, |b, _| Some(b.call(pong, &[])));
    world.define(pong, |b, _| Some(b.call(ping, &[])));
    let fault = world.fault(Type::S64, |b| b.call(ping, &[]));
    assert_eq!((fault.code, fault.trail.len()), (Code::ComptimeLimit, 17));
}

#[test]
fn a_call_through_a_pointer_is_checked() {
    let mut world = World::new();
    let seven = world.function("seven", &[], Type::S64, |b, _| Some(b.int(7)));
    let (right, wrong) = (world.types().function(&[], Type::S64), world.types().function(&[], Type::STRING));
    let apply = world.function("apply", &[right], Type::S64, |b, params| Some(b.call_as(right, params[0], &[])));
    let misapply =
        world.function("misapply", &[right], Type::STRING, |b, params| Some(b.call_as(wrong, params[0], &[])));
    let call = |function, symbol| {
        move |b: &mut Builder| {
            let pointer = b.symbol(symbol);
            b.call(function, &[pointer])
        }
    };
    assert_eq!(world.run(Type::S64, call(apply, Symbol::Function(seven))), Known::Int(7));
    world.assert_fault("not point to a function", Type::S64, call(apply, Symbol::String(Bytes::new(""))));
    world.assert_fault("was called as", Type::STRING, call(misapply, Symbol::Function(seven)));
}

#[test]
fn a_late_function_is_chosen_by_its_first_argument() {
    let mut world = World::new();
    let late = world.declare("late", &[Type::S64], Type::S64);
    world.context.program.functions[late].is_late = true;
    for answer in [10, 20] {
        world.function("special", &[Type::S64], Type::S64, |b, _| Some(b.int(answer)));
    }
    let by_key = world.function("by_key", &[Type::S64], Type::S64, |b, params| Some(b.call(late, params)));
    let result = world.run(Type::S64, |b| {
        let [first, second] = [1, 2].map(|key| {
            let key = b.int(key);
            b.call(by_key, &[key])
        });
        b.op(MachineOp::Subtract, first, second)
    });
    assert_eq!(result, Known::Int(-10));
}

#[test]
fn a_nested_run_leaves_the_outer_one_alone() {
    let mut world = World::new();
    let global = world.global(Type::S64, Initial::Zero, |_| {});
    let needs_value = world.function("needs_value", &[], Type::S64, |b, _| Some(b.int(1)));
    let nested = world.function("nested", &[], Type::STRING, |b, _| Some(b.string("overwrites registers")));
    world.nested.insert(needs_value, nested);
    let result = world.run(Type::S64, |b| {
        let (slot, global) = (b.slot(Type::S64), b.symbol(global));
        b.store_int(slot, 0, 41);
        b.store_int(global, 0, 1);
        b.call(needs_value, &[]);
        let [first, second] = [slot, global].map(|address| b.load(Scalar::I64, address, 0));
        b.op(MachineOp::Add, first, second)
    });
    assert_eq!(result, Known::Int(42));
}

#[test]
fn output_and_build_settings_reach_the_environment() {
    let mut world = World::new();
    let write = world.role(Role::WriteOutput, &[Type::S32, Type::BYTES_POINTER, Type::S64], Type::VOID);
    let print = |b: &mut Builder| {
        let args = [b.bits(Scalar::I32, 1), b.symbol(Symbol::String(Bytes::new("hi"))), b.int(2)];
        b.call(write, &args);
        args[2]
    };
    assert!(world.gives_up(print));
    world.run(Type::S64, print);
    assert_eq!(world.output, b"hi");

    let add = world.role(Role::BuildAdd, &[Type::STRING; 2], Type::VOID);
    let get = world.role(Role::BuildGet, &[Type::STRING, Type::S64], Type::STRING);
    let result = world.run(Type::STRING, |b| {
        let args = [b.string("flag"), b.string("-lm"), b.int(0)];
        b.call(add, &args[..2]);
        b.call(get, &[args[0], args[2]])
    });
    assert_eq!(result, Known::String(Bytes::new("-lm")));
}

/// A C library whose one function, `fetch`, calls its argument and returns the address of `NUMBER`.
struct Library;

static NUMBER: u64 = 99;
const FIRST_CALLBACK: usize = 0x1000_0000;

impl CInterface for Library {
    fn resolve(&mut self, foreign: &Foreign) -> Result<usize, Unavailable> {
        if foreign.symbol.as_str() == "fetch" { Ok(1) } else { Err(Unavailable::Symbol) }
    }

    fn callback(&mut self, _: &Prototype, token: u64) -> Result<usize, String> {
        Ok(FIRST_CALLBACK + token as usize)
    }

    fn prepare(&mut self, _: &Prototype, _: Option<u32>) -> Result<Box<dyn CCall>, String> {
        Ok(Box::new(Library))
    }

    fn flush(&mut self) {}
}

impl CCall for Library {
    unsafe fn call(
        &self,
        _: usize,
        args: &[*const u8],
        result: *mut u8,
        callback: &mut Callback,
    ) -> Result<(), &'static str> {
        // SAFETY: the tests declare it as taking a function and returning a pointer.
        unsafe {
            let flow = callback((args[0].cast::<usize>().read() - FIRST_CALLBACK) as u64, &[], std::ptr::null_mut());
            result.cast::<*const u64>().write(&NUMBER);
            if flow.is_break() { Err("abandoned") } else { Ok(()) }
        }
    }
}

fn foreign(world: &mut World, name: &str, params: &[Type], result: Type) -> Instance {
    let function = world.declare(name, params, result);
    let foreign = Foreign { symbol: Name::new(name), library: Name::new("c"), library_span: USERS, is_variadic: false };
    world.context.program.functions[function].linkage = Linkage::Foreign(foreign);
    function
}

#[test]
fn memory_of_c_is_usable_but_cannot_be_baked() {
    let mut world = World::new();
    world.c = Some(Box::new(Library));
    let fetch = foreign(&mut world, "fetch", &[Type::RAW_POINTER], Type::RAW_POINTER);
    let fine = world.function("fine", &[], Type::VOID, |_, _| None);
    let faulty = world.function("faulty", &[], Type::VOID, |b, _| {
        let wild = b.bits(Scalar::Pointer, 0x2000);
        b.store_int(wild, 0, 1);
        None
    });
    let fetch = |b: &mut Builder, callback| {
        let callback = b.symbol(Symbol::Function(callback));
        b.call(fetch, &[callback])
    };
    let result = world.run(Type::S64, |b| {
        let pointer = fetch(b, fine);
        b.load(Scalar::I64, pointer, 0)
    });
    assert_eq!(result, Known::Int(99));
    world.assert_fault("write through an invalid pointer", Type::RAW_POINTER, |b| {
        let pointer = fetch(b, fine);
        b.store_int(pointer, 0, 1);
        pointer
    });
    world.assert_fault("belongs to C", Type::RAW_POINTER, |b| fetch(b, fine));
    let fault = world.fault(Type::RAW_POINTER, |b| fetch(b, faulty));
    assert_eq!(fault.trail[0].text, "in `faulty`, called here");
}

#[test]
fn c_may_be_missing_switched_off_or_for_another_target() {
    let attempt = |mut world: World, purpose| {
        let absent = foreign(&mut world, "absent", &[], Type::S64);
        world.attempt(purpose, Type::S64, |b| b.call(absent, &[])).err().unwrap()
    };
    let with_c = |mut world: World| {
        world.c = Some(Box::new(Library));
        world
    };
    let has_code = |failure, code| matches!(failure, Failure::Fault(diagnostic) if diagnostic.code == code);
    assert!(matches!(attempt(World::new(), Purpose::Explicit), Failure::NeedsC(USERS)));
    assert!(matches!(attempt(with_c(World::new()), Purpose::Automatic), Failure::GaveUp));
    assert!(has_code(attempt(with_c(World::new()), Purpose::Explicit), Code::MissingSymbol));
    let wasm = World::for_target(Target::named("wasm").unwrap());
    assert!(has_code(attempt(with_c(wasm), Purpose::Explicit), Code::MissingSymbol));
}

#[test]
fn the_realloc_of_c_never_sees_our_memory() {
    let mut world = World::new();
    let realloc = foreign(&mut world, "realloc", &[Type::RAW_POINTER, Type::U64], Type::RAW_POINTER);
    let result = world.run(Type::S64, |b| {
        let args = [b.malloc(8), b.int(800)];
        b.store_int(args[0], 0, 5);
        let grown = b.call(realloc, &args);
        b.store_int(grown, 792, 1);
        b.load(Scalar::I64, grown, 0)
    });
    assert_eq!(result, Known::Int(5));
}
