//! A function's signature, its body, and the value that it returns.

use super::convert::Strength;
use super::{DraftKind, Infer, Reason, SourceId, Want};
use crate::queries::{Entity, FunctionSource, Header, Pack, PackElement, ParamKind, Parameter};
use std::rc::Rc;
use sx_ir::languages::collected;
use sx_ir::languages::dotted::{Expr as Form, Param};
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{Bytes, Code, Const, Conversion, Diagnostic, Ident, Instance, LocalKind, Name, Span, Type, TypeKind};

impl Infer<'_, '_> {
    pub(crate) fn header(&mut self, instance: Instance, source: &FunctionSource) -> Option<Rc<Header>> {
        let Form::Function { params, result, body, .. } = source.code.form() else { return None };
        let function = self.compiler.context.program.functions[instance];
        let (written, is_foreign) =
            (self.source_list(params), body.is_some_and(|body| matches!(self.source(body), Form::Foreign { .. })));
        self.check_parameter_list(&written);
        let receiver = Ident { name: Name::new("self"), span: function.span };
        let receiver =
            source.receiver.map(|ty| Parameter { name: receiver, ty, kind: ParamKind::Plain, default: None });
        let params: Vec<_> =
            receiver.into_iter().chain(written.iter().map(|&param| self.parameter(param, None, is_foreign))).collect();
        let result_span = result.map_or(function.span, |result| self.source_span(result));
        let declared = result.map(|result| self.result_type(result));
        if self.draft.has_errors {
            let header =
                Header { params, result: self.result_despite_errors(declared, body), result_span, ty: Type::ERROR };
            self.compiler.items.instances[instance].faulty_header = (!is_foreign).then(|| Rc::new(header));
            return None;
        }
        if let Some(body) = body.filter(|&body| declared.is_none() && !source.is_abstract && self.gives_result(body)) {
            self.begin(DraftKind::Function);
            self.draft.awaiting_result = Some((instance, params.clone()));
            let root = self.function_body(function.name, &params, body);
            let result = self.draft.result.filter(|&result| result != Type::ERROR);
            let header = result.map(|result| self.compiler.set_header(instance, params, result, function.span));
            self.seal(instance, root, true);
            return header;
        }
        let declared = declared.unwrap_or(Type::VOID);
        if self.types().kind(declared) == TypeKind::Protocol
            && params.first().zip(body).is_some_and(|(first, body)| {
                (first.ty == declared || self.types().pointee(first.ty).is_some()) && self.only_gives(body, first.name)
            })
        {
            self.compiler.context.program.erasers.insert(instance);
        }
        let own_result = if is_foreign { declared } else { self.with_own_set(declared, function.name, function.span) };
        if let Some((_, set)) =
            self.types().failable(own_result).filter(|_| own_result != declared && self.is_top_level(source))
        {
            // As it is written, so that the instances of a generic function count as one.
            let name = Ident { name: Name::new(self.text(function.span)), span: function.span };
            self.compiler.items.declared_failable.push((set, name));
        }
        let header = self.compiler.set_header(instance, params, own_result, result_span);
        match body.filter(|_| is_foreign) {
            Some(body) => self.declare_foreign(instance, body, &header).then_some(header),
            None => Some(header),
        }
    }

    fn only_gives(&self, body: SourceId, param: Ident) -> bool {
        match self.source(body) {
            Form::Block { statements } => matches!(self.env.tree[statements], [only] if self.only_gives(only, param)),
            Form::Yield { body: value } | Form::Return { value: Some(value) } | Form::AutoCast { value } => {
                self.only_gives(value, param)
            }
            form => matches!(form, Form::Local { binder } if binder.0 == param),
        }
    }

    /// The result that the body is held to when the signature has an error.
    fn result_despite_errors(&self, declared: Option<Type>, body: Option<SourceId>) -> Type {
        declared.unwrap_or(if body.is_some_and(|body| self.gives_result(body)) { Type::ERROR } else { Type::VOID })
    }

