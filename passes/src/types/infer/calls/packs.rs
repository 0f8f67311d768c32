//! Packs, and spreading them and tuples.
//!
//! A pack never reaches the typed tree: each of its elements is a parameter of its own.

use super::{Argument, Arguments};
use crate::queries::{Entity, Env, Pack, PackElement, SourceId};
use crate::types::diagnose::{IndexError, MemberError, Misplaced, PackError, Reason};
use crate::types::draft::{DraftKind, Drafting, Places};
use crate::types::infer::Infer;
use crate::types::infer::core::Want;
use crate::types::traits::protocol_family;
use std::rc::Rc;
use sx_ir::languages::instantiated::{Expr as Form, Param};
use sx_ir::languages::typed::ExprId;
use sx_ir::tree::List;
use sx_ir::{Const, Ident, Known, Name, Span, Type, TypeKind};

pub enum Spread {
    Items(Vec<ExprId>),
    /// An array or slice, which only a variadic parameter can take.
    Slice(ExprId),
}

/// One round of `..F(Ts)`, in which a list of types stands for its element at `position`.
pub struct Expansion {
    position: usize,
    /// The length of the list, once one has been met.
    len: Option<usize>,
}

impl Infer<'_, '_> {
    /// Binds a pack parameter to the arguments from `position` on.
    pub fn bind_pack(
        &mut self,
        at: Span,
        env: &Env,
        param: Param,
        args: &mut Arguments,
        position: usize,
    ) -> Option<()> {
        if let Some(slice) = args.spread {
            self.report(self.span(slice), PackError::SliceIntoPack { parameter: param.name.span });
            return None;
        }
        let protocol = match param.ty {
            Some(ty) if !param.is_comptime => Some(protocol_family(self, env, ty)?),
            _ => None,
        };
        let mut elements = Vec::new();
        for argument in args.items.iter_mut().skip(position) {
            let want = match protocol.and_then(Const::as_type) {
                Some(protocol) if self.is_cast(*argument) => Want::Hint(protocol),
                _ => Want::Any,
            };
            let node = self.argument_value(*argument, want);
            let node = self.storable(node, Reason::Parameter(param.name.span));
            *argument = Argument::Node(node);
            let site = if self.span(node).is_none() { at } else { self.span(node) };
            let conforms =
                protocol.is_none_or(|family| self.require_protocol(site, self.ty(node), family, param.name.span));
            if !conforms || self.is_poison(node) {
                return None;
            }
            elements.push(self.known_type(node).map_or(PackElement::Value(self.ty(node), None), PackElement::Type));
        }
        self.queries.bind(env.scope, param.name, Entity::Pack(Rc::new(Pack { elements, protocol })));
        Some(())
    }

    fn is_cast(&self, argument: Argument) -> bool {
        matches!(argument, Argument::Source(source) if matches!(self.source(source), Form::AutoCast { .. }))
    }

    fn pack_of(&self, node: ExprId) -> Option<Rc<Pack>> {
        let Known::Pack(binder) = *self.known(node)?.known() else { return None };
        if let Entity::Pack(pack) = self.queries.bound(self.env.scope, binder.0)? { Some(pack) } else { None }
    }

    /// Whether the node is a pack, or a list of types.
    pub fn is_pack(&self, node: ExprId) -> bool {
        matches!(self.known(node).map(Const::known), Some(Known::Pack(_) | Known::List(_)))
    }

    pub fn protocol_of_pack(&self, node: ExprId) -> Option<Const> {
        self.pack_of(node)?.protocol
    }

    fn pack_element(&mut self, at: Span, element: PackElement) -> ExprId {
        match element {
            PackElement::Type(ty) => self.type_node(at, ty),
            PackElement::Value(_, Some(variable)) => self.variable_value(at, variable),
            // In a signature only its type can matter.
            PackElement::Value(ty, None) => self.some_value(at, ty),
        }
    }

    /// The elements of a pack or a list of types.
    fn pack_items(&mut self, node: ExprId) -> Option<Vec<ExprId>> {
        let at = self.span(node);
        if let Known::List(items) = self.known(node)?.known() {
            return Some(items.iter().map(|&item| self.constant(at, Type::TYPE, item)).collect());
        }
        Some(self.pack_of(node)?.elements.iter().map(|&element| self.pack_element(at, element)).collect())
    }

    /// The same, or the types in a tuple type.
    pub fn types_or_pack_items(&mut self, node: ExprId) -> Option<Vec<ExprId>> {
        let Some(types) = self.known_type(node).and_then(|ty| self.types().tuple_elements(ty)) else {
            return self.pack_items(node);
        };
        Some(types.iter().map(|&ty| self.type_node(self.span(node), ty)).collect())
    }

