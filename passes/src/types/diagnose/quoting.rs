//! The parts of a mismatch that come from the program's text: types as they were written, and the edit that adds `xx`.

use super::{Mismatch, Reason, View};
use sx_ir::languages::typed::Expr;
use sx_ir::{Diagnostic, Span, Type};

impl Mismatch {
    pub(super) fn suggest_xx(self, diagnostic: Diagnostic, target: Type, view: &View) -> Diagnostic {
        let node = match (view.tree[self.node], self.reason) {
            // The sum of `x += n` spans the whole statement.
            (Expr::Binary { right, .. }, Reason::Target(place)) if place.start == view.span(self.node).start => right,
            _ => self.node,
        };
        let at = view.span(node);
        let (text, before) = (view.text(at), view.text_before(at));
        if before.ends_with("..") && before.trim_end_matches('.').ends_with(['(', ' ']) {
            return diagnostic.hint("a spread converts nothing: give the value that type before it is spread");
        }
        let operand = if is_one_operand(text) { text.into() } else { format!("({text})") };
        let converted = match (view.tree[node], self.reason) {
            (Expr::Try { is_traced: false, .. }, _) => format!("xx try {operand}"),
            _ if view.program().sources.after(at) == "." => format!("(cast({}) {operand})", view.name(target)),
            (_, Reason::Field(field)) if view.text(field) == text && !before.ends_with(['=', '(']) => {
                format!("{text} = xx {text}")
            }
            _ => format!("xx {operand}"),
        };
        diagnostic.fix("convert it with `xx`", at, converted)
    }

    pub(super) fn expected_and_found(self, view: &View) -> String {
        let declared = match self.reason {
            Reason::Annotation(ty) => Some(ty),
            Reason::Result(ty) => view.text_before(ty).ends_with("->").then_some(ty),
            Reason::Parameter(name) | Reason::Field(name) => view.annotation_of(name),
            Reason::None | Reason::Target(_) | Reason::Handler(_) => None,
        };
        let variable = self.variable.and_then(|name| view.annotation_of(name));
        format!(
            "expected {}, found {}",
            view.quoted(self.expected, declared),
            view.quoted(view.ty(self.node), variable)
        )
    }
}

impl View<'_> {
    /// The type in quotes, after any other name that the declaration at `declared` calls it by.
    fn quoted(&self, ty: Type, declared: Option<Span>) -> String {
        let (name, written) = (self.name(ty), declared.map_or("", |declared| self.text(declared)));
        let is_alias =
            written != name && sx_grammar::is_name_like(written) && sx_grammar::first_word(written) == written;
        match ty {
            Type::INT_LITERAL => "an integer literal".into(),
            Type::FLOAT_LITERAL => "a float literal".into(),
            _ if is_alias => format!("`{written}` (`{name}`)"),
            _ => format!("`{name}`"),
        }
    }

    /// The type of `name: Type`, if that is one word.
    fn annotation_of(&self, name: Span) -> Option<Span> {
        let file = self.program().sources.locate(name)?.file;
        let rest = file.text.get((name.end - file.base) as usize..)?.trim_start().strip_prefix(':')?.trim_start();
        let (start, word) = (file.base + (file.text.len() - rest.len()) as u32, sx_grammar::first_word(rest));
        let is_whole = !word.is_empty() && rest[word.len()..].trim_start().starts_with([',', ';', ')', '=', '}']);
        is_whole.then_some(Span { start, end: start + word.len() as u32 })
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
