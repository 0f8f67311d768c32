//! `a, b := …`, which takes a tuple apart, or binds the slots of a failable.

use crate::queries::{FunctionSource, SourceId};
use crate::types::declarations::refuse_repeats;
use crate::types::diagnose::AggregateError;
use crate::types::draft::{Drafting, Places};
use crate::types::infer::Infer;
use crate::types::infer::core::Want;
use sx_ir::languages::instantiated::Expr as Form;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::tree::List;
use sx_ir::{Binding, Ident, LocalKind, Span, Type, TypeKind};

impl Infer<'_, '_> {
    pub fn destructure(&mut self, at: Span, names: List<Ident>, value: SourceId) -> ExprId {
        let (names, node) = (self.source_list(names), self.expr(value, Want::Any));
        refuse_repeats(self, names.iter().copied());
        let has_error_slot = names.len() == self.types().value_slots(self.ty(node)) + 1;
        let node = if has_error_slot { self.failing_as_promised(node) } else { node };
        if let (Some((success, _)), Some((&error, values))) = (self.types().failable(self.ty(node)), names.split_last())
            && (values.len() == self.types().value_slots(success)
                || (values.len() == 1 && self.declares_one_slot(node)))
        {
            return self.unpack(at, values, error, node);
        }
        let (node, mut statements) = (self.unmarked(node), Vec::new());
        let elements = self.exactly(node, names.len(), &mut statements);
        for (name, element) in names.into_iter().zip(elements) {
            statements.push(self.bind_value(at, name, element, LocalKind::Variable));
        }
        self.block_of(at, Type::VOID, &statements, None)
    }

    /// The elements of a tuple that is taken apart into that many targets.
    pub fn exactly(&mut self, tuple: ExprId, targets: usize, setup: &mut Vec<ExprId>) -> Vec<ExprId> {
        let (at, ty) = (self.span(tuple), self.ty(tuple));
        let faulty = match self.form(tuple) {
            _ if self.types().tuple_elements(ty).is_some_and(|it| it.len() == targets) => {
                return self.elements_of(tuple, setup);
            }
            _ if ty == Type::ERROR => tuple,
            Expr::Unmarked { value } => self.fail(at, AggregateError::MiscountedSlots { targets, ty: self.ty(value) }),
            _ => self.fail(at, AggregateError::NotThatMany { targets, ty }),
        };
        vec![faulty; targets]
    }

    /// Whether the node calls a function that is declared `-> (T, !)`, where `T` may be a tuple.
    fn declares_one_slot(&self, node: ExprId) -> bool {
        let Expr::Call { callee, .. } = self.form(node) else { return false };
        let Expr::Instance { instance } = self.form(callee) else { return false };
        let Some(FunctionSource { code, .. }) = self.queries.source_of(instance) else { return false };
        let Form::Function { result: Some(result), .. } = code.form() else { return false };
        matches!(code.env.tree[result], Form::FailableType { values, .. } if values.len() == 1)
    }

    /// `values…, error := failable`
    pub fn unpack(&mut self, at: Span, values: &[Ident], error: Ident, mut value: ExprId) -> ExprId {
        let Some((success, mut set)) = self.types().failable(self.ty(value)) else { return self.poison(at) };
        if self.types().tags(set).is_none() {
            let source = std::mem::replace(&mut set, self.fresh_set());
            let ty = self.types_mut().intern(TypeKind::Failable { value: success, set });
            value = self.add(at, ty, Expr::ErrorFlow { value, source, target: set });
        }
        let types = match self.types().tuple_elements(success) {
            Some(elements) if values.len() != 1 => elements.to_vec(),
            _ => vec![success],
        };
        let values: Vec<_> = values
            .iter()
            .zip(types)
            .map(|(&name, ty)| Binding(self.declare(name, ty, LocalKind::Variable).1))
            .collect();
        let (values, error) = (self.list(&values), Binding(self.declare(error, set, LocalKind::Variable).1));
        self.add(at, Type::VOID, Expr::Unpack { values, error, value })
    }
}
