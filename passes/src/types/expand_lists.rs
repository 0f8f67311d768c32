//! Reaches the elements of a `List` through a slice of its `items`.
//!
//! ```text
//! items(xs)[i]           =>    []T.{xs.items, xs.len}[i]
//! items(xs)[i] = f()     =>    { t = i; u = f(); []T.{xs.items, xs.len}[t] = u }
//! ```
//!
//! An index or an assigned value may grow the list, which moves its elements. So the slice is made after those.

use crate::Context;
use crate::emit::{Access, Build, Language, builds};
use rustc_hash::FxHashMap;
use sx_ir::languages::sliced::{Expr, ExprId, Pair, Translate, Tree, Trees, from, walk_expr};
use sx_ir::tree::{List, Scratch};
use sx_ir::{Class, CompareOp, Type, Typed};

pub fn run(tree: &from::Tree, context: &mut Context) -> Tree {
    ExpandLists { trees: Trees::new(tree), context, evaluated: FxHashMap::default(), current: None }.run()
}

struct ExpandLists<'a> {
    trees: Trees<'a>,
    context: &'a mut Context,
    /// The operands of a target that have been evaluated already, each with what stands for it.
    evaluated: FxHashMap<from::ExprId, ExprId>,
    /// The target of the innermost `Update`, if that is in a list.
    current: Option<ExprId>,
}

builds!(ExpandLists, sliced);

impl<'a> Translate<'a> for ExpandLists<'a> {
    fn trees(&mut self) -> &mut Trees<'a> {
        &mut self.trees
    }

    fn expr(&mut self, node: from::ExprId) -> ExprId {
        self.evaluated.get(&node).copied().unwrap_or_else(|| walk_expr(self, node))
    }

    fn on_items(&mut self, at: Typed, list: from::ExprId, with_room: bool) -> ExprId {
        let mut steps = Vec::new();
        let list = self.expr(list);
        let list = self.share(&mut steps, list);
        self.slice_of(at, steps, list, with_room)
    }

    fn on_index(&mut self, at: Typed, base: from::ExprId, index: from::ExprId) -> ExprId {
        let (base, indexes) = self.sequence_and(base, &[index]);
        self.add(at, Expr::Index { base, index: indexes[0] })
    }

    fn on_subslice(
        &mut self,
        at: Typed,
        base: from::ExprId,
        start: Option<from::ExprId>,
        end: Option<from::ExprId>,
    ) -> ExprId {
        let written: Scratch<_> = start.into_iter().chain(end).collect();
        let (base, bounds) = self.sequence_and(base, &written);
        let (start, end) = (start.and(bounds.first().copied()), end.and(bounds.last().copied()));
        self.add(at, Expr::Subslice { base, start, end })
    }

    fn on_assign(&mut self, at: Typed, target: from::ExprId, value: from::ExprId) -> ExprId {
        if !self.is_in_list(target) || matches!(self.from()[value], from::Expr::Constant { .. }) {
            let (target, value) = (self.expr(target), self.expr(value));
            return self.add(at, Expr::Assign { target, value });
        }
        let mut steps = Vec::new();
        let [target] = self.lookups(&mut steps, target);
        self.store_after(at, steps, target, value)
    }

    fn on_update(&mut self, at: Typed, target: from::ExprId, value: from::ExprId) -> ExprId {
        let outer = self.current.take();
        let update = if self.is_in_list(target) {
            let mut steps = Vec::new();
            let [current, target] = self.lookups(&mut steps, target);
            self.current = Some(current);
            self.store_after(at, steps, target, value)
        } else {
            let (target, value) = (self.expr(target), self.expr(value));
            self.add(at, Expr::Update { target, value })
        };
        self.current = outer;
        update
    }

    fn on_current(&mut self, at: Typed) -> ExprId {
        self.current.unwrap_or_else(|| self.add(at, Expr::Current))
    }

    fn on_assign_all(&mut self, at: Typed, pairs: List<from::Pair>) -> ExprId {
        let written = &self.from()[pairs];
        if !written.iter().any(|pair| pair.target.is_some_and(|target| self.is_in_list(target))) {
            let pairs = self.pairs(pairs);
            return self.add(at, Expr::AssignAll { pairs });
        }
        let (mut steps, mut targets, mut pairs) = (Vec::new(), Vec::new(), Scratch::new());
        for pair in written {
            targets.push(pair.target.map(|target| self.lookups::<1>(&mut steps, target)[0]));
        }
        for (pair, target) in written.iter().zip(targets) {
            let value = self.expr(pair.value);
            pairs.push(Pair { target, value: self.snapshot(&mut steps, value) });
        }
        let pairs = self.list(&pairs);
        let stores = self.add(at, Expr::AssignAll { pairs });
        self.after(steps, stores)
    }
}

