//! Warns when a constant is lent to a function that writes through that parameter, itself or by lending it on.
//!
//! Pointers and slices do not say whether they may be written through, and the write may be on a path that this call
//! never takes. So it is only a warning.

use super::referents::{Referents, Storage};
use crate::Context;
use rustc_hash::FxHashMap;
use sx_ir::languages::coerced::{Expr, ExprId, Tree};
use sx_ir::tree::List;
use sx_ir::{Code, Diagnostic, Instance, Program, Span};

/// A function, and the position of one of its parameters.
type Parameter = (Instance, usize);

/// What the functions of a program do with the pointers and slices that they are given.
#[derive(Default)]
pub struct Loans {
    /// Each write through a parameter.
    writes: Vec<(Parameter, Span)>,
    /// The parameters that are passed on to each.
    lenders: FxHashMap<Parameter, Vec<Parameter>>,
    constants: Vec<(Parameter, Span)>,
}

pub(super) fn note_write(tree: &Tree, referents: &Referents, context: &mut Context, target: ExprId) {
    if let Some(Storage::Argument(position)) = referents.holding(target, &context.program) {
        context.loans.writes.push(((tree.tables.instance, position), tree.at(target).span));
    }
}

pub(super) fn note_call(tree: &Tree, referents: &Referents, context: &mut Context, callee: ExprId, args: List<ExprId>) {
    let Expr::Instance { instance } = tree[callee] else { return };
    for (position, &argument) in tree[args].iter().enumerate() {
        let loans = &mut context.loans;
        match referents.of(argument, &context.program) {
            Some(Storage::Argument(own)) => {
                loans.lenders.entry((instance, position)).or_default().push((tree.tables.instance, own))
            }
            Some(Storage::Constant(at) | Storage::Copy(at) | Storage::Text(at)) => {
                loans.constants.push(((instance, position), at))
            }
            _ => {}
        }
    }
}

impl Loans {
    /// It follows the checks of all functions.
    pub fn warnings(mut self, program: &Program) -> Vec<Diagnostic> {
        self.constants.retain(|&(_, at)| program.sources.is_users(at));
        let mut written = FxHashMap::default();
        self.writes.reverse();
        while let Some((parameter, write)) = self.writes.pop().filter(|_| !self.constants.is_empty()) {
            written.entry(parameter).or_insert(write);
            self.writes.extend(self.lenders.remove(&parameter).into_iter().flatten().map(|lender| (lender, write)));
        }
        let warning = |(parameter, at): (Parameter, Span)| {
            let (write, name) = (*written.get(&parameter)?, program.functions[parameter.0].name);
            let hint = match program.sources.text(at).starts_with('"') {
                true => "give it a copy, such as `concat(text, \"\")` makes",
                false => "declare it with `:=`, or copy it into a variable first",
            };
            let diagnostic = Diagnostic::new(Code::ChangedConstant, at, format!("`{name}` may change this constant"));
            let write = if program.sources.is_users(write) { write } else { Span::NONE };
            Some(diagnostic.related(write, "it is written here").hint(hint))
        };
        self.constants.into_iter().filter_map(warning).collect()
    }
}
