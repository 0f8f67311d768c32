//! The parts of a type error that come from the program's text: types as they were written, and the edit that adds `xx`.

use super::{Infer, Reason};
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{Diagnostic, Span, Type};

impl Infer<'_, '_> {
    pub(super) fn suggest_xx(
        &self,
        diagnostic: Diagnostic,
        node: ExprId,
        expected: Type,
        reason: Reason,
    ) -> Diagnostic {
        let node = match (self.form(node), reason) {
            // The sum of `x += n` spans the whole statement.
            (Expr::Binary { right, .. }, Reason::Target(target)) if target.start == self.span(node).start => right,
            _ => node,
        };
        let (at, text) = (self.span(node), self.text(self.span(node)));
        if self.text_before(at).ends_with("..") && self.text_before(at).trim_end_matches('.').ends_with(['(', ' ']) {
            return diagnostic.hint("a spread converts nothing: give the value that type before it is spread");
        }
        let operand = if is_one_operand(text) { text.into() } else { format!("({text})") };
        let converted = match (self.form(node), reason) {
            (Expr::Try { is_traced: false, .. }, _) => format!("xx try {operand}"),
            _ if self.compiler.context.program.sources.after(at) == "." => {
                format!("(cast({}) {operand})", self.type_name(expected))
            }
            (_, Reason::Field(field)) if self.text(field) == text && !self.text_before(at).ends_with(['=', '(']) => {
                format!("{text} = xx {text}")
            }
            _ => format!("xx {operand}"),
        };
        diagnostic.fix("convert it with `xx`", at, converted)
    }

    /// The type in quotes, after any other name that the declaration at `declared` calls it by.
    fn quoted(&self, ty: Type, declared: Option<Span>) -> String {
        let (name, written) = (self.type_name(ty), declared.map(|declared| self.text(declared)));
        match written.filter(|&written| {
            written != name && sx_grammar::is_name_like(written) && sx_grammar::first_word(written) == written
        }) {
            _ if ty == Type::INT_LITERAL => "an integer literal".into(),
            _ if ty == Type::FLOAT_LITERAL => "a float literal".into(),
            Some(written) => format!("`{written}` (`{name}`)"),
            None => format!("`{name}`"),
        }
    }

    /// The type of `name: Type`, if that is one word.
    fn annotation_of(&self, name: Span) -> Option<Span> {
        let file = self.compiler.context.program.sources.locate(name)?.file;
        let rest = file.text.get((name.end - file.base) as usize..)?.trim_start().strip_prefix(':')?.trim_start();
        let (start, word) = (file.base + (file.text.len() - rest.len()) as u32, sx_grammar::first_word(rest));
        let is_whole = !word.is_empty() && rest[word.len()..].trim_start().starts_with([',', ';', ')', '=', '}']);
        is_whole.then_some(Span { start, end: start + word.len() as u32 })
    }

    pub(super) fn expected_and_found(&self, expected: Type, reason: Reason, node: ExprId) -> String {
        let declared = match reason {
            Reason::Annotation(ty) => Some(ty),
            Reason::Result(ty) => self.text_before(ty).ends_with("->").then_some(ty),
            Reason::Parameter(name) | Reason::Field(name) => self.annotation_of(name),
            Reason::None | Reason::Target(_) | Reason::Handler(_) => None,
        };
        let variable =
            self.variable_of(node).and_then(|id| self.annotation_of(self.compiler.items.variables[id].name.span));
        format!("expected {}, found {}", self.quoted(expected, declared), self.quoted(self.ty(node), variable))
    }
}

/// Whether a prefix applies to all of the expression, which has no binary operator outside its brackets.
fn is_one_operand(text: &str) -> bool {
    let mut depth = 0;
    text.trim_start_matches('-').replace(".*", "").chars().all(|c| {
        depth += i32::from("([{".contains(c)) - i32::from(")]}".contains(c));
        depth > 0 || !" +-*/%&|^<>=".contains(c)
    })
}
