//! Proves that a `#noescape` parameter is only called or lent on, and so keeps the lambdas lent to one on the stack.
//!
//! ```text
//! each(items, lend(closure(f, total)))    =>    each(items, stack_closure(f, total))
//! saved = visit;                          =>    error: `visit` is `#noescape`, so it cannot be kept
//! ```

use crate::Context;
use sx_ir::languages::confined::{Expr, ExprId, Translate, Tree, Trees, from};
use sx_ir::tree::List;
use sx_ir::{Code, Diagnostic, Local, LocalKind, Typed};

pub fn run(tree: &from::Tree, context: &mut Context) -> Tree {
    CheckEscapes { trees: Trees::new(tree), context }.run()
}

struct CheckEscapes<'a> {
    trees: Trees<'a>,
    context: &'a mut Context,
}

impl CheckEscapes<'_> {
    /// Translates a closure that is needed only until the call that it is an operand of returns.
    fn borrowed(&mut self, node: from::ExprId) -> ExprId {
        let form = match self.from()[node] {
            from::Expr::Local { local } => Expr::Local { local },
            from::Expr::ErrorFlow { value, source, target } => {
                Expr::ErrorFlow { value: self.borrowed(value), source, target }
            }
            from::Expr::Reinterpret { value } => Expr::Reinterpret { value: self.borrowed(value) },
            from::Expr::Block { statements, value: Some(value) } => {
                Expr::Block { statements: self.exprs(statements), value: Some(self.borrowed(value)) }
            }
            from::Expr::If { condition, then, otherwise: Some(otherwise) } => {
                let condition = self.expr(condition);
                Expr::If { condition, then: self.borrowed(then), otherwise: Some(self.borrowed(otherwise)) }
            }
            from::Expr::Closure { function, captures } => {
                Expr::StackClosure { function, captures: self.exprs(captures) }
            }
            _ => return self.expr(node),
        };
        self.add(self.trees.from.at(node), form)
    }
}

impl<'a> Translate<'a> for CheckEscapes<'a> {
    fn trees(&mut self) -> &mut Trees<'a> {
        &mut self.trees
    }

    fn on_lend(&mut self, _: Typed, closure: from::ExprId) -> ExprId {
        self.borrowed(closure)
    }

    fn on_call_closure(&mut self, at: Typed, closure: from::ExprId, args: List<from::ExprId>) -> ExprId {
        let (closure, args) = (self.borrowed(closure), self.exprs(args));
        self.add(at, Expr::CallClosure { closure, args })
    }

    fn on_local(&mut self, at: Typed, local: Local) -> ExprId {
        let info = self.from().tables.locals[local];
        if info.kind == LocalKind::NoEscape {
            let title =
                format!("`{}` is `#noescape`, so it can only be called or passed to another such parameter", info.name);
            self.context.report(
                Diagnostic::new(Code::Escapes, at.span, title)
                    .label("this could keep it after the call has returned")
                    .related(info.span, "what it captures may be on the caller's stack")
                    .hint("to store, return or capture it, remove `#noescape`"),
            );
        }
        self.add(at, Expr::Local { local })
    }
}
