//! The declarations inside a function.

use crate::names::is_definition;
use crate::queries::{Entity, SourceId, Variable};
use crate::types::declarations::variable_type;
use crate::types::diagnose::{AggregateError, Misplaced, Reason, Untyped};
use crate::types::draft::Drafting;
use crate::types::infer::Infer;
use crate::types::infer::comptime::LocalConstant;
use crate::types::infer::core::Want;
use sx_ir::languages::instantiated;
use sx_ir::languages::instantiated::Expr as Form;
use sx_ir::languages::typed::ExprId;
use sx_ir::{Const, Ident, Known, LocalKind, Marks, Name, Span, Type};

impl Infer<'_, '_> {
    /// Declares a block's functions and types, which may be used before their declarations.
    pub fn hoist(&mut self, sources: &[SourceId]) {
        for &source in sources.iter().rev() {
            if let Form::Constant { name, value, .. } = self.source(source)
                && is_definition!(instantiated, self.source(value))
            {
                let is_function = matches!(self.source(value), Form::Function { .. });
                self.declare_def(name, source, is_function);
            }
        }
    }

    /// A function that `takes_prefix` is named after the one around it.
    fn declare_def(&mut self, name: Ident, declaration: SourceId, takes_prefix: bool) {
        let owner = (takes_prefix && self.draft.name != Name::EMPTY).then_some(self.draft.name);
        let def = self.queries.inner_def(name, owner, self.env.at(declaration));
        self.queries.bind(self.env.scope, name, Entity::Def(def));
        self.queries.check_later(def);
    }

    /// A local `::`, which is computed in place if its value cannot be had now.
    pub fn local_constant(&mut self, at: Span, name: Ident, ty: Option<SourceId>, value: SourceId) -> ExprId {
        if is_definition!(instantiated, self.source(value)) {
            self.queries.show_again(self.env.scope, name);
            return self.nothing(at);
        }
        let infer = |this: &mut Self| this.declared_value(at, name, ty, Some(value));
        let outcome = match self.env.may_leave(value) {
            true => LocalConstant::InPlace(infer(self)),
            false => self.constant_or_in_place(self.source_span(value), infer),
        };
        match outcome {
            LocalConstant::InPlace(node) => {
                self.bind_local(at, name, node, ty.is_none().then_some(value), LocalKind::Constant)
            }
            LocalConstant::Known(entity) => {
                if let Entity::Const(value, _) = entity {
                    self.queries.freeze(value, name.span);
                }
                self.queries.bind(self.env.scope, name, entity);
                self.nothing(at)
            }
        }
    }

    pub fn variable(
        &mut self,
        at: Span,
        marks: Marks,
        name: Ident,
        ty: Option<SourceId>,
        value: Option<SourceId>,
    ) -> ExprId {
        if marks != Marks::default() {
            self.report(name.span, Misplaced::Directive);
        }
        let giving_type = if ty.is_none() { value } else { None };
        // A function pointer cannot be generic, variadic or have defaults, so such a lambda is bound as a constant.
        if let Some(lambda) = giving_type
            && self.env.needs_its_declaration(lambda)
            && !self.is_variadic_closure(lambda)
        {
            self.declare_def(name, lambda, false);
            return self.nothing(at);
        }
        let node = self.declared_value(at, name, ty, value);
        self.bind_local(at, name, node, giving_type, LocalKind::Variable)
    }

    fn declared_value(&mut self, at: Span, name: Ident, ty: Option<SourceId>, value: Option<SourceId>) -> ExprId {
        self.flow.initialized = Some((value.map_or(at, |value| self.source_span(value)), name));
        match (ty, value) {
            (Some(annotation), _) => self.annotated_value(at, annotation, value),
            (None, Some(value)) => self.expr(value, Want::Any),
            (None, None) => self.poison(at),
        }
    }

    pub fn annotated_value(&mut self, at: Span, annotation: SourceId, value: Option<SourceId>) -> ExprId {
        let env = self.env.clone();
        let ty = variable_type(self, &env, annotation);
        self.value_of_type(at, ty, self.source_span(annotation), value)
    }

    /// The value of a declaration whose `annotation` gives it a type. A faulty value still has that type.
    pub fn value_of_type(&mut self, at: Span, ty: Type, annotation: Span, value: Option<SourceId>) -> ExprId {
        let node = match value {
            Some(value) => self.check(value, ty, Reason::Annotation(annotation)),
            None => self.default_value(at, ty),
        };
        if self.is_poison(node) { self.constant(at, ty, Const::UNDEFINED) } else { node }
    }

    /// Declares a local for `node`. If that has been given no type, `source` is what it was inferred from.
    fn bind_local(&mut self, at: Span, name: Ident, node: ExprId, source: Option<SourceId>, kind: LocalKind) -> ExprId {
        let Some(source) = source else { return self.bind_value(at, name, node, kind) };
        if let Some((Type::VOID, _)) = self.types().failable(self.ty(node)) {
            return self.unpack(at, &[], name, node);
        }
        if let Some(generic) = self.known(node).filter(|value| matches!(value.known(), Known::Template(_))) {
            self.queries.bind(self.env.scope, name, Entity::Const(generic, Type::COMPTIME));
            return self.nothing(at);
        }
        let value = self.own_value(node);
        let declared = self.bind_value(at, name, value, kind);
        if let Some(Entity::Variable(id)) = self.queries.bound(self.env.scope, name) {
            let is_literal = self.ty(node) == Type::INT_LITERAL && self.env.is_integer_literal(source);
            let lambda = self.env.lambda_in(source).map(|lambda| self.env.at(lambda));
            *self.queries.variable_mut(id) = Variable {
                literal: if is_literal { self.known(node) } else { None },
                has_default_type: self.ty(node).is_literal(),
                seen_through: self.variable_in(node).and_then(|original| original.seen_through),
                is_variadic: lambda.is_some_and(|lambda| lambda.arity().most.is_none()),
                ..*self.queries.variable(id)
            };
        }
        declared
    }

    /// The value of a declaration that takes its type from it.
    pub fn own_value(&mut self, node: ExprId) -> ExprId {
        let node = self.unmarked(node);
        if self.ty(node) == Type::NULL {
            return self.fail(self.span(node), AggregateError::TypeNeeded(Untyped::Null));
        }
        // What is assigned to the variable later must not count as an error of the function that it came from.
        if self.types().is_inferred_set(self.ty(node)) {
            let set = self.fresh_set();
            return self.coerce(node, set, Reason::None);
        }
        self.storable(node, Reason::Target(Span::NONE))
    }

    /// Like `settle`, and refuses an expression that has no value.
    pub fn storable(&mut self, node: ExprId, reason: Reason) -> ExprId {
        let node = self.settle(node, reason);
        if self.ty(node) == Type::VOID && !self.queries.is_in_generic(self.env.scope) {
            return self.fail(self.span(node), AggregateError::NoValue(node));
        }
        node
    }

    /// Declares a local with the type and value of `node`.
    pub fn bind_value(&mut self, at: Span, name: Ident, node: ExprId, kind: LocalKind) -> ExprId {
        if self.is_poison(node) {
            self.declare_faulty(name);
            return self.discard(node);
        }
        let (id, local) = self.declare(name, self.ty(node), kind);
        self.queries.variable_mut(id).constrained_by = self.constraint_behind(node);
        if self.diverges(node) { node } else { self.let_local(at, local, node) }
    }
}
