//! Uses of protocols: constraints, erasure, dynamic calls, and conversions through `Into`.

use super::arguments::{Argument, Arguments};
use super::conformance::written_receiver;
use super::{Infer, Reason, SourceId, Want};
use crate::queries::{ConformanceId, Entity, ProtocolMember};
use sx_ir::languages::dotted::Expr as Form;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::tree::List;
use sx_ir::{Code, Const, Definition, Diagnostic, Ident, Instance, Known, Part, Role, Span, Type, TypeKind};

impl Infer<'_, '_> {
    /// A protocol, or a parameterised one without its arguments, which stands for all its instances.
    pub(super) fn protocol_family(&mut self, source: SourceId) -> Option<Const> {
        let at = self.source_span(source);
        let (family, _) = self.required(at, "a protocol", |this, _| this.value(source, Want::Any))?;
        let is_protocol = match *family.known() {
            Known::Type(ty) => self.types().kind(ty) == TypeKind::Protocol,
            Known::Template(template) => matches!(self.compiler.definition(template).form(), Form::Protocol { .. }),
            _ => false,
        };
        if !is_protocol {
            let diagnostic = Diagnostic::new(Code::NotAType, at, format!("`{}` is not a protocol", self.text(at)));
            self.report(
                diagnostic
                    .hint(format!("for any number of arguments of one type, write `..name: []{}`", self.text(at))),
            );
        }
        is_protocol.then_some(family)
    }

    pub(super) fn family_name(&self, family: Const) -> String {
        match *family.known() {
            Known::Template(template) => self.compiler.items.defs[template].full_name.to_string(),
            _ => family.describe(&self.compiler.context.program),
        }
    }

    pub(super) fn require_protocol(&mut self, at: Span, ty: Type, family: Const, required: Span) -> bool {
        let conforms = ty == Type::ERROR || self.compiler.protocol_of(ty, family, at, self.env.scope).is_some();
        if !conforms && self.is_incomplete(ty) {
            self.poison(at);
        } else if !conforms {
            self.report(self.not_implemented(at, ty, self.family_name(family)).related(required, "required here"));
        }
        conforms
    }

    /// The method of that name among the impls for `ty`.
    pub(super) fn method_by_impl(&mut self, at: Span, ty: Type, name: Ident) -> Option<Entity> {
        let conformances = self.compiler.conformances(ty, None, at, self.env.scope).into_iter();
        let mut found: Vec<_> =
            conformances.filter_map(|id| Some((id, self.compiler.impl_method(id, name.name)?))).collect();
        let has_rival = found.len() > 1;
        found.retain(|&(id, _)| !self.stock_method_yields(id, name, has_rival));
        // Inside an impl, its own protocol's method is the one that is meant.
        if found.len() > 1
            && let Some(own) = found.iter().position(|&(id, _)| self.is_inside(id))
        {
            found = vec![found.swap_remove(own)];
        }
        if found.len() > 1 {
            let mut promised = Vec::new();
            for family in self.promised_protocols(ty) {
                promised.extend(self.compiler.protocol_of(ty, family, at, self.env.scope));
            }
            let is_promised =
                |&(id, _): &(ConformanceId, _)| promised.contains(&self.compiler.items.impls.conformances[id].protocol);
            if found.iter().any(is_promised) {
                found.retain(is_promised);
            }
        }
        if found.len() > 1 {
            let title = format!("`{}` has a method `{name}` in more than one impl", self.type_name(ty));
            let diagnostic = Diagnostic::new(Code::AmbiguousName, name.span, title)
                .hint("erase the value to the protocol that you mean, and call that");
            let spans = found.iter().map(|&(id, _)| self.compiler.items.impls.conformances[id].span);
            self.report(spans.fold(diagnostic, |diagnostic, span| diagnostic.related(span, "one is here")));
            return Some(Entity::ERROR);
        }
        let (id, method) = found.pop()?;
        Some(if self.is_sound(id) { method } else { Entity::ERROR })
    }

