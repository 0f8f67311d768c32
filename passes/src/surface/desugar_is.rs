//! Confines the name that an `is` binds to the code that runs when the test holds.
//!
//! The condition of an `if` or a `while` already has such a scope. Any other chain of `and`s is given one.
//!
//! ```text
//! big := s is .circle(r) and r > 1;
//! big := if s matches .circle(r) and r > 1 { true } else { false };
//! ```

use crate::Context;
use sx_ir::languages::tested::{Expr, ExprId, Translate, Tree, Trees, from};
use sx_ir::{Code, Diagnostic, Ident, Name, Span, Truth};

pub fn run(tree: &from::Tree, context: &mut Context) -> Tree {
    DesugarIs { trees: Trees::new(tree), context }.run()
}

struct DesugarIs<'a> {
    trees: Trees<'a>,
    context: &'a mut Context,
}

impl DesugarIs<'_> {
    /// Translates a chain of `and`s, and sets `binds` if one of its operands binds a name.
    fn chain(&mut self, node: from::ExprId, binds: &mut bool) -> ExprId {
        let form = match self.from()[node] {
            from::Expr::And { left, right } => {
                Expr::And { left: self.chain(left, binds), right: self.chain(right, binds) }
            }
            from::Expr::Is { subject, pattern, binding } => {
                *binds |= binding.is_some();
                Expr::Matches { subject: self.expr(subject), pattern: self.expr(pattern), binding }
            }
            _ => return self.expr(node),
        };
        self.add(self.trees.from.at(node), form)
    }

    fn block_of(&mut self, at: Span, value: bool) -> ExprId {
        let value = self.add(at, Expr::Bool { value: Truth(value) });
        let statements = self.list(&[value]);
        self.add(at, Expr::Block { statements })
    }

    fn scoped(&mut self, at: Span, condition: ExprId) -> ExprId {
        let (then, otherwise) = (self.block_of(at, true), Some(self.block_of(at, false)));
        self.add(at, Expr::If { is_inline: false, condition, then, otherwise })
    }
}

impl<'a> Translate<'a> for DesugarIs<'a> {
    fn trees(&mut self) -> &mut Trees<'a> {
        &mut self.trees
    }

    fn on_is(&mut self, at: Span, subject: from::ExprId, pattern: from::ExprId, binding: Option<Ident>) -> ExprId {
        if let Some(name) = binding.filter(|name| name.name != Name::UNDERSCORE) {
            let title = format!("`{name}` would have a value only if this test held, and nothing here depends on that");
            let payload = Span { start: self.from().at(pattern).end, ..at };
            self.context.report(
                Diagnostic::new(Code::BadPattern, name.span, title)
                    .hint("a payload can be used after `and`, and in the body of the `if` or `while` that tests it")
                    .fix("test the variant alone", payload, ""),
            );
        }
        let (subject, pattern) = (self.expr(subject), self.expr(pattern));
        self.add(at, Expr::Matches { subject, pattern, binding })
    }

    fn on_and(&mut self, at: Span, left: from::ExprId, right: from::ExprId) -> ExprId {
        let mut binds = false;
        let (left, right) = (self.chain(left, &mut binds), self.chain(right, &mut binds));
        let chain = self.add(at, Expr::And { left, right });
        if binds { self.scoped(at, chain) } else { chain }
    }

    fn on_if(
        &mut self,
        at: Span,
        is_inline: bool,
        condition: from::ExprId,
        then: from::ExprId,
        otherwise: Option<from::ExprId>,
    ) -> ExprId {
        let condition = self.chain(condition, &mut false);
        let (then, otherwise) = (self.expr(then), otherwise.map(|otherwise| self.expr(otherwise)));
        self.add(at, Expr::If { is_inline, condition, then, otherwise })
    }

    fn on_while(&mut self, at: Span, label: Option<Ident>, condition: from::ExprId, body: from::ExprId) -> ExprId {
        let (condition, body) = (self.chain(condition, &mut false), self.expr(body));
        self.add(at, Expr::While { label, condition, body })
    }
}
