//! Matches a type as it is written, with `$T`s in it, against an actual type.
//!
//! Matching only learns. Whether the argument really fits is checked afterwards, by converting it.

use super::{Builtin, Infer, SourceId, Want};
use crate::queries::{Entity, Env};
use sx_ir::languages::dotted::Expr as Form;
use sx_ir::languages::typed::ExprId;
use sx_ir::tree::Scratch;
use sx_ir::{Const, DefId, Ident, Known, Span, Type, TypeKind};

pub struct Unknowns {
    /// The generic's declaration, in a scratch scope that binds what has been learnt.
    pub env: Env,
    pub names: Vec<Ident>,
    /// The unknowns that have met untyped literals, with the type of those.
    literals: Vec<(Ident, Type)>,
}

impl Infer<'_, '_> {
    pub(super) fn unknowns(&mut self, declaration: &Env, names: impl Iterator<Item = Ident>) -> Unknowns {
        let scope = self.compiler.child_scope(declaration.scope);
        self.compiler.items.scopes[scope].origin = self.compiler.items.scopes[self.env.scope].origin;
        Unknowns { env: declaration.within(scope), names: names.collect(), literals: Vec::new() }
    }

    pub(super) fn solved(&self, unknowns: &Unknowns, name: Ident) -> Option<Entity> {
        self.compiler.items.scopes[unknowns.env.scope].bindings.get(&name).cloned()
    }

    /// Whether the pattern mentions something that is not bound yet.
    pub(super) fn is_open(&self, unknowns: &Unknowns, pattern: SourceId) -> bool {
        let tree = &unknowns.env.tree;
        let mut is_open = matches!(tree[pattern], Form::Local { binder } if self.compiler.bound(unknowns.env.scope, binder.0).is_none());
        tree.for_each_in_expr(pattern, &mut |child| is_open = is_open || self.is_open(unknowns, child));
        is_open
    }

    /// Gives each unknown that has met only literals its type: the expected one if it is part of the result.
    pub(super) fn resolve_literals(&mut self, unknowns: &mut Unknowns, expected: Option<(SourceId, Type)>) {
        let literals = std::mem::take(&mut unknowns.literals);
        let wishes = expected.filter(|_| !literals.is_empty()).map(|(result, ty)| {
            let mut wishes = self.unknowns(&unknowns.env, unknowns.names.iter().copied());
            self.unify(&mut wishes, result, ty);
            wishes
        });
        for &(name, _) in &literals {
            let is_float = literals.contains(&(name, Type::FLOAT_LITERAL));
            let expected = match wishes.as_ref().and_then(|wishes| self.solved(wishes, name)) {
                Some(Entity::Const(wish, _)) => wish.as_type().map(|ty| self.types().payload(ty).unwrap_or(ty)),
                _ => None,
            };
            let fits = |&ty: &Type| self.types().is_float(ty) || (!is_float && self.types().is_int(ty));
            let ty = expected.filter(fits).unwrap_or(if is_float { Type::F32 } else { Type::S64 });
            self.solve(unknowns, name, Const::of_type(ty));
        }
    }

