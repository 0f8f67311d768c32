//! Packs, and spreading them and tuples.
//!
//! A pack never reaches the typed tree: each of its elements is a parameter of its own.

use super::arguments::{Argument, Arguments};
use super::unify::Unknowns;
use super::{DraftKind, Infer, Reason, SourceId, Want};
use crate::queries::{Entity, Pack, PackElement, ProtocolMember};
use std::rc::Rc;
use sx_ir::languages::dotted::{Expr as Form, Param};
use sx_ir::languages::typed::ExprId;
use sx_ir::{Code, Const, Diagnostic, Ident, Known, Name, Span, Type, TypeKind};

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

impl Pack {
    /// What tells this pack's instance from others.
    pub fn key(&self) -> Const {
        let element = |element: &PackElement| match *element {
            PackElement::Value(ty, _) => Const::of_type(ty),
            PackElement::Type(ty) => Const::new(Known::List([Const::of_type(ty)].into())),
        };
        Const::new(Known::List(self.elements.iter().map(element).collect()))
    }
}

impl Infer<'_, '_> {
    /// Binds a pack parameter to the arguments from `position` on.
    pub(super) fn bind_pack(
        &mut self,
        at: Span,
        unknowns: &Unknowns,
        param: Param,
        args: &mut Arguments,
        position: usize,
    ) -> Option<()> {
        if let Some(slice) = args.spread {
            let diagnostic = Diagnostic::new(
                Code::BadArguments,
                self.span(slice),
                "a slice cannot be spread into a pack, whose length is fixed while compiling",
            );
            self.report(diagnostic.related(param.name.span, "make this a slice, as in `..xs: []P`"));
            return None;
        }
        let protocol = match param.ty.filter(|_| !param.is_comptime) {
            Some(ty) => Some(self.in_env(unknowns.env.clone(), |this| this.protocol_family(ty))?),
            None => None,
        };
        let mut elements = Vec::new();
        for argument in args.items.iter_mut().skip(position) {
            let node = self.argument_value(
                *argument,
                protocol.and_then(Const::as_type).filter(|_| self.is_cast(*argument)).map_or(Want::Any, Want::Hint),
            );
            let node = self.storable(node, Reason::Parameter(param.name.span));
            *argument = Argument::Node(node);
            let site = if self.span(node).is_none() { at } else { self.span(node) };
            let conforms =
                protocol.is_none_or(|family| self.require_protocol(site, self.ty(node), family, param.name.span));
            (conforms && !self.is_poison(node)).then_some(())?;
            elements.push(
                self.known(node)
                    .and_then(Const::as_type)
                    .map_or(PackElement::Value(self.ty(node), None), PackElement::Type),
            );
        }
        self.compiler.bind(unknowns.env.scope, param.name, Entity::Pack(Rc::new(Pack { elements, protocol })));
        Some(())
    }

    fn is_cast(&self, argument: Argument) -> bool {
        matches!(argument, Argument::Source(source) if matches!(self.source(source), Form::AutoCast { .. }))
    }

    fn pack_of(&self, node: ExprId) -> Option<Rc<Pack>> {
        let Known::Pack(binder) = *self.known(node)?.known() else { return None };
        if let Entity::Pack(pack) = self.compiler.bound(self.env.scope, binder.0)? { Some(pack) } else { None }
    }

