//! Finds the compile-time arguments of a generic from a call, and with them its instance.

use super::arguments::{Argument, Arguments};
use super::dot_calls::source_arity;
use super::lambdas::Expected;
use super::unify::Unknowns;
use super::{Infer, Reason, SourceId, Want};
use crate::queries::{Entity, Env, Fragment};
use sx_ir::languages::dotted::{Expr as Form, Generic, Param};
use sx_ir::languages::typed::ExprId;
use sx_ir::tree::{List, Scratch};
use sx_ir::{Code, Const, DefId, Diagnostic, Ident, Known, Span, Type};

/// A generic function or type.
struct Template {
    generics: Scratch<Generic>,
    params: Scratch<Param>,
    result: Option<SourceId>,
    /// All the parameters of a type are compile-time ones, with or without `$`.
    is_type: bool,
}

impl Template {
    fn of(definition: &Fragment) -> Self {
        let (generics, params, result) = match definition.form() {
            Form::Function { generics, params, result, .. } => (generics, params, result),
            Form::Struct { params, .. } | Form::Protocol { params, .. } => (List::EMPTY, params, None),
            _ => (List::EMPTY, List::EMPTY, None),
        };
        let (tree, is_type) = (&definition.env.tree, !matches!(definition.form(), Form::Function { .. }));
        Self { generics: tree[generics].into(), params: tree[params].into(), result, is_type }
    }
}

impl Infer<'_, '_> {
    /// The function or type that the arguments ask for. Those that had to be inferred are nodes afterwards.
    pub(super) fn instantiate(&mut self, at: Span, def: DefId, args: &mut Arguments, want: Want) -> Option<Const> {
        let (template, unknowns) = self.deduce(at, def, args, want)?;
        let constrained = template.generics.iter().map(|generic| (generic.name, generic.constraints));
        let constrained: Vec<_> =
            constrained.chain(template.params.iter().map(|param| (param.name, param.constraints))).collect();
        let (mut key, mut bindings) = (Vec::new(), Vec::new());
        for (name, constraints) in constrained {
            let Some(entity) = self.solved(&unknowns, name) else {
                if unknowns.names.contains(&name) {
                    return self.cannot_infer(at, def, name, args);
                }
                continue;
            };
            key.push(match &entity {
                Entity::Const(_, Type::ERROR) => return None,
                Entity::Const(value, _) => *value,
                Entity::Pack(pack) => pack.key(),
                Entity::Def(_) | Entity::Global(_) | Entity::Variable(_) => continue,
            });
            self.meets_constraints(at, &entity, &unknowns.env, constraints).then_some(())?;
            bindings.push((name, entity));
        }
        self.compiler.apply(def, key, bindings, at, self.env.scope)
    }

    fn cannot_infer(&mut self, at: Span, def: DefId, name: Ident, args: &Arguments) -> Option<Const> {
        let types = args
            .items
            .iter()
            .filter_map(|&item| if let Argument::Node(node) = item { Some(self.ty(node)) } else { None });
        let types: Vec<_> = types.collect();
        if !types.contains(&Type::ERROR) {
            let shown: Vec<_> = types.into_iter().map(|ty| format!("`{}`", self.type_name(ty))).collect();
            let title =
                format!("the arguments of `{}` do not determine `{name}`", self.compiler.items.defs[def].full_name);
            let label = if shown.is_empty() { String::new() } else { format!("given {}", shown.join(", ")) };
            self.report(
                Diagnostic::new(Code::CannotInfer, at, title)
                    .label(label)
                    .related(name.span, "no argument has a type of this shape"),
            );
        }
        None
    }

