//! Literals of structs, unions, enums, tuples and arrays.

use crate::index::Receiver;
use crate::queries::SourceId;
use crate::types::declarations::{refuse_repeats, tuple_type};
use crate::types::diagnose::{AggregateError, Alternatives, MemberError, Reason, Untyped};
use crate::types::draft::{Drafting, Places};
use crate::types::infer::Infer;
use crate::types::infer::core::Want;
use sx_ir::languages::instantiated::{Element, Expr as Form};
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::tree::List;
use sx_ir::{Const, Ident, Name, Span, Type, TypeKind};

impl Infer<'_, '_> {
    /// The type that a literal without one is to build. It converts to an optional of it, or at a call to a pointer.
    fn built_type(&mut self, want: Want) -> Option<Type> {
        let (ty, types) = (self.hint(want)?, self.types());
        let ty = std::iter::successors(Some(ty), |&ty| types.payload(ty)).last()?;
        let is_argument = matches!(want, Want::Type(_, Reason::Parameter(_)));
        let ty = if is_argument { types.pointee_or_self(ty) } else { ty };
        self.complete(ty);
        (ty != Type::ANY && ty != Type::VOID).then_some(ty)
    }

    pub fn undefined(&mut self, at: Span, want: Want) -> ExprId {
        match self.hint(want) {
            Some(ty) if self.types().tuple_elements(ty).is_some() => self.constant(at, ty, Const::ZERO),
            Some(ty) => self.constant(at, ty, Const::UNDEFINED),
            None => self.fail(at, AggregateError::TypeNeeded(Untyped::Undefined)),
        }
    }

    /// `.name` or `.name(args)`: a member of the expected type.
    pub fn implied_member(&mut self, at: Span, name: Ident, args: Option<List<SourceId>>, want: Want) -> ExprId {
        let Some(ty) = self.built_type(want) else {
            return self.fail(at, AggregateError::TypeNeeded(Untyped::Variant(name.name)));
        };
        let is_optional = self.hint(want).is_some_and(|hint| self.types().payload(hint).is_some());
        let found = match args {
            None if ty == Type::ERROR => Some(self.poison(at)),
            Some(args) if ty == Type::ERROR => {
                let args = self.arguments(args);
                Some(self.abandon(at, &args))
            }
            Some(args) => self.call_on_type(at, ty, name, args, want),
            None => self.type_member(at, ty, name),
        };
        match (found, name.name.as_str(), args.map(|args| self.source_list(args)).as_deref()) {
            (Some(node), ..) => node,
            (None, "none", None) if is_optional => self.constant(at, Type::NULL, Const::ZERO),
            (None, "some", Some(&[payload])) if is_optional => self.value(payload, want),
            _ => self.no_type_member(ty, name),
        }
    }

    /// The variant at `position`, with its payload in `args`.
    pub fn variant(&mut self, at: Span, ty: Type, position: usize, args: Option<List<SourceId>>) -> ExprId {
        self.complete(ty);
        let Some(definition) = self.types().as_enum(ty) else { return self.poison(at) };
        let (variant, backing, is_tagged) = (definition.variants[position], definition.backing, definition.is_tagged);
        let declared = self.queries.member_span(ty, position);
        let payload = match (args.map(|args| self.source_list(args)).as_deref(), variant.payload) {
            (None, Type::VOID) => None,
            (Some(&[payload]), ty) if ty != Type::VOID => Some(self.check(payload, ty, Reason::Field(declared))),
            _ => return self.fail(at, AggregateError::WrongPayload { variant, declared }),
        };
        if !is_tagged {
            return self.integral(at, ty, variant.value);
        }
        let tag = self.integral(at, backing, variant.value);
        self.record(at, ty, [(0, tag)].into_iter().chain(payload.map(|payload| (position + 1, payload))))
    }

