//! Objects when a constant is lent to a function that writes through that parameter, itself or by lending it on.
//!
//! Pointers and slices do not say whether they may be written through, and the write may be on a path that this call
//! never takes. So it is an error only if it is certain, or if the constant is where no trap would stop the write.

use super::referents::{Referents, Storage};
use crate::Context;
use rustc_hash::{FxHashMap, FxHashSet};
use sx_ir::languages::coerced::{Expr, ExprId, Tree};
use sx_ir::tree::List;
use sx_ir::{Code, Diagnostic, Instance, Program, Span};

/// A function, and the position of one of its parameters.
type Parameter = (Instance, usize);

#[derive(Clone, Copy)]
struct Write {
    at: Span,
    /// Whether every call of the function gets there.
    is_certain: bool,
}

/// A call that passes a pointer or slice to a parameter.
#[derive(Clone, Copy)]
struct Loan {
    caller: Instance,
    to: Parameter,
    is_certain: bool,
}

/// What the functions of a program do with the pointers and slices that they are given.
#[derive(Default)]
pub struct Loans {
    writes: Vec<(Parameter, Write)>,
    /// For each parameter, the loans to it, each with the position of the caller's parameter that it passes on.
    lenders: FxHashMap<Parameter, Vec<(Loan, usize)>>,
    constants: Vec<(Loan, Storage, Span)>,
    called: FxHashSet<Instance>,
}

pub(super) fn note_write(tree: &Tree, referents: &Referents, context: &mut Context, target: ExprId) {
    if let Some(Storage::Argument(position)) = referents.holding(target, &context.program) {
        let write = Write { at: tree.at(target).span, is_certain: referents.is_certain(target) };
        context.loans.writes.push(((tree.tables.instance, position), write));
    }
}

pub(super) fn note_call(tree: &Tree, referents: &Referents, context: &mut Context, callee: ExprId, args: List<ExprId>) {
    let Expr::Instance { instance } = tree[callee] else { return };
    let loans = &mut context.loans;
    loans.called.insert(instance);
    for (position, &argument) in tree[args].iter().enumerate() {
        let Some(storage) = referents.of(argument, &context.program) else { continue };
        let loan =
            Loan { caller: tree.tables.instance, to: (instance, position), is_certain: referents.is_certain(callee) };
        match storage {
            Storage::Argument(own) => loans.lenders.entry(loan.to).or_default().push((loan, own)),
            Storage::Constant(at) | Storage::LocalConstant(at) | Storage::Copy(at) | Storage::Text(at) => {
                loans.constants.push((loan, storage, at))
            }
            Storage::Variable(_) | Storage::Temporary(_) => {}
        }
    }
}

impl Loans {
    /// It follows the checks of all functions.
    pub fn objections(mut self, program: &Program, main: Option<Instance>) -> Vec<Diagnostic> {
        self.constants.retain(|&(.., at)| program.sources.is_users(at));
        if self.constants.is_empty() {
            return Vec::new();
        }
        self.called.extend(main);
        let written = self.written_parameters();
        let mut objections = Vec::new();
        for &(loan, storage, at) in &self.constants {
            let Some(&write) = written.get(&loan.to) else { continue };
            let would_change_it = match storage {
                Storage::Copy(_) => false,
                Storage::LocalConstant(_) => true,
                _ => loan.is_certain && write.is_certain,
            };
            let name = program.functions[loan.to.0].name;
            let diagnostic = match (would_change_it && self.called.contains(&loan.caller), write.is_certain) {
                (true, true) => {
                    Diagnostic::new(Code::NotAssignable, at, format!("`{name}` would change this constant"))
                }
                (true, false) => Diagnostic::new(Code::NotAssignable, at, format!("`{name}` may change this constant")),
                (false, _) => Diagnostic::new(Code::ChangedConstant, at, format!("`{name}` may change this constant")),
            };
            let hint = match program.sources.text(at).starts_with('"') {
                true => "give it a copy, such as `concat(text, \"\")` makes",
                false => "declare it with `:=`, or copy it into a variable first",
            };
            let write = if program.sources.is_users(write.at) { write.at } else { Span::NONE };
            objections.push(diagnostic.related(write, "it is written here").hint(hint));
        }
        objections
    }

    /// A write through each parameter that has one: the first that is certain, or else the first.
    fn written_parameters(&mut self) -> FxHashMap<Parameter, Write> {
        let mut written = FxHashMap::<Parameter, Write>::default();
        self.writes.reverse();
        while let Some((parameter, write)) = self.writes.pop() {
            if written.get(&parameter).is_some_and(|known| known.is_certain || !write.is_certain) {
                continue;
            }
            written.insert(parameter, write);
            for &(loan, own) in self.lenders.get(&parameter).into_iter().flatten() {
                self.writes
                    .push(((loan.caller, own), Write { is_certain: write.is_certain && loan.is_certain, ..write }));
            }
        }
        written
    }
}