    /// The protocols that the generics around this place demand of `ty`, by a constraint or as a pack's.
    fn promised_protocols(&mut self, ty: Type) -> Vec<Const> {
        let (tree, mut families) = (self.env.tree.clone(), Vec::new());
        let mut waiting = tree[tree.root].to_vec();
        while let Some(source) = waiting.pop() {
            tree.for_each_in_expr(source, &mut |child| waiting.push(child));
            let (generics, params) = match tree[source] {
                Form::Function { generics, params, .. } => (generics, params),
                Form::Impl { generics, .. } => (generics, List::EMPTY),
                Form::Struct { params, .. } => (List::EMPTY, params),
                _ => continue,
            };
            let generics = tree[generics].iter().map(|generic| (generic.name, generic.constraints));
            for (name, constraints) in generics.chain(tree[params].iter().map(|param| (param.name, param.constraints)))
            {
                match self.compiler.bound(self.env.scope, name) {
                    Some(Entity::Pack(pack)) => families.extend(pack.protocol),
                    Some(Entity::Const(value, _))
                        if value.as_type().is_some_and(|bound| self.is_or_points_to(bound, ty)) =>
                    {
                        families.extend(tree[constraints].iter().filter_map(|&family| self.protocol_family(family)));
                    }
                    _ => {}
                }
            }
        }
        families
    }

    fn is_or_points_to(&self, ty: Type, other: Type) -> bool {
        ty == other || self.types().pointee(ty) == Some(other)
    }

    fn is_inside(&self, id: ConformanceId) -> bool {
        let scopes = &self.compiler.items.scopes;
        std::iter::successors(Some(self.env.scope), |&scope| scopes[scope].parent)
            .any(|scope| scope == self.compiler.items.impls.conformances[id].scope)
    }

    /// The node as a value of `protocol`. A place or a pointer is borrowed, and anything else is copied.
    pub(super) fn erase(&mut self, node: ExprId, protocol: Type) -> Option<ExprId> {
        let at = self.span(node);
        if matches!(self.ty(node), Type::NULL | Type::COMPTIME) {
            return None;
        }
        let node = self.settle(node, Reason::None);
        let (ty, scope) = (self.ty(node), self.env.scope);
        let of_pointee = self
            .types()
            .pointee(ty)
            .and_then(|pointee| self.compiler.conformances(pointee, Some(protocol), at, scope).pop());
        let (id, pointer) = match of_pointee {
            Some(id) => (id, node),
            None => {
                let id = self.compiler.conformances(ty, Some(protocol), at, scope).pop()?;
                let is_pack_element =
                    self.variable_of(node).is_some_and(|id| self.compiler.items.variables[id].is_pack_element);
                let pointer_type = self.types_mut().pointer(ty);
                let is_borrowed = self.is_place(node) && !is_pack_element && !self.is_in_temporary(node);
                (
                    id,
                    if is_borrowed {
                        self.address_of(at, node)
                    } else {
                        self.add(at, pointer_type, Expr::Allocate { value: node })
                    },
                )
            }
        };
        let Some(table) = self.table(id) else { return Some(self.poison(at)) };
        let pointer = self.coerce(pointer, Type::RAW_POINTER, Reason::None);
        Some(self.add_over(&[pointer], at, protocol, Expr::Erase { pointer, table }))
    }

    pub(super) fn required_field(&mut self, at: Span, receiver: ExprId, name: Ident) -> Option<ExprId> {
        let protocol = self.ty(receiver);
        let position = self.compiler.position_of(protocol, name.name)?;
        let ProtocolMember::Field(_, ty) = self.compiler.nominal(protocol).protocol_members[position] else {
            return None;
        };
        let (pointer_type, slot) = (self.types_mut().pointer(ty), Part { index: position as u32, name: name.name });
        let pointer = self.add(at, pointer_type, Expr::RequiredField { receiver, slot });
        Some(self.add(at, ty, Expr::Deref { pointer }))
    }

