//! What stands for broken text: the names that it declares, if they can be told, with `Error` as their value.
//! Their uses are then silent.

use super::Builder;
use crate::lexical::{self, first_word, is_name_like};
use crate::nodes::is_keyword;
use std::ops::Range;
use sx_ir::languages::parsed::{Expr, ExprId};
use sx_ir::{Ident, LiteralKind, Marks, Name};

impl Builder<'_> {
    pub(super) fn salvage(&mut self, range: Range<usize>) -> ExprId {
        let (names, is_constant) = self.declared_names(range.clone());
        self.declare_broken(range, &names, is_constant)
    }

    fn declare_broken(&mut self, range: Range<usize>, names: &[Ident], is_constant: bool) -> ExprId {
        let (marks, ty, value) = (Marks::default(), None, self.error(self.span(range.clone())));
        let form = match *names {
            [] => return value,
            [name] if is_constant => Expr::Constant { marks, name, ty, value },
            [name] => Expr::Variable { marks, name, ty, value: Some(value) },
            _ => Expr::Destructure { names: self.tree.list(names), value },
        };
        self.add(range, form)
    }

    /// Outside a function, an import may be meant too, and `name = value` can only be a declaration.
    pub(super) fn salvage_global(&mut self, range: Range<usize>) -> ExprId {
        let (text, (names, is_constant)) = (&self.code[range.clone()], self.declared_names(range.clone()));
        if names.is_empty()
            && let Some(path) = meant_import(text)
        {
            let literal = Expr::Literal { kind: LiteralKind::String, text: Name::new(&format!("\"{path}\"")) };
            let path = self.add(range.clone(), literal);
            return self.add(range, Expr::Import { marks: Marks::default(), path });
        }
        let (first, last) = (first_word(text), text.trim_end().trim_end_matches(';'));
        let name = match first {
            "typedef" => range.start + last.len() - lexical::last_word(last).len()..range.start + last.len(),
            _ if text[first.len()..].trim_start().starts_with("= ") => range.start..range.start + first.len(),
            _ => 0..0,
        };
        // If the name is declared as well, this was an assignment in the wrong place.
        let declares_name =
            names.is_empty() && !name.is_empty() && !self.is_declared_globally(&self.code[name.clone()]);
        let mut names = if declares_name { vec![self.ident_at(name)] } else { names };
        // C declares a function before it defines it.
        names.retain(|name| self.salvaged.insert(name.name));
        if names.len() < 2 {
            return self.declare_broken(range, &names, is_constant || first == "typedef");
        }
        // Globals are declared one at a time.
        let each: Vec<_> = names.iter().map(|&name| self.declare_broken(range.clone(), &[name], false)).collect();
        let statements = self.tree.list(&each);
        self.add(range, Expr::Block { statements })
    }

    fn is_declared_globally(&self, name: &str) -> bool {
        let declares = |line: &str| line.strip_prefix(name).is_some_and(|rest| rest.trim_start().starts_with(':'));
        self.reports.is_full() || self.code.lines().any(declares)
    }

    fn declared_names(&self, range: Range<usize>) -> (Vec<Ident>, bool) {
        if let Some(foreign) = self.foreign_declaration(range.start) {
            return (vec![self.ident_at(foreign.name)], foreign.is_constant);
        }
        if let Some((names, _)) = self.foreign_destructure(range.start) {
            return (names.into_iter().map(|name| self.ident_at(name)).collect(), false);
        }
        if let Some((_, colons)) = self.missing_colons(range.start) {
            let name = range.start..range.start + first_word(&self.code[range.start..]).len();
            return (vec![self.ident_at(name)], colons == "::");
        }
        let mut names = Vec::new();
        let is_mark = |token: &str| token.starts_with(['#', '"']) || token.starts_with(lexical::is_space);
        let tokens = lexical::tokens(&self.code[..range.end], range.start).skip_while(|(_, token)| is_mark(token));
        for (at, token) in tokens {
            match token {
                "::" if names.len() == 1 => return (names, true),
                ":" | ":=" if names.len() == 1 => return (names, false),
                ":=" => return (names, false),
                "," | " " | "\t" => {}
                _ if is_name_like(token) && !is_keyword(token) => names.push(self.ident_at(at..at + token.len())),
                _ => break,
            }
        }
        (Vec::new(), false)
    }
}

/// The path of a module on the first line, as in `import "modules/std.sx"` or with a quote missing.
fn meant_import(text: &str) -> Option<&str> {
    let line = text.lines().next().filter(|line| line.starts_with('#') || first_word(line) == "import")?;
    let mut words = line.split(|it: char| !lexical::is_letter(it) && !"./-".contains(it));
    words.find(|word| word.starts_with("modules/") || word.ends_with(".sx"))
}