    /// Whether it is one of the user's functions, declared outside any type or function.
    fn is_top_level(&mut self, source: &FunctionSource) -> bool {
        let scope = &self.compiler.items.scopes[self.env.scope];
        let (parent, module) = (scope.parent, scope.module);
        parent == Some(self.compiler.module_scope(module))
            && self.compiler.context.program.sources.is_users(source.code.span())
    }

    /// The result with a set of its own, if it has a bare `!`.
    pub(super) fn with_own_set(&mut self, result: Type, owner: Name, span: Span) -> Type {
        let Some((value, Type::ANY_TAG)) = self.types().failable(result) else { return result };
        let set = self.types_mut().inferred_set(owner, span);
        self.types_mut().intern(TypeKind::Failable { value, set })
    }

    pub(super) fn check_parameter_list(&mut self, params: &[Param]) {
        self.refuse_repeats(params.iter().map(|param| param.name));
        if let Some(param) = params.split_last().and_then(|(_, others)| others.iter().find(|param| param.is_variadic)) {
            let title = format!("the variadic parameter `{}` must be the last one", param.name);
            self.report(Diagnostic::new(Code::BadDeclaration, param.name.span, title));
        }
    }

    /// `expected` is the type that a lambda's parameter takes if it has none written.
    pub(super) fn parameter(&mut self, param: Param, expected: Option<Type>, is_foreign: bool) -> Parameter {
        let Param { name, default, .. } = param;
        if default.is_some_and(|default| matches!(self.source(default), Form::Caller)) {
            self.compiler.items.place_parameters.insert(name.span);
        }
        let (ty, kind) = match (self.compiler.bound(self.env.scope, name), param.ty, default) {
            (Some(Entity::Pack(pack)), ..) => {
                let passed =
                    |element: &PackElement| if let PackElement::Value(ty, _) = *element { Some(ty) } else { None };
                (Type::COMPTIME, ParamKind::Pack(pack.elements.iter().map(passed).collect()))
            }
            _ if param.is_comptime => (Type::COMPTIME, ParamKind::Comptime),
            (_, Some(ty), _) if param.is_variadic => match self.type_expr(ty) {
                ty if is_foreign && self.types().element(ty) == Some(Type::ANY) => (ty, ParamKind::CVarargs),
                ty => (ty, ParamKind::Slice),
            },
            (_, Some(ty), _) => (self.variable_type(ty), ParamKind::Plain),
            (_, None, Some(default)) if expected.is_none() => {
                self.begin(DraftKind::CompileTime);
                let sample = self.settled(default, Want::Any);
                let ty = self.ty(sample);
                self.end();
                (ty, ParamKind::Plain)
            }
            (_, None, _) => (expected.unwrap_or_else(|| self.untyped_parameter(name)), ParamKind::Plain),
        };
        Parameter { name, ty, kind: if param.is_noescape { self.noescape(name, ty, kind) } else { kind }, default }
    }

    /// A plain function has no environment, so a generic parameter that turns out to be one needs no care.
    fn noescape(&mut self, name: Ident, ty: Type, kind: ParamKind) -> ParamKind {
        match self.types().kind(ty) {
            TypeKind::Closure(_) if kind == ParamKind::Plain => return ParamKind::NoEscape,
            TypeKind::Function(_) | TypeKind::Error => {}
            _ => {
                let title = format!("`#noescape` is for a `Closure(…)`, and `{name}` is `{}`", self.type_name(ty));
                self.report(Diagnostic::new(Code::BadDeclaration, name.span, title));
            }
        }
        kind
    }

    fn untyped_parameter(&mut self, name: Ident) -> Type {
        let diagnostic =
            Diagnostic::new(Code::TypeNeeded, name.span, format!("nothing here says which type `{name}` has"));
        let owner = self.compiler.enclosing(self.env.scope).find_map(|scope| scope.owner);
        self.report(diagnostic.hint(match owner {
            Some(owner) if name.name.as_str() == "self" => format!("write `self: *{}`", self.type_name(owner)),
            _ => format!("write `{name}: s64`, or `{name}: $T` for any type"),
        }));
        Type::ERROR
    }

