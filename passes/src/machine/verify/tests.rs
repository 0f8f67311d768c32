use super::verify;
use crate::machine::sketch::Sketch;
use sx_ir::languages::ssa::{Block, Choice, Edge, Exit, Inst, Tree};
use sx_ir::tree::List;
use sx_ir::{BlockId, CastOp, Dest, MachineOp, Program, Scalar, Value, ValueKind};

const CONDITION: Value = Value(0);
const NUMBER: Value = Value(1);
const SUM: Value = Value(2);

/// What the verifier says after `damage` to this function:
///
/// ```text
/// b0: branch %0, b1, b2(%1)    b1: %2 = add %1, %1; jump b2(%2)    b2(%3): return %3
/// ```
fn verdict(damage: impl FnOnce(&mut Tree, &Program, &mut [Block])) -> Result<(), String> {
    let mut f = Sketch::new();
    let x = f.variable(None);
    f.set(x, f.n);
    f.branch(1, 2);
    f.increase(x, f.n);
    f.jump(2);
    f.give(x);
    let (mut tree, program) = f.into_ssa();
    let mut blocks = tree[tree.root].to_vec();
    damage(&mut tree, &program, &mut blocks);
    tree.root = tree.list(&blocks);
    verify(&tree, &program)
}

fn with_inst(inst: impl FnOnce(&mut Tree, &Program) -> Inst) -> Result<(), String> {
    verdict(|tree, program, blocks| {
        let first = tree[blocks[1].insts][0];
        tree[first] = inst(tree, program);
    })
}

fn with_exit(block: usize, exit: impl FnOnce(&mut Tree) -> Exit) -> Result<(), String> {
    verdict(|tree, _, blocks| tree[blocks[block].exit] = exit(tree))
}

fn edge(tree: &mut Tree, target: u32, args: &[Value]) -> Edge {
    Edge { target: BlockId(target), args: tree.list(args) }
}

#[track_caller]
fn assert_rejected(verdict: Result<(), String>, reason: &str) {
    let violation = verdict.unwrap_err();
    assert!(violation.contains(reason), "{violation}");
}

#[test]
fn accepts_the_undamaged_function() {
    assert_eq!(verdict(|_, _, _| {}), Ok(()));
}

#[test]
fn rejects_blocks_out_of_order() {
    assert_rejected(verdict(|_, _, blocks| blocks.swap(1, 2)), "labelled");
    assert_rejected(with_exit(0, |tree| Exit::Jump { edge: edge(tree, 2, &[NUMBER]) }), "no earlier block leads to b1");
    assert_rejected(with_exit(1, |tree| Exit::Jump { edge: edge(tree, 0, &[]) }), "may not jump to b0");
}

#[test]
fn rejects_bad_definitions() {
    let add = |dest, left| Inst::Arithmetic { dest: Dest(dest), op: MachineOp::Add, left, right: NUMBER };
    assert_rejected(with_inst(|_, _| add(NUMBER, NUMBER)), "%1 is defined twice");
    assert_rejected(with_inst(|_, _| add(SUM, SUM)), "%2 is not defined on every path");
    assert_rejected(with_exit(2, |_| Exit::Return { value: Some(SUM) }), "%2 is not defined on every path");
}

#[test]
fn rejects_bad_edges() {
    assert_rejected(with_exit(1, |tree| Exit::Jump { edge: edge(tree, 2, &[]) }), "() stands where (i64)");
    assert_rejected(with_exit(1, |tree| Exit::Jump { edge: edge(tree, 2, &[CONDITION]) }), "(bool) stands where (i64)");
    let switch = |tree: &mut Tree| {
        let (key, edge) = (tree.tables.value(Scalar::I64, ValueKind::Int(7)), edge(tree, 2, &[SUM]));
        Exit::Switch { subject: NUMBER, choices: tree.list(&[Choice { key, edge }; 2]), otherwise: edge }
    };
    assert_rejected(with_exit(1, switch), "repeated");
}

#[test]
fn rejects_bad_operands() {
    let arithmetic = |op, right| Inst::Arithmetic { dest: Dest(SUM), op, left: NUMBER, right };
    assert_rejected(with_inst(|_, _| arithmetic(MachineOp::FloatAdd, NUMBER)), "`fadd` does not apply to `i64`");
    assert_rejected(with_inst(|_, _| arithmetic(MachineOp::Add, CONDITION)), "(i64, bool) stands where (i64, i64)");
    assert_rejected(with_inst(|_, _| Inst::Cast { dest: Dest(SUM), op: CastOp::SignExtend, value: NUMBER }), "`sext`");
}

#[test]
fn rejects_what_breaks_a_signature() {
    let call = |args: &[Value], into: bool| {
        with_inst(|tree, program| {
            let callee = tree.tables.value(Scalar::Pointer, ValueKind::Undefined);
            let (signature, args) = (program.functions[tree.tables.instance].signature, tree.list(args));
            Inst::Call { dest: Some(Dest(SUM)), into: into.then_some(callee), callee, args, signature, fixed: None }
        })
    };
    assert_eq!(call(&[CONDITION, NUMBER], false), Ok(()));
    assert_rejected(call(&[NUMBER], false), "(i64) stands where (bool, i64)");
    assert_rejected(call(&[CONDITION, NUMBER], true), "(ptr) stands where ()");
    assert_rejected(with_exit(2, |_| Exit::Return { value: None }), "() stands where (i64)");
    assert_rejected(verdict(|tree, _, _| tree.tables.params.reverse()), "not those of the signature");
    assert_rejected(verdict(|_, _, blocks| blocks[2].params = List::EMPTY), "%3 is not defined");
}
