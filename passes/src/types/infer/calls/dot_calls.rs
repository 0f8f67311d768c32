//! `a.f(x)`, which may mean a field, a method, a protocol's method or a free function, in that order.

use super::{Argument, Arguments};
use crate::index::Receiver;
use crate::queries::{Entity, SourceId};
use crate::types::diagnose::{MemberError, Reason};
use crate::types::draft::{Drafting, Places};
use crate::types::infer::Infer;
use crate::types::infer::core::{Strength, Want};
use sx_ir::languages::instantiated::Expr as Form;
use sx_ir::languages::typed::ExprId;
use sx_ir::tree::List;
use sx_ir::{Const, Ident, Instance, Known, Span, Type, TypeKind};

/// What a name means on a value, before free functions are considered.
enum Callable {
    Field(ExprId),
    Method(ExprId),
    /// A method of a protocol value, by its position.
    Dynamic(usize, Instance),
}

impl Infer<'_, '_> {
    pub fn dot_call(
        &mut self,
        at: Span,
        receiver: SourceId,
        name: Ident,
        candidates: List<SourceId>,
        args: List<SourceId>,
        want: Want,
    ) -> ExprId {
        let node = match self.source(receiver) {
            Form::Cast { ty, value } if let Some(held) = self.run_time_type(ty) => {
                let operand = self.settled(value, Want::Any);
                // Which type `cast(type) value` has is settled by the call that it is an argument of.
                if self.ty(operand) == Type::ANY
                    && let Some(function) = self.free_function(operand, name, candidates)
                {
                    self.keep_ahead(ty, held);
                    self.keep_ahead(value, operand);
                    let mut args = self.arguments(args);
                    args.items.insert(0, Argument::Source(receiver));
                    return self.call_node(at, function, Arguments { has_receiver: true, ..args }, want);
                }
                self.cast_at_run_time(self.source_span(receiver), held, operand, None)
            }
            _ => self.value(receiver, Want::Any),
        };
        if self.last_link(node).is_some() && !self.is_for_optional(at, node, name, candidates) {
            return self
                .next_link(at, node, |this, last| this.call_member(at, last, name, candidates, args, Want::Any));
        }
        self.call_member(at, node, name, candidates, args, want)
    }

    /// Whether `a?.b.name()` means a function of the optional that the chain gives, rather than one of `b`.
    fn is_for_optional(&mut self, at: Span, chain: ExprId, name: Ident, candidates: List<SourceId>) -> bool {
        if self.has_method(at, chain, name) {
            return true;
        }
        let Some(function) = self.free_function(chain, name, candidates) else { return false };
        let Some(&Known::Template(template)) = self.known(function).map(Const::known) else {
            let first = self.first_parameter(function);
            return first.is_some_and(|first| self.convert(chain, first, Strength::Receiver).is_some());
        };
        let generic = self.queries.definition(template);
        let (Form::Function { generics, .. }, Some(first)) = (generic.form(), generic.params().first()) else {
            return false;
        };
        let tree = &generic.env.tree;
        match first.ty.map(|ty| tree[ty]) {
            Some(Form::OptionalType { .. } | Form::Primitive { ty: Type::ANY }) => true,
            // The library's generics are for numbers and sequences, but a program's own may take anything.
            Some(Form::Local { binder }) => {
                let is_unconstrained = tree[generics].iter().any(|it| it.name == binder.0 && it.constraints.is_empty());
                is_unconstrained && (self.queries.is_users(generic.span()) || self.queries.builtin(template).is_some())
            }
            _ => first.is_variadic,
        }
    }

    /// `T.name(args)`: a variant with its payload, or a function of the type.
    pub fn call_on_type(
        &mut self,
        at: Span,
        ty: Type,
        name: Ident,
        args: List<SourceId>,
        want: Want,
    ) -> Option<ExprId> {
        self.record_member(Receiver::Type(ty), name);
        if self.types().kind(ty) == TypeKind::Enum
            && let Some(position) = self.queries.position_of(ty, name.name)
        {
            return Some(self.variant(at, ty, position, Some(args)));
        }
        let callee = self.type_member(name.span, ty, name)?;
        let args = self.arguments(args);
        Some(self.call_node(at, callee, args, want))
    }