    fn pack_len(&self, node: ExprId) -> usize {
        match self.known(node).map(Const::known) {
            Some(Known::List(items)) => items.len(),
            _ => self.pack_of(node).map_or(0, |pack| pack.elements.len()),
        }
    }

    pub fn pack_index(&mut self, at: Span, pack: ExprId, index: SourceId) -> ExprId {
        let (written, len) = (self.span(pack), self.pack_len(pack) as u64);
        let position = match self.comptime_int(index) {
            Ok(Some(position)) => position,
            Ok(None) => return self.poison(at),
            Err(_) => {
                let error = PackError::RunTimeIndex { pack: written, protocol: self.protocol_of_pack(pack) };
                return self.fail(self.source_span(index), error);
            }
        };
        if !(0..len.into()).contains(&position) {
            return self.fail(self.source_span(index), IndexError::NoElement { pack: written, position, len });
        }
        match (self.pack_of(pack), self.known(pack).map(Const::known)) {
            (Some(pack), _) => self.pack_element(at, pack.elements[position as usize]),
            (None, Some(Known::List(items))) => self.constant(at, Type::TYPE, items[position as usize]),
            _ => self.poison(at),
        }
    }

    /// `xs.len`, or a member projected out of every element.
    pub fn pack_member(&mut self, at: Span, node: ExprId, name: Ident) -> ExprId {
        if name.name == Name::LEN {
            return self.integer(at, self.pack_len(node) as u64);
        }
        if let Some(types) = self.project_types(node, name) {
            return self.constant(at, Type::COMPTIME, Const::new(Known::List(types.into())));
        }
        let elements = self.pack_items(node).unwrap_or_default();
        let projected = elements.into_iter().map(|element| {
            if !self.is_within_protocol(element, name) {
                return self.poison(at);
            }
            self.project(at, element, name).unwrap_or_else(|| self.no_field(element, name))
        });
        let projected = projected.collect();
        self.tuple_of(at, projected, &[])
    }

    /// The type argument `name` of each element's protocol.
    fn project_types(&mut self, node: ExprId, name: Ident) -> Option<Vec<Const>> {
        let Some((pack, family)) = self.pack_of(node).and_then(|pack| Some((pack.clone(), pack.protocol?))) else {
            let is_list = matches!(self.known(node)?.known(), Known::List(_));
            let items = self.pack_items(node).filter(|items| is_list || !items.is_empty())?;
            return items.into_iter().map(|item| self.argument_named(self.known(item)?.as_type()?, name)).collect();
        };
        self.type_parameter(family, name)?;
        let argument = |element: &PackElement| {
            let (PackElement::Value(ty, _) | PackElement::Type(ty)) = *element;
            self.protocol_argument(ty, family, name)
        };
        pack.elements.iter().map(argument).collect()
    }

    /// The argument `name` of a parameterised protocol, or of one that `ty` implements.
    fn argument_named(&mut self, ty: Type, name: Ident) -> Option<Const> {
        let protocols = self.queries.protocols(ty, name.span, self.env.scope);
        [ty].into_iter().chain(protocols).find_map(|protocol| {
            let position = self.type_parameter(Const::of_type(protocol), name)?;
            self.queries.arguments_of(protocol).get(position).copied()
        })
    }

    /// `xs[i].T`, which is `xs.T[i]`.
    pub fn element_type_argument(&mut self, at: Span, element: SourceId, name: Ident) -> Option<ExprId> {
        let Form::Index { base, index } = self.source(element) else { return None };
        let Form::Local { binder } = self.source(base) else { return None };
        let Entity::Pack(_) = self.queries.bound(self.env.scope, binder.0)? else { return None };
        let pack = self.value(base, Want::Any);
        let types = Const::new(Known::List(self.project_types(pack, name)?.into()));
        let types = self.constant(self.span(pack), Type::COMPTIME, types);
        Some(self.pack_index(at, types, index))
    }

    /// The position of `name` among the parameters of a protocol.
    fn type_parameter(&mut self, family: Const, name: Ident) -> Option<usize> {
        let template = match *family.known() {
            Known::Template(template) => template,
            _ => self.queries.template_of(family.as_type()?)?,
        };
        let definition = self.queries.definition(template);
        let Form::Protocol { params, .. } = definition.form() else { return None };
        definition.env.tree[params].iter().position(|param| param.name.name == name.name)
    }