impl ExpandLists<'_> {
    /// Translates what is indexed, and its indexes. If it is a list, they are evaluated before its fields are read.
    fn sequence_and(&mut self, base: from::ExprId, indexes: &[from::ExprId]) -> (ExprId, Scratch<ExprId>) {
        let from::Expr::Items { list, with_room } = self.from()[base] else {
            return (self.expr(base), indexes.iter().map(|&index| self.expr(index)).collect());
        };
        let mut steps = Vec::new();
        let list = self.expr(list);
        let list = self.share(&mut steps, list);
        let mut indexes: Scratch<_> = indexes.iter().map(|&index| self.expr(index)).collect();
        if !indexes.iter().all(|&index| self.trees.to.only_reads(index)) {
            indexes = indexes.into_iter().map(|index| self.snapshot(&mut steps, index)).collect();
        }
        (self.slice_of(self.trees.from.at(base), steps, list, with_room), indexes)
    }

    fn slice_of(&mut self, at: Typed, steps: Vec<ExprId>, list: ExprId, with_room: bool) -> ExprId {
        let [items, mut len, cap] = [0, 1, 2].map(|position| self.field(list, position));
        // A program may lay a list over memory of its own, and leave `cap` at 0.
        if with_room {
            let has_room = self.compare(CompareOp::Greater, cap, len);
            len = self.choose(at.typed(Type::S64), has_room, cap, len);
        }
        let slice = self.record(at, &[items, len]);
        self.block(at, steps, slice)
    }

    /// The value or the list that a place is a part of, and the index that leads there.
    fn whole_of(&self, place: from::ExprId) -> Option<(from::ExprId, Option<from::ExprId>)> {
        let (from, types) = (self.trees.from, self.types());
        match from[place] {
            from::Expr::Index { base, index } => match from[base] {
                from::Expr::Items { list, .. } => Some((list, Some(index))),
                _ => types.fixed_len(from.at(base).ty).map(|_| (base, Some(index))),
            },
            from::Expr::Field { base, .. } | from::Expr::Payload { value: base, .. } => Some((base, None)),
            from::Expr::Unwrap { optional } if types.class(from.at(place).ty) == Class::Memory => {
                Some((optional, None))
            }
            _ => None,
        }
    }

    fn is_in_list(&self, place: from::ExprId) -> bool {
        let from = self.trees.from;
        matches!(from[place], from::Expr::Index { base, .. } if matches!(from[base], from::Expr::Items { .. }))
            || self.whole_of(place).is_some_and(|(whole, _)| self.is_in_list(whole))
    }

    /// Evaluates the operands of a place in `steps`, and gives nodes that each find the place anew from those.
    fn lookups<const N: usize>(&mut self, steps: &mut Vec<ExprId>, place: from::ExprId) -> [ExprId; N] {
        let mut operands = FxHashMap::default();
        self.evaluate_operands(steps, place, &mut operands);
        self.evaluated = operands;
        let lookups = std::array::from_fn(|_| self.expr(place));
        self.evaluated.clear();
        lookups
    }

    fn evaluate_operands(
        &mut self,
        steps: &mut Vec<ExprId>,
        place: from::ExprId,
        operands: &mut FxHashMap<from::ExprId, ExprId>,
    ) {
        let Some((whole, index)) = self.whole_of(place) else {
            let root = self.expr(place);
            let is_constant = matches!(self.trees.to.access(root), Access::Constant(_));
            operands.insert(place, if is_constant { root } else { self.pin(steps, root) });
            return;
        };
        self.evaluate_operands(steps, whole, operands);
        if let Some(index) = index {
            let value = self.expr(index);
            operands.insert(index, self.snapshot(steps, value));
        }
    }

    fn store_after(&mut self, at: Typed, mut steps: Vec<ExprId>, target: ExprId, value: from::ExprId) -> ExprId {
        let value = self.expr(value);
        let value = if self.trees.to.only_reads(value) { value } else { self.temporary(&mut steps, value) };
        let store = self.add(at, Expr::Assign { target, value });
        self.after(steps, store)
    }
}
