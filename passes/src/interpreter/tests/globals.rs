use super::world::{Builder, World};
use crate::interpreter::{Failure, Purpose};
use sx_ir::*;

fn read(global: Symbol) -> impl Fn(&mut Builder) -> Value {
    move |b| {
        let address = b.symbol(global);
        b.load(Scalar::I64, address, 0)
    }
}

fn increment(global: Symbol) -> impl Fn(&mut Builder) -> Value {
    move |b| {
        let (old, address) = (read(global)(b), b.symbol(global));
        let new = b.plus(old, 1);
        b.store(address, 0, new);
        new
    }
}

fn five(world: &mut World) -> DataId {
    let data =
        Data { name: Name::EMPTY, bytes: 5u64.to_le_bytes().into(), align: 8, pointers: Vec::new(), is_writable: true };
    world.context.program.data.push(data)
}

#[test]
fn only_explicit_runs_read_a_variable_and_it_keeps_its_value() {
    let mut world = World::new();
    let initial = Initial::Data(five(&mut world));
    let global = world.global(Type::S64, initial, |_| {});
    for expected in [6, 7] {
        assert!(world.gives_up(read(global)));
        let required = world.attempt(Purpose::Required, Type::S64, read(global));
        assert!(matches!(required, Err(Failure::Fault(diagnostic)) if diagnostic.code == Code::NotConstant));
        assert_eq!(world.run(Type::S64, increment(global)), Known::Int(expected));
    }
    assert!(world.attempt(Purpose::Initial, Type::RAW_POINTER, |b| b.symbol(global)).is_ok());
}

#[test]
fn a_start_up_constant_is_initialised_once_by_explicit_runs() {
    let mut world = World::new();
    let initializer = world.declare("initializer", &[], Type::S64);
    let global = world.global(Type::S64, Initial::AtStartUp(initializer), |global| global.is_constant = true);
    world.define(initializer, |b, _| Some(increment(global)(b)));
    for _ in 0..2 {
        assert!(world.gives_up(read(global)));
        assert_eq!(world.run(Type::S64, read(global)), Known::Int(1));
    }
}

#[test]
fn each_run_has_its_own_thread_locals_of_the_library() {
    let mut world = World::new();
    let of_library =
        world.global(Type::S64, Initial::Zero, |global| (global.is_thread_local, global.span) = (true, Span::NONE));
    let of_user = world.global(Type::S64, Initial::Zero, |global| global.is_thread_local = true);
    for purpose in [Purpose::Automatic, Purpose::Explicit, Purpose::Automatic] {
        assert!(matches!(world.attempt(purpose, Type::S64, increment(of_library)), Ok(Known::Int(1))));
    }
    assert!(world.gives_up(read(of_user)));
}

#[test]
fn automatic_runs_neither_change_data_nor_see_changes_to_it() {
    let mut world = World::new();
    let data = Symbol::Data(five(&mut world));
    assert!(!world.gives_up(read(data)));
    assert!(world.gives_up(increment(data)));
    assert_eq!(world.run(Type::S64, increment(data)), Known::Int(6));
    assert!(world.gives_up(read(data)));
}