    pub fn call_member(
        &mut self,
        at: Span,
        receiver: ExprId,
        name: Ident,
        candidates: List<SourceId>,
        sources: List<SourceId>,
        want: Want,
    ) -> ExprId {
        let named_type = self.known_type(receiver).or_else(|| self.current_instance(receiver));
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
        if member.is_some() {
            self.note_member_use(receiver, name);
        }
        let args = self.arguments(sources);
        let function = match &member {
            None => self.free_function(receiver, name, candidates),
            Some(member) if self.wants_value_for_type(member, &args) => {
                self.function_for_type(receiver, name, candidates)
            }
            Some(_) => None,
        };
        match (function, member) {
            (Some(function), _) => {
                let args = self.with_leading(function, receiver, args);
                self.call_node(at, function, args, want)
            }
            (None, Some(Callable::Field(callee))) => self.call_node(at, callee, args, want),
            (None, Some(Callable::Method(callee))) => {
                let args = self.as_protocol_declares(at, callee, name, args.with_receiver(receiver));
                self.call_node(at, callee, args, want)
            }
            (None, Some(Callable::Dynamic(position, method))) => self.dispatch(at, receiver, position, method, args),
            (None, None) => {
                self.abandon(at, &args);
                if let Some(ty) = named_type { self.no_type_member(ty, name) } else { self.no_function(receiver, name) }
            }
        }
    }

    fn no_function(&mut self, receiver: ExprId, name: Ident) -> ExprId {
        if let Some(Known::Template(_)) = self.known(receiver).map(Const::known) {
            return self.fail(self.span(receiver), MemberError::GenericWithoutArguments { member: name.name });
        }
        let (written, base) = (self.ty(receiver), self.settle(receiver, Reason::None));
        if self.is_poison(base) || self.queries.is_owed(written, name, self.env.scope) {
            return self.poison(name.span);
        }
        let (ty, has_field) =
            (self.types().pointee_or_self(self.ty(base)), self.value_member(name.span, base, name).is_some());
        self.fail_for_lack(name.span, ty, MemberError::NoFunction { base, written, ty, name, has_field })
    }

    pub fn has_method(&mut self, at: Span, receiver: ExprId, name: Ident) -> bool {
        matches!(self.callable_member(at, receiver, name), Some(Callable::Method(_) | Callable::Dynamic(..)))
    }

    fn callable_member(&mut self, at: Span, receiver: ExprId, name: Ident) -> Option<Callable> {
        let own = match self.ty(receiver) {
            Type::INT_LITERAL => Type::S64,
            Type::FLOAT_LITERAL => Type::F32,
            ty => ty,
        };
        let (ty, scope) = (self.types().pointee_or_self(own), self.env.scope);
        self.record_member(Receiver::Value(ty), name);
        if let Some(method) = self.promised_method(at, receiver, ty, name) {
            return Some(Callable::Method(self.entity(name.span, name, method, Want::Any)));
        }
        if let Some(field) = self.callable_field(receiver, ty, name) {
            return Some(Callable::Field(field));
        }
        if let Some((position, method)) = self.queries.protocol_method(ty, name.name) {
            return Some(Callable::Dynamic(position, method));
        }
        let method = match self.queries.nested(ty, name.name) {
            Some(def) => Entity::Def(def),
            None if let Some(method) = self.queries.method_by_impl(at, ty, name, scope) => method,
            None if own != ty => self.queries.method_by_impl(at, own, name, scope)?,
            None => return None,
        };
        Some(Callable::Method(self.entity(name.span, name, method, Want::Any)))
    }