    fn pack_element(&mut self, at: Span, element: PackElement) -> ExprId {
        match element {
            PackElement::Type(ty) => self.type_node(at, ty),
            PackElement::Value(_, Some(variable)) => self.variable_value(at, variable, Want::Any),
            // In a signature only its type can matter.
            PackElement::Value(ty, None) => {
                let stand_in = self.temporary(at, ty);
                self.read(at, stand_in)
            }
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

    fn pack_len(&self, node: ExprId) -> usize {
        match self.known(node).map(Const::known) {
            Some(Known::List(items)) => items.len(),
            _ => self.pack_of(node).map_or(0, |pack| pack.elements.len()),
        }
    }

    pub(super) fn pack_index(&mut self, at: Span, pack: ExprId, index: SourceId) -> ExprId {
        let (name, len) = (self.text(self.span(pack)).to_owned(), self.pack_len(pack));
        let position = match self.comptime_int(index) {
            Ok(Some(position)) => position,
            Ok(None) => return self.poison(at),
            Err(_) => {
                let diagnostic = Diagnostic::new(
                    Code::PackAsValue,
                    self.source_span(index),
                    format!("the pack `{name}` needs an index that is known while compiling"),
                );
                return self.fail(diagnostic.hint(self.loop_advice(pack)));
            }
        };
        if !(0..len as i128).contains(&position) {
            return self.out_of_bounds(
                self.source_span(index),
                format!("the pack `{name}` has no element {position}"),
                Some(len as u64),
            );
        }
        match (self.pack_of(pack), self.known(pack).map(Const::known)) {
            (Some(pack), _) => self.pack_element(at, pack.elements[position as usize]),
            (None, Some(Known::List(items))) => self.constant(at, Type::TYPE, items[position as usize]),
            _ => self.poison(at),
        }
    }

    /// `xs.len`, or a member projected out of every element.
    pub(super) fn pack_member(&mut self, at: Span, node: ExprId, name: Ident) -> ExprId {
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
            self.project(at, element, name).unwrap_or_else(|| self.no_member(element, name, "field"))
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
        let conformances = self.compiler.conformances(ty, None, name.span, self.env.scope).into_iter();
        let protocols: Vec<_> = conformances.map(|id| self.compiler.items.impls.conformances[id].protocol).collect();
        [ty].into_iter().chain(protocols).find_map(|protocol| {
            let position = self.type_parameter(Const::of_type(protocol), name)?;
            self.compiler.items.made_by.get(&protocol)?.1.get(position).copied()
        })
    }

    /// `xs[i].T`, which is `xs.T[i]`.
    pub(super) fn element_type_argument(&mut self, at: Span, element: SourceId, name: Ident) -> Option<ExprId> {
        let Form::Index { base, index } = self.source(element) else { return None };
        let Form::Local { binder } = self.source(base) else { return None };
        let Entity::Pack(_) = self.compiler.bound(self.env.scope, binder.0)? else { return None };
        let pack = self.value(base, Want::Any);
        let types = Const::new(Known::List(self.project_types(pack, name)?.into()));
        let types = self.constant(self.span(pack), Type::COMPTIME, types);
        Some(self.pack_index(at, types, index))
    }

    /// The position of `name` among the parameters of a protocol.
    fn type_parameter(&mut self, family: Const, name: Ident) -> Option<usize> {
        let template = match *family.known() {
            Known::Template(template) => template,
            _ => self.compiler.items.made_by.get(&family.as_type()?)?.0,
        };
        let definition = self.compiler.definition(template);
        let Form::Protocol { params, .. } = definition.form() else { return None };
        definition.env.tree[params].iter().position(|param| param.name.name == name.name)
    }

    /// The argument `name` with which `ty` implements `family`. Where a member has that name too, a type must be wanted.
    fn protocol_argument(&mut self, ty: Type, family: Const, name: Ident) -> Option<Const> {
        let position = self.type_parameter(family, name)?;
        let protocol = self.compiler.protocol_of(ty, family, name.span, self.env.scope)?;
        let means_member =
            self.draft.kind != DraftKind::CompileTime && self.compiler.position_of(protocol, name.name).is_some();
        self.compiler.items.made_by.get(&protocol)?.1.get(position).copied().filter(|_| !means_member)
    }

    /// A field of the element, or the result of its method that takes nothing.
    fn project(&mut self, at: Span, element: ExprId, name: Ident) -> Option<ExprId> {
        let family = self.variable_of(element).and_then(|id| self.compiler.items.variables[id].seen_through);
        let ty = self.types().pointee(self.ty(element)).unwrap_or(self.ty(element));
        let protocol =
            family.and_then(|family| self.compiler.protocol_of(ty, family, at, self.env.scope)).unwrap_or(ty);
        let position = (self.types().kind(protocol) == TypeKind::Protocol)
            .then(|| self.compiler.position_of(protocol, name.name))
            .flatten();
        let is_method = position.is_some_and(|position| {
            matches!(self.compiler.nominal(protocol).protocol_members[position], ProtocolMember::Method(..))
        });
        if !is_method && let Some(field) = self.value_member(at, element, name) {
            return Some(field);
        }
        let has_method =
            is_method || self.nested_entity(ty, name.name).is_some() || self.method_by_impl(at, ty, name).is_some();
        let call = has_method
            .then(|| self.call_member(at, element, name, Default::default(), Default::default(), Want::Any))?;
        Some(self.unmarked(call))
    }

    /// `tuple.name`, where every element has a member of that name.
    pub(super) fn project_tuple(&mut self, at: Span, tuple: ExprId, name: Ident) -> Option<ExprId> {
        let mut setup = Vec::new();
        let tuple = if self.is_plain_read(tuple) { tuple } else { self.share(tuple, &mut setup) };
        let elements = self.elements_of(tuple, &mut setup);
        let projected = elements.into_iter().map(|element| self.project(at, element, name)).collect::<Option<_>>()?;
        let projected = self.tuple_of(at, projected, &[]);
        Some(self.after(&setup, projected))
    }

    /// Reports a member that an element of a pack has, but its protocol does not.
    pub(super) fn is_within_protocol(&mut self, element: ExprId, name: Ident) -> bool {
        let Some(family) = self.variable_of(element).and_then(|id| self.compiler.items.variables[id].seen_through)
        else {
            return true;
        };
        let Some(protocol) = self.compiler.protocol_of(self.ty(element), family, name.span, self.env.scope) else {
            return true;
        };
        let is_within = self.compiler.position_of(protocol, name.name).is_some();
        if !is_within {
            let protocol = self.type_name(protocol);
            let diagnostic = Diagnostic::new(
                Code::OutsideProtocol,
                name.span,
                format!("`{name}` is not part of the protocol `{protocol}`"),
            );
            self.report(
                diagnostic.hint(format!(
                    "an element of a pack is seen only through its protocol; add `{name}` to `{protocol}`"
                )),
            );
        }
        is_within
    }

    pub(super) fn spread(&mut self, value: SourceId, setup: &mut Vec<ExprId>) -> Spread {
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
        if let Some(items) = expanded.or_else(|| self.pack_items(first)) {
            return Spread::Items(items);
        }
        if let Some(types) = self.known(first).and_then(Const::as_type).and_then(|ty| self.types().tuple_elements(ty)) {
            return Spread::Items(types.iter().map(|&ty| self.type_node(self.span(first), ty)).collect());
        }
        let node = self.through_pointer(first);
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
            _ => {
                let title = format!("a value of type `{}` cannot be spread", self.type_name(self.ty(node)));
                Spread::Items(vec![
                    self.fail(
                        Diagnostic::new(Code::BadArguments, self.span(node), title)
                            .hint("`..` takes a pack, a tuple, an array or a slice"),
                    ),
                ])
            }
        }
    }

    /// A spread where the number of items must be known.
    pub(super) fn spread_items(&mut self, value: SourceId, setup: &mut Vec<ExprId>) -> Vec<ExprId> {
        match self.spread(value, setup) {
            Spread::Items(items) => items,
            Spread::Slice(slice) => {
                vec![self.misplaced(self.span(slice), "an array or slice can only be spread into a variadic call")]
            }
        }
    }

    /// Within `..F(Ts)`, the type that a list stands for in this round. An empty list has none.
    pub(super) fn expand(&mut self, list: &[Const]) -> Option<Type> {
        let expansion = self.expansion.as_mut()?;
        expansion.len = Some(list.len());
        Some(list.get(expansion.position).and_then(|item| item.as_type()).unwrap_or(Type::ERROR))
    }

    fn element_advice(&self, node: ExprId) -> (String, String) {
        let protocol = self.pack_of(node).and_then(|pack| pack.protocol).map(|family| self.family_name(family));
        (self.text(self.span(node)).into(), protocol.unwrap_or_else(|| "Any".into()))
    }

    fn loop_advice(&self, pack: ExprId) -> String {
        let (name, protocol) = self.element_advice(pack);
        format!(
            "unroll it with `inline for 0..{name}.len (i)`, or take `..{name}: []{protocol}` for a loop at run time"
        )
    }

    fn pack_complaint(&self, pack: ExprId) -> Diagnostic {
        let at = self.span(pack);
        Diagnostic::new(Code::PackAsValue, at, format!("the pack `{}` has no value at run time", self.text(at)))
    }

    pub(super) fn not_iterable_pack(&mut self, pack: ExprId) -> ExprId {
        if !matches!(self.known(pack).map(Const::known), Some(Known::Pack(_) | Known::List(_))) {
            return self.not_a_value(pack, Reason::None);
        }
        self.fail(self.pack_complaint(pack).hint(self.loop_advice(pack)))
    }

    pub(super) fn pack_as_value(&mut self, pack: ExprId, reason: Reason) -> ExprId {
        let ((name, protocol), at, diagnostic) =
            (self.element_advice(pack), self.span(pack), self.pack_complaint(pack));
        let tuple = format!("(..{name})");
        self.fail(match reason {
            Reason::Parameter(_) => diagnostic.hint(format!(
                "to pass it on as one value, declare it as the slice `..{name}: []{protocol}`; `..{name}` passes each element"
            )),
            Reason::Result(_) => diagnostic.fix(format!("return the tuple `{tuple}`, and make that the result type"), at, tuple),
            _ => diagnostic.fix(format!("materialize it as the tuple `{tuple}`"), at, tuple),
        })
    }
}
