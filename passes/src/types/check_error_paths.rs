//! Proves that every error passes a marker: a `try`, a `catch`, an `or` with a value, or a name in a destructuring.
//!
//! ```text
//! grams := weigh();       =>    error: this can fail, and nothing handles the error
//! grams, _ := weigh();    =>    error: an error cannot be dropped
//! ```

use crate::Context;
use sx_ir::languages::marked::{Expr, ExprId, Translate, Tree, Trees, from};
use sx_ir::tree::List;
use sx_ir::{Binding, Code, Diagnostic, Name, Part, Span, Type, Typed, When};

pub fn run(tree: &from::Tree, context: &mut Context) -> Tree {
    CheckErrorPaths { trees: Trees::new(tree), context, is_in_cleanup: false }.run()
}

struct CheckErrorPaths<'a> {
    trees: Trees<'a>,
    context: &'a mut Context,
    is_in_cleanup: bool,
}

impl<'a> Translate<'a> for CheckErrorPaths<'a> {
    fn trees(&mut self) -> &mut Trees<'a> {
        &mut self.trees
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
        let outer = std::mem::replace(&mut self.is_in_cleanup, true);
        let body = self.expr(body);
        self.is_in_cleanup = outer;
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
        if self.is_in_cleanup {
            diagnostic.hint("`try` is no way out here, since an error cannot leave `defer` or `onfail`")
        } else if types.failable(from.tables.result).is_some() {
            let start = from.at(last).span.start;
            diagnostic.fix("pass the error on to the caller", Span { start, end: start }, "try ")
        } else {
            diagnostic.hint("to pass it on with `try` instead, this function needs a `!` in its result type")
        }
    }
}
