use crate::emit::Build;
use crate::emit::handwritten::{Handwritten, typed};
use crate::machine::{build_ssa, verify::verify};
use sx_ir::languages::checked::{Expr, ExprId, Tree};
use sx_ir::print::Dump;
use sx_ir::{BinaryOp, Body, CompareOp, Const, LocalKind, Type, TypeKind};

fn draft() -> Handwritten<Tree> {
    Handwritten::new(Tree::new(Body::default()))
}

/// The verified SSA of the statements, without its heading and with `;` between its lines.
fn lowered(f: &mut Handwritten<Tree>, statements: &[ExprId]) -> String {
    let end = f.tree.add(typed(Type::NEVER), Expr::Return { value: None });
    f.tree.root = f.after(statements.to_vec(), end);
    let tree = build_ssa::run(&super::run(&f.tree, &mut f.context), &mut f.context);
    verify(&tree, &f.context.program).unwrap();
    let text = tree.to_text(&f.context.program);
    let lines = text.lines().map(str::trim).skip_while(|line| *line != "b0:").skip(1);
    lines.take_while(|line| *line != "}").collect::<Vec<_>>().join("; ").replace(":;", ":")
}

fn pair(f: &mut Handwritten<Tree>) -> Type {
    f.types_mut().tuple(&[Type::S64; 2])
}

#[test]
fn a_value_that_reads_its_target_goes_through_a_temporary() {
    let mut f = draft();
    let ty = pair(&mut f);
    let [a, b] = ["a", "b"].map(|name| f.named(name, ty, LocalKind::Variable).1);
    let results = [b, a, a].map(|source| f.invoke("f", &[source], ty));
    let stores = results.map(|result| f.store(a, result));
    let through = "call @f($a0) into $t2; copy $a0, $t2, 16";
    assert_eq!(lowered(&mut f, &stores), format!("call @f($b1) into $a0; {through}; {through}; return"));
}

#[test]
fn an_argument_is_copied_only_if_a_later_one_can_change_it() {
    let mut f = draft();
    let ty = pair(&mut f);
    let [private, shared] = ["private", "shared"].map(|name| f.named(name, ty, LocalKind::Variable).1);
    let address = f.address(shared);
    let change = f.invoke("change", &[address], Type::VOID);
    let call = f.invoke("f", &[private, shared, change, shared], Type::VOID);
    let expected = "copy $t2, $shared1, 16; call @change($shared1); call @f($private0, $t2, $shared1); return";
    assert_eq!(lowered(&mut f, &[call]), expected);
}

#[test]
fn a_condition_jumps_straight_to_its_outcomes_and_dead_code_goes() {
    let mut f = draft();
    let [a, b] = ["a", "b"].map(|name| f.invoke(name, &[], Type::BOOL));
    let not_b = f.not(b);
    let (both, stop) = (f.all(typed(Type::BOOL), &[a, not_b]), f.invoke("stop", &[], Type::NEVER));
    let then = f.sequence(typed(Type::VOID), &[stop, a]);
    let statement = f.when(both, then);
    let expected = "%1: bool = call @a(); branch %1, b1, b3; b1: %3: bool = call @b(); branch %3, b3, b2; \
        b2: call @stop(); unreachable; b3: return";
    assert_eq!(lowered(&mut f, &[statement]), expected);
}

#[test]
fn a_table_of_constants_is_data() {
    let mut f = draft();
    let (element, ty) = (Type::int(true, 16), f.types_mut().intern(TypeKind::Array(100_000, Type::int(true, 16))));
    let elements: Vec<_> = (0..100_000).map(|index| f.constant(typed(element), Const::int(index % 3 - 1))).collect();
    let elements = f.tree.list(&elements);
    let (local, table) = (f.named("t", ty, LocalKind::Variable).0, f.tree.add(typed(ty), Expr::Array { elements }));
    let statement = f.declare(local, table);
    assert_eq!(lowered(&mut f, &[statement]), "copy $t0, @table, 200000; return");
    assert_eq!(f.context.program.data[sx_ir::DataId(0)].bytes[..6], [255, 255, 0, 0, 1, 0]);
}

#[test]
fn odd_widths_saturate_and_wrap() {
    let mut f = draft();
    let float = f.invoke("f", &[], Type::F32);
    let (small, one) = (f.cast(Type::int(false, 3), float), f.constant(typed(Type::int(false, 3)), Const::int(1)));
    let sum = f.binary(BinaryOp::Add, small, one);
    let statement = f.invoke("g", &[sum], Type::VOID);
    let expected = "%1: f32 = call @f(); %2: i8 = fptoui %1; %4: bool = ult 7, %2; %5: i8 = select %4, 7, %2; \
        %7: i8 = add %5, 1; %8: i8 = and %7, 7; call @g(%8); return";
    assert_eq!(lowered(&mut f, &[statement]), expected);
}

#[test]
fn every_cast_and_operator_gives_well_typed_code() {
    use BinaryOp::{Add, And, Divide, Multiply, Remainder, ShiftLeft, ShiftRight, Subtract};
    let mut f = draft();
    let ints: Vec<_> =
        [1, 3, 8, 24, 32, 64].into_iter().flat_map(|bits| [true, false].map(|sign| Type::int(sign, bits))).collect();
    let scalars = [&ints[..], &[Type::BOOL, Type::F32, Type::F64, Type::RAW_POINTER]].concat();
    let mut results = Vec::new();
    for &ty in &scalars {
        for value in [f.invoke("f", &[], ty), f.constant(typed(ty), Const::ZERO)] {
            results.extend(scalars.iter().map(|&to| f.cast(to, value)));
            results.push(f.compare(CompareOp::Greater, value, value));
        }
    }
    for &lane in &ints {
        let vectors = [3, 8].map(|count| f.types_mut().intern(TypeKind::Vector(count, lane)));
        for ty in [lane, vectors[0], vectors[1]] {
            let (value, count) = (f.invoke("f", &[], ty), f.invoke("f", &[], Type::U32));
            results.extend([Add, Subtract, Multiply, Divide, Remainder, And].map(|op| f.binary(op, value, value)));
            results.extend([ShiftLeft, ShiftRight].map(|op| f.binary(op, value, count)));
        }
    }
    let statements: Vec<_> = results.iter().map(|&result| f.invoke("keep", &[result], Type::VOID)).collect();
    assert_eq!(lowered(&mut f, &statements).matches("@keep").count(), results.len());
}
