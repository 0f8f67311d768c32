//! `for` over a value with a method `next`, which is a `while` over what that method gives.
//! A collection takes part through a method `iterator`, which returns such a value.

use super::loops::Round;
use super::{Infer, Want};
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::tree::List;
use sx_ir::{BinaryOp, Binding, Code, Diagnostic, Ident, LocalKind, Name, Span, Type};

const SHAPE: &str = "an iterator has a method `next :: (self: *T) -> ?E`, which gives null at the end";

impl Infer<'_, '_> {
    /// The call that gives each element, if `subject` is an iterator. It follows the statements in `setup`.
    pub(super) fn next_call(&mut self, subject: ExprId, setup: &mut Vec<ExprId>) -> Option<ExprId> {
        let at = self.span(subject);
        let name = Ident { name: Name::new("next"), span: at };
        let mut walked = self.through_pointer(subject);
        // A collection makes a new iterator for each walk.
        let maker = Ident { name: Name::new("iterator"), span: at };
        if self.is_declared_type(self.ty(walked))
            && !self.has_method(at, walked, name)
            && self.has_method(at, walked, maker)
        {
            walked = self.call_member(at, walked, maker, List::EMPTY, List::EMPTY, Want::Any);
        }
        if !self.is_declared_type(self.ty(walked)) || !self.has_method(at, walked, name) {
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
        let fault = match self.ty(call) {
            Type::ERROR => return Some(call),
            ty if self.types().payload(ty).is_none() => format!("gives `{}`, not an optional", self.type_name(ty)),
            _ if takes_copy => "takes a copy, so it would never advance".into(),
            _ => return Some(call),
        };
        let title = format!("`for` cannot walk `{}`: its `next` {fault}", self.type_name(self.ty(walked)));
        Some(self.fail(Diagnostic::new(Code::NotIterable, at, title).hint(SHAPE)))
    }

    /// `t = 0; while element := next { index = t; t += 1; body }`
    pub(super) fn iterate(
        &mut self,
        at: Span,
        mut setup: Vec<ExprId>,
        optional: ExprId,
        element: Ident,
        index: Option<Ident>,
        round: Round,
    ) -> ExprId {
        self.forget_assigned(round.body);
        let ty = self.types().payload(self.ty(optional)).unwrap_or(Type::ERROR);
        let walk = self.scoped(|this| {
            let local = Binding(this.declare(element, ty, LocalKind::Variable).1);
            let condition = this.add_over(&[optional], at, Type::BOOL, Expr::Present { local, optional });
            let counting = index.map(|index| this.count_round(index, &mut setup));
            let (exit, next, body, _) = this.loop_body(round);
            let steps: Vec<_> = counting.into_iter().flatten().chain([body]).collect();
            let body = this.block_of(at, Type::VOID, &steps, None);
            this.add(at, Type::VOID, Expr::While { exit, next, condition, body })
        });
        setup.push(walk);
        self.block_of(at, Type::VOID, &setup, None)
    }

    /// The statements that give `index` the number of earlier rounds.
    fn count_round(&mut self, index: Ident, setup: &mut Vec<ExprId>) -> [ExprId; 2] {
        let at = index.span;
        let (count, zero, one) = (self.temporary(at, Type::S64), self.integer(at, 0), self.integer(at, 1));
        setup.push(self.let_local(at, count, zero));
        let (cursor, target) = (self.declare(index, Type::S64, LocalKind::Cursor).1, self.read(at, count));
        let value = self.apply_operator(at, BinaryOp::Add, target, one, None);
        [self.let_local(at, cursor, target), self.add(at, Type::VOID, Expr::Assign { target, value })]
    }
}
