//! Finds the compile-time arguments of a generic from a call, and with them its instance.

use super::{Argument, Arguments, Expected, Shape};
use crate::queries::{Entity, Env, Fragment, SourceId, TemplateArgument};
use crate::types::declarations::{result_type, type_expr, type_list};
use crate::types::diagnose::{CallError, Reason};
use crate::types::draft::Drafting;
use crate::types::forms::CallableType;
use crate::types::infer::Infer;
use crate::types::infer::core::{Offer, Want};
use crate::types::infer::expr::Looseness;
use crate::types::traits::protocol_family;
use crate::types::unify::{Unknowns, Wish};
use sx_ir::languages::instantiated::{Expr as Form, Generic, Param};
use sx_ir::languages::typed::ExprId;
use sx_ir::tree::List;
use sx_ir::{Const, DefId, Ident, Known, Span, Type};

/// A generic's parameters may use it again with other arguments, and so come to an end, but not this often.
const MOST_OPEN_USES: usize = 64;

/// The work on one call of a generic function or type.
struct Deduction {
    template: Fragment,
    unknowns: Unknowns,
    wish: Option<Wish>,
    /// The arguments that have to wait for the others, each with the type that its parameter is declared with.
    postponed: Vec<(SourceId, usize)>,
}

impl Deduction {
    fn generics(&self) -> &[Generic] {
        if let Form::Function { generics, .. } = self.template.form() { &self.template.env.tree[generics] } else { &[] }
    }

    fn result(&self) -> Option<SourceId> {
        if let Form::Function { result, .. } = self.template.form() { result } else { None }
    }

    /// The unknown that a type is, if it is nothing more.
    fn unknown_in(&self, pattern: SourceId) -> Option<Ident> {
        if let Form::Local { binder } = self.template.env.tree[pattern] { Some(binder.0) } else { None }
    }
}

impl Infer<'_, '_> {
    /// The function or type that the arguments ask for. Those that had to be inferred are nodes afterwards.
    pub fn instantiate(&mut self, at: Span, def: DefId, args: &mut Arguments, want: Want) -> Option<Const> {
        let open = self.open_uses.get(&at).copied().unwrap_or(0);
        if open >= MOST_OPEN_USES || (open > 0 && self.is_past_limit) {
            if !std::mem::replace(&mut self.is_past_limit, true) {
                self.report(at, CallError::SignatureNeedsItself(def));
            }
            return None;
        }
        self.open_uses.insert(at, open + 1);
        let arguments = self.template_arguments(at, def, args, want);
        self.open_uses.insert(at, open);
        self.queries.apply(def, arguments?, at, self.env.scope)
    }

    fn template_arguments(
        &mut self,
        at: Span,
        def: DefId,
        args: &mut Arguments,
        want: Want,
    ) -> Option<Vec<TemplateArgument>> {
        let deduction = self.deduce(at, def, args, want)?;
        let generics = deduction.generics().iter().map(|generic| (generic.name, generic.constraints));
        let params = deduction.template.params().iter().map(|param| (param.name, param.constraints));
        let (unknowns, mut arguments) = (&deduction.unknowns, Vec::new());
        for (parameter, constraints) in generics.chain(params) {
            match unknowns.solved(&self.queries, parameter) {
                None if unknowns.names.contains(&parameter) => {
                    self.cannot_infer(at, def, parameter, args);
                    return None;
                }
                None => {}
                Some(Entity::Const(_, Type::ERROR)) => return None,
                Some(entity) => {
                    let constraints = self.met_constraints(at, &entity, &unknowns.env, constraints)?;
                    arguments.push(TemplateArgument { parameter, entity, constraints });
                }
            }
        }
        Some(arguments)
    }

    fn cannot_infer(&mut self, at: Span, template: DefId, parameter: Ident, args: &Arguments) {
        let nodes =
            args.items.iter().filter_map(|&item| if let Argument::Node(node) = item { Some(node) } else { None });
        let given: Vec<_> = nodes.map(|node| self.ty(node)).collect();
        if !given.contains(&Type::ERROR) {
            self.report(at, CallError::CannotInfer { template, parameter, given });
        }
    }