    fn deduce(&mut self, at: Span, def: DefId, args: &mut Arguments, want: Want) -> Option<(Template, Unknowns)> {
        let (definition, declared) = (self.compiler.definition(def), &self.compiler.items.defs[def]);
        let (name, declared) = (declared.full_name, declared.name.span);
        if !self.has_arity(at, name.as_str(), declared, source_arity(&definition), args) {
            return None;
        }
        let template = Template::of(&definition);
        let mut unknowns = self.unknowns(&definition.env, template.generics.iter().map(|generic| generic.name));
        let is_returned = |ty| template.result.is_some_and(|result| same_name(&definition.env, result, ty));
        let mut postponed = Vec::new();
        for (position, &param) in template.params.iter().enumerate() {
            let rest = args.items.get(position..).unwrap_or_default().len();
            let element = param.ty.and_then(|ty| {
                if let Form::SliceType { element } = definition.env.tree[ty] { Some(element) } else { None }
            });
            match (param.ty, element) {
                _ if param.is_variadic && template.is_type => {
                    self.bind_type_list(&unknowns, param, &args.items[args.items.len() - rest..])?
                }
                (_, None) if param.is_variadic => self.bind_pack(at, &unknowns, param, args, position)?,
                _ if param.is_variadic && param.is_comptime => self.bind_pack(at, &unknowns, param, args, position)?,
                (Some(slice), Some(element)) if param.is_variadic => {
                    args.spread.iter().for_each(|&spread| self.unify(&mut unknowns, slice, self.ty(spread)));
                    postponed.extend(
                        (position..position + rest)
                            .filter(|&index| !self.learn(&mut unknowns, element, &mut args.items[index], Want::Any))
                            .map(|index| (element, index)),
                    );
                }
                _ if param.is_comptime || template.is_type => {
                    self.bind_comptime(at, &mut unknowns, param, args.given(position))?
                }
                (Some(ty), _) if args.given(position).is_some() => {
                    let passed_on = if matches!(want, Want::Literals(_)) && is_returned(ty) { want } else { Want::Any };
                    postponed.extend(
                        (!self.learn(&mut unknowns, ty, &mut args.items[position], passed_on))
                            .then_some((ty, position)),
                    );
                }
                _ => {}
            }
        }
        for &(ty, position) in &postponed {
            self.learn_from_annotations(&mut unknowns, ty, args.items[position]);
        }
        let expected = template.result.zip(self.hint(want));
        self.resolve_literals(&mut unknowns, expected);
        for (ty, position) in postponed {
            self.learn_late(&mut unknowns, ty, &mut args.items[position], expected);
        }
        if let Some((result, expected)) = expected {
            self.unify(&mut unknowns, result, expected);
        }
        self.resolve_literals(&mut unknowns, None);
        // Where no result can carry the guess away, as in `free(null)`, a `null` is the `*void` that it is by itself.
        for (param, &argument) in template.params.iter().zip(&args.items).filter(|_| template.result.is_none()) {
            if let (Some(pattern), Argument::Node(node)) = (param.ty, argument)
                && self.ty(node) == Type::NULL
                && matches!(definition.env.tree[pattern], Form::Local { .. })
            {
                self.unify(&mut unknowns, pattern, Type::RAW_POINTER);
            }
        }
        Some((template, unknowns))
    }

    /// Learns what an argument says of the unknowns in its parameter's type. Returns false if it has to wait.
    fn learn(&mut self, unknowns: &mut Unknowns, pattern: SourceId, argument: &mut Argument, want: Want) -> bool {
        if !self.is_open(unknowns, pattern) {
            return true;
        }
        if let Argument::Source(source) = *argument
            && (self.needs_context(source) || self.lambda_in(source).is_some())
        {
            return false;
        }
        let node = self.argument_value(*argument, want);
        let wants_pointer =
            matches!(unknowns.env.tree[pattern], Form::PointerType { .. } | Form::ManyPointerType { .. });
        let node = if wants_pointer { node } else { self.as_operand(node) };
        *argument = Argument::Node(node);
        self.unify(unknowns, pattern, self.ty(node));
        self.ty(node) != Type::COMPTIME
    }

    /// The types written on a lambda's parameters count before any literal does.
    fn learn_from_annotations(&mut self, unknowns: &mut Unknowns, pattern: SourceId, argument: Argument) {
        let Argument::Source(source) = argument else { return };
        let (Some(lambda), Some((patterns, ..))) = (self.lambda_in(source), callable_pattern(&unknowns.env, pattern))
        else {
            return;
        };
        let Form::Function { generics, params, .. } = self.source(lambda) else { return };
        let patterns: Scratch<_> = unknowns.env.tree[patterns].into();
        if generics.is_empty() && patterns.len() == params.len() {
            for (pattern, annotation) in patterns
                .into_iter()
                .zip(self.source_list(params))
                .filter_map(|(pattern, param)| Some((pattern, param.ty?)))
            {
                let ty = self.type_expr(annotation);
                self.unify(unknowns, pattern, ty);
            }
        }
    }

