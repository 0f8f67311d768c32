//! Proves that no jump and no error leaves the body of a `defer` or an `onfail`, which has nowhere to go.
//!
//! ```text
//! defer close(file);         defer { try flush(); }
//! defer { close(file); }     error: `try` cannot pass an error out of a `defer`
//! ```

use crate::Context;
use rustc_hash::FxHashSet;
use sx_ir::languages::sealed::{self, Arm, Expr, ExprId, Translate, Tree, Trees, from};
use sx_ir::{Code, Diagnostic, Ident, Span, When};

pub fn run(tree: &from::Tree, context: &mut Context) -> Tree {
    CheckCleanup { trees: Trees::new(tree), context, enclosing: None, loop_bodies: FxHashSet::default() }.run()
}

struct CheckCleanup<'a> {
    trees: Trees<'a>,
    context: &'a mut Context,
    enclosing: Option<Cleanup>,
    /// A jump in a loop's head is outside that loop, so the bodies are told apart.
    loop_bodies: FxHashSet<from::ExprId>,
}

/// The innermost cleanup body of the current function, and what stands between it and the current node.
#[derive(Clone, Copy)]
struct Cleanup {
    at: Span,
    when: When,
    has_loop: bool,
    has_arm: bool,
    /// Whether an `or` or a `catch` takes the failure of a `try`.
    has_fallback: bool,
}

impl CheckCleanup<'_> {
    fn within<T>(&mut self, enclosing: Option<Cleanup>, translate: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.enclosing, enclosing);
        let translated = translate(self);
        self.enclosing = outer;
        translated
    }

    fn cleanup(&mut self, at: Span, when: When, binding: Option<Ident>, body: from::ExprId) -> ExprId {
        let cleanup = Cleanup { at, when, has_loop: false, has_arm: false, has_fallback: false };
        let mut body = self.within(Some(cleanup), |pass| pass.expr(body));
        if !matches!(self.trees.to[body], Expr::Block { .. }) {
            let statements = self.list(&[body]);
            body = self.add(self.trees.to.at(body), Expr::Block { statements });
        }
        self.add(at, Expr::Cleanup { when, binding, body })
    }

    fn with_fallback(&mut self, node: from::ExprId) -> ExprId {
        self.within(self.enclosing.map(|cleanup| Cleanup { has_fallback: true, ..cleanup }), |pass| pass.expr(node))
    }

    fn refuse(&mut self, at: Span, keyword: &str, Cleanup { at: cleanup, when, .. }: Cleanup) -> ExprId {
        let (action, hint) = match keyword {
            "try" | "raise" => ("pass an error out of", "handle the error here, with `catch { … }` or `or value`"),
            _ => ("leave", "cleanup always runs to its end; use `if` to skip a part of it"),
        };
        let first_word = |span: Span, word: &str| Span { end: span.start + word.len() as u32, ..span };
        self.context.report(
            Diagnostic::new(
                Code::LeavesCleanup,
                first_word(at, keyword),
                format!("`{keyword}` cannot {action} the body of `{when}`"),
            )
            .related(first_word(cleanup, &when.to_string()), "this runs while its block is already being left")
            .hint(hint),
        );
        self.add(at, Expr::Error)
    }
}

impl<'a> Translate<'a> for CheckCleanup<'a> {
    fn trees(&mut self) -> &mut Trees<'a> {
        &mut self.trees
    }

    fn expr(&mut self, node: from::ExprId) -> ExprId {
        let Some(cleanup) = self.enclosing else { return sealed::walk_expr(self, node) };
        let at = self.from().at(node);
        let enclosing = match self.from()[node] {
            from::Expr::Return { .. } => return self.refuse(at, "return", cleanup),
            from::Expr::Raise { .. } => return self.refuse(at, "raise", cleanup),
            from::Expr::Try { .. } if !cleanup.has_fallback => return self.refuse(at, "try", cleanup),
            from::Expr::Break if !cleanup.has_loop && !cleanup.has_arm => return self.refuse(at, "break", cleanup),
            from::Expr::Continue if !cleanup.has_loop => return self.refuse(at, "continue", cleanup),
            from::Expr::Function { .. } => None,
            from::Expr::While { body, .. } | from::Expr::ForRange { body, .. } | from::Expr::ForEach { body, .. } => {
                self.loop_bodies.insert(body);
                Some(cleanup)
            }
            _ => Some(Cleanup { has_loop: cleanup.has_loop || self.loop_bodies.contains(&node), ..cleanup }),
        };
        self.within(enclosing, |pass| sealed::walk_expr(pass, node))
    }

    fn arm(&mut self, arm: from::Arm) -> Arm {
        let enclosing = self.enclosing.map(|cleanup| Cleanup { has_arm: true, ..cleanup });
        self.within(enclosing, |pass| sealed::walk_arm(pass, arm))
    }

    fn on_or(&mut self, at: Span, left: from::ExprId, right: from::ExprId) -> ExprId {
        let (left, right) = (self.with_fallback(left), self.expr(right));
        self.add(at, Expr::Or { left, right })
    }

    fn on_catch(&mut self, at: Span, value: from::ExprId, binding: Option<Ident>, handler: from::ExprId) -> ExprId {
        let (value, handler) = (self.with_fallback(value), self.expr(handler));
        self.add(at, Expr::Catch { value, binding, handler })
    }

    fn on_defer(&mut self, at: Span, body: from::ExprId) -> ExprId {
        self.cleanup(at, When::Always, None, body)
    }

    fn on_on_fail(&mut self, at: Span, binding: Option<Ident>, body: from::ExprId) -> ExprId {
        self.cleanup(at, When::OnFailure, binding, body)
    }
}
