//! A function's body, and the value that it returns.

use super::Want;
use crate::queries::{Entity, Fragment, Header, Pack, PackElement, ParamKind, Parameter, SourceId};
use crate::types::diagnose::Reason;
use crate::types::draft::{DraftKind, Drafting};
use crate::types::infer::Infer;
use crate::types::infer::calls::Argument;
use std::rc::Rc;
use sx_ir::languages::collected;
use sx_ir::languages::instantiated::Expr as Form;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{Ident, Instance, LocalKind, Name, Span, Type};

impl Infer<'_, '_> {
    /// Infers a body that gives its function the result type.
    pub fn header_from_body(
        &mut self,
        instance: Instance,
        params: Vec<Parameter>,
        body: SourceId,
    ) -> Option<Rc<Header>> {
        let function = self.queries.function(instance);
        self.begin(DraftKind::Function);
        self.flow.awaiting_result = Some((instance, params.clone()));
        let root = self.function_body(function.name, &params, body);
        let result = self.draft.result.filter(|&result| result != Type::ERROR);
        let header = result.map(|result| self.queries.set_header(instance, params, result, function.span));
        self.seal(instance, root, true);
        header
    }

    pub fn body(&mut self, instance: Instance, code: &Fragment, header: &Header) -> Option<Rc<collected::Tree>> {
        let Form::Function { body: Some(body), .. } = code.form() else { return None };
        self.begin(DraftKind::Function);
        if header.ty == Type::ERROR {
            self.draft.has_errors = true;
            // What is unknown in the signature needs no second message in the body.
            self.unknown_names.extend(self.queries.unknown_names_in(code.span()));
        }
        self.expect_result(header.result, header.result_span, true);
        if !code.is_generic() {
            header.params.iter().for_each(|param| self.check_literal_default(param));
        }
        let root = self.function_body(self.queries.function(instance).name, &header.params, body);
        self.seal(instance, root, true).0
    }

    /// A literal means the same at every call, so it can be checked without one.
    fn check_literal_default(&mut self, param: &Parameter) {
        if let Some(default) = param.default
            && param.kind == ParamKind::Plain
            && let Form::Integer { .. } | Form::Float { .. } | Form::String { .. } | Form::Bool { .. } | Form::Null =
                self.source(default)
        {
            self.pass(Argument::Source(default), param.ty, param.name.span, false);
        }
    }

    pub fn expect_result(&mut self, result: Type, span: Span, may_fail: bool) {
        self.complete(result);
        (self.draft.result, self.draft.result_span) = (Some(result), span);
        self.draft.error_set = match self.types().failable(result) {
            // A faulty result may have been meant to fail.
            _ if may_fail && result == Type::ERROR => Some(self.fresh_set()),
            Some((_, set)) if may_fail => Some(set),
            _ => None,
        };
    }

    /// The root of the current draft: `body`, ending in a `return`.
    pub fn function_body(&mut self, name: Name, params: &[Parameter], body: SourceId) -> ExprId {
        self.draft.name = name;
        self.scoped(|this| {
            params.iter().for_each(|param| this.declare_parameter(param));
            this.returning_body(body)
        })
    }

    pub fn returning_body(&mut self, body: SourceId) -> ExprId {
        let value = match (self.source(body), self.draft.result) {
            (Form::Builtin, _) => {
                self.trap(self.source_span(body), &format!("`{}` works only at compile time", self.draft.name))
            }
            (_, Some(Type::VOID)) => self.statement(body),
            _ => self.result_value(body),
        };
        self.returning_at_end(value)
    }

    fn declare_parameter(&mut self, param: &Parameter) {
        let pack = match (&param.kind, self.queries.bound(self.env.scope, param.name)) {
            (ParamKind::Pack(_), Some(Entity::Pack(pack))) => pack,
            (ParamKind::Plain | ParamKind::NoEscape | ParamKind::Slice, _) => {
                let kind = if param.kind == ParamKind::NoEscape { LocalKind::NoEscape } else { LocalKind::Variable };
                let (id, local) = self.declare(param.name, param.ty, kind);
                self.queries.variable_mut(id).constrained_by = param.constrained_by;
                return self.draft.tree.tables.params.push(local);
            }
            _ => return,
        };
        let declare = |(position, &element)| {
            let PackElement::Value(ty, _) = element else { return element };
            let name = Ident { name: Name::new(&format!("{}{position}", param.name)), ..param.name };
            let (id, local) = self.new_variable(name, ty, LocalKind::Variable);
            let variable = self.queries.variable_mut(id);
            (variable.seen_through, variable.is_pack_element) = (pack.protocol, true);
            self.draft.tree.tables.params.push(local);
            PackElement::Value(ty, Some(id))
        };
        let elements = pack.elements.iter().enumerate().map(declare).collect();
        self.queries.bind(
            self.env.scope,
            param.name,
            Entity::Pack(Rc::new(Pack { elements, protocol: pack.protocol })),
        );
    }

    /// An expression that the function returns, converted to its success type.
    pub fn result_value(&mut self, source: SourceId) -> ExprId {
        let success = self.draft.result.map(|result| self.types().success(result));
        let Some(success) = success.filter(|&success| success != Type::VOID) else {
            // A `return` inside will give the type, and the last expression must then be of that type too.
            let has_return = success.is_none() && self.returns_inside(source);
            let node = self.expr(source, if success.is_some() || has_return { Want::Result } else { Want::Any });
            return self.as_result(node);
        };
        let node = self.expr(source, Want::Result);
        let node = self.forwarded(node);
        self.coerce(node, success, Reason::Result(self.draft.result_span))
    }

    fn returns_inside(&mut self, source: SourceId) -> bool {
        let mut children = Vec::new();
        self.env.tree.for_each_in_expr(source, &mut |child| children.push(child));
        children.into_iter().any(|child| self.returns_a_value(child))
    }

    /// Like `result_value`, for a node. The first one gives a function without `->` its result type.
    pub fn as_result(&mut self, node: ExprId) -> ExprId {
        // A call forwards its error. A chain without a value reads as a statement, so it needs a marker like any other.
        let is_chain =
            matches!(self.form(node), Expr::Fallback { .. }) && self.types().success(self.ty(node)) == Type::VOID;
        let node = if is_chain { node } else { self.forwarded(node) };
        let reason = Reason::Result(self.draft.result_span);
        match self.draft.result.map(|result| self.types().success(result)) {
            _ if self.diverges(node) => node,
            Some(Type::VOID) => {
                let node = self.unmarked(node);
                self.discard(node)
            }
            Some(success) => self.coerce(node, success, reason),
            None => {
                let node = self.unmarked(node);
                let node = self.settle(node, reason);
                let (result, span) = (self.ty(node), self.span(node));
                self.expect_result(result, span, false);
                // From here on the function can call itself.
                if let Some((instance, params)) = self.flow.awaiting_result.take()
                    && result != Type::ERROR
                {
                    self.queries.set_header(instance, params, result, span);
                }
                node
            }
        }
    }
}
