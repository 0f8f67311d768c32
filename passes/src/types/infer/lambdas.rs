//! Lambdas and `closure(…)`. Each is a function of its own, inferred where it stands.

use super::{DraftKind, Infer, SourceId, Want};
use crate::queries::Parameter;
use sx_ir::languages::dotted::Expr as Form;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::tree::List;
use sx_ir::{Code, Diagnostic, Ident, Instance, Name, Signature, Span, Type, TypeKind};

/// What the context says of a lambda.
#[derive(Default)]
pub struct Expected {
    pub params: Option<Vec<Type>>,
    pub result: Option<Type>,
    /// `None` if either will do, and then it is a closure only if it captures.
    pub is_closure: Option<bool>,
}

impl Infer<'_, '_> {
    /// The lambda, if `source` is one or is `closure(lambda)`.
    pub(super) fn lambda_in(&self, source: SourceId) -> Option<SourceId> {
        let inner = match self.source(source) {
            Form::Call { callee, args } if matches!(self.source(callee), Form::Unbound { name } if name.name.as_str() == "closure") => {
                *self.env.tree[args].first().filter(|_| args.len() == 1)?
            }
            _ => source,
        };
        matches!(self.source(inner), Form::Function { .. }).then_some(inner)
    }

    /// Whether it is a function that a call must see the parameters of, so that a pointer to it will not do.
    pub(super) fn needs_its_declaration(&self, source: SourceId) -> bool {
        let Form::Function { params, .. } = self.source(source) else { return false };
        self.env.at(source).is_generic()
            || self.env.tree[params].iter().any(|param| param.is_variadic || param.default.is_some())
    }

    /// Whether it is a lambda that is only variadic, and reads a variable from around it.
    pub(super) fn is_variadic_closure(&self, source: SourceId) -> bool {
        let lambda = self.env.at(source);
        !lambda.is_generic()
            && lambda.params().iter().all(|param| param.default.is_none())
            && self.reads_variable(source)
    }

    fn expected(&self, want: Want) -> Expected {
        let ty = self.hint(want).map(|ty| self.types().payload(ty).unwrap_or(ty));
        match ty.and_then(|ty| Some((ty, self.types().signature(ty)?))) {
            Some((ty, signature)) => {
                let is_closure = matches!(self.types().kind(ty), TypeKind::Closure(_));
                Expected {
                    params: Some(signature.params.to_vec()),
                    result: Some(signature.result),
                    is_closure: Some(is_closure),
                }
            }
            None => Expected::default(),
        }
    }

    pub(super) fn lambda(&mut self, source: SourceId, want: Want) -> ExprId {
        let at = self.source_span(source);
        if self.hint(want) == Some(Type::ERROR) {
            return self.give_up_on_lambda(source);
        }
        if let Some(closure) = self.generic_closure(source, want) {
            return closure;
        }
        if self.env.at(source).is_generic() {
            let def = self.compiler.inner_def(Ident { name: Name::new("lambda"), span: at }, None, self.env.at(source));
            return self.def(at, def);
        }
        self.lambda_as(source, self.expected(want))
    }

    /// A generic lambda that captures is the one instance that the expected closure type asks for.
    fn generic_closure(&mut self, source: SourceId, want: Want) -> Option<ExprId> {
        let Form::Function { generics, params, .. } = self.source(source) else { return None };
        let expected = Some(self.expected(want))
            .filter(|it| it.is_closure == Some(true) && !generics.is_empty() && self.reads_variable(source))?;
        let mut unknowns =
            self.unknowns(&self.env.clone(), self.source_list(generics).iter().map(|generic| generic.name));
        for (param, &ty) in self.source_list(params).iter().zip(expected.params.as_ref()?) {
            param.ty.into_iter().for_each(|pattern| self.unify(&mut unknowns, pattern, ty));
        }
        let is_solved = unknowns.names.iter().all(|&name| self.solved(&unknowns, name).is_some());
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
        let params = self.source_list(params).into_iter().map(|param| self.parameter(param, Some(Type::ERROR), false));
        let params: Vec<_> = params.collect();
        let result = result.map_or(Type::ERROR, |result| self.result_type(result));
        self.search_body(at, &params, result, body)
    }

    /// Finds the errors in the body of a lambda that has one already.
    fn search_body(&mut self, at: Span, params: &[Parameter], result: Type, body: SourceId) -> ExprId {
        self.perhaps(|this| {
            this.begin(DraftKind::Lambda);
            this.expect_result(result, at, true);
            this.function_body(this.draft.name, params, body);
            this.end();
        });
        self.poison(at)
    }

    pub(super) fn closure_call(&mut self, at: Span, args: List<SourceId>, want: Want) -> ExprId {
        let [function] = self.source_list(args)[..] else {
            return self.fail(Diagnostic::new(Code::BadArguments, at, "`closure` takes one lambda"));
        };
        if self.lambda_in(function) == Some(function)
            && !self.env.at(function).is_generic()
            && self.hint(want) != Some(Type::ERROR)
        {
            return self.lambda_as(function, Expected { is_closure: Some(true), ..self.expected(want) });
        }
        let node = self.value(function, want);
        let ty = match (self.types().signature(self.ty(node)), self.hint(want)) {
            (Some(signature), _) => self.types_mut().intern(TypeKind::Closure(signature)),
            (None, Some(hint)) => hint,
            (None, None) if self.is_poison(node) => return node,
            (None, None) => {
                return self.fail(Diagnostic::new(
                    Code::BadArguments,
                    self.span(node),
                    "`closure` takes a lambda or a function that is not generic",
                ));
            }
        };
        self.coerce(node, ty, super::Reason::None)
    }

