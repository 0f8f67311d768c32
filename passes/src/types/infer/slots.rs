//! `value, error := f()`, which binds the slots of a failable.

use super::Infer;
use crate::queries::FunctionSource;
use sx_ir::languages::dotted::Expr as Form;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{Binding, Code, Diagnostic, Ident, LocalKind, Span, Type, TypeKind};

impl Infer<'_, '_> {
    pub(super) fn value_slots(&self, success: Type) -> usize {
        self.types().tuple_elements(success).map_or(usize::from(success != Type::VOID), <[Type]>::len)
    }

    /// Whether the node calls a function that is declared `-> (T, !)`, where `T` may be a tuple.
    pub(super) fn declares_one_slot(&self, node: ExprId) -> bool {
        let Expr::Call { callee, .. } = self.form(node) else { return false };
        let Expr::Instance { instance } = self.form(callee) else { return false };
        self.compiler.items.instances[instance].source.as_ref().is_some_and(|FunctionSource { code, .. }| {
            matches!(code.form(), Form::Function { result: Some(result), .. }
            if matches!(code.env.tree[result], Form::FailableType { values, .. } if values.len() == 1))
        })
    }

    /// Complains of a failable that is taken apart into `count` targets, though not by `values…, error := failable`.
    pub(super) fn miscounted_slots(&mut self, failable: ExprId, count: usize) -> ExprId {
        let (at, success) = (self.span(failable), self.types().success(self.ty(failable)));
        let values = self.value_slots(success);
        let diagnostic = if count == values + 1 {
            Diagnostic::new(Code::UnmarkedError, at, "only `:=` can bind the error of this")
                .hint("declare new names with `:=`, or handle the error with `try`, `catch` or `or`")
        } else {
            let title = format!("there are {count} targets, but this gives {} with its error", values + 1);
            Diagnostic::new(Code::BadAggregate, at, title)
        };
        self.fail(diagnostic.label(format!("its type is `{}`", self.type_name(self.ty(failable)))))
    }

    /// `values…, error := failable`
    pub(super) fn unpack(&mut self, at: Span, values: &[Ident], error: Ident, mut value: ExprId) -> ExprId {
        let Some((success, mut set)) = self.types().failable(self.ty(value)) else { return self.poison(at) };
        if self.types().tags(set).is_none() {
            let source = std::mem::replace(&mut set, self.fresh_set());
            let ty = self.types_mut().intern(TypeKind::Failable { value: success, set });
            value = self.add(at, ty, Expr::ErrorFlow { value, source, target: set });
        }
        let types =
            self.types().tuple_elements(success).filter(|_| values.len() != 1).map_or(vec![success], <[Type]>::to_vec);
        let values: Vec<_> = values
            .iter()
            .zip(types)
            .map(|(&name, ty)| Binding(self.declare(name, ty, LocalKind::Variable).1))
            .collect();
        let (values, error) = (self.draft.tree.list(&values), Binding(self.declare(error, set, LocalKind::Variable).1));
        self.add(at, Type::VOID, Expr::Unpack { values, error, value })
    }
}