    /// Code that knows a value only through a protocol gets that protocol's method, whatever else the type has.
    fn promised_method(&mut self, at: Span, receiver: ExprId, ty: Type, name: Ident) -> Option<Entity> {
        if self.types().kind(ty) == TypeKind::Protocol {
            return None;
        }
        let is_from_pack = self.variable_in(receiver).is_some_and(|variable| variable.seen_through.is_some());
        let of_pack = if is_from_pack { self.queries.method_by_impl(at, ty, name, self.env.scope) } else { None };
        of_pack.or_else(|| self.queries.method_of_own_protocol(ty, name.name, self.env.scope))
    }

    fn callable_field(&mut self, receiver: ExprId, ty: Type, name: Ident) -> Option<ExprId> {
        let has_field = match self.types().kind(ty) {
            TypeKind::Tuple { names, .. } => names.contains(&name.name) || name.name.as_str().parse::<usize>().is_ok(),
            _ if self.types().is_declared(ty) => {
                self.complete(ty);
                self.queries.field_path(ty, name.name).is_some()
            }
            _ => false,
        };
        let field = if has_field {
            self.value_member(self.span(receiver).to(name.span), receiver, name)?
        } else {
            return None;
        };
        self.types().signature(self.types().payload_or_self(self.ty(field))).map(|_| field)
    }

    /// Whether a type is passed where the member takes some other value.
    fn wants_value_for_type(&mut self, member: &Callable, args: &Arguments) -> bool {
        let (instance, skipped) = match *member {
            Callable::Dynamic(_, method) => (method, 0),
            Callable::Method(callee) if let Some(&Known::Function(method)) = self.known(callee).map(Const::known) => {
                (method, 1)
            }
            Callable::Method(_) | Callable::Field(_) => return false,
        };
        let Some(header) = self.queries.header(instance) else { return false };
        header.params.iter().skip(skipped).zip(&args.items).any(|(param, &argument)| {
            let takes_types = param.is_variadic() || param.ty == Type::TYPE || param.ty == Type::ANY;
            !takes_types && matches!(argument, Argument::Source(source) if self.queries.names_type(&self.env, source))
        })
    }

    /// Whether something of this type may be a function, a generic one included.
    fn may_be_function(&self, ty: Type) -> bool {
        ty == Type::COMPTIME || self.types().signature(ty).is_some()
    }

    fn local_function(&mut self, name: Ident) -> Option<ExprId> {
        let local = self.queries.visible_entity(self.env.scope, name.name)?;
        let is_function = match local {
            Entity::Variable(id) => self.may_be_function(self.queries.variable(id).ty),
            Entity::Const(_, ty) => self.may_be_function(ty),
            Entity::Def(_) => true,
            Entity::Global(_) | Entity::Pack(_) => false,
        };
        is_function.then(|| self.entity(name.span, name, local, Want::Any))
    }

    fn functions_among(&mut self, candidates: List<SourceId>) -> Vec<ExprId> {
        let mut found: Vec<_> = self.source_list(candidates).into_iter().map(|it| self.expr(it, Want::Any)).collect();
        found.retain(|&node| self.is_poison(node) || self.may_be_function(self.ty(node)));
        found
    }

    /// The free function that the call means: a local one, one at top level, or one beside the receiver's type.
    fn free_function(&mut self, receiver: ExprId, name: Ident, candidates: List<SourceId>) -> Option<ExprId> {
        if let Some(local) = self.local_function(name) {
            return Some(local);
        }
        let (ty, scope) = (self.types().pointee_or_self(self.ty(receiver)), self.env.scope);
        let beside = self.queries.beside_type(ty, name.name);
        let found = match self.functions_among(candidates)[..] {
            [] if beside.is_some() && self.queries.gives_way(scope, name.name) => None,
            [] if candidates.is_empty() => self.find(name, Want::Any),
            [] => None,
            [only] => return Some(only),
            _ => return Some(self.unbound(name, Want::Any)),
        };
        let is_function = |this: &Self, node| this.known(node).is_some() && this.may_be_function(this.ty(node));
        if found.is_some_and(|node| is_function(self, node)) {
            return found;
        }
        let node = self.def(name.span, beside?);
        (self.is_poison(node) || is_function(self, node)).then_some(node)
    }

