//! Makes named arguments run in the order that they were written in, though they are passed in another.
//!
//! ```text
//! area(#1 width = w(), #0 height = h())    =>    { t0 = h(); t1 = w(); area(t1, t0) }
//! ```

use crate::Context;
use crate::emit::{Build, builds};
use sx_ir::languages::ordered::{Expr, ExprId, Translate, Tree, Trees, from};
use sx_ir::tree::{List, Scratch};
use sx_ir::{Name, Typed};

pub fn run(tree: &from::Tree, context: &mut Context) -> Tree {
    OrderArguments { trees: Trees::new(tree), context }.run()
}

struct OrderArguments<'a> {
    trees: Trees<'a>,
    context: &'a mut Context,
}

builds!(OrderArguments, ordered);

impl<'a> Translate<'a> for OrderArguments<'a> {
    fn trees(&mut self) -> &mut Trees<'a> {
        &mut self.trees
    }

    /// The named arguments are evaluated where the first argument stands, so that a callee or receiver comes before.
    fn exprs(&mut self, list: List<from::ExprId>) -> List<ExprId> {
        let from = self.from();
        let (mut items, mut turns) = (Scratch::new(), Vec::new());
        for (position, &item) in from[list].iter().enumerate() {
            items.push(self.expr(item));
            if let from::Expr::Named { turn, .. } = from[item] {
                turns.push((turn, position));
            }
        }
        if !turns.is_empty() {
            turns.sort_unstable();
            let mut steps = Vec::new();
            for (_, position) in turns {
                items[position] = self.temporary(&mut steps, items[position]);
            }
            let (statements, first) = (self.list(&steps), items[0]);
            items[0] = self.add(self.at(first), Expr::Block { statements, value: Some(first) });
        }
        self.list(&items)
    }

    fn on_named(&mut self, _: Typed, _: Name, _: u32, value: from::ExprId) -> ExprId {
        self.expr(value)
    }
}
