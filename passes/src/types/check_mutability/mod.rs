//! Proves that every assignment is to a place that may be written. It also objects to a result that points into the
//! frame, and to a constant that is lent to a function which writes to it.
//!
//! ```text
//! total = 1    =>    total <- 1
//! LIMIT = 1    =>    error: `LIMIT` is a constant, so it cannot be assigned
//! ```

mod certainty;
mod dangling;
mod lent;
mod referents;
#[cfg(test)]
mod tests;

pub use lent::Loans;

use crate::Context;
use referents::{Referents, Storage};
use sx_ir::languages::mutable::{Expr, ExprId, Translate, Tree, Trees, from};
use sx_ir::tree::List;
use sx_ir::{Code, Diagnostic, LocalInfo, LocalKind, Program, Span, Type, Typed};

pub fn run(tree: &from::Tree, context: &mut Context) -> Tree {
    let referents = Referents::new(tree, &context.program);
    dangling::check(tree, &referents, context);
    CheckMutability { trees: Trees::new(tree), referents, context }.run()
}

struct CheckMutability<'a> {
    trees: Trees<'a>,
    referents: Referents<'a>,
    context: &'a mut Context,
}

impl<'a> Translate<'a> for CheckMutability<'a> {
    fn trees(&mut self) -> &mut Trees<'a> {
        &mut self.trees
    }

    fn on_assign(&mut self, at: Typed, target: from::ExprId, value: from::ExprId) -> ExprId {
        let objection = self.objection(target, self.trees.from.at(target).span, true);
        self.context.diagnostics.extend(objection);
        lent::note_write(self.trees.from, &self.referents, self.context, target);
        let (target, value) = (self.expr(target), self.expr(value));
        self.add(at, Expr::Store { target, value })
    }

    fn on_address_of(&mut self, at: Typed, place: from::ExprId) -> ExprId {
        let (tree, program) = (self.trees.from, &self.context.program);
        if let from::Expr::Global { global } = tree[referents::outermost(tree, &program.types, place)]
            && program.globals[global].is_constant
            && program.sources.is_users(program.globals[global].span)
        {
            self.context.addressed_constants.insert(global);
        }
        let place = self.expr(place);
        self.add(at, Expr::AddressOf { place })
    }

    fn on_call(&mut self, at: Typed, callee: from::ExprId, args: List<from::ExprId>) -> ExprId {
        lent::note_call(self.trees.from, &self.referents, self.context, callee, args);
        let (callee, args) = (self.expr(callee), self.exprs(args));
        self.add(at, Expr::Call { callee, args })
    }
}

impl CheckMutability<'_> {
    /// Why `place`, or else a part of it, cannot be written by the assignment whose target is at `target`.
    fn objection(&self, place: from::ExprId, target: Span, is_whole: bool) -> Option<Diagnostic> {
        use from::Expr::{Capture, Constant, Deref, Global, Index, Local, Narrowed};
        let (tree, program) = (self.trees.from, &self.context.program);
        let Typed { span, ty } = tree.at(place);
        if let Some(whole) = referents::whole_of(tree, &program.types, place) {
            return self.objection(whole, target, is_whole && matches!(tree[place], Narrowed { .. }));
        }
        let refusal = Refusal { program, target, is_whole };
        match tree[place] {
            _ if ty == Type::ERROR => None,
            Local { local } => refusal.of_local(tree.tables.locals[local]),
            Global { global } => {
                let global = program.globals[global];
                global.is_constant.then(|| refusal.of_constant(global.name.as_str(), global.span))
            }
            Constant { .. } => Some(refusal.of_constant(program.sources.text(span), Span::NONE)),
            Capture { name, .. } => Some(
                refusal
                    .because(name.as_str(), "is captured by this closure")
                    .label("the closure has only a copy, made when it was created")
                    .hint(format!("to change the original, capture a pointer to it: `p := @{name};`, and here `p.*`")),
            ),
            Deref { pointer } if let Some(original) = self.referents.stands_for(pointer) => {
                self.objection(original, tree.at(original).span, is_whole)
            }
            Deref { pointer }
                if is_whole
                    && let Local { local } = tree[pointer]
                    && tree.tables.locals[local].kind == LocalKind::Element =>
            {
                Some(refusal.of_element(tree.tables.locals[local]))
            }
            Deref { pointer: view } | Index { base: view, .. } => refusal.through(self.referents.of(view, program)?),
            _ => Some(
                Diagnostic::new(Code::NotAssignable, target, "this is a value, not a place that can be assigned")
                    .related(
                        if is_whole { Span::NONE } else { span },
                        "this is a temporary, so the change would be lost",
                    )
                    .hint("assign to a variable, a field or element of one, or what a pointer points to (`p.*`)"),
            ),
        }
    }
}

/// Words the refusal of one assignment.
struct Refusal<'a> {
    program: &'a Program,
    target: Span,
    is_whole: bool,
}

impl Refusal<'_> {
    fn because(&self, name: &str, reason: &str) -> Diagnostic {
        let outcome = if self.is_whole { "it cannot be assigned" } else { "no part of it can be assigned" };
        Diagnostic::new(Code::NotAssignable, self.target, format!("`{name}` {reason}, so {outcome}"))
    }

    fn of_local(&self, local: LocalInfo) -> Option<Diagnostic> {
        let name = local.name.as_str();
        let (reason, hint) = match local.kind {
            LocalKind::Variable | LocalKind::NoEscape | LocalKind::Temporary => return None,
            LocalKind::Constant => return Some(self.of_constant(name, local.span)),
            LocalKind::Cursor => (
                "is counted by its loop",
                format!("use a `while` loop to set the pace yourself, or take a copy: `{name} := {name};`"),
            ),
            LocalKind::Element | LocalKind::ElementPointer => {
                ("points to the element of its loop", format!("to change the element, write `{name}.* = …`"))
            }
        };
        Some(self.because(name, reason).related(local.span, "declared here").hint(hint))
    }

    fn of_element(&self, LocalInfo { name, span, .. }: LocalInfo) -> Diagnostic {
        self.because(name.as_str(), "names the element of its loop")
            .related(span, "declared here")
            .hint(format!("to replace the element, capture it as `(*{name})` and write `{name}.* = …`"))
    }

    fn of_constant(&self, name: &str, declaration: Span) -> Diagnostic {
        let diagnostic = self.because(name, "is a constant").related(declaration, "declared here");
        let colons_at = |start| Span { start, end: start + 2 };
        let mut nearby = (declaration.end..declaration.end + 2).map(colons_at);
        match nearby.find(|&colons| !declaration.is_none() && self.program.sources.text(colons) == "::") {
            Some(colons) => diagnostic.fix("make it a variable", colons, ":="),
            None => diagnostic.hint("a name declared with `:=` rather than `::` is a variable"),
        }
    }

    /// Of a write through a pointer or slice that is known to point into `storage`.
    fn through(&self, storage: Storage) -> Option<Diagnostic> {
        let (title, origin, hint) = match storage {
            Storage::Text(origin) => (
                "the bytes of a constant string cannot be changed",
                origin,
                "work on a copy, such as `concat(text, \"\")` makes",
            ),
            Storage::Constant(origin) | Storage::LocalConstant(origin) => (
                "this would change a constant",
                origin,
                "copy the constant into a variable with `:=`, and take the slice or pointer from that",
            ),
            Storage::Variable(_) | Storage::Temporary(_) | Storage::Copy(_) | Storage::Argument(_) => return None,
        };
        Some(Diagnostic::new(Code::NotAssignable, self.target, title).related(origin, "it points into this").hint(hint))
    }
}
