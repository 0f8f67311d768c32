use super::world::{Builder, World};
use crate::interpreter::{Failure, Purpose};
use sx_ir::languages::ssa::Inst;
use sx_ir::*;

fn data(world: &World, value: &Known) -> Data {
    let &Known::Data(data) = value else { panic!("{value:?} is not data") };
    world.context.program.data[data].clone()
}

fn pointee(world: &World, address: Address) -> Data {
    let Symbol::Data(data) = address.base else { panic!("{address:?} is not data") };
    world.context.program.data[data].clone()
}

fn both_widths() -> [World; 2] {
    [World::new(), World::for_target(Target::named("wasm").unwrap())]
}

#[test]
fn scalars_become_their_own_kind_of_constant() {
    let mut world = World::new();
    let (tag, number) = (world.types().runtime_tag(Type::F32), world.context.program.tag_number(Name::new("Bad")));
    assert_eq!(world.run(Type::U64, |b| b.int(-1)), Known::Int(u64::MAX.into()));
    assert_eq!(world.run(Type::BOOL, |b| b.bits(Scalar::Bool, 1)), Known::Bool(true));
    assert_eq!(world.run(Type::TYPE, |b| b.int(tag)), Known::Type(Type::F32));
    assert_eq!(world.run(Type::ANY_TAG, |b| b.bits(Scalar::I32, number.into())), Known::Tag(Name::new("Bad")));
    assert_eq!(world.run(Type::RAW_POINTER, |b| b.bits(Scalar::Pointer, 0)), Known::Zero);
    world.assert_fault("not a value of the type", Type::ANY_TAG, |b| b.bits(Scalar::I32, 9));
    let function = world.declare("f", &[], Type::VOID);
    let ty = world.types().function(&[], Type::VOID);
    assert_eq!(world.run(ty, |b| b.symbol(Symbol::Function(function))), Known::Function(function));
}

#[test]
fn cycles_and_hidden_pointers_are_followed() {
    for mut world in both_widths() {
        let text = Symbol::String(Bytes::new("text"));
        let result = world.run(Type::RAW_POINTER, |b| {
            let (source, target, text) = (b.slot(Type::ANY), b.malloc(17), b.symbol(text));
            let end = b.offset(target, 17);
            b.store(source, 0, end);
            b.store(source, 8, text);
            let unaligned = b.offset(target, 1);
            b.emit(Inst::Copy { target: unaligned, source, size: Size(16), align: Align(1) });
            target
        });
        let [(0, address)] = data(&world, &result).pointers[..] else { panic!("the result is one pointer") };
        let block = pointee(&world, address);
        assert_eq!(block.pointers, [(1, Address { offset: 17, ..address }), (9, text.into())]);
        assert_eq!(block.bytes, [0; 17]);
    }
}

#[test]
fn a_number_over_a_pointer_is_a_number() {
    for mut world in both_widths() {
        let ty = world.types().tuple(&[Type::S64]);
        let result = world.run(ty, |b| {
            let (slot, pointer) = (b.slot(ty), b.malloc(1));
            b.store(slot, 0, pointer);
            b.store_int(slot, 0, 3);
            slot
        });
        let baked = data(&world, &result);
        assert_eq!((baked.bytes, baked.pointers), (3u64.to_le_bytes().into(), Vec::new()));
    }
}

#[test]
fn a_pointer_copied_as_a_number_is_found_by_its_type() {
    let mut world = World::new();
    let tag = world.types().runtime_tag(Type::STRING);
    let result = world.run(Type::ANY, |b| {
        let (text, word, any) = (b.string("held"), b.slot(Type::S64), b.slot(Type::ANY));
        b.store(word, 0, text);
        let number = b.load(Scalar::I64, word, 0);
        b.store_int(any, 0, tag);
        b.store(any, 8, number);
        any
    });
    let [(8, address)] = data(&world, &result).pointers[..] else { panic!("the `Any` holds one pointer") };
    assert_eq!(pointee(&world, address).pointers, [(0, Symbol::String(Bytes::new("held")).into())]);
}

#[test]
fn a_stale_pointer_is_an_error_only_where_the_type_exposes_it() {
    let mut world = World::new();
    let ty = world.types().optional(Type::STRING);
    let optional = |is_present: bool| {
        move |b: &mut Builder| {
            let (slot, pointer, flag) = (b.slot(ty), b.malloc(4), b.bits(Scalar::Bool, is_present.into()));
            b.store(slot, 0, pointer);
            b.store_int(slot, 8, 4);
            b.store(slot, 16, flag);
            b.free(pointer);
            slot
        }
    };
    world.assert_fault("points to memory that has been freed", ty, optional(true));
    let result = world.run(ty, optional(false));
    assert_eq!(data(&world, &result).bytes, [0; 24]);
}

#[test]
fn a_slice_must_fit_what_it_points_to() {
    let mut world = World::new();
    let ty = world.types().slice(Type::S64);
    world.assert_fault("beyond the end", ty, |b| {
        let pointer = b.malloc(16);
        b.slice(pointer, 3)
    });
}

#[test]
fn an_initial_value_may_point_to_a_temporary_but_not_to_the_heap() {
    let mut world = World::new();
    assert!(world.attempt(Purpose::Initial, Type::RAW_POINTER, |b| b.slot(Type::S64)).is_ok());
    let before = world.context.program.data.len();
    assert!(matches!(world.attempt(Purpose::Initial, Type::RAW_POINTER, |b| b.malloc(8)), Err(Failure::GaveUp)));
    assert_eq!(world.context.program.data.len(), before);
}
