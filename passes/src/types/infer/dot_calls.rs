//! `a.f(x)`, which may mean a field, a method, a protocol's method or a free function, in that order.

use super::arguments::{Argument, Arguments, Arity};
use super::{Infer, SourceId, Want};
use crate::index::Receiver;
use crate::queries::{DefSource, Entity, Fragment, ProtocolMember};
use crate::suggest;
use sx_ir::languages::dotted::Expr as Form;
use sx_ir::languages::typed::ExprId;
use sx_ir::tree::List;
use sx_ir::{Const, Ident, Known, Name, Span, Type, TypeKind};

/// What a name means on a value, before free functions are considered.
enum Member {
    Field(ExprId),
    Method(ExprId),
    /// A method of a protocol value, by its position.
    Dynamic(usize, sx_ir::Instance),
}

impl Infer<'_, '_> {
    pub(super) fn dot_call(
        &mut self,
        at: Span,
        receiver: SourceId,
        name: Ident,
        candidates: List<SourceId>,
        args: List<SourceId>,
        want: Want,
    ) -> ExprId {
        let node = self.value(receiver, Want::Any);
        // Which type `cast(type) value` has is settled by the call that it is an argument of.
        if let Form::Cast { ty, .. } = self.source(receiver)
            && self.ty(node) == Type::ANY
            && self.run_time_type(ty).is_some()
            && let Some(function) = self.free_function(node, name, candidates, false)
        {
            let mut args = self.arguments(args);
            args.items.insert(0, Argument::Source(receiver));
            return self.call_node(at, function, Arguments { has_receiver: true, ..args }, want);
        }
        self.call_member(at, node, name, candidates, args, want)
    }

    /// `T.name(args)`: a variant with its payload, or a function of the type.
    pub(super) fn call_on_type(
        &mut self,
        at: Span,
        ty: Type,
        name: Ident,
        args: List<SourceId>,
        want: Want,
    ) -> Option<ExprId> {
        self.record_member(Receiver::Type(ty), name);
        if self.types().kind(ty) == TypeKind::Enum
            && let Some(position) = self.compiler.position_of(ty, name.name)
        {
            return Some(self.variant(at, ty, position, Some(args)));
        }
        let callee = self.type_member(name.span, ty, name)?;
        let args = self.arguments(args);
        Some(self.call_node(at, callee, args, want))
    }

    pub(super) fn call_member(
        &mut self,
        at: Span,
        receiver: ExprId,
        name: Ident,
        candidates: List<SourceId>,
        sources: List<SourceId>,
        want: Want,
    ) -> ExprId {
        let named_type = self.known(receiver).and_then(Const::as_type).or_else(|| self.current_instance(receiver));
        if let Some(call) = named_type.and_then(|ty| self.call_on_type(at, ty, name, sources, want)) {
            return call;
        }
        if self.is_poison(receiver) || matches!(self.known(receiver).map(Const::known), Some(Known::Module(_))) {
            let callee = self.member(self.span(receiver).to(name.span), receiver, name);
            let args = self.arguments(sources);
            return self.call_node(at, callee, args, want);
        }
        let member = if named_type.is_some() { None } else { self.callable_member(at, receiver, name) };
        if member.is_some() && !self.is_within_protocol(receiver, name) {
            return self.poison(at);
        }
        let args = self.arguments(sources);
        let is_skipped = member.as_ref().is_some_and(|member| self.wants_value_for_type(member, &args));
        let function = if member.is_none() || is_skipped {
            self.free_function(receiver, name, candidates, is_skipped)
        } else {
            None
        };
        match (function, member) {
            (Some(function), _) => {
                let args = self.with_leading(function, receiver, args);
                self.call_node(at, function, args, want)
            }
            (None, Some(Member::Field(callee))) => self.call_node(at, callee, args, want),
            (None, Some(Member::Method(callee))) => {
                let args = self.as_protocol_declares(at, callee, name, args.with_receiver(receiver));
                self.call_node(at, callee, args, want)
            }
            (None, Some(Member::Dynamic(position, method))) => self.dispatch(at, receiver, position, method, args),
            (None, None) => {
                self.abandon(at, &args);
                match named_type {
                    Some(ty) => self.no_type_member(ty, name),
                    None if matches!(self.known(receiver).map(Const::known), Some(Known::Template(_))) => {
                        self.generic_without_arguments(receiver, name)
                    }
                    None => self.no_function(receiver, name),
                }
            }
        }
    }

