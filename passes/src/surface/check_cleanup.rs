//! Proves that no jump and no error leaves the body of a `defer` or an `onfail`, which has nowhere to go, or a
//! contract, which may be dropped.
//!
//! ```text
//! defer close(file);         defer { try flush(); }
//! defer { close(file); }     error: `try` cannot pass an error out of a `defer`
//! ```

use crate::Context;
use rustc_hash::FxHashMap;
use sx_ir::languages::sealed::{self, Arm, Expr, ExprId, Translate, Tree, Trees, from};
use sx_ir::{Code, Diagnostic, Ident, Name, Span, When};

pub fn run(tree: &from::Tree, context: &mut Context) -> Tree {
    CheckCleanup {
        trees: Trees::new(tree),
        context,
        enclosing: None,
        loop_bodies: FxHashMap::default(),
        labels: Vec::new(),
    }
    .run()
}

struct CheckCleanup<'a> {
    trees: Trees<'a>,
    context: &'a mut Context,
    enclosing: Option<Cleanup>,
    /// A jump in a loop's head is outside that loop, so the bodies are told apart.
    loop_bodies: FxHashMap<from::ExprId, Option<Ident>>,
    /// Those of the loops that are around the current node and inside a cleanup, outermost first.
    labels: Vec<Name>,
}

/// The innermost cleanup body of the current function, and what stands between it and the current node.
#[derive(Clone, Copy)]
struct Cleanup {
    at: Span,
    /// `None` for a contract.
    when: Option<When>,
    /// How many of `labels` are outside it.
    outer_labels: usize,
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

    fn sealed(&mut self, at: Span, when: Option<When>, body: from::ExprId) -> ExprId {
        let outer_labels = self.labels.len();
        let cleanup = Cleanup { at, when, outer_labels, has_loop: false, has_arm: false, has_fallback: false };
        self.within(Some(cleanup), |pass| pass.expr(body))
    }

    /// Whether a jump with this label stays inside `cleanup`, given whether one without a label does.
    fn stays(&self, cleanup: Cleanup, label: Option<Ident>, unlabeled: bool) -> bool {
        label.map_or(unlabeled, |label| self.labels[cleanup.outer_labels..].contains(&label.name))
    }

    fn cleanup(&mut self, at: Span, when: When, binding: Option<Ident>, body: from::ExprId) -> ExprId {
        let mut body = self.sealed(at, Some(when), body);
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
        self.context.report(refusal(at, keyword, cleanup, when));
        self.add(at, Expr::Error)
    }
}

/// The error for a `keyword` that leaves a cleanup or, without `when`, a contract.
pub fn refusal(at: Span, keyword: &str, cleanup: Span, when: Option<When>) -> Diagnostic {
    let (action, hint) = match keyword {
        "try" | "raise" => ("pass an error out of", "handle the error here, with `catch { … }` or `or value`"),
        _ => ("leave", "cleanup always runs to its end; use `if` to skip a part of it"),
    };
    let first_word = |span: Span, word: &str| Span { end: span.start + word.len() as u32, ..span };
    let complaint = |place: &str| {
        Diagnostic::new(Code::LeavesCleanup, first_word(at, keyword), format!("`{keyword}` cannot {action} {place}"))
    };
    match when {
        Some(when) => complaint(&format!("the body of `{when}`"))
            .related(first_word(cleanup, &when.to_string()), "this runs while its block is already being left")
            .hint(hint),
        None => complaint("a contract").hint("a contract only tests a condition, since `--no-contracts` drops it"),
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
            from::Expr::Return { .. } | from::Expr::TailReturn { .. } => return self.refuse(at, "return", cleanup),
            from::Expr::Raise { .. } => return self.refuse(at, "raise", cleanup),
            from::Expr::Try { .. } if !cleanup.has_fallback => return self.refuse(at, "try", cleanup),
            from::Expr::Break { label } if !self.stays(cleanup, label, cleanup.has_loop || cleanup.has_arm) => {
                return self.refuse(at, "break", cleanup);
            }
            from::Expr::Continue { label } if !self.stays(cleanup, label, cleanup.has_loop) => {
                return self.refuse(at, "continue", cleanup);
            }
            from::Expr::Function { .. } => None,
            from::Expr::While { label, body, .. }
            | from::Expr::ForRange { label, body, .. }
            | from::Expr::ForEach { label, body, .. } => {
                self.loop_bodies.insert(body, label);
                Some(cleanup)
            }
            _ => Some(Cleanup { has_loop: cleanup.has_loop || self.loop_bodies.contains_key(&node), ..cleanup }),
        };
        let depth = self.labels.len();
        self.labels.extend(self.loop_bodies.get(&node).copied().flatten().map(|label| label.name));
        let translated = self.within(enclosing, |pass| sealed::walk_expr(pass, node));
        self.labels.truncate(depth);
        translated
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

    fn on_check(&mut self, at: Span, statement: from::ExprId) -> ExprId {
        let statement = self.sealed(at, None, statement);
        self.add(at, Expr::Check { statement })
    }

    fn on_defer(&mut self, at: Span, body: from::ExprId) -> ExprId {
        self.cleanup(at, When::Always, None, body)
    }

    fn on_on_fail(&mut self, at: Span, binding: Option<Ident>, body: from::ExprId) -> ExprId {
        self.cleanup(at, When::OnFailure, binding, body)
    }
}
