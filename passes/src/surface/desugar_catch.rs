//! Gives every `catch` a block as its handler.
//!
//! ```text
//! f() catch e g(e)          f() catch e == { case .A: 0; }
//! f() catch e { g(e); }     f() catch e { if e == { case .A: 0; } }
//! ```

use crate::Context;
use sx_ir::languages::caught::{Expr, ExprId, Translate, Tree, Trees, from};
use sx_ir::tree::List;
use sx_ir::{Code, Diagnostic, Ident, Span};

pub fn run(tree: &from::Tree, context: &mut Context) -> Tree {
    DesugarCatch { trees: Trees::new(tree), context }.run()
}

struct DesugarCatch<'a> {
    trees: Trees<'a>,
    context: &'a mut Context,
}

impl DesugarCatch<'_> {
    fn catch(&mut self, at: Span, value: ExprId, binding: Ident, statement: ExprId) -> ExprId {
        let statements = self.list(&[statement]);
        let handler = self.add(self.trees.to.at(statement), Expr::Block { statements });
        self.add(at, Expr::Catch { value, binding: Some(binding), handler })
    }
}

impl<'a> Translate<'a> for DesugarCatch<'a> {
    fn trees(&mut self) -> &mut Trees<'a> {
        &mut self.trees
    }

    fn on_catch_value(&mut self, at: Span, value: from::ExprId, binding: Ident, handler: from::ExprId) -> ExprId {
        if self.context.program.sources.after(binding.span) == "(" {
            let diagnostic = Diagnostic::new(
                Code::CatchLikeCall,
                binding.span,
                format!("`{binding}` names the error here, and is not called"),
            );
            self.context.report(
                diagnostic
                    .hint(format!("to call it, write `catch {{ {binding}(…) }}`; otherwise put a space after it")),
            );
        }
        let (value, handler) = (self.expr(value), self.expr(handler));
        self.catch(at, value, binding, handler)
    }

    fn on_catch_match(&mut self, at: Span, value: from::ExprId, binding: Ident, arms: List<from::Arm>) -> ExprId {
        let value = self.expr(value);
        let subject = self.add(binding.span, Expr::Name { name: binding });
        let arms = self.arms(arms);
        let matching = self.add(binding.span.to(at), Expr::Match { is_inline: false, subject, arms });
        self.catch(at, value, binding, matching)
    }
}
