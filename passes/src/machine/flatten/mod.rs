//! Removes nesting: a tree of expressions becomes basic blocks of instructions on machine scalars.
//!
//! ```text
//! if p.x > 0 { n <- n + 1 }      b0: %1 = load $p;  %2 = slt 0, %1;  branch %2, b1, b2
//!                                b1: %3 = get n;  %4 = add %3, 1;  set n, %4;  jump b2
//! ```
//!
//! A node is flattened once, in the way that its parent needs it: into a register (`scalar`), into given storage or
//! nowhere (`write`), to the address of its bytes (`locate`), or as a choice between two paths (`condition`).

mod aggregates;
mod builder;
mod calls;
mod casts;
mod constants;
mod control;
mod facts;
mod operators;
mod places;
mod storage;
#[cfg(test)]
mod tests;

use crate::Context;
use builder::Builder;
use control::Join;
use facts::Facts;
use places::{Address, Purpose};
use rustc_hash::FxHashMap;
use storage::Storage;
use sx_ir::languages::checked::{self, Expr, ExprId};
use sx_ir::languages::flat::{self, Exit};
use sx_ir::{Class, Const, Label, Program, Scalar, Span, Symbol, Type, Types, Value, Variable};

pub fn run(tree: &checked::Tree, context: &mut Context) -> flat::Tree {
    let (program, span) = (&mut context.program, tree.at(tree.root).span);
    let mut pass = Flatten {
        tree,
        facts: Facts::new(tree, program),
        program,
        code: Builder::new(tree.tables.instance, span),
        storage: Storage::new(&tree.tables),
        joins: FxHashMap::default(),
        scope: span,
    };
    pass.receive_parameters();
    // Only a read of a `noreturn` value, which nothing can have made, gets past the last `Return`.
    if pass.write(tree.root, Target::Discard).is_some() {
        pass.code.end::<()>(Exit::Unreachable);
    }
    pass.code.finish()
}

/// `None` means that control does not get past what was flattened, so whatever follows it is left out.
type Reached<T = ()> = Option<T>;

/// Where a value goes. Nothing that computes the value can see that storage, so it may be filled piece by piece.
#[derive(Clone, Copy)]
enum Target {
    Discard,
    Variable(Variable),
    Memory(Address),
}

struct Flatten<'a> {
    tree: &'a checked::Tree,
    program: &'a mut Program,
    facts: Facts,
    code: Builder,
    storage: Storage,
    /// The `Labeled` nodes around the current one.
    joins: FxHashMap<Label, Join>,
    /// The innermost block of the source.
    scope: Span,
}

