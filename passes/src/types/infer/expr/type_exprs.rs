//! Expressions that stand where a type is wanted. Those with the syntax of types are for `declarations`.

use crate::queries::SourceId;
use crate::types::declarations;
use crate::types::diagnose::{Need, TypeExprError};
use crate::types::draft::Drafting;
use crate::types::infer::Infer;
use crate::types::infer::core::Want;
use sx_ir::languages::instantiated::Expr as Form;
use sx_ir::languages::typed::ExprId;
use sx_ir::{Const, Known, Name, Type};

impl Infer<'_, '_> {
    pub fn type_expr(&mut self, source: SourceId) -> Type {
        let env = self.env.clone();
        declarations::type_expr(self, &env, source)
    }

    pub fn written_type(&mut self, source: SourceId, name: Option<Name>) -> Type {
        let env = self.env.clone();
        declarations::written_type(self, &env, source, name)
    }

    /// The type that the expression stands for, which may have an error slot.
    pub fn any_type(&mut self, source: SourceId) -> Type {
        if let Some(node) = self.take_ahead(source) {
            let node = self.as_type_node(node);
            return self.known_type(node).unwrap_or(Type::ERROR);
        }
        if self.env.is_type_syntax(source) {
            let ty = self.written_type(source, None);
            self.draft.has_errors |= ty == Type::ERROR;
            return ty;
        }
        let known = self.required(self.source_span(source), Need::Type, |this| {
            let node = this.value(source, Want::Hint(Type::TYPE));
            this.as_type_node(node)
        });
        known.and_then(|(value, _)| value.as_type()).unwrap_or(Type::ERROR)
    }

    /// What a node means where a `Type` is wanted.
    fn as_type_node(&mut self, node: ExprId) -> ExprId {
        if matches!(self.ty(node), Type::TYPE | Type::ERROR) {
            return node;
        }
        let listed =
            if let Some(Known::List(items)) = self.known(node).map(Const::known) { self.expand(items) } else { None };
        match listed.or_else(|| self.current_instance(node)) {
            Some(ty) => self.type_node(self.span(node), ty),
            None => self.fail(self.span(node), TypeExprError::NotAType(node)),
        }
    }

    /// Inside a generic type or its impl, the bare name of the generic means the instance.
    pub fn current_instance(&self, node: ExprId) -> Option<Type> {
        let Known::Template(template) = *self.known(node)?.known() else { return None };
        self.queries.owners(self.env.scope).find(|&owner| self.queries.template_of(owner) == Some(template))
    }

    /// The node of a `Type` value that is not known while compiling, if the expression is one.
    pub fn run_time_type(&mut self, source: SourceId) -> Option<ExprId> {
        let may_be_value = match self.source(source) {
            Form::Local { .. } | Form::Unbound { .. } | Form::Call { .. } | Form::DotCall { .. } => true,
            Form::Field { .. } | Form::Index { .. } | Form::Deref { .. } | Form::Unwrap { .. } => true,
            form => matches!(form, Form::AutoCast { .. } | Form::Cast { .. }),
        };
        if !may_be_value || !self.reads_variable(source) {
            return None;
        }
        let node = self.value(source, Want::Hint(Type::TYPE));
        if self.ty(node) == Type::TYPE && self.known(node).is_none() {
            return Some(node);
        }
        self.keep_ahead(source, node);
        None
    }
}