    pub fn tuple(&mut self, at: Span, elements: List<Element>, want: Want) -> ExprId {
        let expected = self.built_type(want);
        if expected == Some(Type::ERROR) && !self.env.has_spread(elements) {
            return self.give_up(at, self.source_list(elements).iter().map(|element| element.value));
        }
        if expected == Some(Type::TYPE) {
            let env = self.env.clone();
            let ty = tuple_type(self, &env, &env.tree[elements]);
            return self.type_node(at, ty);
        }
        let wanted = expected.and_then(|ty| self.types().tuple_elements(ty)).unwrap_or_default();
        let is_checked = matches!(want, Want::Type(..) | Want::Result)
            && wanted.len() == elements.len()
            && !self.env.has_spread(elements);
        let (mut nodes, mut names, mut setup) = (Vec::new(), Vec::new(), Vec::new());
        for element in self.source_list(elements) {
            let hint = wanted.get(nodes.len()).copied();
            match (self.source(element.value), hint) {
                (Form::Spread { value }, _) => nodes.extend(self.spread_items(value, &mut setup)),
                (_, Some(ty)) if is_checked => nodes.push(self.check(element.value, ty, Reason::None)),
                _ => {
                    let node = self.value(element.value, hint.map_or(Want::Any, Want::Hint));
                    let typed = self.lean_towards(node, hint);
                    if self.ty(node) == Type::INT_LITERAL {
                        self.flow.literal_elements.insert(typed, node);
                    }
                    nodes.push(typed);
                }
            }
            names.resize(nodes.len(), element.name.map_or(Name::EMPTY, |name| name.name));
        }
        let written = self.source_list(elements);
        refuse_repeats(self, written.iter().filter_map(|element| element.name));
        let as_types: Option<Vec<_>> = nodes.iter().map(|&node| self.known_type(node)).collect();
        if let Some(types) = as_types.filter(|types| !types.is_empty() && wanted.is_empty()) {
            let ty = self.types_mut().named_tuple(&types, &names);
            return self.type_node(at, ty);
        }
        let tuple = self.tuple_of(at, nodes, &names);
        self.after(&setup, tuple)
    }

    pub fn tuple_of(&mut self, at: Span, nodes: Vec<ExprId>, names: &[Name]) -> ExprId {
        let nodes: Vec<_> = nodes.into_iter().map(|node| self.storable(node, Reason::None)).collect();
        let types: Vec<_> = nodes.iter().map(|&node| self.ty(node)).collect();
        let ty = self.types_mut().named_tuple(&types, names);
        self.record(at, ty, nodes.into_iter().enumerate())
    }

    pub fn struct_literal(&mut self, at: Span, ty: Option<SourceId>, fields: List<Element>, want: Want) -> ExprId {
        if let Some(Form::Variant { name }) = ty.map(|ty| self.source(ty)) {
            return self.fail(name.span, AggregateError::VariantAsType(name.name));
        }
        let ty = ty.map(|ty| self.type_expr(ty)).or_else(|| self.built_type(want)).unwrap_or_else(|| {
            self.report(at, AggregateError::TypeNeeded(Untyped::StructLiteral));
            Type::ERROR
        });
        self.complete(ty);
        let fields = self.source_list(fields);
        fields.iter().filter_map(|field| field.name).for_each(|name| self.record_member(Receiver::Literal(ty), name));
        match self.types().kind(ty) {
            TypeKind::Error => self.give_up(at, fields.iter().map(|field| field.value)),
            TypeKind::Union if !fields.is_empty() => self.union_literal(at, ty, &fields),
            TypeKind::Struct | TypeKind::Tuple { .. } | TypeKind::Slice(_) | TypeKind::String | TypeKind::CString => {
                self.record_literal(at, ty, &fields)
            }
            _ if fields.is_empty() => self.default_value(at, ty),
            _ => self.fail(at, AggregateError::NotAStruct(ty)),
        }
    }

    pub fn record_literal(&mut self, at: Span, ty: Type, fields: &[Element]) -> ExprId {
        if fields.is_empty()
            && let Some(function) = self.queries.default_function(ty)
        {
            return self.direct_call(at, function, &[], ty);
        }
        self.record_of(at, ty, fields)
    }