    fn no_function(&mut self, receiver: ExprId, name: Ident) -> ExprId {
        if self.is_incomplete(self.ty(receiver)) || self.is_owed(self.ty(receiver), name) {
            return self.poison(name.span);
        }
        let title = format!("there is no method or function `{name}` for `{}`", self.type_name(self.ty(receiver)));
        let module = self.compiler.items.scopes[self.env.scope].module;
        let diagnostic = sx_ir::Diagnostic::new(sx_ir::Code::UnknownMember, name.span, title);
        let has_field = self.value_member(name.span, receiver, name).is_some();
        match (!has_field).then(|| self.with_import_hint(&diagnostic, name, module)).flatten() {
            Some(diagnostic) => self.fail(diagnostic),
            None => {
                let ty = self.types().pointee(self.ty(receiver)).unwrap_or(self.ty(receiver));
                let is_near = |known: &[Name]| {
                    suggest::closest(name.name.as_str(), known.iter().map(|known| known.as_str())).is_some()
                };
                let functions = self.names_like(name);
                match !has_field
                    && !is_near(&self.member_names(ty))
                    && self.types().payload(ty).is_none()
                    && is_near(&functions)
                {
                    true => self.fail(suggest::respell(diagnostic, name, functions)),
                    false => self.no_member(receiver, name, "method or function"),
                }
            }
        }
    }

    pub(super) fn has_method(&mut self, at: Span, receiver: ExprId, name: Ident) -> bool {
        matches!(self.callable_member(at, receiver, name), Some(Member::Method(_) | Member::Dynamic(..)))
    }

    fn callable_member(&mut self, at: Span, receiver: ExprId, name: Ident) -> Option<Member> {
        let own = match self.ty(receiver) {
            Type::INT_LITERAL => Type::S64,
            Type::FLOAT_LITERAL => Type::F32,
            ty => ty,
        };
        let ty = self.types().pointee(own).unwrap_or(own);
        self.record_member(Receiver::Value(ty), name);
        let by_protocol = self.variable_of(receiver).and_then(|id| self.compiler.items.variables[id].seen_through);
        let promised = by_protocol
            .and_then(|_| self.method_by_impl(at, ty, name))
            .or_else(|| self.method_of_own_protocol(ty, name));
        if let Some(method) = promised.filter(|_| self.types().kind(ty) != TypeKind::Protocol) {
            return Some(Member::Method(self.entity(name.span, name, method, Want::Any)));
        }
        if matches!(
            self.types().kind(ty),
            TypeKind::Struct | TypeKind::Union | TypeKind::Tuple { .. } | TypeKind::Protocol | TypeKind::Enum
        ) {
            self.compiler.complete(ty);
            let has_field = match self.types().kind(ty) {
                TypeKind::Tuple { names, .. } => {
                    names.contains(&name.name) || name.name.as_str().parse::<usize>().is_ok()
                }
                _ => self.field_path(ty, name.name).is_some(),
            };
            let field =
                has_field.then(|| self.value_member(self.span(receiver).to(name.span), receiver, name)).flatten();
            let is_callable = |&field: &ExprId| {
                self.types().signature(self.types().payload(self.ty(field)).unwrap_or(self.ty(field))).is_some()
            };
            if let Some(field) = field.filter(is_callable) {
                return Some(Member::Field(field));
            }
        }
        if self.types().kind(ty) == TypeKind::Protocol
            && let Some(position) = self.compiler.position_of(ty, name.name)
            && let ProtocolMember::Method(_, method) = self.compiler.nominal(ty).protocol_members[position]
        {
            return Some(Member::Dynamic(position, method));
        }
        let method = self
            .nested_entity(ty, name.name)
            .or_else(|| self.method_by_impl(at, ty, name))
            .or_else(|| (own != ty).then(|| self.method_by_impl(at, own, name)).flatten())?;
        Some(Member::Method(self.entity(name.span, name, method, Want::Any)))
    }

    pub(super) fn is_function(&self, entity: &Entity) -> bool {
        let Entity::Def(def) = *entity else { return false };
        let DefSource::Resolved(declaration) = &self.compiler.items.defs[def].source else { return false };
        matches!(declaration.form(), Form::Constant { value, .. } if matches!(declaration.env.tree[value], Form::Function { .. }))
    }

