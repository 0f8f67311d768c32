//! Memoisation that notices when an answer depends on itself.

use crate::Compiler;
use sx_ir::{Code, DefId, Diagnostic, Global, Instance, Span, Type};

#[derive(Clone, Default)]
pub enum Memo<T> {
    #[default]
    Unasked,
    Open,
    Answered(T),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Question {
    Value(DefId),
    Signature(Instance),
    Body(Instance),
    Members(Type),
    Layout(Type),
    Initial(Global),
}

/// Questions nest as deeply as declarations depend on each other, and the stack is finite.
const DEEPEST_QUESTION: usize = 20_000;

impl Compiler<'_> {
    /// The answer kept in `memo`, which `compute` gives the first time. `None` is a cycle, which has been reported.
    pub(crate) fn ask<T: Clone>(
        &mut self,
        question: Question,
        memo: impl Fn(&mut Self) -> &mut Memo<T>,
        compute: impl FnOnce(&mut Self) -> T,
    ) -> Option<T> {
        match memo(self) {
            Memo::Answered(answer) => return Some(answer.clone()),
            Memo::Open => {
                self.report_cycle(question);
                return None;
            }
            Memo::Unasked => {}
        }
        if self.items.open_questions.len() > DEEPEST_QUESTION {
            let (span, subject) = self.describe(question);
            let title = format!("{subject} is at the end of a chain of more than {DEEPEST_QUESTION} declarations");
            self.context.report(Diagnostic::new(Code::Limit, span, title));
            return None;
        }
        *memo(self) = Memo::Open;
        self.items.open_questions.push(question);
        let answer = compute(self);
        self.items.open_questions.pop();
        *memo(self) = Memo::Answered(answer.clone());
        Some(answer)
    }

    fn report_cycle(&mut self, question: Question) {
        let (span, subject) = self.describe(question);
        let mut diagnostic = match question {
            Question::Layout(ty) => {
                let name = self.context.program.types.name(ty);
                Diagnostic::new(Code::Cycle, span, format!("`{name}` contains itself, so it would be infinitely large"))
                    .hint(format!("hold it through a pointer: `*{name}` or `?*{name}`"))
            }
            Question::Signature(_) => Diagnostic::new(Code::Cycle, span, format!("{subject} depends on itself"))
                .hint("write the result type after `->`"),
            _ => Diagnostic::new(Code::Cycle, span, format!("{subject} depends on itself")).label("this is a cycle"),
        };
        let open = &self.items.open_questions;
        let start = open.iter().rposition(|&other| other == question).map_or(open.len(), |position| position + 1);
        for &step in open[start..].iter().chain([&question]) {
            let (span, subject) = self.describe(step);
            diagnostic = diagnostic.trail(span, format!("it needs {subject}"));
        }
        self.context.report(diagnostic);
    }

    fn describe(&self, question: Question) -> (Span, String) {
        let program = &self.context.program;
        let of_type = |what: &str, ty| {
            let span = program.types.declaration(ty).map_or(Span::NONE, |declaration| declaration.span);
            (span, format!("the {what} of `{}`", program.types.name(ty)))
        };
        let of_function = |what: &str, instance| {
            let function: sx_ir::Function = program.functions[instance];
            (function.span, format!("the {what} of `{}`", function.name))
        };
        match question {
            Question::Value(def) => {
                let def = &self.items.defs[def];
                (def.name.span, format!("the value of `{}`", def.full_name))
            }
            Question::Signature(instance) => of_function("signature", instance),
            Question::Body(instance) => of_function("code", instance),
            Question::Members(ty) => of_type("definition", ty),
            Question::Layout(ty) => of_type("size", ty),
            Question::Initial(global) => {
                let global = program.globals[global];
                (global.span, format!("the initial value of `{}`", global.name))
            }
        }
    }
}
