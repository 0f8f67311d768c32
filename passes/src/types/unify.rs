//! Matches a type as it is written, with `$T`s in it, against an actual type.
//!
//! Matching only learns. Whether an argument really fits is checked afterwards, by converting it. Like the other
//! components, this one reaches inference only through [`Evaluate`].

use crate::queries::{Builtin, Entity, Env, Fragment, Queries, ScopeId, SourceId};
use crate::types::evaluate::Evaluate;
use sx_ir::languages::instantiated::Expr as Form;
use sx_ir::tree::Scratch;
use sx_ir::{Const, DefId, Ident, Known, Span, Type, TypeKind};

pub struct Unknowns {
    /// The generic's declaration, in a scratch scope that binds what has been learnt.
    pub env: Env,
    pub names: Vec<Ident>,
    /// The unknowns that have met untyped literals, with the type of those.
    literals: Vec<(Ident, Type)>,
}

/// The type that the context of a call would like the result to have.
#[derive(Clone, Copy)]
pub struct Wish {
    /// The result as the generic declares it.
    pub pattern: SourceId,
    pub ty: Type,
    /// Whether the call is an operand, so that a wish for a float leaves integer literals integers.
    pub keeps_integers: bool,
}

impl Unknowns {
    /// For the generic declared in `declaration`, as it is used in the scope `user`.
    pub fn new(queries: &mut Queries, declaration: &Env, user: ScopeId, names: Vec<Ident>) -> Self {
        Self { env: declaration.within(queries.scratch_scope(declaration.scope, user)), names, literals: Vec::new() }
    }

    pub fn solved(&self, queries: &Queries, name: Ident) -> Option<Entity> {
        queries.own_binding(self.env.scope, name)
    }

    /// Whether the pattern mentions something that is not bound yet.
    pub fn is_open(&self, queries: &Queries, pattern: SourceId) -> bool {
        match self.env.tree[pattern] {
            Form::Local { binder } => queries.bound(self.env.scope, binder.0).is_none(),
            _ => self.env.any_child(pattern, |child| self.is_open(queries, child)),
        }
    }

    pub fn grant(&mut self, cx: &mut dyn Evaluate, wish: Option<Wish>) {
        if let Some(wish) = wish {
            self.unify(cx, wish.pattern, wish.ty);
        }
    }

    /// What the wish alone would make of each unknown.
    pub fn wished(&self, cx: &mut dyn Evaluate, wish: Option<Wish>) -> Self {
        let mut wished = Self::new(&mut cx.queries(), &self.env, self.env.scope, self.names.clone());
        wished.grant(cx, wish);
        wished
    }

    /// The number type of an unknown, or that of its payload or its lanes.
    pub fn number_type(&self, queries: &Queries, name: Ident) -> Option<Type> {
        let Entity::Const(value, _) = self.solved(queries, name)? else { return None };
        queries.types().number_within(value.as_type()?)
    }

    /// Gives each unknown that has met only literals its type: the wished one if it is part of the result.
    pub fn resolve_literals(&mut self, cx: &mut dyn Evaluate, wish: Option<Wish>) {
        let literals = std::mem::take(&mut self.literals);
        if literals.is_empty() {
            return;
        }
        let (wished, keeps_integers) = (self.wished(cx, wish), wish.is_some_and(|wish| wish.keeps_integers));
        for &(name, _) in &literals {
            let has_float = literals.contains(&(name, Type::FLOAT_LITERAL));
            let ty = match wished.number_type(&cx.queries(), name) {
                Some(ty) if cx.types().is_float(ty) && (has_float || !keeps_integers) => ty,
                Some(ty) if cx.types().is_int(ty) && !has_float => ty,
                _ if has_float => Type::F32,
                _ => Type::S64,
            };
            self.solve(&mut cx.queries(), name, Const::of_type(ty));
        }
    }