    /// Whether a type is passed where the member takes some other value.
    fn wants_value_for_type(&mut self, member: &Member, args: &Arguments) -> bool {
        let (instance, skipped) = match *member {
            Member::Dynamic(_, method) => (method, 0),
            Member::Method(callee) if let Some(&Known::Function(method)) = self.known(callee).map(Const::known) => {
                (method, 1)
            }
            Member::Method(_) | Member::Field(_) => return false,
        };
        let Some(header) = self.compiler.header(instance) else { return false };
        header.params.iter().skip(skipped).zip(&args.items).any(|(param, &argument)| {
            let takes_types = param.is_variadic() || param.ty == Type::TYPE || param.ty == Type::ANY;
            !takes_types && matches!(argument, Argument::Source(source) if self.is_type_expr(source))
        })
    }

    /// The free function that the call means: a local one, or else the one at top level.
    fn free_function(
        &mut self,
        receiver: ExprId,
        name: Ident,
        candidates: List<SourceId>,
        is_for_type: bool,
    ) -> Option<ExprId> {
        let local = self
            .compiler
            .visible(self.env.scope, name.name)
            .and_then(|binder| self.compiler.bound(self.env.scope, binder));
        let is_callable = |this: &Self, ty| this.types().signature(ty).is_some();
        let local = local.filter(|entity| match *entity {
            Entity::Variable(id) => is_callable(self, self.compiler.items.variables[id].ty),
            Entity::Const(_, ty) => ty == Type::COMPTIME || is_callable(self, ty),
            Entity::Def(_) | Entity::Global(_) | Entity::Pack(_) => matches!(entity, Entity::Def(_)),
        });
        if let Some(local) = local {
            return Some(self.entity(name.span, name, local, Want::Any));
        }
        let mut found: Vec<_> =
            self.source_list(candidates).into_iter().map(|candidate| self.expr(candidate, Want::Any)).collect();
        found.retain(|&node| matches!(self.ty(node), Type::COMPTIME | Type::ERROR) || is_callable(self, self.ty(node)));
        if is_for_type {
            // The program's own function of that name may be for other receivers, or it may not import std flat.
            found.retain(|&node| self.first_parameter(node).is_none_or(|first| first == self.ty(receiver)));
            let library = self.compiler.library_module("modules/std.sx");
            let fallback = self.compiler.modules.lookup(library, name.name).first().map(|found| found.def);
            return found.first().copied().or_else(|| fallback.map(|def| self.def(name.span, def)));
        }
        match found[..] {
            [] if candidates.is_empty() => self.find(name, self.env.scope, Want::Any).filter(|&node| {
                self.known(node).is_some()
                    && self.ty(node) != Type::TYPE
                    && (self.ty(node) == Type::COMPTIME || is_callable(self, self.ty(node)))
            }),
            [] => None,
            [only] => Some(only),
            _ => Some(self.unbound(name, Want::Any)),
        }
    }

    fn first_parameter(&self, function: ExprId) -> Option<Type> {
        self.types().signature(self.ty(function))?.params.first().copied()
    }

    /// The arguments with the receiver before them. A tuple is unpacked, unless the function takes it whole.
    fn with_leading(&mut self, function: ExprId, receiver: ExprId, mut args: Arguments) -> Arguments {
        if self.types().tuple_elements(self.ty(receiver)).is_none() {
            return args.with_receiver(receiver);
        }
        let takes_whole = match self.known(function).map(Const::known) {
            Some(&Known::Template(template)) => {
                source_arity(&self.compiler.definition(template)).admits(args.items.len() + args.named.len() + 1)
            }
            _ => self.first_parameter(function).is_none_or(|first| {
                let first = self.types().pointee(first).or(self.types().payload(first)).unwrap_or(first);
                first == Type::ANY || self.types().tuple_elements(first).is_some()
            }),
        };
        if takes_whole {
            return args.with_receiver(receiver);
        }
        let mut setup = Vec::new();
        let elements = self.elements_of(receiver, &mut setup);
        let elements: Vec<_> = elements.into_iter().map(|element| Argument::Node(self.as_written(element))).collect();
        args.items.splice(0..0, elements);
        args.setup.splice(0..0, setup);
        args
    }

    /// An element of a tuple literal that was written as a plain number, as the untyped literal that it was.
    fn as_written(&mut self, element: ExprId) -> ExprId {
        let at = self.span(element);
        let is_number = self.text(at).trim_start_matches('-').starts_with(|c: char| c.is_ascii_digit());
        match self.known(element).filter(|_| is_number) {
            Some(value) if self.ty(element) == Type::S64 => self.constant(at, Type::INT_LITERAL, value),
            _ => element,
        }
    }
}

/// How many arguments a generic function or type takes.
pub fn source_arity(definition: &Fragment) -> Arity {
    Arity::of(definition.params().iter().map(|param| (param.is_variadic, param.default.is_some())))
}
