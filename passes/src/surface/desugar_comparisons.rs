//! Splits a chain of comparisons into pairs, and keeps each shared operand so that it is evaluated once.
//!
//! ```text
//! a < f() <= c
//! a < keep(f()) and kept <= c
//! ```

use crate::Context;
use sx_ir::Span;
use sx_ir::languages::compared::{Expr, ExprId, Translate, Tree, Trees, from};
use sx_ir::tree::List;

pub fn run(tree: &from::Tree, _: &mut Context) -> Tree {
    DesugarComparisons(Trees::new(tree)).run()
}

struct DesugarComparisons<'a>(Trees<'a>);

impl<'a> Translate<'a> for DesugarComparisons<'a> {
    fn trees(&mut self) -> &mut Trees<'a> {
        &mut self.0
    }

    fn on_comparisons(&mut self, at: Span, first: from::ExprId, rest: List<from::Link>) -> ExprId {
        let from = self.from();
        let (mut left, mut start, mut chain) = (self.expr(first), at, None);
        for (position, link) in from[rest].iter().enumerate() {
            let (slot, value) = (from.at(link.right), self.expr(link.right));
            let is_last = position + 1 == rest.len();
            let (right, end) = if is_last { (value, at) } else { (self.add(slot, Expr::Keep { slot, value }), slot) };
            let pair = self.add(start.to(end), Expr::Compare { op: link.op, left, right });
            chain = Some(chain.map_or(pair, |left| self.add(at.to(end), Expr::And { left, right: pair })));
            if !is_last {
                (left, start) = (self.add(slot, Expr::Kept { slot }), slot);
            }
        }
        chain.unwrap_or(left)
    }
}