    /// Whether a body without `->` says what it returns: it follows `=>`, or has a `return` with a value.
    pub(super) fn gives_result(&self, body: SourceId) -> bool {
        match self.source(body) {
            Form::Yield { .. } | Form::Return { value: Some(_) } => true,
            Form::Function { .. } | Form::Run { .. } => false,
            _ => self.any_child(body, |child| self.gives_result(child)),
        }
    }

    pub(crate) fn body(
        &mut self,
        instance: Instance,
        source: &FunctionSource,
        header: &Header,
    ) -> Option<Rc<collected::Tree>> {
        let Form::Function { body: Some(body), .. } = source.code.form() else { return None };
        self.begin(DraftKind::Function);
        self.draft.has_errors = header.ty == Type::ERROR;
        if self.draft.has_errors {
            self.recall_unknown_names(source.code.span());
        }
        self.expect_result(header.result, header.result_span, true);
        if !source.code.is_generic() {
            header.params.iter().for_each(|param| self.check_literal_default(param));
        }
        let root = self.function_body(self.compiler.context.program.functions[instance].name, &header.params, body);
        self.seal(instance, root, true)
    }

    /// A literal means the same at every call, so it can be checked without one.
    fn check_literal_default(&mut self, param: &Parameter) {
        if let Some(default) = param.default.filter(|_| param.kind == ParamKind::Plain)
            && let Form::Integer { .. } | Form::Float { .. } | Form::String { .. } | Form::Bool { .. } | Form::Null =
                self.source(default)
        {
            self.pass(super::arguments::Argument::Source(default), param.ty, param.name.span, false);
        }
    }

    pub(super) fn expect_result(&mut self, result: Type, span: Span, may_fail: bool) {
        self.compiler.complete(result);
        (self.draft.result, self.draft.result_span) = (Some(result), span);
        self.draft.error_set = match self.types().failable(result) {
            // A faulty result may have been meant to fail.
            _ if result == Type::ERROR => may_fail.then(|| self.fresh_set()),
            failable => failable.filter(|_| may_fail).map(|(_, set)| set),
        };
    }

    /// The root of the current draft: `body`, ending in a `return`.
    pub(super) fn function_body(&mut self, name: Name, params: &[Parameter], body: SourceId) -> ExprId {
        self.draft.name = name;
        self.scoped(|this| {
            params.iter().for_each(|param| this.declare_parameter(param));
            this.returning_body(body)
        })
    }

    pub(super) fn returning_body(&mut self, body: SourceId) -> ExprId {
        let value = match (self.source(body), self.draft.result) {
            (Form::Builtin, _) => {
                let message = Bytes::new(format!("`{}` works only at compile time", self.draft.name));
                self.add(self.source_span(body), Type::NEVER, Expr::Trap { message })
            }
            (_, Some(Type::VOID)) => self.statement(body),
            _ => self.result_value(body),
        };
        self.returning_at_end(value)
    }

    fn declare_parameter(&mut self, param: &Parameter) {
        let pack = match (&param.kind, self.compiler.bound(self.env.scope, param.name)) {
            (ParamKind::Pack(_), Some(Entity::Pack(pack))) => pack,
            (ParamKind::Plain | ParamKind::NoEscape | ParamKind::Slice, _) => {
                let kind = if param.kind == ParamKind::NoEscape { LocalKind::NoEscape } else { LocalKind::Variable };
                let (_, local) = self.declare(param.name, param.ty, kind);
                return self.draft.tree.tables.params.push(local);
            }
            _ => return,
        };
        let declare = |(position, &element)| {
            let PackElement::Value(ty, _) = element else { return element };
            let name = Ident { name: Name::new(&format!("{}{position}", param.name)), ..param.name };
            let (id, local) = self.new_variable(name, ty, LocalKind::Variable);
            let variable = &mut self.compiler.items.variables[id];
            (variable.seen_through, variable.is_pack_element) = (pack.protocol, true);
            self.draft.tree.tables.params.push(local);
            PackElement::Value(ty, Some(id))
        };
        let elements = pack.elements.iter().enumerate().map(declare).collect();
        self.compiler.bind(
            self.env.scope,
            param.name,
            Entity::Pack(Rc::new(Pack { elements, protocol: pack.protocol })),
        );
    }

