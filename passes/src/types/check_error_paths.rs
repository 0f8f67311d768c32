//! Proves that every error passes a marker: a `try`, a `catch`, an `or` with a value, or a name in a destructuring.
//! No path may lead out of a cleanup. `check-cleanup` has shown that as far as syntax can: it cannot tell which `try`s
//! an `or` takes, nor see into an `#insert`.
//!
//! ```text
//! grams := weigh();       =>    error: this can fail, and nothing handles the error
//! grams, _ := weigh();    =>    error: an error cannot be dropped
//! ```

use crate::Context;
use crate::surface::check_cleanup::refusal;
use rustc_hash::FxHashSet;
use sx_ir::languages::marked::{self, Expr, ExprId, Translate, Tree, Trees, from};
use sx_ir::tree::List;
use sx_ir::{Binding, Code, Diagnostic, Label, Name, Part, Span, Type, Typed, When};

pub fn run(tree: &from::Tree, context: &mut Context) -> Tree {
    CheckErrorPaths { trees: Trees::new(tree), context, cleanup: None, inner_labels: FxHashSet::default() }.run()
}

struct CheckErrorPaths<'a> {
    trees: Trees<'a>,
    context: &'a mut Context,
    /// The innermost one around the current node.
    cleanup: Option<(Span, When)>,
    /// The labels that have been declared inside it.
    inner_labels: FxHashSet<Label>,
}

impl<'a> Translate<'a> for CheckErrorPaths<'a> {
    fn trees(&mut self) -> &mut Trees<'a> {
        &mut self.trees
    }

    fn expr(&mut self, node: from::ExprId) -> ExprId {
        if let Some((cleanup, when)) = self.cleanup
            && let Some(keyword) = self.exit_from_cleanup(node)
        {
            let (at, when) = (self.from().at(node).span, Some(when).filter(|&when| when != When::OnSuccess));
            self.context.report(refusal(at, keyword, cleanup, when));
        }
        marked::walk_expr(self, node)
    }

    fn on_unmarked(&mut self, at: Typed, value: from::ExprId) -> ExprId {
        let diagnostic = self.unhandled(at, value);
        self.context.report(diagnostic);
        let base = self.expr(value);
        self.add(at, Expr::Field { base, index: Part { index: 0, name: Name::VALUE } })
    }

    fn on_unpack(&mut self, at: Typed, values: List<Binding>, error: Binding, value: from::ExprId) -> ExprId {
        let slot = self.from().tables.locals[error.0];
        if slot.name == Name::UNDERSCORE {
            let diagnostic = Diagnostic::new(Code::DiscardedError, slot.span, "an error cannot be dropped")
                .label("this is the error slot")
                .fix("name it, and test it with `if err { … }`", slot.span, "err")
                .hint(ways_to_absorb(values.is_empty()));
            self.context.report(diagnostic);
        }
        let (values, value) = (self.bindings(values), self.expr(value));
        self.add(at, Expr::Unpack { values, error, value })
    }

    fn on_cleanup(&mut self, at: Typed, when: When, binding: Option<Binding>, body: from::ExprId) -> ExprId {
        let outer = (self.cleanup.replace((at.span, when)), std::mem::take(&mut self.inner_labels));
        let body = self.expr(body);
        (self.cleanup, self.inner_labels) = outer;
        self.add(at, Expr::Cleanup { when, binding, body })
    }
}

fn ways_to_absorb(is_void: bool) -> &'static str {
    if is_void {
        "add `catch e { … }` after the call to handle the error, or `catch {}` to ignore it"
    } else {
        "add `catch e { … }` after the call to handle the error, or `or` and a value to fall back on"
    }
}

impl CheckErrorPaths<'_> {
    /// The keyword by which the node leaves the cleanup, if it does.
    fn exit_from_cleanup(&mut self, node: from::ExprId) -> Option<&'static str> {
        match self.trees.from[node] {
            from::Expr::Try { is_traced: true, .. } => return Some("try"),
            from::Expr::TryNext { label, .. } if !self.inner_labels.contains(&label) => return Some("try"),
            from::Expr::Raise { .. } => return Some("raise"),
            from::Expr::Return { .. } => return Some("return"),
            from::Expr::Break { label, .. } if !self.inner_labels.contains(&label) => {
                let text = self.context.program.sources.text(self.trees.from.at(node).span);
                return Some(if text.starts_with("continue") { "continue" } else { "break" });
            }
            from::Expr::While { exit, next, .. }
            | from::Expr::ForRange { exit, next, .. }
            | from::Expr::ForEach { exit, next, .. } => self.inner_labels.extend([exit, next]),
            from::Expr::Labeled { label, .. } | from::Expr::Fallback { label, .. } => {
                _ = self.inner_labels.insert(label)
            }
            _ => {}
        }
        None
    }

    fn unhandled(&self, at: Typed, failable: from::ExprId) -> Diagnostic {
        let (from, types) = (self.trees.from, &self.context.program.types);
        let mut last = failable;
        while let from::Expr::Fallback { otherwise, .. } = from[last] {
            last = otherwise;
        }
        let subject = if last == failable { "this" } else { "the last step of this chain" };
        let title = format!("{subject} can fail, and nothing handles the error");
        let diagnostic = Diagnostic::new(Code::UnmarkedError, at.span, title)
            .label(format!("its type is `{}`", types.name(from.at(failable).ty)))
            .hint(ways_to_absorb(types.success(from.at(failable).ty) == Type::VOID));
        let is_followed = matches!(self.context.program.sources.after(at.span), "." | "[");
        if self.cleanup.is_some() {
            diagnostic.hint("`try` is no way out here, since an error cannot leave `defer` or `onfail`")
        } else if types.failable(from.tables.result).is_some() && is_followed {
            let call = self.context.program.sources.text(at.span);
            diagnostic.hint(format!("to pass the error on and then use the value, write `(try {call})`"))
        } else if types.failable(from.tables.result).is_some() {
            let start = from.at(last).span.start;
            diagnostic.fix("pass the error on to the caller", Span { start, end: start }, "try ")
        } else {
            diagnostic.hint("`try` passes it on instead, in a function with a `!` in its result type")
        }
    }
}