    pub(super) fn lambda_as(&mut self, source: SourceId, expected: Expected) -> ExprId {
        let at = self.source_span(source);
        let Form::Function { params, result, body: Some(body), .. } = self.source(source) else {
            return self.misplaced(at, "this function needs a body");
        };
        if matches!(self.source(body), Form::Foreign { .. } | Form::Builtin) {
            return self.misplaced(at, "a `#foreign` or `#builtin` function must be declared by itself, with `::`");
        }
        let written = self.source_list(params);
        if let Some(wanted) = expected.params.as_ref().filter(|wanted| wanted.len() != written.len()) {
            let title = format!(
                "this lambda has {}, but one with {} is expected",
                crate::wording::counted(written.len(), "parameter"),
                wanted.len()
            );
            return self.fail(Diagnostic::new(Code::TypeMismatch, at, title));
        }
        self.check_parameter_list(&written);
        let wanted = |position: usize| expected.params.as_ref().map(|params| params[position]);
        let params: Vec<_> = written
            .iter()
            .enumerate()
            .map(|(position, &param)| self.parameter(param, wanted(position), false))
            .collect();
        let declared = result.map(|result| self.result_type(result));
        if declared == Some(Type::ERROR) || params.iter().any(|param| param.ty == Type::ERROR) {
            return self.search_body(at, &params, declared.unwrap_or(Type::ERROR), body);
        }
        // One that cannot fail is compiled for the failable slot that it goes into, which spares an adapter.
        let fits_slot = |slot: &Type| {
            declared.is_none_or(|declared| self.types().failable(*slot).is_some_and(|(value, _)| value == declared))
        };
        let chosen =
            expected.result.filter(fits_slot).or(declared).or((!self.gives_result(body)).then_some(Type::VOID));
        let name = Name::new(format!("{}.lambda", self.draft.name).trim_start_matches('.'));
        let instance = self.compiler.new_instance(name, at, self.env.scope);

        let narrowed = self.narrowed.clone();
        self.begin(DraftKind::Lambda);
        if let Some(chosen) = chosen {
            let own = self.with_own_set(chosen, name, at);
            self.expect_result(own, result.map_or(at, |result| self.source_span(result)), declared == Some(chosen));
        }
        let root = self.function_body(name, &params, body);
        self.narrowed = narrowed;
        self.finish_lambda(at, instance, params, root, expected.is_closure)
    }

    fn finish_lambda(
        &mut self,
        at: Span,
        instance: Instance,
        mut params: Vec<Parameter>,
        root: ExprId,
        is_closure: Option<bool>,
    ) -> ExprId {
        let (captured, result) = (self.draft.captures.clone(), self.draft.result.unwrap_or(Type::VOID));
        let signature = Signature::new(
            &params.iter().map(|param| param.ty).collect::<Vec<_>>(),
            self.compiler.without_own_set(result),
        );
        let takes_environment = is_closure == Some(true) || !captured.is_empty();
        if takes_environment {
            let types: Vec<_> = captured.iter().map(|&id| self.compiler.items.variables[id].ty).collect();
            params.splice(0..0, Self::unnamed_parameters(&[Type::RAW_POINTER]));
            let pointer = self.temporary(at, Type::RAW_POINTER);
            self.draft.tree.tables.params.insert(0, pointer);
            self.set_environment(&types);
        }
        self.compiler.set_header(instance, params, result, at);
        self.compiler.mention(instance);
        if self.seal(instance, root, true).is_none() {
            return self.poison(at);
        }
        if let Some(&first) = captured.first().filter(|_| is_closure == Some(false)) {
            let name = self.compiler.items.variables[first].name;
            let diagnostic = Diagnostic::new(
                Code::BadCapture,
                at,
                format!("this lambda captures `{name}`, so it cannot be a plain function"),
            );
            return self.fail(
                diagnostic
                    .related(name.span, "declared here")
                    .hint("make the expected type a `Closure(…)`, which can carry captured values"),
            );
        }
        if !takes_environment {
            return self.function_value(at, instance);
        }
        captured.iter().for_each(|&id| self.warn_of_copied_mutex(at, id));
        let captures: Vec<_> = captured.into_iter().map(|id| self.variable_value(at, id, Want::Any)).collect();
        let (ty, list) = (self.types_mut().intern(TypeKind::Closure(signature)), self.draft.tree.list(&captures));
        let closure = self.add_over(&captures, at, ty, Expr::Closure { function: instance, captures: list });
        self.flowing_into(closure, result, ty)
    }

    pub(super) fn set_environment(&mut self, captures: &[Type]) {
        let environment = self.types_mut().tuple(captures);
        self.compiler.complete(environment);
        self.draft.tree.tables.environment = Some(environment);
    }
}
