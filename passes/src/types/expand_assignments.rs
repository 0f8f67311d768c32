//! Turns compound and multiple assignments into plain ones, evaluating each target once.
//!
//! ```text
//! update(cells[f()], (it + 1))    =>    { t = @cells[f()]; t.* = (t.* + 1) }
//! together(a = b, b = a)          =>    { t0 = b; t1 = a; a = t0; b = t1 }
//! ```

use crate::Context;
use crate::emit::{Build, Form, Language, builds};
use sx_ir::Typed;
use sx_ir::languages::assigned::{Expr, ExprId, Translate, Tree, Trees, from};
use sx_ir::tree::List;

pub fn run(tree: &from::Tree, context: &mut Context) -> Tree {
    ExpandAssignments { trees: Trees::new(tree), context, current: ExprId::default() }.run()
}

struct ExpandAssignments<'a> {
    trees: Trees<'a>,
    context: &'a mut Context,
    /// The target of the innermost `Update`.
    current: ExprId,
}

builds!(ExpandAssignments, assigned);

impl<'a> Translate<'a> for ExpandAssignments<'a> {
    fn trees(&mut self) -> &mut Trees<'a> {
        &mut self.trees
    }

    fn on_update(&mut self, at: Typed, target: from::ExprId, value: from::ExprId) -> ExprId {
        let (mut steps, target) = (Vec::new(), self.expr(target));
        let narrowed = if let Expr::Narrowed { optional } = self.trees.to[target] { Some(optional) } else { None };
        let is_repeatable = self.trees.to.only_reads(narrowed.unwrap_or(target));
        let target = if is_repeatable { target } else { self.pin(&mut steps, target) };

        let outer = std::mem::replace(&mut self.current, target);
        let value = self.expr(value);
        self.current = outer;

        let store = match narrowed.filter(|_| is_repeatable) {
            // The right side may have made the variable null, so all of it is stored.
            Some(optional) => {
                let whole = self.add(self.at(value).typed(self.ty(optional)), Expr::Wrap { payload: value });
                Form::Store(optional, whole)
            }
            None => Form::Store(target, value),
        };
        let store = self.emit(at, store);
        self.after(steps, store)
    }

    fn on_current(&mut self, _: Typed) -> ExprId {
        self.current
    }

    fn on_assign_all(&mut self, at: Typed, pairs: List<from::Pair>) -> ExprId {
        let (pairs, mut steps) = (&self.from()[pairs], Vec::new());
        let mut places = Vec::new();
        for pair in pairs {
            let target = pair.target.map(|target| self.expr(target));
            places.push(target.map(|target| self.pin(&mut steps, target)));
        }
        let mut stores = Vec::new();
        for (pair, place) in pairs.iter().zip(places) {
            let value = self.expr(pair.value);
            let value = if self.as_constant(value).is_some() { value } else { self.temporary(&mut steps, value) };
            stores.extend(place.map(|place| self.emit(at, Form::Store(place, value))));
        }
        steps.extend(stores);
        self.sequence(at, &steps)
    }
}