    /// Learns from an argument that has waited for the others.
    fn learn_late(
        &mut self,
        unknowns: &mut Unknowns,
        pattern: SourceId,
        argument: &mut Argument,
        expected: Option<(SourceId, Type)>,
    ) {
        if let Argument::Source(source) = *argument {
            self.learn_from_literal(unknowns, pattern, source, expected);
        }
        if !self.is_open(unknowns, pattern) {
            return;
        }
        let at = self.argument_span(*argument);
        let callable = callable_pattern(&unknowns.env, pattern);
        let known_params = callable
            .filter(|(params, ..)| !unknowns.env.tree[*params].iter().any(|&param| self.is_open(unknowns, param)));
        let params = known_params.map(|(params, ..)| self.in_env(unknowns.env.clone(), |this| this.type_list(params)));
        let node = match *argument {
            Argument::Source(source)
                if let Some(lambda) = self.lambda_in(source).filter(|&lambda| !self.needs_its_declaration(lambda)) =>
            {
                let is_closure = lambda != source || callable.is_some_and(|(.., is_closure)| is_closure);
                self.lambda_as(
                    lambda,
                    Expected {
                        params,
                        result: None,
                        is_closure: (is_closure || callable.is_some()).then_some(is_closure),
                    },
                )
            }
            Argument::Source(source) if let Form::AutoCast { value } = self.source(source) => {
                expected.into_iter().for_each(|(result, expected)| self.unify(unknowns, result, expected));
                if !self.is_open(unknowns, pattern) {
                    return;
                }
                self.value(value, Want::Any)
            }
            other => self.argument_value(other, Want::Any),
        };
        *argument = Argument::Node(node);
        match (known_params, self.ty(node)) {
            (Some((params, Some(result), _)), Type::COMPTIME) => {
                let params = self.in_env(unknowns.env.clone(), |this| this.type_list(params));
                let gives = self.result_for(at, node, &params);
                self.unify(unknowns, result, gives);
            }
            (_, Type::COMPTIME) => *argument = Argument::Node(self.not_a_value(node, Reason::Parameter(Span::NONE))),
            (_, ty) => self.unify(unknowns, pattern, ty),
        }
    }

    /// What a generic function gives for arguments of these types.
    fn result_for(&mut self, at: Span, function: ExprId, params: &[Type]) -> Type {
        let stand_in = |&ty: &Type| {
            let local = self.temporary(at, ty);
            self.read(at, local)
        };
        let args = params.iter().map(stand_in).collect();
        let call = self.call_node(at, function, args, Want::Any);
        self.compiler.without_own_set(self.ty(call))
    }

    /// The result type of a generic function, if that is the same whatever its poisoned arguments are.
    pub(super) fn result_regardless(&mut self, at: Span, def: DefId, mut args: Arguments) -> Option<Type> {
        let (template, unknowns) = self.deduce(at, def, &mut args, Want::Any)?;
        let result = template.result.filter(|&result| !self.is_open(&unknowns, result))?;
        Some(self.in_env(unknowns.env, |this| this.result_type(result))).filter(|&result| result != Type::ERROR)
    }

    fn bind_comptime(
        &mut self,
        at: Span,
        unknowns: &mut Unknowns,
        param: Param,
        argument: Option<Argument>,
    ) -> Option<()> {
        let annotation = param.ty.filter(|&ty| !self.is_open(unknowns, ty));
        let ty = annotation.map(|ty| self.in_env(unknowns.env.clone(), |this| this.comptime_param_type(ty)));
        let (value, found) = match (argument, param.default) {
            (Some(argument), _) => self.comptime_argument(argument, ty, param.name),
            (None, default) => self.in_env(unknowns.env.clone(), |this| {
                this.comptime_argument(Argument::Source(default?), ty, param.name)
            }),
        }?;
        if let Some(pattern) = param.ty.filter(|_| ty.is_none()) {
            let sample = self.constant(at, found, value);
            let sample = self.settle(sample, Reason::None);
            self.unify(unknowns, pattern, self.ty(sample));
        }
        let value = self.compiler.canonical_argument(value, found);
        self.compiler.bind(unknowns.env.scope, param.name, Entity::Const(value, found));
        Some(())
    }

