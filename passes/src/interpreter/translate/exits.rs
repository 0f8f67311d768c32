//! The bytecode that leaves a block, and the moves that stand for block parameters.

use super::Translator;
use crate::interpreter::bytecode::{Fork, Op, Reg, passed};
use crate::interpreter::memory::Access;
use rustc_hash::FxHashSet;
use sx_ir::languages::ssa::{Choice, Edge, Exit, Inst};
use sx_ir::{BlockId, Class, Key, Test, Value, ValueKind};

impl Translator<'_> {
    /// `next` is the block whose code will follow.
    pub(super) fn exit(&mut self, exit: Exit, next: BlockId) {
        match exit {
            Exit::Jump { edge } => self.follow(edge, Some(next)),
            Exit::Branch { condition, then, otherwise, .. } => {
                let jumps_if = then.target != next;
                let (taken, passed) = if jumps_if { (then, otherwise) } else { (otherwise, then) };
                let fork = self.fork(condition, jumps_if);
                self.jump(fork, taken);
                self.follow(passed, Some(next));
            }
            Exit::Switch { subject, choices, otherwise } => self.switch(subject, &self.tree[choices], otherwise),
            Exit::Return { value } => self.leave(value),
            Exit::TailCall { callee, args } => self.tail_call(callee, &self.tree[args]),
            Exit::Unreachable => _ = self.emit(Op::Unreachable),
        }
    }

    fn fork(&mut self, condition: Value, jumps_if: bool) -> Op {
        let Some(Inst::Compare { test, left, right, .. }) = self.usage.definitions[condition] else {
            return Op::ForkOnEqual(
                !jumps_if,
                Fork { left: self.reg(condition), right: self.constant(0), distance: 0 },
            );
        };
        let (width, fork) = (self.width(left), Fork { left: self.reg(left), right: self.reg(right), distance: 0 });
        let swapped = Fork { left: fork.right, right: fork.left, ..fork };
        match test {
            Test::Equal => Op::ForkOnEqual(jumps_if, fork),
            Test::NotEqual => Op::ForkOnEqual(!jumps_if, fork),
            Test::SignedLess => Op::ForkOnSignedLess(width, jumps_if, fork),
            Test::SignedLessOrEqual => Op::ForkOnSignedLess(width, !jumps_if, swapped),
            Test::UnsignedLess => Op::ForkOnUnsignedLess(jumps_if, fork),
            Test::UnsignedLessOrEqual => Op::ForkOnUnsignedLess(!jumps_if, swapped),
            _ => Op::Fork(test, width, jumps_if, fork),
        }
    }

    fn switch(&mut self, subject: Value, choices: &[Choice], otherwise: Edge) {
        let keyed = choices.iter().filter_map(|choice| match self.tree.tables.values[choice.key].kind {
            ValueKind::Int(key) => Some((self.width(subject).wrap(key), choice.edge)),
            _ => None,
        });
        let mut keyed: Vec<_> = keyed.collect();
        keyed.sort_by_key(|&(key, _)| key);
        keyed.dedup_by_key(|&mut (key, _)| key);
        let switch = Op::Switch { subject: self.reg(subject), table: self.routine.keys.len() as u32 };
        self.emit(switch);
        self.routine.keys.push(keyed.iter().map(|&(key, _)| key).collect());
        for edge in keyed.into_iter().map(|(_, edge)| edge).chain([otherwise]) {
            self.jump(Op::Jump { distance: 0 }, edge);
        }
    }

    fn leave(&mut self, value: Option<Value>) {
        let source = match (value, self.result) {
            (Some(value), None) => self.reg(value),
            (Some(value), Some((target, size))) => {
                let size = self.constant(size);
                let source = self.locate(value, size, Access::Read);
                self.emit(Op::Copy { target, source, size });
                target
            }
            (None, _) => self.constant(0),
        };
        self.release_slots();
        self.emit(Op::Return { source });
    }

    fn release_slots(&mut self) {
        if self.reserved_slots > 0 {
            self.emit(Op::Release { count: self.reserved_slots });
        }
    }

    /// An aggregate may be in a slot that is about to be released, so the callee reads it from a copy in the frame.
    fn tail_call(&mut self, callee: Value, args: &[Value]) {
        let mut regs = self.arguments(args, self.signature);
        for (reg, ty) in regs.iter_mut().zip(passed(self.types, self.signature)) {
            if self.types.class(ty) == Class::Memory {
                let bytes = self.types.layout(ty).size;
                let (target, size) = (self.private_room(bytes), self.constant(bytes));
                self.emit(Op::Copy { target, source: std::mem::replace(reg, target), size });
            }
        }
        regs.extend(self.result.map(|(address, _)| address));
        let source = self.fresh();
        let site = self.call_site(source, callee, regs, self.signature, None);
        self.release_slots();
        self.emit(Op::TailCall { site });
        self.emit(Op::Return { source });
    }

    /// Emits exactly one operation, a jump along `edge`.
    fn jump(&mut self, op: Op, edge: Edge) {
        let position = self.emit(op);
        if edge.args.is_empty() {
            self.jumps.push((position, edge.target));
        } else {
            self.detours.push((position, edge, self.span));
        }
    }

    /// Passes the edge's arguments and goes on at its target.
    pub(super) fn follow(&mut self, edge: Edge, next: Option<BlockId>) {
        let mut moves = self.moves(edge);
        let jump = (next != Some(edge.target)).then(|| match moves.pop() {
            Some((dest, source)) => Op::MoveAndJump { dest, source, distance: 0 },
            None => Op::Jump { distance: 0 },
        });
        for (dest, source) in moves {
            self.emit(Op::Move { dest, source });
        }
        if let Some(jump) = jump {
            let position = self.emit(jump);
            self.jumps.push((position, edge.target));
        }
    }

    /// Moves that, one after another, set all the parameters at once.
    fn moves(&mut self, edge: Edge) -> Vec<(Reg, Reg)> {
        let tree = self.tree;
        let params = &tree[tree[tree.root][edge.target.index()].params];
        let (mut moves, mut overwritten) = (Vec::new(), FxHashSet::default());
        for (param, &arg) in params.iter().zip(&tree[edge.args]).filter(|&(param, &arg)| param.0 != arg) {
            let (dest, mut source) = (self.reg(param.0), self.reg(arg));
            if overwritten.contains(&source) {
                let saved = self.fresh();
                self.emit(Op::Move { dest: saved, source });
                source = saved;
            }
            overwritten.insert(dest);
            moves.push((dest, source));
        }
        moves
    }

    /// Makes the jump at `position` go to `target`.
    pub(super) fn aim(&mut self, position: usize, target: usize) {
        if let Op::Jump { distance }
        | Op::MoveAndJump { distance, .. }
        | Op::Fork(.., Fork { distance, .. })
        | Op::ForkOnEqual(.., Fork { distance, .. })
        | Op::ForkOnSignedLess(.., Fork { distance, .. })
        | Op::ForkOnUnsignedLess(.., Fork { distance, .. }) = &mut self.routine.ops[position]
        {
            *distance = target as i32 - position as i32 - 1;
        }
    }
}
