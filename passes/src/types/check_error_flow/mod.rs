//! Proves that the value of a destructured failable is read only where its error is clear, and then takes the failable
//! apart like any record.
//!
//! ```text
//! v, err := f();    =>    t = absorb(f()); err = t.tag; v = t.value
//! ```

mod proof;
#[cfg(test)]
mod tests;

use crate::Context;
use crate::emit::{Build, builds};
use proof::Unproven;
use sx_ir::languages::guarded::{Expr, ExprId, Translate, Tree, Trees, from};
use sx_ir::tree::List;
use sx_ir::{Binding, Body, Code, Diagnostic, Name, Span, Typed};

pub fn run(tree: &from::Tree, context: &mut Context) -> Tree {
    let mut pass = CheckErrorFlow { trees: Trees::new(tree), context, has_unpacked: false };
    let guarded = pass.run();
    if pass.has_unpacked {
        let reads = proof::unproven_reads(tree).into_iter().filter(|read| !follows_from_fault(&tree.tables, read));
        context.diagnostics.extend(reads.map(|read| refusal(&tree.tables, read)));
    }
    guarded
}

/// Whether faulty code, whose error is reported already, may have been meant to test the error or to leave.
/// Only a change of the error carries a doubt round a loop, from further down.
fn follows_from_fault(body: &Body, read: &Unproven) -> bool {
    let error = body.locals[read.error];
    let (start, end) = (error.span.start.min(read.span.start), error.span.end.max(read.span.end));
    let is_in_the_way = |gap: &Span| read.overwritten.is_some() || (gap.start < end && start < gap.end);
    error.name == Name::UNDERSCORE || body.gaps.iter().any(is_in_the_way)
}

fn refusal(body: &Body, read: Unproven) -> Diagnostic {
    let (value, error) = (body.locals[read.value].name, body.locals[read.error]);
    let title = format!("`{value}` is read where `{}` may still hold an error", error.name);
    let diagnostic = Diagnostic::new(Code::UncheckedValue, read.span, title)
        .label("after a failure, this has no value")
        .related(error.span, "the error is bound here")
        .related(
            read.overwritten.unwrap_or(Span::NONE),
            format!("once it is changed here, it says nothing about `{value}`"),
        );
    diagnostic
        .hint(format!("leave first, with `if {0} {{ return …; }}`, or read it inside `if !{0} {{ … }}`", error.name))
}

struct CheckErrorFlow<'a> {
    trees: Trees<'a>,
    context: &'a mut Context,
    has_unpacked: bool,
}

builds!(CheckErrorFlow, guarded);

impl<'a> Translate<'a> for CheckErrorFlow<'a> {
    fn trees(&mut self) -> &mut Trees<'a> {
        &mut self.trees
    }

    fn on_unpack(&mut self, at: Typed, values: List<Binding>, Binding(error): Binding, value: from::ExprId) -> ExprId {
        self.has_unpacked = true;
        let (from, mut steps, value) = (self.from(), Vec::new(), self.expr(value));
        let outcome = self.add(self.at(value), Expr::Absorb { value });
        let outcome = self.temporary(&mut steps, outcome);
        let (success, tag) = (self.field(outcome, 0), self.field(outcome, 1));
        for (index, &Binding(local)) in from[values].iter().enumerate() {
            if from.tables.locals[local].name != Name::UNDERSCORE {
                let part = if values.len() == 1 { success } else { self.field(success, index) };
                steps.push(self.declare(local, part));
            }
        }
        let tag = self.cast(from.tables.locals[error].ty, tag);
        steps.push(self.declare(error, tag));
        self.sequence(at, &steps)
    }
}
