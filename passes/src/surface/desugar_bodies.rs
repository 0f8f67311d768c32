//! Makes a block of every branch and function body, and rejects `raise` as a value of `if … then … else`.
//!
//! ```text
//! if done then break;        (x) => x + 1
//! if done { break; }         (x) => { x + 1; }
//! ```

use crate::Context;
use sx_ir::languages::braced::{Expr, ExprId, Translate, Tree, Trees, from};
use sx_ir::tree::{List, Scratch};
use sx_ir::{Code, Diagnostic, Span};

pub fn run(tree: &from::Tree, context: &mut Context) -> Tree {
    DesugarBodies { trees: Trees::new(tree), context }.run()
}

struct DesugarBodies<'a> {
    trees: Trees<'a>,
    context: &'a mut Context,
}

/// Whether something waits for the value of a conditional.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Position {
    Statement,
    Value,
}

impl DesugarBodies<'_> {
    fn statements(&mut self, list: List<from::ExprId>) -> List<ExprId> {
        let statements: Scratch<ExprId> =
            self.from()[list].iter().map(|&statement| self.in_position(statement, Position::Statement)).collect();
        self.list(&statements)
    }

    fn in_position(&mut self, node: from::ExprId, position: Position) -> ExprId {
        use from::Expr::{If, IfThen};
        let at = self.from().at(node);
        match self.from()[node] {
            If { is_inline, condition, then, otherwise } | IfThen { is_inline, condition, then, otherwise } => {
                self.conditional(at, is_inline, condition, then, otherwise, position)
            }
            _ => self.expr(node),
        }
    }

    fn conditional(
        &mut self,
        at: Span,
        is_inline: bool,
        condition: from::ExprId,
        then: from::ExprId,
        otherwise: Option<from::ExprId>,
        position: Position,
    ) -> ExprId {
        let condition = self.expr(condition);
        let then = self.branch(then, position);
        let then = self.braced(then);
        let otherwise = otherwise.map(|otherwise| {
            let branch = self.branch(otherwise, position);
            if matches!(self.trees.to[branch], Expr::If { .. }) { branch } else { self.braced(branch) }
        });
        self.add(at, Expr::If { is_inline, condition, then, otherwise })
    }

    fn branch(&mut self, node: from::ExprId, position: Position) -> ExprId {
        if position == Position::Value && matches!(self.from()[node], from::Expr::Raise { .. }) {
            self.context.report(
                Diagnostic::new(
                    Code::Misplaced,
                    self.trees.from.at(node),
                    "`raise` is a statement, and cannot be a value of this `if`",
                )
                .hint("raise first, in a statement of its own: `if condition raise error.Name;`"),
            );
        }
        self.in_position(node, position)
    }

    fn braced(&mut self, node: ExprId) -> ExprId {
        if matches!(self.trees.to[node], Expr::Block { .. }) {
            return node;
        }
        let statements = self.list(&[node]);
        self.add(self.trees.to.at(node), Expr::Block { statements })
    }
}

impl<'a> Translate<'a> for DesugarBodies<'a> {
    fn trees(&mut self) -> &mut Trees<'a> {
        &mut self.trees
    }

    /// The root holds statements too, when it is the text of an `#insert`.
    fn run(&mut self) -> Tree {
        let root = self.statements(self.trees.from.root);
        self.trees.finish(root)
    }

    fn on_block(&mut self, at: Span, statements: List<from::ExprId>) -> ExprId {
        let statements = self.statements(statements);
        self.add(at, Expr::Block { statements })
    }

    fn on_if_then(
        &mut self,
        at: Span,
        is_inline: bool,
        condition: from::ExprId,
        then: from::ExprId,
        otherwise: Option<from::ExprId>,
    ) -> ExprId {
        let position = if otherwise.is_some() { Position::Value } else { Position::Statement };
        self.conditional(at, is_inline, condition, then, otherwise, position)
    }

    fn on_arrow(
        &mut self,
        at: Span,
        params: List<from::Param>,
        result: Option<from::ExprId>,
        value: from::ExprId,
    ) -> ExprId {
        let (params, result) = (self.params(params), result.map(|result| self.expr(result)));
        let value = self.expr(value);
        let body = self.braced(value);
        let body = Some(self.add(self.trees.to.at(body), Expr::Yield { body }));
        self.add(at, Expr::Function { params, result, format: List::EMPTY, body })
    }
}
