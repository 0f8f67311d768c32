use super::world::World;
use sx_ir::*;

#[test]
fn an_access_stays_within_its_allocation() {
    let mut world = World::new();
    for index in [-1, 3, 4, 8, 1 << 40] {
        world.assert_fault("out of bounds", Type::S64, |b| {
            let [_, middle, _] = [24; 3].map(|size| b.malloc(size));
            let (zero, index) = (b.int(0), b.int(index));
            let index = b.op(MachineOp::Add, zero, index);
            let address = b.element(middle, index, 8);
            b.load(Scalar::I64, address, 0)
        });
    }
    world.assert_fault("8 bytes at offset 4 of a local variable, which has 8 bytes", Type::S64, |b| {
        let slot = b.slot(Type::S64);
        b.load(Scalar::I64, slot, 4)
    });
}

#[test]
fn null_and_wild_pointers_are_diagnosed() {
    for (address, expected) in
        [(0, "null pointer"), (0x1234_5678, "invalid pointer"), (u64::MAX - 3, "invalid pointer")]
    {
        World::new().assert_fault(expected, Type::S64, |b| {
            let pointer = b.bits(Scalar::Pointer, address);
            b.load(Scalar::I64, pointer, 0)
        });
    }
}

#[test]
fn freed_memory_stays_dead_after_later_allocations() {
    let mut world = World::new();
    world.assert_fault("use after free", Type::S64, |b| {
        let pointer = b.malloc(8);
        b.free(pointer);
        b.malloc(8);
        b.load(Scalar::I64, pointer, 0)
    });
    world.assert_fault("double free", Type::S64, |b| {
        let pointer = b.malloc(8);
        b.free(pointer);
        b.free(pointer);
        b.int(0)
    });
    world.assert_fault("no allocator gave out", Type::S64, |b| {
        let slot = b.slot(Type::S64);
        b.free(slot);
        b.int(0)
    });
}

#[test]
fn a_dead_frame_cannot_be_read() {
    let mut world = World::new();
    let leak = world.function("leak", &[], Type::RAW_POINTER, |b, _| Some(b.slot(Type::S64)));
    world.assert_fault("a function that has returned", Type::S64, |b| {
        let [first, _] = [leak; 2].map(|leak| b.call(leak, &[]));
        b.load(Scalar::I64, first, 0)
    });
}

#[test]
fn a_string_constant_cannot_be_written() {
    World::new().assert_fault("read-only", Type::S64, |b| {
        let text = b.symbol(Symbol::String(Bytes::new("long enough")));
        b.store_int(text, 0, 1);
        b.int(0)
    });
}

#[test]
fn memory_is_reused_zeroed_and_runs_out_with_a_diagnostic() {
    let mut world = World::new();
    world.steps = u64::MAX;
    let result = world.run(Type::S64, |b| {
        for _ in 0..20 {
            let pointer = b.malloc(1 << 20);
            b.store_int(pointer, 64, 7);
            b.free(pointer);
        }
        let pointer = b.malloc(1 << 20);
        b.load(Scalar::I64, pointer, 64)
    });
    assert_eq!(result, Known::Int(0));
    world.assert_fault("out of memory", Type::S64, |b| b.malloc(1 << 40));
}