    /// The protocols that the constraints name. `None` if the entity does not meet them all.
    fn met_constraints(
        &mut self,
        at: Span,
        entity: &Entity,
        env: &Env,
        constraints: List<SourceId>,
    ) -> Option<Vec<Const>> {
        let Entity::Const(value, _) = *entity else { return Some(Vec::new()) };
        let items = if let Known::List(items) = value.known() { items } else { &[value][..] };
        let mut families = Vec::new();
        for &constraint in &env.tree[constraints] {
            let (family, required) = (protocol_family(self, env, constraint)?, env.tree.at(constraint));
            if !items.iter().filter_map(|item| item.as_type()).all(|ty| self.require_protocol(at, ty, family, required))
            {
                return None;
            }
            families.push(family);
        }
        Some(families)
    }

    fn deduce(&mut self, at: Span, def: DefId, args: &mut Arguments, want: Want) -> Option<Deduction> {
        let template = self.queries.definition(def);
        if !self.has_arity(at, self.template_as_callee(def), template.arity(), args) {
            return None;
        }
        let unknowns = Unknowns::new(&mut self.queries, &template.env, self.env.scope, Vec::new());
        let mut call = Deduction { template, unknowns, wish: None, postponed: Vec::new() };
        call.unknowns.names = call.generics().iter().map(|generic| generic.name).collect();
        if let (Some(pattern), Some(ty)) = (call.result(), self.hint(want)) {
            call.wish = Some(Wish { pattern, ty, keeps_integers: want.keeps_integers() });
        }
        for position in 0..call.template.params().len() {
            self.learn_from_parameter(at, &mut call, position, args, want)?;
        }
        let postponed = std::mem::take(&mut call.postponed);
        for &(pattern, position) in &postponed {
            self.learn_from_annotations(&mut call.unknowns, pattern, args.items[position]);
        }
        call.unknowns.resolve_literals(self, call.wish);
        for (pattern, position) in postponed {
            self.learn_late(&mut call.unknowns, pattern, &mut args.items[position], call.wish);
        }
        call.unknowns.grant(self, call.wish);
        call.unknowns.resolve_literals(self, None);
        if call.result().is_none() {
            self.learn_from_nulls(&mut call, args);
        }
        Some(call)
    }

    fn learn_from_parameter(
        &mut self,
        at: Span,
        call: &mut Deduction,
        position: usize,
        args: &mut Arguments,
        want: Want,
    ) -> Option<()> {
        let param = call.template.params()[position];
        // All the parameters of a type are compile-time ones, with or without `$`.
        let is_of_type = !matches!(call.template.form(), Form::Function { .. });
        let rest = position.min(args.items.len())..args.items.len();
        let (pattern, positions) = match (param.ty, param.ty.map(|ty| call.template.env.tree[ty])) {
            _ if param.is_variadic && is_of_type => {
                return self.bind_type_list(&call.unknowns, param, &args.items[rest]);
            }
            (Some(slice), Some(Form::SliceType { element })) if param.is_variadic && !param.is_comptime => {
                if let Some(spread) = args.spread {
                    let ty = self.ty(spread);
                    call.unknowns.unify(self, slice, ty);
                }
                (element, rest)
            }
            _ if param.is_variadic => return self.bind_pack(at, &call.unknowns.env, param, args, position),
            _ if param.is_comptime || is_of_type => {
                return self.bind_comptime(at, &mut call.unknowns, param, args.given(position));
            }
            (Some(ty), _) if args.given(position).is_some() => (ty, position..position + 1),
            _ => return Some(()),
        };
        for position in positions {
            if call.unknowns.is_open(&self.queries, pattern) {
                let want = self.want_of_argument(call, pattern, position, args, want);
                if !self.learn(&mut call.unknowns, pattern, &mut args.items[position], want) {
                    call.postponed.push((pattern, position));
                }
            }
        }
        Some(())
    }