    fn solve(&self, queries: &mut Queries, name: Ident, value: Const) {
        if !self.names.contains(&name) || self.solved(queries, name).is_some() {
            return;
        }
        let entity = match *value.known() {
            Known::Type(ty) => Entity::of_type(ty),
            Known::Int(_) => Entity::Const(value, Type::INT_LITERAL),
            Known::Float(_) => Entity::Const(value, Type::FLOAT_LITERAL),
            Known::Bool(_) => Entity::Const(value, Type::BOOL),
            Known::String(_) => Entity::Const(value, Type::STRING),
            Known::Variant(ty, _) => Entity::Const(value, ty),
            _ => Entity::Const(value, Type::COMPTIME),
        };
        queries.bind(self.env.scope, name, entity);
    }

    pub fn unify(&mut self, cx: &mut dyn Evaluate, pattern: SourceId, actual: Type) {
        let tree = self.env.tree.clone();
        if actual == Type::ERROR {
            tree.for_each_in_expr(pattern, &mut |child| self.unify(cx, child, actual));
        }
        if let Form::SliceType { element } = tree[pattern]
            && let whole = cx.types().pointee_or_self(actual)
            && let Some(found) = { cx.queries().list_element(whole) }
        {
            return self.unify(cx, element, found);
        }
        let types = cx.types();
        // The argument may have its address taken, be dereferenced, decay or be wrapped on the way.
        let (pointee, payload, success) =
            (types.pointee_or_self(actual), types.payload_or_self(actual), types.success(actual));
        match (tree[pattern], types.kind(pointee)) {
            _ if matches!(actual, Type::NULL | Type::COMPTIME | Type::NEVER) => {}
            (Form::Local { binder }, _) if actual.is_literal() => self.literals.push((binder.0, actual)),
            (Form::Local { binder }, _) => self.solve(&mut cx.queries(), binder.0, Const::of_type(actual)),
            (Form::PointerType { pointee: inner }, _) => self.unify(cx, inner, pointee),
            (Form::OptionalType { payload: inner }, _) => self.unify(cx, inner, payload),
            (Form::ManyPointerType { element }, _)
                if let Some(found) = types.element(pointee).or(types.pointee(actual)) =>
            {
                self.unify(cx, element, found)
            }
            (Form::SliceType { element }, TypeKind::Slice(found) | TypeKind::Array(_, found)) => {
                self.unify(cx, element, found)
            }
            (Form::ArrayType { len, element }, TypeKind::Array(count, found)) => {
                self.unify_all(cx, &[len, element], &[Const::int(count), Const::of_type(found)]);
            }
            (Form::Tuple { elements }, TypeKind::Tuple { elements: found, .. }) => {
                let patterns: Scratch<_> = tree[elements].iter().map(|element| element.value).collect();
                self.unify_types(cx, &patterns, found);
            }
            (
                Form::FunctionType { .. } | Form::ClosureType { .. },
                TypeKind::Function(found) | TypeKind::Closure(found),
            ) if let Some(callable) = self.env.callable_type(pattern) => {
                self.unify_types(cx, &tree[callable.params], found.params);
                if let Some(result) = callable.result {
                    self.unify(cx, result, found.result);
                }
            }
            (Form::FailableType { values, .. }, _) => match tree[values] {
                [only] => self.unify(cx, only.value, success),
                ref several => {
                    let elements = types.tuple_elements(success).unwrap_or_default();
                    let patterns: Scratch<_> = several.iter().map(|element| element.value).collect();
                    self.unify_types(cx, &patterns, elements)
                }
            },
            (Form::Call { args, .. }, _) => self.unify_application(cx, pattern, &tree[args], pointee),
            (Form::DotCall { receiver, args, .. }, _) if !self.is_open(&cx.queries(), receiver) => {
                self.unify_application(cx, pattern, &tree[args], pointee)
            }
            _ => {}
        }
    }