    pub(super) fn dispatch(
        &mut self,
        at: Span,
        receiver: ExprId,
        position: usize,
        method: Instance,
        mut args: Arguments,
    ) -> ExprId {
        let (receiver, function) = (self.through_pointer(receiver), self.compiler.context.program.functions[method]);
        let Some(header) = self.compiler.header(method) else { return self.abandon(at, &args) };
        if !self.can_dispatch(&header) {
            let title = format!(
                "`{}` cannot be called on a protocol value, since its signature needs to know `Self`",
                function.name
            );
            let diagnostic = Diagnostic::new(Code::OutsideProtocol, at, title).related(function.span, "declared here");
            return self
                .fail(diagnostic.hint("call it on the concrete type, for instance in a generic with `$T/Protocol`"));
        }
        let receiver_slip = header.params.first().and_then(written_receiver).filter(|_| !header.suits(&args));
        if let Some(diagnostic) = receiver_slip {
            self.report(diagnostic);
            return self.abandon(at, &args);
        }
        if !self.fits_header(at, function.name.as_str(), function.span, &header, &mut args) {
            return self.abandon(at, &args);
        }
        let takes_self = header.params.iter().any(|param| self.is_self(param.ty));
        let receiver = if takes_self { self.share(receiver, &mut args.setup) } else { receiver };
        let defaults = self.compiler.items.instances[method].source.as_ref().map(|source| source.code.env.clone());
        for (param, argument) in header.params.iter().zip(&mut args.items) {
            if self.is_self(param.ty) {
                *argument = Argument::Node(self.self_argument(*argument, receiver, position, param.name.span));
            }
        }
        let nodes = self.bind_arguments(at, &header, defaults.as_ref(), &args);
        let name = function.name.as_str().rsplit('.').next().unwrap_or_default();
        let (slot, list) =
            (Part { index: position as u32, name: sx_ir::Name::new(name) }, self.draft.tree.list(&nodes));
        let call = self.add_over(&nodes, at, header.result, Expr::Dispatch { receiver, slot, args: list });
        self.after(&args.setup, call)
    }

    /// In a dynamic call of the member at `position`, a `Self` is passed by its address. It must have the receiver's table.
    fn self_argument(&mut self, argument: Argument, receiver: ExprId, position: usize, declared: Span) -> ExprId {
        let (node, protocol) = (self.argument_value(argument, Want::Any), self.ty(receiver));
        let node = self.settle(node, Reason::None);
        let at = self.span(node);
        if !self.require_protocol(at, self.ty(node), Const::of_type(protocol), declared) {
            return self.poison(at);
        }
        let value = self.through_pointer(node);
        let erased = if self.ty(value) == protocol {
            value
        } else {
            let pointer = self.address_of(at, value);
            self.coerce(pointer, protocol, Reason::None)
        };
        if self.is_poison(erased) {
            return erased;
        }
        let (mut steps, is_inline) = (
            Vec::new(),
            matches!(self.types().definition(protocol), Some(Definition::Protocol { is_inline: true, .. })),
        );
        let erased = self.share(erased, &mut steps);
        let [left, right] =
            [receiver, erased].map(|value| self.part(at, value, if is_inline { 1 + position } else { 1 }));
        steps.push(self.trap_unless_equal(at, left, right, "the `Self` argument has another type than the receiver"));
        let pointer = self.part(at, erased, 0);
        self.after(&steps, pointer)
    }

    /// Every `impl Into(target) for source`, visible or not.
    fn conversions(&mut self, at: Span, source: Type, target: Type) -> Option<Vec<ConformanceId>> {
        let target = self.type_node(at, target);
        let into = self.call_role(at, Role::Into, &[target]);
        let into = self.known(into)?.as_type()?;
        Some(self.compiler.conformances(source, Some(into), at, self.env.scope))
    }