    /// The argument `name` with which `ty` implements `family`. If a member has that name too, a type must be wanted.
    fn protocol_argument(&mut self, ty: Type, family: Const, name: Ident) -> Option<Const> {
        let position = self.type_parameter(family, name)?;
        let protocol = self.queries.protocol_of(ty, family, name.span, self.env.scope)?;
        let means_member =
            self.draft.kind != DraftKind::CompileTime && self.queries.position_of(protocol, name.name).is_some();
        if means_member { None } else { self.queries.arguments_of(protocol).get(position).copied() }
    }

    /// A field of the element, or the result of its method that takes nothing.
    fn project(&mut self, at: Span, element: ExprId, name: Ident) -> Option<ExprId> {
        let (family, scope) = (self.variable_in(element).and_then(|variable| variable.seen_through), self.env.scope);
        let ty = self.types().pointee_or_self(self.ty(element));
        let protocol = family.and_then(|family| self.queries.protocol_of(ty, family, at, scope)).unwrap_or(ty);
        if self.queries.protocol_method(protocol, name.name).is_none() {
            if let Some(field) = self.value_member(at, element, name) {
                return Some(field);
            }
            if self.queries.nested(ty, name.name).is_none() {
                self.queries.method_by_impl(at, ty, name, scope)?;
            }
        }
        let call = self.call_member(at, element, name, List::EMPTY, List::EMPTY, Want::Any);
        Some(self.unmarked(call))
    }

    /// `tuple.name`, where every element has a member of that name.
    pub fn project_tuple(&mut self, at: Span, tuple: ExprId, name: Ident) -> Option<ExprId> {
        let mut setup = Vec::new();
        let tuple = if self.is_plain_read(tuple) { tuple } else { self.share(tuple, &mut setup) };
        let elements = self.elements_of(tuple, &mut setup);
        let projected = elements.into_iter().map(|element| self.project(at, element, name)).collect::<Option<_>>()?;
        let projected = self.tuple_of(at, projected, &[]);
        Some(self.after(&setup, projected))
    }

    /// Reports a member that an element of a pack has, but its protocol does not.
    pub fn is_within_protocol(&mut self, element: ExprId, name: Ident) -> bool {
        if let Some(family) = self.variable_in(element).and_then(|variable| variable.seen_through)
            && let Some(protocol) = self.queries.protocol_of(self.ty(element), family, name.span, self.env.scope)
            && self.queries.position_of(protocol, name.name).is_none()
        {
            self.report(name.span, MemberError::OutsideProtocol { name: name.name, protocol });
            return false;
        }
        true
    }

    pub fn spread(&mut self, value: SourceId, setup: &mut Vec<ExprId>) -> Spread {
        let (outer, had_errors) = (self.expansion.replace(Expansion { position: 0, len: None }), self.draft.has_errors);
        let first = self.value(value, Want::Any);
        let expanded = self.expansion.as_ref().and_then(|expansion| expansion.len).map(|len| {
            self.draft.has_errors &= had_errors || len > 0;
            let round = |position| {
                self.expansion = Some(Expansion { position, len: Some(len) });
                if position == 0 { first } else { self.value(value, Want::Any) }
            };
            (0..len).map(round).collect()
        });
        self.expansion = outer;
        if let Some(items) = expanded.or_else(|| self.types_or_pack_items(first)) {
            return Spread::Items(items);
        }
        let node = self.list_as_slice(first);
        let node = self.through_pointer(node);
        match self.kind(node) {
            TypeKind::Array(..) | TypeKind::Slice(_) => Spread::Slice(node),
            TypeKind::Error => Spread::Items(vec![node]),
            TypeKind::Tuple { .. } => {
                // The tuple is evaluated where its first element is, which keeps the order with earlier arguments.
                let mut own = Vec::new();
                let mut items = self.elements_of(node, &mut own);
                match items.first_mut() {
                    Some(first) => *first = self.after(&own, *first),
                    None => setup.extend(own),
                }
                Spread::Items(items)
            }
            _ => Spread::Items(vec![self.fail(self.span(node), PackError::CannotSpread(self.ty(node)))]),
        }
    }

    /// A spread where the number of items must be known.
    pub fn spread_items(&mut self, value: SourceId, setup: &mut Vec<ExprId>) -> Vec<ExprId> {
        match self.spread(value, setup) {
            Spread::Items(items) => items,
            Spread::Slice(slice) => vec![self.fail(self.span(slice), Misplaced::SpreadOutsideCall)],
        }
    }

    /// Within `..F(Ts)`, the type that a list stands for in this round. An empty list has none.
    pub fn expand(&mut self, list: &[Const]) -> Option<Type> {
        let expansion = self.expansion.as_mut()?;
        expansion.len = Some(list.len());
        Some(list.get(expansion.position).and_then(|item| item.as_type()).unwrap_or(Type::ERROR))
    }
}
