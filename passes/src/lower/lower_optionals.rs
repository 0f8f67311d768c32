//! Gives optionals their representation: a payload beside a flag, or a pointer that is null for none.
//!
//! ```text
//! x!        =>    { if !x.present trap("…"); x.value }
//! p ?? q    =>    if p != zero (p as *Node) else q
//! ```

use crate::Context;
use crate::emit::{Build, builds};
use rustc_hash::FxHashSet;
use std::cell::OnceCell;
use sx_ir::languages::unwrapped::{Expr, ExprId, Translate, Tree, Trees, from};
use sx_ir::{Binding, Bytes, Class, CompareOp, Local, LocalKind, Type, Typed, Types};

pub fn run(tree: &from::Tree, context: &mut Context) -> Tree {
    LowerOptionals { trees: Trees::new(tree), context, addressed: OnceCell::new() }.run()
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Variable {
    Local(Local),
    Capture(u32),
}

/// The variable that the node is, narrowed or not.
fn variable(tree: &from::Tree, node: from::ExprId) -> Option<Variable> {
    match tree[node] {
        from::Expr::Local { local } => Some(Variable::Local(local)),
        from::Expr::Capture { index, .. } => Some(Variable::Capture(index)),
        from::Expr::Narrowed { optional } => variable(tree, optional),
        _ => None,
    }
}

/// Adds each variable whose address is taken as that of an optional. In a loop, that may come after a use in the text.
fn find_addressed(tree: &from::Tree, types: &Types, node: from::ExprId, found: &mut FxHashSet<Variable>) {
    if let from::Expr::AddressOf { place } = tree[node]
        && types.payload(tree.at(place).ty).is_some()
    {
        found.extend(variable(tree, place));
    }
    tree.for_each_in_expr(node, &mut |child| find_addressed(tree, types, child, found));
}

/// Reads an optional, in any language that has no forms for them.
pub(super) trait Optionals: Build {
    /// The payload's type, if the optional is that type's own bits.
    fn nullable_payload(&self, optional: Type) -> Option<Type> {
        self.types().payload(optional).filter(|&payload| self.types().has_null(payload))
    }

    fn is_present(&mut self, optional: Self::Node) -> Self::Node {
        let ty = self.ty(optional);
        if self.nullable_payload(ty).is_none() {
            return self.field(optional, 1);
        }
        let pointer = if self.types().class(ty) == Class::Memory { self.field(optional, 0) } else { optional };
        self.compare_zero(CompareOp::NotEqual, pointer)
    }

    /// A place if `optional` is one.
    fn payload(&mut self, optional: Self::Node) -> Self::Node {
        match self.nullable_payload(self.ty(optional)) {
            Some(payload) => self.reinterpret(payload, optional),
            None => self.field(optional, 0),
        }
    }
}

impl<B: Build> Optionals for B {}

struct LowerOptionals<'a> {
    trees: Trees<'a>,
    context: &'a mut Context,
    /// The variables whose address has been taken. A pointer can make such a one null while it is narrowed.
    addressed: OnceCell<FxHashSet<Variable>>,
}

builds!(LowerOptionals, unwrapped);

impl<'a> Translate<'a> for LowerOptionals<'a> {
    fn trees(&mut self) -> &mut Trees<'a> {
        &mut self.trees
    }

    fn on_unwrap(&mut self, at: Typed, optional: from::ExprId) -> ExprId {
        let (steps, payload) = self.payload_or_trap(at, optional, "unwrapped a null optional");
        if self.types().class(at.ty) != Class::Memory {
            return self.block(at, steps, payload);
        }
        // An aggregate stays where it is: `list!.len` copies nothing, and `list!.append(x)` reaches the list.
        self.place_after(steps, payload)
    }

    fn on_narrowed(&mut self, at: Typed, optional: from::ExprId) -> ExprId {
        if self.has_aliases(optional) {
            let (steps, payload) = self.payload_or_trap(at, optional, "a narrowed optional has become null");
            return self.place_after(steps, payload);
        }
        let optional = self.expr(optional);
        self.payload(optional)
    }

    fn on_present(&mut self, at: Typed, Binding(local): Binding, optional: from::ExprId) -> ExprId {
        let (steps, is_present, optional) = self.test(optional);
        let is_present = self.after(steps, is_present);
        let payload = self.payload(optional);
        let (bind, yes) = (self.declare(local, payload), self.truth(at, true));
        let bound = self.block(at, vec![bind], yes);
        self.all(at, &[is_present, bound])
    }

    fn on_coalesce(&mut self, at: Typed, optional: from::ExprId, otherwise: from::ExprId) -> ExprId {
        let (steps, is_present, optional) = self.test(optional);
        let kept = if self.ty(optional) == at.ty { optional } else { self.payload(optional) };
        let otherwise = self.expr(otherwise);
        let choice = self.choose(at, is_present, kept, otherwise);
        self.block(at, steps, choice)
    }

    fn on_is_present(&mut self, _: Typed, optional: from::ExprId) -> ExprId {
        let optional = self.expr(optional);
        self.is_present(optional)
    }

    fn on_wrap(&mut self, at: Typed, payload: from::ExprId) -> ExprId {
        let payload = self.expr(payload);
        if self.nullable_payload(at.ty).is_some() {
            return self.reinterpret(at.ty, payload);
        }
        let present = self.truth(at, true);
        self.record(at, &[payload, present])
    }
}

impl LowerOptionals<'_> {
    /// Whether a variable can be written some other way than by its name, as a loop's element always can.
    fn has_aliases(&self, optional: from::ExprId) -> bool {
        let tree = self.trees.from;
        let addressed = self.addressed.get_or_init(|| {
            let mut found = FxHashSet::default();
            find_addressed(tree, self.types(), tree.root, &mut found);
            found
        });
        match tree[optional] {
            from::Expr::Deref { pointer } if let from::Expr::Local { local } = tree[pointer] => {
                tree.tables.locals[local].kind == LocalKind::Element
            }
            _ => variable(tree, optional).is_some_and(|variable| addressed.contains(&variable)),
        }
    }

    /// The steps that make sure of an optional's payload, and that payload.
    fn payload_or_trap(&mut self, at: Typed, optional: from::ExprId, message: &str) -> (Vec<ExprId>, ExprId) {
        let (mut steps, is_present, optional) = self.test(optional);
        let is_absent = self.not(is_present);
        let trap = self.add(at.typed(Type::NEVER), Expr::Trap { message: Bytes::new(message) });
        steps.push(self.when(is_absent, trap));
        (steps, self.payload(optional))
    }

    /// Runs the steps, and is still a place.
    fn place_after(&mut self, steps: Vec<ExprId>, place: ExprId) -> ExprId {
        let (ty, address) = (self.ty(place), self.address(place));
        let address = self.after(steps, address);
        self.deref(ty, address)
    }

    /// The steps that evaluate an optional, whether it is present, and the optional.
    fn test(&mut self, optional: from::ExprId) -> (Vec<ExprId>, ExprId, ExprId) {
        let mut steps = Vec::new();
        let optional = self.expr(optional);
        let optional = self.share(&mut steps, optional);
        (steps, self.is_present(optional), optional)
    }
}