    /// An `Into` that applies once the value is a closure, a slice or an element, or whose result has to be wrapped.
    fn convert_by_nearby_into(&mut self, at: Span, node: ExprId, target: Type) -> Option<ExprId> {
        let own = self.ty(node);
        let promoted = match self.kind(node) {
            TypeKind::Function(signature) => self.types_mut().intern(TypeKind::Closure(signature)),
            TypeKind::Array(_, element) => self.types_mut().slice(element),
            TypeKind::Pointer(element) if self.is_element_pointer(node) => element,
            _ => own,
        };
        let payload = self.types().payload(target).unwrap_or(target);
        let (source, goal) = [(promoted, target), (own, payload), (promoted, payload)]
            .into_iter()
            .find(|&(source, goal)| self.conversions(at, source, goal).is_some_and(|all| !all.is_empty()))?;
        let node = self.coerce(node, source, Reason::None);
        let converted = self.convert_by_into(at, node, goal);
        Some(self.coerce(converted, target, Reason::None))
    }

    /// `xx` where no built-in conversion applies.
    pub(super) fn convert_by_into(&mut self, at: Span, node: ExprId, target: Type) -> ExprId {
        if self.ty(node) == Type::COMPTIME {
            return self.mismatch(node, target, Reason::None);
        }
        let (written, is_protocol) = (node, self.types().kind(target) == TypeKind::Protocol);
        let node = self.settle(node, Reason::None);
        let source = self.ty(node);
        let Some(all) = self.conversions(at, source, target) else { return self.poison(at) };
        if all.is_empty()
            && let Some(converted) = self.convert_by_nearby_into(at, node, target)
        {
            return converted;
        }
        if all.is_empty() && is_protocol {
            return self.mismatch(written, target, Reason::None);
        }
        let (module, impls) =
            (self.compiler.items.scopes[self.env.scope].module, &self.compiler.items.impls.conformances);
        let visible: Vec<_> =
            all.iter().copied().filter(|&id| self.compiler.modules.reaches(module, impls[id].module)).collect();
        let pair = format!("from `{}` to `{}`", self.type_name(source), self.type_name(target));
        let module_of = |id: ConformanceId| self.compiler.context.program.module_names[impls[id].module];
        let diagnostic = match visible[..] {
            _ if source == Type::ERROR => return node,
            [id] if self.is_inside(id) => Diagnostic::new(Code::BadInto, at, format!("recursive xx conversion {pair}"))
                .label("this is the conversion that is being defined"),
            [id] => {
                let method = self
                    .compiler
                    .impl_method(id, sx_ir::Name::new("convert"))
                    .filter(|_| self.is_sound(id))
                    .unwrap_or(Entity::ERROR);
                let callee = self.entity(at, Ident { name: sx_ir::Name::EMPTY, span: at }, method, Want::Any);
                return self.call_node(at, callee, Arguments::default().with_receiver(node), Want::Any);
            }
            [] => {
                let diagnostic = Diagnostic::new(Code::BadConversion, at, format!("no visible xx conversion {pair}"));
                match all.first() {
                    Some(&id) => {
                        diagnostic.hint(format!("`{}` has one, but this file does not import it", module_of(id)))
                    }
                    None if self.types().payload(source).is_some() => {
                        diagnostic.hint("it may be null: unwrap it first, with `!` or `??`")
                    }
                    None => diagnostic.hint(format!(
                        "define one with `impl Into({}) for {} {{ convert :: … }}`",
                        self.type_name(target),
                        self.type_name(source)
                    )),
                }
            }
            _ => {
                let modules: Vec<_> = visible.iter().map(|&id| format!("`{}`", module_of(id))).collect();
                let diagnostic = Diagnostic::new(
                    Code::BadInto,
                    at,
                    format!("the xx conversion {pair} is defined in both {}", modules.join(" and ")),
                );
                visible.iter().fold(diagnostic, |diagnostic, &id| diagnostic.related(impls[id].span, "one impl"))
            }
        };
        self.fail(diagnostic)
    }
}
