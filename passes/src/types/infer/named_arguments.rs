//! `f(a, name = b)`: gives each named argument the position of its parameter, and keeps the order of evaluation.

use super::Infer;
use super::arguments::{Argument, Arguments};
use super::spelling::parameter_synonyms;
use crate::queries::{Fragment, Header};
use crate::suggest;
use sx_ir::languages::typed::ExprId;
use sx_ir::{Code, Diagnostic, Ident, Name, Span};

/// What a call needs to know of a parameter in order to name it or leave it out.
#[derive(Clone, Copy)]
pub struct Nameable {
    name: Ident,
    is_variadic: bool,
    has_default: bool,
}

impl Header {
    pub fn nameable(&self) -> impl Iterator<Item = Nameable> {
        self.params.iter().map(|param| Nameable {
            name: param.name,
            is_variadic: param.is_variadic(),
            has_default: param.default.is_some(),
        })
    }
}

impl Fragment {
    pub fn nameable(&self) -> impl Iterator<Item = Nameable> {
        self.params().iter().map(|param| Nameable {
            name: param.name,
            is_variadic: param.is_variadic,
            has_default: param.default.is_some(),
        })
    }
}

impl Infer<'_, '_> {
    /// Moves the named arguments in among the others. Returns false after an error.
    pub(super) fn place_named(
        &mut self,
        at: Span,
        callee: &str,
        params: impl Iterator<Item = Nameable>,
        args: &mut Arguments,
    ) -> bool {
        if args.named.is_empty() {
            return true;
        }
        let (params, mut faults): (Vec<_>, _) = (params.collect(), Vec::new());
        args.written_order = (0..args.items.len()).collect();
        for (name, value) in std::mem::take(&mut args.named) {
            match self.position_for(name, callee, &params, args) {
                Ok(position) => {
                    self.record_named_argument(name, params[position].name);
                    args.items.resize(args.items.len().max(position + 1), Argument::Omitted(at));
                    args.items[position] = Argument::Source(value);
                    args.written_order.push(position);
                }
                Err(fault) => faults.push(*fault),
            }
        }
        let is_missing = |&(position, param): &(usize, &Nameable)| {
            !param.has_default && !param.is_variadic && args.given(position).is_none()
        };
        if let Some((_, param)) = params.iter().enumerate().find(is_missing).filter(|_| faults.is_empty()) {
            let title = format!("`{callee}` needs an argument for `{}`", param.name);
            faults.push(Diagnostic::new(Code::BadArguments, at, title).related(param.name.span, "this has no default"));
        }
        let is_sound = faults.is_empty();
        faults.dedup_by(|later, first| later.title == first.title);
        faults.into_iter().for_each(|fault| self.report(fault));
        is_sound
    }

    fn position_for(
        &self,
        name: Ident,
        callee: &str,
        params: &[Nameable],
        args: &Arguments,
    ) -> Result<usize, Box<Diagnostic>> {
        let complaint = |title: String| Diagnostic::new(Code::BadArguments, name.span, title);
        let known = params.iter().map(|param| param.name.name).filter(|&known| known != Name::EMPTY);
        let is_synonym = |param: &Nameable| {
            parameter_synonyms(param.name.name.as_str()).contains(&name.name.as_str())
                && !self.compiler.context.program.sources.is_users(param.name.span)
        };
        let exact = params.iter().position(|param| param.name.name == name.name);
        Err(Box::new(match exact.or_else(|| params.iter().position(is_synonym)) {
            Some(position) if params[position].is_variadic => {
                complaint(format!("`{name}` is variadic, so its arguments cannot be named"))
            }
            Some(position) => match args.given(position) {
                Some(earlier) => complaint(format!("`{name}` is given twice"))
                    .related(self.argument_span(earlier), "first given here"),
                None => return Ok(position),
            },
            None if !params.is_empty() && known.clone().next().is_none() => {
                complaint(format!("`{callee}` is a function value, whose parameters have no names"))
                    .hint("give the arguments in order")
            }
            None => {
                let diagnostic = complaint(format!("`{callee}` has no parameter named `{name}`"));
                let listed: Vec<_> = known.clone().map(|known| format!("`{known}`")).collect();
                let label = if listed.is_empty() { String::new() } else { format!("it has {}", listed.join(", ")) };
                suggest::respell(diagnostic.label(label), name, known)
            }
        }))
    }

    /// Makes the arguments run in the order that they were written in, and the defaults after them.
    /// `nodes` are in the order of the parameters, and `positions` has the parameter of each.
    pub(super) fn keep_written_order(&mut self, args: &Arguments, positions: &[usize], nodes: &mut [ExprId]) {
        if args.written_order.iter().copied().eq(0..args.written_order.len()) {
            return;
        }
        let mut setup = Vec::new();
        for written in &args.written_order {
            if let Some(index) = positions.iter().position(|position| position == written) {
                nodes[index] = self.share(nodes[index], &mut setup);
            }
        }
        if let Some(first) = nodes.first_mut() {
            *first = self.after(&setup, *first);
        }
    }
}
