use super::world::{Builder, World};
use sx_ir::languages::ssa::{Choice, Exit, Inst};
use sx_ir::*;

fn fib(world: &mut World) -> Instance {
    let fib = world.declare("fib", &[Type::S64], Type::S64);
    world.define(fib, |b, params| {
        let two = b.int(2);
        let is_small = b.test(Test::SignedLess, params[0], two);
        b.branch(is_small, (1, &[]), (2, &[]));
        b.jump(3, &[params[0]]);
        let [first, second] = [-1, -2].map(|step| {
            let smaller = b.plus(params[0], step);
            b.call(fib, &[smaller])
        });
        let sum = b.op(MachineOp::Add, first, second);
        b.jump(3, &[sum]);
        Some(b.param())
    });
    fib
}

fn count_primes(b: &mut Builder, limit: i64) -> Value {
    let (crossed, limit, zero, two) = (b.malloc(limit), b.int(limit), b.int(0), b.int(2));
    b.jump(1, &[two, zero]);
    let (candidate, count) = (b.param(), b.param());
    let has_more = b.test(Test::SignedLess, candidate, limit);
    b.branch(has_more, (2, &[]), (7, &[]));
    let (flag, next) = (b.element(crossed, candidate, 1), b.plus(candidate, 1));
    let is_crossed = b.load(Scalar::Bool, flag, 0);
    b.branch(is_crossed, (1, &[next, count]), (3, &[]));
    let (square, counted) = (b.op(MachineOp::Multiply, candidate, candidate), b.plus(count, 1));
    b.jump(4, &[square]);
    let multiple = b.param();
    let has_more = b.test(Test::SignedLess, multiple, limit);
    b.branch(has_more, (5, &[]), (1, &[next, counted]));
    let is_in_bounds = b.test(Test::UnsignedLess, multiple, limit);
    b.branch(is_in_bounds, (6, &[]), (7, &[]));
    let (flag, yes) = (b.element(crossed, multiple, 1), b.bits(Scalar::Bool, 1));
    b.store(flag, 0, yes);
    let following = b.op(MachineOp::Add, multiple, candidate);
    b.jump(4, &[following]);
    count
}

#[test]
fn recursion_and_loops_compute() {
    let mut world = World::new();
    let fib = fib(&mut world);
    let result = world.run(Type::S64, |b| {
        let n = b.int(20);
        b.call(fib, &[n])
    });
    assert_eq!(result, Known::Int(6765));
    assert_eq!(world.run(Type::S64, |b| count_primes(b, 10_000)), Known::Int(1229));
}

#[test]
fn block_parameters_are_set_all_at_once() {
    let result = World::new().run(Type::S64, |b| {
        let start = [1, 10, 0].map(|number| b.int(number));
        b.jump(1, &start);
        let (first, second, round, three) = (b.param(), b.param(), b.param(), b.int(3));
        let (again, next) = (b.test(Test::NotEqual, round, three), b.plus(round, 1));
        b.branch(again, (1, &[second, first, next]), (2, &[]));
        b.op(MachineOp::Subtract, first, second)
    });
    assert_eq!(result, Known::Int(9));
}

#[test]
fn a_switch_finds_its_key() {
    for (subject, expected) in [(-1, 10), (7, 20), (0, 30)] {
        let result = World::new().run(Type::S64, |b| {
            let mut edge = |answer| {
                let answer = b.int(answer);
                b.edge(1, &[answer])
            };
            let (first, second, otherwise) = (edge(10), edge(20), edge(30));
            let choices = [Choice { key: b.int(-1), edge: first }, Choice { key: b.int(7), edge: second }];
            let exit = Exit::Switch { subject: b.int(subject), choices: b.tree.list(&choices), otherwise };
            b.end(exit);
            b.param()
        });
        assert_eq!(result, Known::Int(expected));
    }
}

#[test]
fn narrow_integers_wrap_and_keep_their_sign() {
    use MachineOp::*;
    let cases = [
        (Add, 100, 100, -56),
        (SignedDivide, -7, 2, -3),
        (SignedRemainder, -7, 2, -1),
        (SignedShiftRight, -128, 7, -1),
        (UnsignedShiftRight, -128, 7, 1),
    ];
    for (op, left, right, expected) in cases {
        let result = World::new().run(Type::int(true, 8), |b| {
            let [left, right] = [left, right].map(|number: i8| b.bits(Scalar::I8, (number as u8).into()));
            b.op(op, left, right)
        });
        assert_eq!(result, Known::Int(expected), "{op}");
    }
}

#[test]
fn floats_saturate_and_round_once() {
    let mut world = World::new();
    for (number, expected) in [(1e30, i32::MAX), (-1e30, i32::MIN), (f64::NAN, 0), (-2.9, -2)] {
        let result = world.run(Type::S32, |b| {
            let number = b.float(Scalar::F32, number);
            b.cast(CastOp::FloatToSigned, Scalar::I32, number)
        });
        assert_eq!(result, Known::Int(expected.into()));
    }
    let number = (1i64 << 60) + (1 << 36) + 1;
    let result = world.run(Type::F32, |b| {
        let number = b.int(number);
        b.cast(CastOp::SignedToFloat, Scalar::F32, number)
    });
    assert_eq!(result, Known::Float(FloatBits::new((number as f32).into())));
}

#[test]
fn vectors_compute_lane_by_lane() {
    let result = World::new().run(Type::F32, |b| {
        let ty = b.world.types().intern(TypeKind::Vector(3, Type::F32));
        let (vector, lane) = (b.slot(ty), b.float(Scalar::F32, 1.5));
        b.store(vector, 8, lane);
        b.emit(Inst::Lanes {
            op: MachineOp::FloatMultiply,
            lane: Scalar::F32,
            count: 3,
            target: vector,
            left: vector,
            right: vector,
        });
        b.load(Scalar::F32, vector, 8)
    });
    assert_eq!(result, Known::Float(FloatBits::new(2.25)));
}

#[test]
fn an_endless_loop_meets_the_step_limit() {
    let fault = World::new().fault(Type::S64, |b| {
        b.jump(0, &[]);
        b.int(0)
    });
    assert_eq!(fault.code, Code::ComptimeLimit);
    assert!(fault.hints[0].contains("--comptime-limit"));
}
