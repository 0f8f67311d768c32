//! The parameters and the result of a function.

use super::foreign::declare_foreign;
use super::{refuse_repeats, result_type, type_expr, variable_type};
use crate::queries::{Entity, Env, FunctionSource, Header, ParamKind, Parameter, Queries, SourceId};
use crate::types::diagnose::DeclarationError;
use crate::types::evaluate::Evaluate;
use std::rc::Rc;
use sx_ir::languages::instantiated::{Expr as Form, Param};
use sx_ir::{Ident, Instance, Name, Type, TypeKind, Types};

/// How far the declaration of a function gives its signature.
pub enum Signed {
    Wholly(Rc<Header>),
    /// The body gives the result.
    ButForResult {
        params: Vec<Parameter>,
        body: SourceId,
    },
    WithErrors,
}

pub fn header(cx: &mut dyn Evaluate, instance: Instance, source: &FunctionSource) -> Signed {
    let Form::Function { params, result, body, .. } = source.code.form() else { return Signed::WithErrors };
    let (env, function) = (&source.code.env, cx.queries().function(instance));
    let foreign_body = body.filter(|&body| matches!(env.tree[body], Form::Foreign { .. }));
    let written = &env.tree[params];
    check_parameter_list(cx, written);
    let receiver = Ident { name: Name::new("self"), span: function.span };
    let mut params = Vec::from_iter(source.receiver.map(|ty| Parameter::plain(receiver, ty)));
    params.extend(written.iter().map(|&param| parameter(cx, env, param, None, foreign_body.is_some())));

    let result_span = result.map_or(function.span, |result| env.tree.at(result));
    let declared = result.map(|result| result_type(cx, env, result));
    let giving_body = body.filter(|&body| declared.is_none() && cx.gives_result(env, body));
    if cx.has_errors() {
        if foreign_body.is_none() {
            let result = declared.unwrap_or(if giving_body.is_some() { Type::ERROR } else { Type::VOID });
            cx.queries().keep_faulty_header(instance, Header { params, result, result_span, ty: Type::ERROR });
        }
        return Signed::WithErrors;
    }
    if let Some(body) = giving_body
        && !source.is_abstract
    {
        return Signed::ButForResult { params, body };
    }

    let declared = declared.unwrap_or(Type::VOID);
    if is_eraser(cx.types(), env, &params, declared, body) {
        cx.queries().note_eraser(instance);
    }
    let mut queries = cx.queries();
    if let Some(body) = foreign_body {
        let header = queries.set_header(instance, params, declared, result_span);
        return if declare_foreign(cx, instance, env, body, &header) {
            Signed::Wholly(header)
        } else {
            Signed::WithErrors
        };
    }
    let result = queries.with_own_set(declared, function.name, function.span);
    if result != declared {
        queries.note_bare_failable(instance, result);
    }
    Signed::Wholly(queries.set_header(instance, params, result, result_span))
}

/// Whether the function does nothing but give its first argument back as a protocol value.
fn is_eraser(types: &Types, env: &Env, params: &[Parameter], result: Type, body: Option<SourceId>) -> bool {
    let (Some(first), Some(body), TypeKind::Protocol) = (params.first(), body, types.kind(result)) else {
        return false;
    };
    (first.ty == result || types.pointee(first.ty).is_some()) && env.only_gives(body, first.name)
}

pub fn check_parameter_list(cx: &mut dyn Evaluate, params: &[Param]) {
    refuse_repeats(cx, params.iter().map(|param| param.name));
    let before_last = &params[..params.len().saturating_sub(1)];
    if let Some(param) = before_last.iter().find(|param| param.is_variadic) {
        cx.report(param.name.span, DeclarationError::VariadicNotLast(param.name.name).into());
    }
}

/// `expected` is the type that a lambda's parameter takes if it has none written.
pub fn parameter(
    cx: &mut dyn Evaluate,
    env: &Env,
    param: Param,
    expected: Option<Type>,
    is_foreign: bool,
) -> Parameter {
    let Param { name, default, .. } = param;
    if default.is_some_and(|default| matches!(env.tree[default], Form::Caller)) {
        cx.queries().note_place_parameter(name);
    }
    let (ty, kind) = match (cx.queries().bound(env.scope, name), param.ty) {
        (Some(Entity::Pack(pack)), _) => (Type::COMPTIME, ParamKind::Pack(pack.passed_types())),
        _ if param.is_comptime => (Type::COMPTIME, ParamKind::Comptime),
        (_, Some(ty)) if param.is_variadic => {
            (type_expr(cx, env, ty), if is_foreign { ParamKind::CVarargs } else { ParamKind::Slice })
        }
        (_, Some(ty)) => (variable_type(cx, env, ty), ParamKind::Plain),
        (_, None) => match (expected, default) {
            (Some(expected), _) => (expected, ParamKind::Plain),
            (None, Some(default)) => (cx.type_of_value(env, default), ParamKind::Plain),
            (None, None) => {
                cx.report(name.span, DeclarationError::UntypedParameter(name.name).into());
                (Type::ERROR, ParamKind::Plain)
            }
        },
    };
    let kind = if param.is_noescape { noescape(cx, name, ty, kind) } else { kind };
    let constrained_by = param.ty.and_then(|written| constrained_parameter(&cx.queries(), env, written));
    Parameter { name, ty, kind, default, constrained_by }
}

/// The first compile-time parameter with a constraint that a type is written with.
fn constrained_parameter(queries: &Queries, env: &Env, written: SourceId) -> Option<Ident> {
    if let Form::Argument { parameter, .. } = env.tree[written] {
        return (!queries.constraints_on(parameter.0, env.scope).is_empty()).then_some(parameter.0);
    }
    let mut found = None;
    env.tree.for_each_in_expr(written, &mut |part| found = found.or_else(|| constrained_parameter(queries, env, part)));
    found
}

/// A plain function has no environment, so a generic parameter that turns out to be one needs no care.
fn noescape(cx: &mut dyn Evaluate, name: Ident, ty: Type, kind: ParamKind) -> ParamKind {
    match cx.types().kind(ty) {
        TypeKind::Closure(_) if kind == ParamKind::Plain => return ParamKind::NoEscape,
        TypeKind::Function(_) | TypeKind::Error => {}
        _ => cx.report(name.span, DeclarationError::NoescapeOnOther { name: name.name, ty }.into()),
    }
    kind
}