impl Flatten<'_> {
    fn types(&self) -> &Types {
        &self.program.types
    }

    fn ty(&self, node: ExprId) -> Type {
        self.tree.at(node).ty
    }

    fn class(&self, node: ExprId) -> Class {
        self.types().class(self.ty(node))
    }

    /// Gives the instructions of `flatten` the node's place in the source.
    fn at<T>(&mut self, node: ExprId, flatten: impl FnOnce(&mut Self) -> T) -> T {
        let (outer, span) = (self.code.span, self.tree.at(node).span);
        if !span.is_none() {
            self.code.span = span;
        }
        let result = flatten(self);
        self.code.span = outer;
        result
    }

    /// Like `at`, for a result that needs none of the temporaries that were taken on the way.
    fn whole<T>(&mut self, node: ExprId, flatten: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.storage.mark();
        let result = self.at(node, flatten);
        self.storage.release(mark, &self.facts);
        result
    }

    fn write(&mut self, node: ExprId, target: Target) -> Reached {
        self.code.reached()?;
        let class = self.class(node);
        let target = if class == Class::Nothing { Target::Discard } else { target };
        self.whole(node, |this| match (this.tree[node], target) {
            (Expr::Block { statements, value: None }, _) => this.block_of_statements(statements),
            (Expr::Block { statements, value }, _) => {
                this.block(statements, |this| value.map_or(Some(()), |value| this.write(value, target)))
            }
            (Expr::If { condition, then, otherwise }, _) => this.choose(condition, then, otherwise, target),
            (Expr::Switch { subject, branches, otherwise }, _) => this.switch(subject, branches, otherwise, target),
            (Expr::Labeled { label, body }, _) => this.labeled(label, body, target),
            (Expr::Loop { body }, _) => this.endless(body),
            (Expr::Break { label, value }, _) => this.leave_labeled(label, value),
            (Expr::Return { value }, _) => this.leave_function(value),
            (Expr::TailCall { callee, args }, _) => this.tail_call(callee, args),
            (Expr::Let { local, value }, _) => this.declare(local.0, value),
            (Expr::Store { target, value }, _) => this.assign(target, value),
            (Expr::Constant { value: Const::UNDEFINED }, _) => Some(()),
            (_, Target::Discard) => this.discard(node),
            (_, Target::Memory(address)) if class == Class::Memory => this.build(node, address),
            _ => this.scalar(node).map(|value| this.put(target, value)),
        })
    }

    /// Keeps only the effects of an operation.
    fn discard(&mut self, node: ExprId) -> Reached {
        match self.tree[node] {
            Expr::Call { callee, args } => _ = self.call(callee, args, None),
            Expr::Intrinsic { op, args } => _ = self.intrinsic(op, args, self.class(node)),
            // It may raise a floating-point flag.
            Expr::Binary { .. } if self.types().is_float(self.ty(node)) => _ = self.scalar(node),
            Expr::And { .. } | Expr::Or { .. } => {
                let paths = self.condition(node, None);
                self.code.resume(paths.if_true.merge(paths.if_false));
            }
            _ => self.tree.for_each_in_expr(node, &mut |operand| _ = self.write(operand, Target::Discard)),
        }
        self.code.reached()
    }

    fn scalar(&mut self, node: ExprId) -> Reached<Value> {
        let Class::Scalar(scalar) = self.class(node) else {
            self.write(node, Target::Discard)?;
            return self.code.end(Exit::Unreachable);
        };
        self.whole(node, |this| this.compute(node, scalar))
    }

    fn compute(&mut self, node: ExprId, scalar: Scalar) -> Reached<Value> {
        let ty = self.ty(node);
        match self.tree[node] {
            Expr::Constant { value } => Some(self.scalar_constant(value, ty, scalar)),
            Expr::Symbol { instance } => Some(self.code.symbol(Symbol::Function(instance))),
            Expr::Local { .. }
            | Expr::Global { .. }
            | Expr::Deref { .. }
            | Expr::Field { .. }
            | Expr::Element { .. }
            | Expr::Reinterpret { .. } => self.read(node, scalar),
            Expr::AddressOf { .. } | Expr::Offset { .. } => self.pointee(node).map(|address| self.pointer(address)),
            Expr::Unary { op, operand } => self.scalar(operand).map(|operand| self.unary(op, ty, operand)),
            Expr::Binary { op, left, right } => {
                let (left, right) = (self.scalar(left)?, self.scalar(right)?);
                Some(self.binary(op, ty, left, right))
            }
            Expr::Compare { op, left, right } => self.compare(op, left, right),
            Expr::Cast { value } => self.scalar(value).map(|operand| self.cast(operand, self.ty(value), ty, scalar)),
            Expr::And { left, right } => self.short_circuit(left, right, false),
            Expr::Or { left, right } => self.short_circuit(left, right, true),
            Expr::Unlikely { condition } => self.scalar(condition),
            Expr::Call { callee, args } => self.call(callee, args, None)?.or_else(|| Some(self.code.undefined(scalar))),
            Expr::Intrinsic { op, args } => self.intrinsic(op, args, Class::Scalar(scalar))?,
            Expr::Block { statements, value: Some(value) } => self.block(statements, |this| this.scalar(value)),
            Expr::Record { .. } | Expr::Array { .. } | Expr::Repeat { .. } => {
                panic!("an aggregate is built under the scalar type `{}`", self.types().name(ty))
            }
            Expr::Block { value: None, .. }
            | Expr::If { .. }
            | Expr::Switch { .. }
            | Expr::Labeled { .. }
            | Expr::Loop { .. }
            | Expr::Break { .. }
            | Expr::Return { .. }
            | Expr::TailCall { .. }
            | Expr::Let { .. }
            | Expr::Store { .. } => {
                let result = self.code.variable(scalar, None);
                self.write(node, Target::Variable(result))?;
                Some(self.code.get(result))
            }
        }
    }

    /// The address of an aggregate operand: aligned for its type, and holding the value still after `later`.
    fn aggregate(&mut self, node: ExprId, later: facts::Reach) -> Reached<Address> {
        let (address, ty) = (self.locate(node, Purpose::Read)?, self.ty(node));
        if !address.reach.meets(later) && address.align >= self.types().layout(ty).align {
            return Some(address);
        }
        let copy = self.temporary(ty);
        self.copy(copy, address, ty);
        Some(copy)
    }
}
