//! Lambdas and `closure(…)`. Each is a function of its own, inferred where it stands.

use crate::queries::{Parameter, SourceId, Variable, VariableId};
use crate::types::declarations::{check_parameter_list, parameter, result_type};
use crate::types::diagnose::{CallError, Misplaced, Reason};
use crate::types::draft::{DraftKind, Drafting};
use crate::types::infer::Infer;
use crate::types::infer::core::Want;
use crate::types::unify::Unknowns;
use sx_ir::languages::instantiated::Expr as Form;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::tree::List;
use sx_ir::{Ident, Instance, Name, Role, Signature, Span, Type, TypeKind};

/// What a lambda is to become.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Shape {
    Function,
    Closure,
    /// A closure only if it captures.
    #[default]
    Either,
}

/// What the context says of a lambda.
#[derive(Default)]
pub struct Expected {
    pub params: Option<Vec<Type>>,
    pub result: Option<Type>,
    pub shape: Shape,
}

impl Infer<'_, '_> {
    /// Whether it is a lambda that is only variadic, and reads a variable from around it.
    pub fn is_variadic_closure(&self, source: SourceId) -> bool {
        let lambda = self.env.at(source);
        !lambda.is_generic()
            && lambda.params().iter().all(|param| param.default.is_none())
            && self.reads_variable(source)
    }

    fn expected(&self, want: Want) -> Expected {
        let (signature, shape) = match self.hint(want).map(|ty| self.types().kind(self.types().payload_or_self(ty))) {
            Some(TypeKind::Function(signature)) => (signature, Shape::Function),
            Some(TypeKind::Closure(signature)) => (signature, Shape::Closure),
            _ => return Expected::default(),
        };
        Expected { params: Some(signature.params.to_vec()), result: Some(signature.result), shape }
    }

    pub fn lambda(&mut self, source: SourceId, want: Want) -> ExprId {
        let at = self.source_span(source);
        if self.hint(want) == Some(Type::ERROR) {
            return self.give_up_on_lambda(source);
        }
        if let Some(closure) = self.generic_closure(source, want) {
            return closure;
        }
        if self.env.at(source).is_generic() {
            let def = self.queries.inner_def(Ident { name: Name::new("lambda"), span: at }, None, self.env.at(source));
            return self.def(at, def);
        }
        self.lambda_as(source, self.expected(want))
    }

    /// A generic lambda that captures is the one instance that the expected closure type asks for.
    fn generic_closure(&mut self, source: SourceId, want: Want) -> Option<ExprId> {
        let Form::Function { generics, params, .. } = self.source(source) else { return None };
        let expected = self.expected(want);
        if expected.shape != Shape::Closure || generics.is_empty() || !self.reads_variable(source) {
            return None;
        }
        let names = self.env.tree[generics].iter().map(|generic| generic.name).collect();
        let mut unknowns = Unknowns::new(&mut self.queries, &self.env, self.env.scope, names);
        for (param, &ty) in self.source_list(params).iter().zip(expected.params.as_ref()?) {
            if let Some(pattern) = param.ty {
                unknowns.unify(self, pattern, ty);
            }
        }
        let is_solved = unknowns.names.iter().all(|&name| unknowns.solved(&self.queries, name).is_some());
        is_solved.then(|| self.in_env(unknowns.env, |this| this.lambda_as(source, expected)))
    }

    /// `give_up` for a lambda that nothing sound expects. A parameter without a type stands for an error.
    fn give_up_on_lambda(&mut self, source: SourceId) -> ExprId {
        let at = self.source_span(source);
        let Form::Function { params, result, body: Some(body), .. } = self.source(source) else {
            return self.poison(at);
        };
        if self.env.at(source).is_generic() || matches!(self.source(body), Form::Foreign { .. }) {
            return self.poison(at);
        }
        let env = &self.env.clone();
        let params: Vec<_> =
            env.tree[params].iter().map(|&param| parameter(self, env, param, Some(Type::ERROR), false)).collect();
        let result = result.map_or(Type::ERROR, |result| result_type(self, env, result));
        self.search_body(at, &params, result, body)
    }

    /// Finds the errors in the body of a lambda that has one already.
    fn search_body(&mut self, at: Span, params: &[Parameter], result: Type, body: SourceId) -> ExprId {
        self.conditionally(|this| {
            this.begin(DraftKind::Lambda);
            this.expect_result(result, at, true);
            this.function_body(this.draft.name, params, body);
            this.end();
        });
        self.poison(at)
    }