    /// Passes the number type that is wished of the result on to an argument that has a say in it.
    fn want_of_argument(
        &mut self,
        call: &Deduction,
        pattern: SourceId,
        position: usize,
        args: &Arguments,
        want: Want,
    ) -> Want {
        let (Some(unknown), Some(Argument::Source(source)), Some(_)) =
            (call.unknown_in(pattern), args.given(position), call.wish)
        else {
            return Want::Any;
        };
        if self.env.is_number(source) {
            return Want::Any;
        }
        let Some(ty) = call.unknowns.wished(self, call.wish).number_type(&self.queries, unknown) else {
            return Want::Any;
        };
        // Any other type would be refused in place of a narrow integer, but a float could be widened afterwards.
        let mut later = args.items[position + 1..].iter();
        let has_later_say = self.types().is_float(ty) && later.any(|&argument| self.has_own_type(argument));
        if has_later_say {
            return Want::Any;
        }
        let is_result = call.result().and_then(|result| call.unknown_in(result)) == Some(unknown);
        Want::Offer(Offer {
            takes_variables: is_result && self.takes_variables(want),
            is_weak: true,
            ..self.offer(want, ty)
        })
    }

    fn has_own_type(&mut self, argument: Argument) -> bool {
        match argument {
            Argument::Source(source) => {
                self.looseness(source) == Looseness::Fixed || self.reads_literal_variable(source)
            }
            Argument::Node(node) => !self.ty(node).is_literal(),
            Argument::Omitted(_) => false,
        }
    }

    /// Learns what an argument says of the unknowns in its parameter's type. Returns false if it has to wait.
    fn learn(&mut self, unknowns: &mut Unknowns, pattern: SourceId, argument: &mut Argument, want: Want) -> bool {
        if let Argument::Source(source) = *argument
            && (self.env.needs_context(source) || self.env.lambda_in(source).is_some())
        {
            return false;
        }
        let node = self.argument_value(*argument, want);
        let wants_pointer =
            matches!(unknowns.env.tree[pattern], Form::PointerType { .. } | Form::ManyPointerType { .. });
        let node = if wants_pointer { node } else { self.as_operand(node) };
        *argument = Argument::Node(node);
        let ty = self.ty(node);
        unknowns.unify(self, pattern, ty);
        ty != Type::COMPTIME
    }

    /// The types written on a lambda's parameters count before any literal does.
    fn learn_from_annotations(&mut self, unknowns: &mut Unknowns, pattern: SourceId, argument: Argument) {
        let Argument::Source(source) = argument else { return };
        let (Some(lambda), Some(callable)) = (self.env.lambda_in(source), unknowns.env.callable_type(pattern)) else {
            return;
        };
        let Form::Function { generics, params, .. } = self.source(lambda) else { return };
        if !generics.is_empty() || callable.params.len() != params.len() {
            return;
        }
        let declaration = unknowns.env.tree.clone();
        for (&pattern, param) in declaration[callable.params].iter().zip(self.source_list(params)) {
            let Some(annotation) = param.ty else { continue };
            let ty = self.type_expr(annotation);
            let node = self.type_node(self.source_span(annotation), ty);
            self.keep_ahead(annotation, node);
            unknowns.unify(self, pattern, ty);
        }
    }