    fn solve(&mut self, unknowns: &Unknowns, name: Ident, value: Const) {
        if !unknowns.names.contains(&name) || self.solved(unknowns, name).is_some() {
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
        self.compiler.bind(unknowns.env.scope, name, entity);
    }

    pub(super) fn unify(&mut self, unknowns: &mut Unknowns, pattern: SourceId, actual: Type) {
        let tree = unknowns.env.tree.clone();
        if actual == Type::ERROR {
            tree.for_each_in_expr(pattern, &mut |child| self.unify(unknowns, child, actual));
        }
        let types = self.types();
        // The argument may have its address taken, be dereferenced, decay or be wrapped on the way.
        let pointee = types.pointee(actual).unwrap_or(actual);
        match (tree[pattern], types.kind(pointee)) {
            _ if matches!(actual, Type::NULL | Type::COMPTIME | Type::NEVER) => {}
            (Form::Local { binder }, _) if actual.is_literal() => unknowns.literals.push((binder.0, actual)),
            (Form::Local { binder }, _) => self.solve(unknowns, binder.0, Const::of_type(actual)),
            (Form::PointerType { pointee: inner }, _) => self.unify(unknowns, inner, pointee),
            (Form::OptionalType { payload }, _) => {
                self.unify(unknowns, payload, types.payload(actual).unwrap_or(actual))
            }
            (Form::ManyPointerType { element }, _) => {
                let found = types.element(pointee).or(types.pointee(actual));
                found.into_iter().for_each(|found| self.unify(unknowns, element, found));
            }
            (Form::SliceType { element }, TypeKind::Slice(found) | TypeKind::Array(_, found)) => {
                self.unify(unknowns, element, found)
            }
            (Form::ArrayType { len, element }, TypeKind::Array(count, found)) => {
                self.unify_all(unknowns, &[len, element], &[Const::int(count), Const::of_type(found)]);
            }
            (Form::Tuple { elements }, TypeKind::Tuple { elements: found, .. }) => {
                let patterns: Scratch<_> = tree[elements].iter().map(|element| element.value).collect();
                self.unify_types(unknowns, &patterns, found);
            }
            (Form::FunctionType { params, result }, TypeKind::Function(found) | TypeKind::Closure(found)) => {
                self.unify_types(unknowns, &tree[params], found.params);
                self.unify(unknowns, result, found.result);
            }
            (Form::ClosureType { params, result }, TypeKind::Function(found) | TypeKind::Closure(found)) => {
                self.unify_types(unknowns, &tree[params], found.params);
                result.into_iter().for_each(|result| self.unify(unknowns, result, found.result));
            }
            (Form::FailableType { values, .. }, _) => match (&tree[values], types.success(actual)) {
                (&[only], success) => self.unify(unknowns, only, success),
                (several, success) => {
                    self.unify_types(unknowns, several, types.tuple_elements(success).unwrap_or_default())
                }
            },
            (Form::Call { callee, args }, _) if self.is_open(unknowns, pattern) => {
                let callee = self.in_env(unknowns.env.clone(), |this| this.expr(callee, Want::Any));
                self.unify_application(unknowns, callee, &tree[args], pointee);
            }
            (Form::DotCall { receiver, name, args, .. }, _)
                if self.is_open(unknowns, pattern) && !self.is_open(unknowns, receiver) =>
            {
                let callee = self.in_env(unknowns.env.clone(), |this| this.field(name.span, receiver, name));
                self.unify_application(unknowns, callee, &tree[args], pointee);
            }
            _ => {}
        }
    }

    /// Learns what it can of a literal that has no type yet: its lengths, and else what is `expected` of the result.
    pub(super) fn learn_from_literal(
        &mut self,
        unknowns: &mut Unknowns,
        pattern: SourceId,
        literal: SourceId,
        expected: Option<(SourceId, Type)>,
    ) {
        let is_number = |&element: &SourceId| matches!(self.source(element), Form::Integer { .. } | Form::Float { .. });
        match (unknowns.env.tree[pattern], self.source(literal)) {
            (Form::ArrayType { len, element }, Form::ArrayLiteral { ty: None, elements }) => {
                self.unify_all(unknowns, &[len], &[Const::int(elements.len() as u64)]);
                if let Some(&first) = self.env.tree[elements].first() {
                    self.learn_from_literal(unknowns, element, first, expected);
                }
            }
            (Form::SliceType { element }, Form::ArrayLiteral { ty: None, elements })
                if self.env.tree[elements].iter().all(is_number)
                    && let Form::Local { binder } = unknowns.env.tree[element] =>
            {
                let ty = |number| {
                    if let Form::Float { .. } = self.source(number) { Type::FLOAT_LITERAL } else { Type::INT_LITERAL }
                };
                unknowns.literals.extend(self.env.tree[elements].iter().map(|&number| (binder.0, ty(number))));
                self.resolve_literals(unknowns, expected);
            }
            (Form::Local { .. }, Form::Variant { .. } | Form::StructLiteral { ty: None, .. }) => {
                expected.into_iter().for_each(|(result, expected)| self.unify(unknowns, result, expected));
            }
            _ => {}
        }
    }

    fn unify_application(&mut self, unknowns: &mut Unknowns, callee: ExprId, patterns: &[SourceId], actual: Type) {
        if self.is_poison(callee) {
            return patterns.iter().for_each(|&pattern| self.unify(unknowns, pattern, Type::ERROR));
        }
        let Some(&Known::Template(template)) = self.known(callee).map(Const::known) else { return };
        let Some(args) = self.arguments_that_made(template, actual) else { return };
        let flatten = |arg: &Const| if let Known::List(items) = arg.known() { items.to_vec() } else { vec![*arg] };
        self.unify_all(unknowns, patterns, &args.iter().flat_map(flatten).collect::<Vec<_>>());
    }

    /// The arguments for which `template` gives `ty`, or a protocol that `ty` implements.
    pub(super) fn arguments_that_made(&mut self, template: DefId, ty: Type) -> Option<Vec<Const>> {
        let definition = self.compiler.definition(template);
        let builtin = Builtin::named(self.compiler.items.defs[template].name.name).filter(|_| definition.is_builtin());
        let ty = match (builtin, self.types().kind(ty)) {
            (Some(Builtin::Array), TypeKind::Array(len, element)) => {
                return Some(vec![Const::int(len), Const::of_type(element)]);
            }
            (Some(Builtin::Vector), TypeKind::Vector(len, lane)) => {
                return Some(vec![Const::int(len), Const::of_type(lane)]);
            }
            _ if matches!(definition.form(), Form::Protocol { .. }) => {
                self.compiler.protocol_of(ty, Const::new(Known::Template(template)), Span::NONE, self.env.scope)?
            }
            _ => ty,
        };
        let items = &self.compiler.items;
        if let Some((_, args)) = items.made_by.get(&ty).filter(|made| made.0 == template) {
            return Some(args.clone());
        }
        let gives_it = |function: &Const| matches!(*function.known(), Known::Function(instance) if items.type_results.get(&(instance, Vec::new())) == Some(&Some(Const::of_type(ty))));
        let is_function = matches!(definition.form(), Form::Function { .. });
        items
            .applications
            .iter()
            .filter(|_| is_function)
            .find(|((def, _), function)| *def == template && gives_it(function))
            .map(|((_, args), _)| args.clone())
    }

    fn unify_types(&mut self, unknowns: &mut Unknowns, patterns: &[SourceId], types: &[Type]) {
        self.unify_all(unknowns, patterns, &types.iter().map(|&ty| Const::of_type(ty)).collect::<Vec<_>>());
    }

    /// Matches position by position. A spread takes the rest.
    fn unify_all(&mut self, unknowns: &mut Unknowns, patterns: &[SourceId], values: &[Const]) {
        for (position, &pattern) in patterns.iter().enumerate() {
            let rest = values.get(position..).unwrap_or_default();
            match (unknowns.env.tree[pattern], rest.first()) {
                (Form::Spread { value }, _) => {
                    if let Form::Local { binder } = unknowns.env.tree[value] {
                        self.solve(unknowns, binder.0, Const::new(Known::List(rest.into())));
                    }
                    return;
                }
                (Form::Local { binder }, Some(&value)) => self.solve(unknowns, binder.0, value),
                (_, Some(value)) => value.as_type().into_iter().for_each(|ty| self.unify(unknowns, pattern, ty)),
                (_, None) => return,
            }
        }
    }
}