    /// The free function for a call that passes a type, as `allocator.alloc(Node)` does.
    fn function_for_type(&mut self, receiver: ExprId, name: Ident, candidates: List<SourceId>) -> Option<ExprId> {
        if let Some(local) = self.local_function(name) {
            return Some(local);
        }
        // The program's own function of that name may be for other receivers, or it may not import std flat.
        let functions = self.functions_among(candidates);
        let own =
            functions.into_iter().find(|&node| self.first_parameter(node).is_none_or(|it| it == self.ty(receiver)));
        own.or_else(|| self.queries.in_standard_library(name.name).map(|def| self.def(name.span, def)))
    }

    fn first_parameter(&self, function: ExprId) -> Option<Type> {
        self.types().signature(self.ty(function))?.params.first().copied()
    }

    /// The arguments with the receiver before them. A tuple is unpacked, unless the function takes it whole.
    fn with_leading(&mut self, function: ExprId, receiver: ExprId, mut args: Arguments) -> Arguments {
        let len = self.types().tuple_elements(self.ty(receiver)).map(<[Type]>::len);
        if len.is_none_or(|len| self.takes_tuple(function, len, &mut args)) {
            return args.with_receiver(receiver);
        }
        let mut setup = Vec::new();
        let elements = self.elements_of(receiver, &mut setup);
        let elements: Vec<_> = elements.into_iter().map(|element| Argument::Node(self.as_argument(element))).collect();
        args.items.splice(0..0, elements);
        args.setup.splice(0..0, setup);
        args
    }

    fn takes_tuple(&mut self, function: ExprId, len: usize, args: &mut Arguments) -> bool {
        let Some(&Known::Template(template)) = self.known(function).map(Const::known) else {
            return self.first_parameter(function).is_none_or(|first| self.is_for_tuples(first));
        };
        let (generic, others) = (self.queries.definition(template), args.items.len() + args.named.len());
        let [fits_whole, fits_apart] = [1, len].map(|count| generic.arity().admits(others + count));
        if !fits_whole || !fits_apart {
            return fits_whole;
        }
        let Some(first) = generic.params().first().and_then(|first| first.ty) else { return true };
        match generic.env.tree[first] {
            Form::Primitive { ty } => self.is_for_tuples(ty),
            // `$T` is the tuple only if every other argument for a `T` is one too.
            Form::Local { binder } => generic.params().iter().skip(1).zip(&mut args.items).all(|(param, argument)| {
                let is_same = param
                    .ty
                    .is_some_and(|ty| matches!(generic.env.tree[ty], Form::Local { binder: own } if own == binder));
                !is_same || param.is_comptime || self.may_be_tuple(argument)
            }),
            _ => {
                let named = self.queries.named_constant(&generic.env, first).and_then(|(value, _)| value.as_type());
                named.is_none_or(|ty| self.is_for_tuples(ty))
            }
        }
    }

    fn is_for_tuples(&self, parameter: Type) -> bool {
        let taken = self.types().payload_or_self(self.types().pointee_or_self(parameter));
        taken == Type::ANY || self.types().tuple_elements(taken).is_some()
    }

    fn may_be_tuple(&mut self, argument: &mut Argument) -> bool {
        if let Argument::Source(source) = *argument
            && (self.env.needs_context(source) || matches!(self.source(source), Form::Tuple { .. }))
        {
            return true;
        }
        let node = self.argument_value(*argument, Want::Any);
        *argument = Argument::Node(node);
        self.types().tuple_elements(self.ty(node)).is_some()
    }

    /// An element of a tuple literal as it would be in the parentheses of the call, where a literal has no type yet.
    fn as_argument(&mut self, element: ExprId) -> ExprId {
        if self.ty(element) == Type::S64 && self.known(element).is_some() {
            self.flow.unpacked_constants.push(element);
        }
        self.flow.literal_elements.get(&element).copied().unwrap_or(element)
    }
}