    /// Learns what it can of a literal that has no type yet: its lengths, and else what is wished of the result.
    pub fn learn_from_literal(
        &mut self,
        cx: &mut dyn Evaluate,
        pattern: SourceId,
        literal: &Fragment,
        wish: Option<Wish>,
    ) {
        let env = &literal.env;
        match (self.env.tree[pattern], literal.form()) {
            (Form::ArrayType { len, element }, Form::ArrayLiteral { ty: None, elements }) => {
                self.unify_all(cx, &[len], &[Const::int(elements.len() as u64)]);
                if let Some(&first) = env.tree[elements].first() {
                    self.learn_from_literal(cx, element, &env.at(first), wish);
                }
            }
            (Form::SliceType { element }, Form::ArrayLiteral { ty: None, elements })
                if env.tree[elements].iter().all(|&element| env.is_number(element))
                    && let Form::Local { binder } = self.env.tree[element] =>
            {
                for &number in &env.tree[elements] {
                    let is_float = matches!(env.tree[number], Form::Float { .. });
                    self.literals.push((binder.0, if is_float { Type::FLOAT_LITERAL } else { Type::INT_LITERAL }));
                }
                self.resolve_literals(cx, wish);
            }
            (Form::Local { .. }, Form::Variant { .. } | Form::StructLiteral { ty: None, .. }) => self.grant(cx, wish),
            _ => {}
        }
    }

    /// Matches a pattern such as `List(T)`, whose arguments are `patterns`.
    fn unify_application(&mut self, cx: &mut dyn Evaluate, call: SourceId, patterns: &[SourceId], actual: Type) {
        if !self.is_open(&cx.queries(), call) {
            return;
        }
        let Some((callee, ty)) = cx.callee_of(&self.env, call) else { return };
        if ty == Type::ERROR {
            return patterns.iter().for_each(|&pattern| self.unify(cx, pattern, Type::ERROR));
        }
        let Known::Template(template) = *callee.known() else { return };
        let Some(args) = self.arguments_that_made(&mut cx.queries(), template, actual) else { return };
        let flatten = |arg: &Const| if let Known::List(items) = arg.known() { items.to_vec() } else { vec![*arg] };
        self.unify_all(cx, patterns, &args.iter().flat_map(flatten).collect::<Vec<_>>());
    }

    /// The arguments for which `template` gives `ty`, or a protocol that `ty` implements.
    fn arguments_that_made(&self, queries: &mut Queries, template: DefId, ty: Type) -> Option<Vec<Const>> {
        let ty = match (queries.builtin(template), queries.types().kind(ty)) {
            (Some(Builtin::Array), TypeKind::Array(len, element)) => {
                return Some(vec![Const::int(len), Const::of_type(element)]);
            }
            (Some(Builtin::Vector), TypeKind::Vector(len, lane)) => {
                return Some(vec![Const::int(len), Const::of_type(lane)]);
            }
            _ if matches!(queries.definition(template).form(), Form::Protocol { .. }) => {
                queries.protocol_of(ty, Const::new(Known::Template(template)), Span::NONE, self.env.scope)?
            }
            _ => ty,
        };
        queries.arguments_giving(template, ty)
    }

    fn unify_types(&mut self, cx: &mut dyn Evaluate, patterns: &[SourceId], types: &[Type]) {
        self.unify_all(cx, patterns, &types.iter().map(|&ty| Const::of_type(ty)).collect::<Vec<_>>());
    }

    /// Matches position by position. A spread takes the rest.
    fn unify_all(&mut self, cx: &mut dyn Evaluate, patterns: &[SourceId], values: &[Const]) {
        for (position, &pattern) in patterns.iter().enumerate() {
            let rest = values.get(position..).unwrap_or_default();
            match (self.env.tree[pattern], rest.first()) {
                (Form::Spread { value }, _) => {
                    if let Form::Local { binder } = self.env.tree[value] {
                        self.solve(&mut cx.queries(), binder.0, Const::new(Known::List(rest.into())));
                    }
                    return;
                }
                (Form::Local { binder }, Some(&value)) => self.solve(&mut cx.queries(), binder.0, value),
                (_, Some(value)) if let Some(ty) = value.as_type() => self.unify(cx, pattern, ty),
                (_, Some(_)) => {}
                (_, None) => return,
            }
        }
    }
}
