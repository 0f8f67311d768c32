//! `return #tail f(x)`. Whether the call can take its caller's place is left to `check-tail-calls`.

use crate::queries::SourceId;
use crate::types::diagnose::ControlError;
use crate::types::draft::{DraftKind, Drafting};
use crate::types::infer::Infer;
use crate::types::infer::core::Want;
use sx_ir::languages::instantiated::Expr as Form;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::tree::List;
use sx_ir::{Const, Conversion, Span, Type};

impl Infer<'_, '_> {
    pub fn tail_return(&mut self, at: Span, source: SourceId) -> ExprId {
        let call = match self.source(source) {
            _ if self.draft.kind == DraftKind::CompileTime => self.fail(at, ControlError::TailOutsideFunction),
            Form::Call { .. } | Form::DotCall { .. } | Form::Error => self.expr(source, Want::Result),
            form => self.fail(at, ControlError::TailWithoutCall { has_try: matches!(form, Form::Try { .. }) }),
        };
        if self.draft.result.is_none() && !self.is_poison(call) {
            self.as_result(call);
        }
        let leave = self.leave_by(at, call);
        self.returning(at, leave)
    }

    fn leave_by(&mut self, at: Span, call: ExprId) -> ExprId {
        match self.form(call) {
            _ if self.is_poison(call) => call,
            Expr::Call { callee, args } => {
                let mut steps = Vec::from_iter(self.error_flow_of(at, self.ty(call)));
                steps.push(self.add(at, Type::NEVER, Expr::TailReturn { callee, args }));
                self.block_of(at, Type::NEVER, &steps, None)
            }
            Expr::Block { statements, value: Some(call) } => {
                let (mut steps, leave) = (self.draft.tree[statements].to_vec(), self.leave_by(at, call));
                steps.push(self.returning(at, leave));
                self.block_of(at, Type::NEVER, &steps, None)
            }
            Expr::CallClosure { closure, args } if self.draft.kind == DraftKind::Lambda => {
                let call = self.with_explicit_environment(call, closure, args);
                self.leave_by(at, call)
            }
            _ => self.fail(at, ControlError::TailOfOther(call)),
        }
    }

    /// The call of a closure as that of its function, whose signature can then be held against the caller's.
    fn with_explicit_environment(&mut self, call: ExprId, closure: ExprId, args: List<ExprId>) -> ExprId {
        let (at, result, mut setup) = (self.span(call), self.ty(call), Vec::new());
        let closure = self.share(closure, &mut setup);
        let (function, environment) = (self.part(at, closure, 0), self.part(at, closure, 1));
        let args = [&[environment], &self.draft.tree[args]].concat();
        let params: Vec<_> = args.iter().map(|&arg| self.ty(arg)).collect();
        let (ty, args) = (self.types_mut().function(&params, result), self.list(&args));
        let callee = self.converted(Conversion::Same, function, ty);
        let call = self.add(at, result, Expr::Call { callee, args });
        self.after(&setup, call)
    }

    /// A statement that does nothing but say that the callee's errors become this function's.
    fn error_flow_of(&mut self, at: Span, result: Type) -> Option<ExprId> {
        let ((_, source), (_, target)) = (self.types().failable(result)?, self.types().failable(self.draft.result?)?);
        let value = self.constant(at, source, Const::ZERO);
        Some(self.add(at, source, Expr::ErrorFlow { value, source, target }))
    }
}
