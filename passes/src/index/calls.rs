//! What a call refers to besides its callee: the parameters that it names, and the method behind an operator.

use super::{Declaration, Index};
use rustc_hash::FxHashMap;
use sx_ir::{Ident, Known, Program, Span};

/// Collected while checking, and linked once every name is known.
#[derive(Default)]
pub(crate) struct Calls {
    /// The name of each named argument, with the offset at which its callee ends.
    pub named: Vec<(Ident, u32)>,
    /// For an expression with an operator, the text between its operands.
    pub gaps: FxHashMap<Span, Span>,
    /// For such an expression, the method that it calls.
    pub methods: FxHashMap<Span, Span>,
}

impl Index {
    /// The declaration itself, or the function for which it is another name.
    pub fn behind_alias<'a>(&'a self, declaration: &'a Declaration, program: &Program) -> &'a Declaration {
        let value = self.facts.get(&declaration.name.span).and_then(|facts| facts.value);
        let Some(&Known::Function(instance)) = value.map(|value| value.known()) else { return declaration };
        self.declarations.get(&program.functions[instance].span).unwrap_or(declaration)
    }

    /// In generic code, one use may mean several parameters or members, which then have to be spelt alike.
    pub(super) fn add_meaning(&mut self, used: Span, declaration: Span) {
        let first = *self.uses.entry(used).or_insert(declaration);
        let [first, other] = [first, declaration].map(|span| self.original(span));
        if first != other {
            self.namesakes.values_mut().filter(|to| **to == other).for_each(|to| *to = first);
            self.namesakes.insert(other, first);
        }
    }

    pub(super) fn link_calls(&mut self, program: &Program) {
        let Calls { named, gaps, methods } = std::mem::take(&mut self.calls);
        // Inference has linked the arguments that it reached. This is for the rest, as in an unused generic.
        for (name, callee_end) in named {
            let Some((_, callee)) = self.name_at(callee_end) else { continue };
            let params = self.behind_alias(callee, program).params.iter();
            let mut names = params.filter_map(|param| Some(self.name_at(param.start)?.1.name));
            if let Some(parameter) = names.find(|parameter| parameter.name == name.name) {
                self.uses.entry(name.span).or_insert(parameter.span);
            }
        }
        let operator = |gap: Span| {
            let mut tokens = sx_grammar::tokens(program.sources.text(gap), 0);
            let (at, token) = tokens.find(|(_, it)| !matches!(it.trim(), "" | "(" | ")") && !it.starts_with("//"))?;
            Some(Span { start: gap.start + at as u32, end: gap.start + (at + token.len()) as u32 })
        };
        self.operators.extend(methods.into_iter().filter_map(|(at, to)| Some((operator(*gaps.get(&at)?)?, to))));
    }
}