    /// `int` stands for any integer in the declaration of a compile-time parameter.
    fn comptime_param_type(&mut self, ty: SourceId) -> Type {
        if matches!(self.source(ty), Form::Unbound { name } if name.name.as_str() == "int") {
            Type::S64
        } else {
            self.type_expr(ty)
        }
    }

    pub(super) fn comptime_argument(
        &mut self,
        argument: Argument,
        ty: Option<Type>,
        param: Ident,
    ) -> Option<(Const, Type)> {
        let fit = |this: &mut Self, node| match ty {
            Some(ty) => {
                this.fitting_constant(node, ty).unwrap_or_else(|| this.coerce(node, ty, Reason::Parameter(param.span)))
            }
            None => node,
        };
        let what = format!("the argument for `${param}`");
        match argument {
            Argument::Source(source) if ty == Some(Type::TYPE) => {
                Some(self.type_expr(source)).filter(|&ty| ty != Type::ERROR).map(|ty| (Const::of_type(ty), Type::TYPE))
            }
            Argument::Source(source) => self.required(self.source_span(source), &what, |this, allowance| {
                let node = this
                    .value(source, if allowance == Want::Any { ty.map_or(Want::Any, Want::Hint) } else { allowance });
                fit(this, node)
            }),
            Argument::Node(_) | Argument::Omitted(_) => {
                let node = self.argument_value(argument, Want::Any);
                let node = fit(self, node);
                if self.known(node).is_none() && !self.is_poison(node) {
                    self.report(Diagnostic::new(
                        Code::NotConstant,
                        self.span(node),
                        format!("{what} must be known while compiling"),
                    ));
                }
                Some((self.known(node)?, self.ty(node)))
            }
        }
    }

    /// An integer constant of any type under the integer type `ty`, if its value fits.
    pub(super) fn fitting_constant(&mut self, node: ExprId, ty: Type) -> Option<ExprId> {
        let (least, greatest) = self.types().int_range(ty).filter(|_| self.types().is_int(ty))?;
        let value = self.known_int(node).filter(|value| (least..=greatest).contains(value))?;
        Some(self.integral(self.span(node), ty, value))
    }

    fn bind_type_list(&mut self, unknowns: &Unknowns, param: Param, args: &[Argument]) -> Option<()> {
        let types =
            args.iter().map(|&argument| Some(self.comptime_argument(argument, Some(Type::TYPE), param.name)?.0));
        let list = Const::new(Known::List(types.collect::<Option<_>>()?));
        self.compiler.bind(unknowns.env.scope, param.name, Entity::Const(list, Type::COMPTIME));
        Some(())
    }

    fn meets_constraints(&mut self, at: Span, entity: &Entity, env: &Env, constraints: List<SourceId>) -> bool {
        let Entity::Const(value, _) = *entity else { return true };
        let types: Vec<_> = match value.known() {
            Known::List(items) => items.iter().filter_map(|item| item.as_type()).collect(),
            _ => value.as_type().into_iter().collect(),
        };
        env.tree[constraints].iter().all(|&constraint| {
            let Some(family) = self.in_env(env.clone(), |this| this.protocol_family(constraint)) else { return false };
            types.iter().all(|&ty| self.require_protocol(at, ty, family, env.tree.at(constraint)))
        })
    }

    /// Checks what can be said of a generic without arguments.
    pub(crate) fn check_template(&mut self, source: SourceId) {
        self.check_parameter_list(&Template::of(&self.env.at(source)).params);
        if let Form::Protocol { params, members, .. } = self.source(source) {
            self.warn_of_clashes(params, members);
        }
    }
}

fn same_name(env: &Env, first: SourceId, second: SourceId) -> bool {
    matches!((env.tree[first], env.tree[second]), (Form::Local { binder: a }, Form::Local { binder: b }) if a == b)
}

/// The parameters and result of a function or closure type, perhaps optional, and whether it is a closure's.
fn callable_pattern(env: &Env, pattern: SourceId) -> Option<(List<SourceId>, Option<SourceId>, bool)> {
    match env.tree[pattern] {
        Form::OptionalType { payload } => callable_pattern(env, payload),
        Form::FunctionType { params, result } => Some((params, Some(result), false)),
        Form::ClosureType { params, result } => Some((params, result, true)),
        _ => None,
    }
}