    pub fn record_of(&mut self, at: Span, ty: Type, fields: &[Element]) -> ExprId {
        let count = self.types().parts(ty).len();
        let (mut given, mut inits) = (vec![false; count], Vec::new());
        refuse_repeats(self, fields.iter().filter_map(|field| field.name));
        for (order, field) in fields.iter().enumerate() {
            let position = match field.name {
                Some(name) if self.types().is_declared(ty) => self.queries.position_of(ty, name.name),
                Some(name) => self.types().parts(ty).iter().position(|part| part.name == name.name),
                None => (order < count).then_some(order),
            };
            match (position, field.name) {
                (Some(position), _) => {
                    let reason = Reason::Field(self.queries.member_span(ty, position));
                    given[position] = true;
                    inits.push((position, self.check(field.value, self.types().parts(ty)[position].ty, reason)));
                }
                (None, Some(name)) => {
                    self.fail_for_lack(name.span, ty, MemberError::NotInLiteral { ty, name });
                    let is_shorthand = self.source_span(field.value) == name.span;
                    inits.push((0, self.give_up(name.span, (!is_shorthand).then_some(field.value))));
                }
                (None, None) if self.queries.is_incomplete(ty) => {
                    return self.give_up(at, fields[order..].iter().map(|field| field.value));
                }
                (None, None) => {
                    let error = AggregateError::SurplusField { ty, fields: count, values: fields.len() };
                    return self.fail(self.source_span(field.value), error);
                }
            }
        }
        for position in (0..count).filter(|&position| !given[position]) {
            inits.push((position, self.field_default(at, ty, position)));
        }
        self.record(at, ty, inits)
    }

    /// The bytes that the one named field leaves are zero.
    fn union_literal(&mut self, at: Span, ty: Type, fields: &[Element]) -> ExprId {
        let mut targets = Vec::new();
        for field in fields {
            let Some(name) = field.name else { break };
            match self.queries.field_path(ty, name.name) {
                Some(path) => targets.push((name, path, field.value)),
                None => return self.fail_for_lack(name.span, ty, MemberError::NotInLiteral { ty, name }),
            }
        }
        let is_one_member =
            targets.len() == fields.len() && targets.iter().all(|(_, path, _)| path[0] == targets[0].1[0]);
        if !is_one_member {
            return self.fail(at, AggregateError::UnionNeedsOneField);
        }
        refuse_repeats(self, targets.iter().map(|&(name, ..)| name));
        let (local, zero) = (self.temporary(at, ty), self.constant(at, ty, Const::ZERO));
        let (mut statements, whole) = (vec![self.let_local(at, local, zero)], self.read(at, local));
        for (name, path, value) in targets {
            let target = path.into_iter().fold(whole, |whole, position| self.part(name.span, whole, position));
            let value = self.check(value, self.ty(target), Reason::None);
            statements.push(self.add_over(&[value], at, Type::VOID, Expr::Assign { target, value }));
        }
        self.after(&statements, whole)
    }

    pub fn array_literal(&mut self, at: Span, ty: Option<SourceId>, elements: List<SourceId>, want: Want) -> ExprId {
        let (named, sources) = (ty.map(|ty| self.type_expr(ty)), self.source_list(elements));
        let is_whole = |this: &Self, ty| {
            matches!(this.types().kind(ty), TypeKind::Array(..) | TypeKind::Vector(..) | TypeKind::Slice(_))
        };
        let expected = named.or_else(|| self.built_type(want).filter(|&ty| !self.types().is_string(ty)));
        let whole = expected.filter(|&ty| is_whole(self, ty));
        let element =
            if whole.is_none() && named.is_some() { named } else { expected.and_then(|ty| self.types().element(ty)) };
        let (element, nodes) = match element {
            _ if expected == Some(Type::ERROR) => return self.give_up(at, sources),
            Some(element) => {
                (element, sources.iter().map(|&source| self.check(source, element, Reason::None)).collect())
            }
            None if sources.is_empty() => return self.fail(at, AggregateError::TypeNeeded(Untyped::EmptyArray)),
            None => {
                let mut nodes = Vec::new();
                for source in sources {
                    nodes.push(self.value(source, self.want_beside(&nodes, source, Want::Any)));
                }
                self.join(nodes, Want::Any, Alternatives::Elements)
            }
        };
        let (len, wanted_len) = (nodes.len() as u64, whole.and_then(|whole| self.types().fixed_len(whole)));
        if let (Some(whole), Some(wanted)) = (whole, wanted_len.filter(|&wanted| wanted != len)) {
            return self.fail(at, AggregateError::WrongLength { ty: whole, wanted, found: len });
        }
        let ty = match whole {
            Some(whole) if wanted_len.is_some() => whole,
            _ => self.types_mut().intern(TypeKind::Array(len, element)),
        };
        let elements = self.list(&nodes);
        let array = self.add_over(&nodes, at, ty, Expr::Array { elements });
        match whole {
            _ if wanted_len.is_some() || self.is_poison(array) => array,
            Some(slice) if len == 0 => self.constant(at, slice, Const::ZERO),
            Some(_) => self.view(array),
            None => array,
        }
    }
}
