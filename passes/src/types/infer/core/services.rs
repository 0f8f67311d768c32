//! What inference does for the components beside it.

use super::Want;
use crate::queries::{Env, Late, Queries, SourceId};
use crate::types::diagnose::{Need, TypeError};
use crate::types::draft::{DraftKind, Drafting};
use crate::types::evaluate;
use crate::types::infer::Infer;
use crate::types::infer::calls::Arguments;
use crate::types::synthesis::Compose;
use sx_ir::languages::instantiated::Expr as Form;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{Bytes, Const, Conversion, Instance, Role, Span, Type, Types};

impl<'h> evaluate::Evaluate<'h> for Infer<'_, 'h> {
    fn queries(&mut self) -> Queries<'_, 'h> {
        self.queries.reborrow()
    }

    fn types(&self) -> &Types {
        self.queries.types()
    }

    fn report(&mut self, at: Span, error: TypeError) {
        self.report(at, error);
    }

    fn has_errors(&self) -> bool {
        self.draft.has_errors
    }

    fn type_from(&mut self, env: &Env, source: SourceId) -> Type {
        self.in_env(env.clone(), |this| this.any_type(source))
    }

    fn spread_types(&mut self, env: &Env, source: SourceId) -> Vec<Type> {
        self.begin(DraftKind::CompileTime);
        let items = self.in_env(env.clone(), |this| this.spread_items(source, &mut Vec::new()));
        let types = items.into_iter().map(|item| self.known_type(item).unwrap_or(self.ty(item))).collect();
        self.end();
        types
    }

    fn type_of_value(&mut self, env: &Env, source: SourceId) -> Type {
        self.begin(DraftKind::CompileTime);
        let sample = self.in_env(env.clone(), |this| this.settled(source, Want::Any));
        let ty = self.ty(sample);
        self.end();
        ty
    }

    fn gives_result(&mut self, env: &Env, body: SourceId) -> bool {
        self.in_env(env.clone(), |this| this.returns_a_value(body))
    }

    fn callee_of(&mut self, env: &Env, call: SourceId) -> Option<(Const, Type)> {
        let callee = match env.tree[call] {
            Form::Call { callee, .. } => self.in_env(env.clone(), |this| this.expr(callee, Want::Any)),
            Form::DotCall { receiver, name, .. } => {
                self.in_env(env.clone(), |this| this.field(name.span, receiver, name))
            }
            _ => return None,
        };
        if let Expr::Constant { value } = self.form(callee) { Some((value, self.ty(callee))) } else { None }
    }

    fn constant_from(&mut self, env: &Env, source: SourceId, need: Need) -> Option<Const> {
        let value = |this: &mut Self| this.value(source, Want::Any);
        Some(self.in_env(env.clone(), |this| this.required(env.tree.at(source), need, value))?.0)
    }

    fn integer_from(&mut self, env: &Env, source: SourceId, ty: Option<Type>, need: Need) -> Option<i128> {
        self.in_env(env.clone(), |this| match ty {
            Some(ty) => this.required_as(source, ty, need)?.as_int(),
            None => this.required_int(source, need),
        })
    }

    fn string_from(&mut self, env: &Env, source: SourceId, need: Need) -> Option<Bytes> {
        self.in_env(env.clone(), |this| this.required_string(source, need))
    }
}

impl Compose for Infer<'_, '_> {
    fn define(&mut self, instance: Instance, body: impl FnOnce(&mut Self, Span, Vec<ExprId>) -> ExprId) {
        let Some(header) = self.queries.header(instance) else { return };
        let at = self.queries.function(instance).span;
        self.begin(DraftKind::Function);
        self.expect_result(header.result, Span::NONE, true);
        let locals: Vec<_> = header.params.iter().map(|param| self.temporary(at, param.ty)).collect();
        let params = locals.iter().map(|&local| self.read(at, local)).collect();
        self.draft.tree.tables.params = locals;
        let value = body(self, at, params);
        let value = self.as_result(value);
        let root = self.returning_at_end(value);
        self.queries.mention(instance);
        self.seal(instance, root, true);
    }

    fn call_any(&mut self, at: Span, callee: ExprId, args: Vec<ExprId>, has_receiver: bool) -> ExprId {
        self.call_node(at, callee, Arguments { has_receiver, ..args.into_iter().collect() }, Want::Result)
    }

    fn call_exactly(&mut self, at: Span, function: Instance, args: &[ExprId]) -> ExprId {
        let result = self.queries.header(function).map_or(Type::ERROR, |header| header.result);
        self.direct_call(at, function, args, result)
    }

    fn call_runtime(&mut self, at: Span, role: Role, args: &[ExprId]) -> ExprId {
        self.call_role(at, role, args)
    }

    fn result_from(&mut self, node: ExprId) -> ExprId {
        self.as_result(node)
    }

    fn passing_error_on(&mut self, node: ExprId) -> ExprId {
        self.propagating(self.span(node), node, false)
    }

    fn shared_default(&mut self, at: Span, ty: Type) -> ExprId {
        self.lasting_default(at, ty)
    }

    fn fields_by_default(&mut self, at: Span, ty: Type) -> ExprId {
        self.record_of(at, ty, &[])
    }

    fn address_of_function(&mut self, at: Span, function: Instance) -> ExprId {
        let function = self.function_value(at, function);
        self.converted(Conversion::Same, function, Type::RAW_POINTER)
    }

    fn fact_about(&mut self, at: Span, question: &Late, ty: Type) -> ExprId {
        self.describe_type(at, question, ty)
    }
}
