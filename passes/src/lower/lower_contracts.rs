//! Keeps the checks of contracts as ordinary statements, or drops them under `--no-contracts`.
//!
//! ```text
//! #check if n > 0 {} else trap("precondition failed: n > 0")    =>    if n > 0 {} else trap(…)
//! ```

use crate::Context;
use sx_ir::Typed;
use sx_ir::languages::enforced::{Expr, ExprId, Translate, Tree, Trees, from};
use sx_ir::tree::List;

pub fn run(tree: &from::Tree, context: &mut Context) -> Tree {
    LowerContracts { trees: Trees::new(tree), are_kept: context.mode.contracts }.run()
}

struct LowerContracts<'a> {
    trees: Trees<'a>,
    are_kept: bool,
}

impl<'a> Translate<'a> for LowerContracts<'a> {
    fn trees(&mut self) -> &mut Trees<'a> {
        &mut self.trees
    }

    fn on_check(&mut self, at: Typed, statement: from::ExprId) -> ExprId {
        if self.are_kept {
            self.expr(statement)
        } else {
            self.add(at, Expr::Block { statements: List::EMPTY, value: None })
        }
    }
}