    /// An expression that the function returns, converted to its success type.
    pub(super) fn result_value(&mut self, source: SourceId) -> ExprId {
        let success = self.draft.result.map(|result| self.types().success(result));
        let Some(success) = success.filter(|&success| success != Type::VOID) else {
            // A `return` inside will give the type, and the last expression must then be of that type too.
            let has_return = success.is_none() && self.any_child(source, |child| self.gives_result(child));
            let node = self.expr(source, if success.is_some() || has_return { Want::Result } else { Want::Any });
            return self.as_result(node);
        };
        self.check_with(success, Reason::Result(self.draft.result_span), Strength::Implicit, |this, want| {
            let node = this.expr(source, if let Want::Literals(_) = want { want } else { Want::Result });
            this.forwarded(node)
        })
    }

    /// Like `result_value`, for a node. The first one gives a function without `->` its result type.
    pub(super) fn as_result(&mut self, node: ExprId) -> ExprId {
        // A call forwards its error. A chain that gives no value reads as a statement, so it needs a marker like any other.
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
                if let Some((instance, params)) = self.draft.awaiting_result.take().filter(|_| result != Type::ERROR) {
                    self.compiler.set_header(instance, params, result, span);
                }
                node
            }
        }
    }

    /// Returns a value of the success type. Even a faulty one ends the path.
    pub(super) fn returning(&mut self, at: Span, value: ExprId) -> ExprId {
        match (self.form(value), self.ty(value)) {
            (Expr::Convert { how: Conversion::Diverge, value }, _) => value,
            (_, Type::NEVER) => value,
            (_, Type::ERROR) => self.add(at, Type::NEVER, Expr::Trap { message: Bytes::new("") }),
            (form, Type::VOID) => {
                let leave = self.add(at, Type::NEVER, Expr::Return { value: None });
                let is_empty = matches!(form, Expr::Block { statements, value: None } if statements.is_empty());
                if is_empty { leave } else { self.block_of(at, Type::NEVER, &[value, leave], None) }
            }
            _ => self.add(at, Type::NEVER, Expr::Return { value: Some(value) }),
        }
    }

    /// A body whose value is the result, as a block that returns it.
    pub(super) fn returning_at_end(&mut self, body: ExprId) -> ExprId {
        let at = self.span(body);
        let end = Span { start: at.end.saturating_sub(1).max(at.start), ..at };
        self.draft.result.get_or_insert(Type::VOID);
        let (mut statements, value) = match self.form(body) {
            Expr::Convert { how: Conversion::Diverge, value } => return self.returning_at_end(value),
            Expr::Block { .. } if self.diverges(body) => return body,
            Expr::Block { statements, value } => (self.draft.tree[statements].to_vec(), value),
            _ => (Vec::new(), Some(body)),
        };
        let value = value.unwrap_or_else(|| self.nothing(end));
        statements.push(self.returning(self.span(value), value));
        self.block_of(at, Type::NEVER, &statements, None)
    }

    /// Ends the current draft as the body of `instance`, and sends it through the checks.
    pub(super) fn seal(&mut self, instance: Instance, mut root: ExprId, is_shown: bool) -> Option<Rc<collected::Tree>> {
        let mut orphans = std::mem::take(&mut self.draft.orphans);
        if self.draft.has_errors && !orphans.is_empty() {
            orphans.push(root);
            root = self.block_of(self.span(root), Type::NEVER, &orphans, None);
        }
        let mut draft = self.end();
        (draft.tree.root, draft.tree.tables.instance) = (root, instance);
        draft.tree.tables.result = draft.result.unwrap_or(Type::VOID);
        // An attempt that was taken back leaves no gap.
        draft.tree.tables.gaps.retain(|_| draft.has_errors);
        let checked = self.compiler.accept_body(&draft.tree, draft.has_errors, is_shown);
        self.draft.has_errors |= checked.is_none();
        checked
    }

    pub(super) fn function_value(&mut self, at: Span, instance: Instance) -> ExprId {
        self.known_value(at, Type::COMPTIME, Const::new(sx_ir::Known::Function(instance)))
    }
}
