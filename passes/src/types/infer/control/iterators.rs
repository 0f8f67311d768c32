//! `for` over a value with a method `next`. A collection takes part through a method `iterator`, which returns one.

use super::Round;
use crate::types::diagnose::ControlError;
use crate::types::draft::{Drafting, Places};
use crate::types::infer::Infer;
use crate::types::infer::core::Want;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::tree::List;
use sx_ir::{Binding, Ident, LocalKind, Name, Span, Type};

impl Infer<'_, '_> {
    /// The call that gives each element, if `subject` is an iterator. It follows the statements in `setup`.
    pub fn next_call(&mut self, subject: ExprId, setup: &mut Vec<ExprId>) -> Option<ExprId> {
        let at = self.span(subject);
        let name = Ident { name: Name::new("next"), span: at };
        let mut walked = self.through_pointer(subject);
        // A collection makes a new iterator for each walk.
        let maker = Ident { name: Name::new("iterator"), span: at };
        if self.types().is_declared(self.ty(walked))
            && !self.has_method(at, walked, name)
            && self.has_method(at, walked, maker)
        {
            walked = self.call_member(at, walked, maker, List::EMPTY, List::EMPTY, Want::Any);
        }
        if !self.types().is_declared(self.ty(walked)) || !self.has_method(at, walked, name) {
            return None;
        }
        // A variable is advanced where it is, as by a call of `next`. Any other value is advanced in a copy.
        if !self.is_place(walked) {
            let copy = self.temporary(at, self.ty(walked));
            setup.push(self.let_local(at, copy, walked));
            walked = self.read(at, copy);
        }
        let pointer = self.address_of(at, walked);
        let pointer = self.share(pointer, setup);
        let call = self.call_member(at, pointer, name, List::EMPTY, List::EMPTY, Want::Any);
        let takes_copy = matches!(self.form(call), Expr::Call { args, .. }
            if self.draft.tree[args].first().is_some_and(|&first| self.ty(first) == self.ty(walked)));
        let iterator = self.ty(walked);
        Some(match self.ty(call) {
            Type::ERROR => call,
            gives if self.types().payload(gives).is_none() => {
                self.fail(at, ControlError::NextGivesNoOptional { iterator, gives })
            }
            _ if takes_copy => self.fail(at, ControlError::NextTakesCopy(iterator)),
            _ => call,
        })
    }

    /// The loop over what `step` gives, which is a call of `next`.
    pub fn iterate(&mut self, at: Span, step: ExprId, element: Ident, index: Option<Ident>, round: Round) -> ExprId {
        self.forget_assigned(round.body);
        let ty = self.types().payload(self.ty(step)).unwrap_or(Type::ERROR);
        self.scoped(|this| {
            let element = Binding(this.declare(element, ty, LocalKind::Variable).1);
            let index = index.map(|index| Binding(this.declare(index, Type::S64, LocalKind::Cursor).1));
            let (exit, next, body, _) = this.loop_body(round);
            this.add(at, Type::VOID, Expr::ForNext { exit, next, element, index, step, body })
        })
    }
}