    /// Learns from an argument that has waited for the others.
    fn learn_late(&mut self, unknowns: &mut Unknowns, pattern: SourceId, argument: &mut Argument, wish: Option<Wish>) {
        if let Argument::Source(source) = *argument {
            let literal = self.env.at(source);
            unknowns.learn_from_literal(self, pattern, &literal, wish);
        }
        if !unknowns.is_open(&self.queries, pattern) {
            return;
        }
        let (at, callable) = (self.argument_span(*argument), unknowns.env.callable_type(pattern));
        let are_known =
            |it: &CallableType| !unknowns.env.tree[it.params].iter().any(|&it| unknowns.is_open(&self.queries, it));
        let params = callable.filter(are_known).map(|callable| type_list(self, &unknowns.env, callable.params));
        let node = match *argument {
            Argument::Source(source)
                if let Some(lambda) = self.env.lambda_in(source)
                    && !self.env.needs_its_declaration(lambda) =>
            {
                let shape = match callable {
                    _ if lambda != source => Shape::Closure,
                    Some(callable) if callable.is_closure => Shape::Closure,
                    Some(_) => Shape::Function,
                    None => Shape::Either,
                };
                self.lambda_as(lambda, Expected { params: params.clone(), result: None, shape })
            }
            Argument::Source(source) if let Form::AutoCast { value } = self.source(source) => {
                unknowns.grant(self, wish);
                if !unknowns.is_open(&self.queries, pattern) {
                    return;
                }
                self.value(value, Want::Any)
            }
            other => self.argument_value(other, Want::Any),
        };
        *argument = Argument::Node(node);
        match (params, callable.and_then(|callable| callable.result), self.ty(node)) {
            (Some(params), Some(result), Type::COMPTIME) => {
                let gives = self.result_for(at, node, &params);
                unknowns.unify(self, result, gives);
            }
            (.., Type::COMPTIME) => *argument = Argument::Node(self.not_a_value(node, Reason::Parameter(Span::NONE))),
            (.., ty) => unknowns.unify(self, pattern, ty),
        }
    }

    /// Where no result can carry the guess away, as in `free(null)`, a `null` is the `*void` that it is by itself.
    fn learn_from_nulls(&mut self, call: &mut Deduction, args: &Arguments) {
        for (param, &argument) in call.template.params().iter().zip(&args.items) {
            if let (Some(pattern), Argument::Node(node)) = (param.ty, argument)
                && self.ty(node) == Type::NULL
                && call.unknown_in(pattern).is_some()
            {
                call.unknowns.unify(self, pattern, Type::RAW_POINTER);
            }
        }
    }

    /// What a generic function gives for arguments of these types.
    fn result_for(&mut self, at: Span, function: ExprId, params: &[Type]) -> Type {
        let args = params.iter().map(|&ty| self.some_value(at, ty)).collect();
        let call = self.call_node(at, function, args, Want::Any);
        self.queries.without_own_set(self.ty(call))
    }

    /// The result type of a generic function, if that is the same whatever its poisoned arguments are.
    pub fn result_regardless(&mut self, at: Span, def: DefId, mut args: Arguments) -> Option<Type> {
        let call = self.deduce(at, def, &mut args, Want::Any)?;
        let result = call.result().filter(|&result| !call.unknowns.is_open(&self.queries, result))?;
        Some(result_type(self, &call.unknowns.env, result)).filter(|&result| result != Type::ERROR)
    }

    fn bind_comptime(
        &mut self,
        at: Span,
        unknowns: &mut Unknowns,
        param: Param,
        argument: Option<Argument>,
    ) -> Option<()> {
        let env = unknowns.env.clone();
        let ty = match param.ty {
            // `int` stands for any integer in the declaration of a compile-time parameter.
            Some(ty) if env.is_unbound(ty, "int") => Some(Type::S64),
            Some(ty) if !unknowns.is_open(&self.queries, ty) => Some(type_expr(self, &env, ty)),
            _ => None,
        };
        let (value, found) = match argument {
            Some(argument) => self.comptime_argument(argument, ty, param.name),
            None => self.in_env(env, |this| this.comptime_argument(Argument::Source(param.default?), ty, param.name)),
        }?;
        if let (Some(pattern), None) = (param.ty, ty) {
            let sample = self.constant(at, found, value);
            let sample = self.settle(sample, Reason::None);
            let settled = self.ty(sample);
            unknowns.unify(self, pattern, settled);
        }
        let value = self.queries.canonical_argument(value, found, param.name.span);
        self.queries.bind(unknowns.env.scope, param.name, Entity::Const(value, found));
        Some(())
    }

    fn bind_type_list(&mut self, unknowns: &Unknowns, param: Param, args: &[Argument]) -> Option<()> {
        let types =
            args.iter().map(|&argument| Some(self.comptime_argument(argument, Some(Type::TYPE), param.name)?.0));
        let list = Const::new(Known::List(types.collect::<Option<_>>()?));
        self.queries.bind(unknowns.env.scope, param.name, Entity::Const(list, Type::COMPTIME));
        Some(())
    }
}