    pub fn closure_call(&mut self, at: Span, args: List<SourceId>, want: Want) -> ExprId {
        let [function] = self.source_list(args)[..] else {
            return self.fail(at, CallError::ClosureNeedsOneLambda);
        };
        if self.env.lambda_in(function) == Some(function)
            && !self.env.at(function).is_generic()
            && self.hint(want) != Some(Type::ERROR)
        {
            return self.lambda_as(function, Expected { shape: Shape::Closure, ..self.expected(want) });
        }
        let node = self.value(function, want);
        let ty = match (self.types().signature(self.ty(node)), self.hint(want)) {
            (Some(signature), _) => self.types_mut().intern(TypeKind::Closure(signature)),
            (None, Some(hint)) => hint,
            (None, None) if self.is_poison(node) => return node,
            (None, None) => return self.fail(self.span(node), CallError::ClosureOfOther),
        };
        self.coerce(node, ty, Reason::None)
    }

    pub fn lambda_as(&mut self, source: SourceId, expected: Expected) -> ExprId {
        let at = self.source_span(source);
        let Form::Function { params, result, body: Some(body), .. } = self.source(source) else {
            return self.fail(at, Misplaced::MissingBody);
        };
        if matches!(self.source(body), Form::Foreign { .. } | Form::Builtin) {
            return self.fail(at, Misplaced::ForeignLambda);
        }
        let written = self.source_list(params);
        if let Some(wanted) = expected.params.as_ref().filter(|wanted| wanted.len() != written.len()) {
            return self.fail(at, CallError::LambdaParameters { written: written.len(), expected: wanted.len() });
        }
        check_parameter_list(self, &written);
        let (env, wanted) =
            (&self.env.clone(), |position: usize| expected.params.as_ref().map(|params| params[position]));
        let params: Vec<_> =
            (0..written.len()).map(|it| parameter(self, env, written[it], wanted(it), false)).collect();
        let declared = result.map(|result| result_type(self, env, result));
        if declared == Some(Type::ERROR) || params.iter().any(|param| param.ty == Type::ERROR) {
            return self.search_body(at, &params, declared.unwrap_or(Type::ERROR), body);
        }
        // One that cannot fail is compiled for the failable slot that it goes into, which spares an adapter.
        let fits_slot = |slot: &Type| {
            declared.is_none_or(|declared| {
                self.types().failable(*slot).is_some_and(|(value, _)| self.types().are_alike(value, declared))
            })
        };
        let written = expected.result.filter(fits_slot).or(declared);
        let chosen = written.or_else(|| (!self.returns_a_value(body)).then_some(Type::VOID));
        let name = Name::new(format!("{}.lambda", self.draft.name).trim_start_matches('.'));
        let instance = self.queries.new_instance(name, at, self.env.scope);

        let narrowed = self.narrowed.clone();
        self.begin(DraftKind::Lambda);
        if let Some(chosen) = chosen {
            let own = self.queries.with_own_set(chosen, name, at);
            self.expect_result(own, result.map_or(at, |result| self.source_span(result)), declared == Some(chosen));
        }
        let root = self.function_body(name, &params, body);
        self.narrowed = narrowed;
        self.finish_lambda(at, instance, params, root, expected.shape)
    }

    fn finish_lambda(
        &mut self,
        at: Span,
        instance: Instance,
        mut params: Vec<Parameter>,
        root: ExprId,
        shape: Shape,
    ) -> ExprId {
        let (captured, result) = (self.draft.captures.clone(), self.draft.result.unwrap_or(Type::VOID));
        let signature = Signature::new(
            &params.iter().map(|param| param.ty).collect::<Vec<_>>(),
            self.queries.without_own_set(result),
        );
        let takes_environment = shape == Shape::Closure || !captured.is_empty();
        if takes_environment {
            let types: Vec<_> = captured.iter().map(|&id| self.queries.variable(id).ty).collect();
            params.insert(0, Parameter::unnamed(Type::RAW_POINTER));
            let pointer = self.temporary(at, Type::RAW_POINTER);
            self.draft.tree.tables.params.insert(0, pointer);
            self.set_environment(&types);
        }
        self.queries.set_header(instance, params, result, at);
        self.queries.mention(instance);
        if self.seal(instance, root, true).0.is_none() {
            return self.poison(at);
        }
        if let (Shape::Function, Some(&first)) = (shape, captured.first()) {
            return self.fail(at, CallError::CapturesInPlainFunction(self.queries.variable(first).name));
        }
        if !takes_environment {
            return self.function_value(at, instance);
        }
        captured.iter().for_each(|&id| self.warn_of_copied_mutex(at, id));
        let captures: Vec<_> = captured.into_iter().map(|id| self.variable_value(at, id)).collect();
        let (ty, list) = (self.types_mut().intern(TypeKind::Closure(signature)), self.list(&captures));
        let closure = self.add_over(&captures, at, ty, Expr::Closure { function: instance, captures: list });
        self.flowing_into(closure, result, ty)
    }

    fn warn_of_copied_mutex(&mut self, at: Span, captured: VariableId) {
        let Variable { name, ty, .. } = *self.queries.variable(captured);
        let is_loaded = self.queries.module_with(Role::Mutex).is_some();
        if is_loaded && self.types().holds(ty, &|part| self.queries.is_instance_of(part, Role::Mutex)) {
            self.report(at, CallError::CopiedMutex(name));
        }
    }
}
