//! Expressions that stand for types.

use super::refuse_repeats;
use crate::queries::{Env, SourceId};
use crate::types::diagnose::{Need, TypeExprError};
use crate::types::evaluate::Evaluate;
use sx_ir::languages::instantiated::{Element, Expr as Form};
use sx_ir::tree::List;
use sx_ir::{Name, Signature, Span, Type, TypeKind};

/// A function's result, which may have an error slot.
pub fn result_type(cx: &mut dyn Evaluate, env: &Env, source: SourceId) -> Type {
    match env.tree[source] {
        Form::Primitive { ty } => ty,
        Form::Tuple { elements } if elements.is_empty() => Type::VOID,
        _ => cx.type_from(env, source),
    }
}

pub fn type_expr(cx: &mut dyn Evaluate, env: &Env, source: SourceId) -> Type {
    let ty = match env.tree[source] {
        Form::Primitive { ty: Type::NEVER } => return refuse(cx, env.tree.at(source), TypeExprError::NoreturnAsValue),
        Form::Primitive { ty } => return ty,
        _ => cx.type_from(env, source),
    };
    if cx.types().failable(ty).is_some() { refuse(cx, env.tree.at(source), TypeExprError::FailableAsValue) } else { ty }
}

/// The type of something that takes up room.
pub fn variable_type(cx: &mut dyn Evaluate, env: &Env, source: SourceId) -> Type {
    let ty = type_expr(cx, env, source);
    // A declared type is measured where it is declared.
    let is_composed =
        matches!(cx.types().kind(ty), TypeKind::Array(..) | TypeKind::Tuple { .. } | TypeKind::Optional(_));
    if is_composed && cx.queries().is_laid_out_freely() && cx.queries().is_too_large(ty) {
        return refuse(cx, env.tree.at(source), TypeExprError::TooLarge(ty));
    }
    ty
}

fn refuse(cx: &mut dyn Evaluate, at: Span, error: TypeExprError) -> Type {
    cx.report(at, error.into());
    Type::ERROR
}

/// One item of a list of types, which a spread makes several.
fn types_of(cx: &mut dyn Evaluate, env: &Env, source: SourceId) -> Vec<Type> {
    match env.tree[source] {
        Form::Spread { value } => cx.spread_types(env, value),
        _ => vec![type_expr(cx, env, source)],
    }
}

pub fn type_list(cx: &mut dyn Evaluate, env: &Env, sources: List<SourceId>) -> Vec<Type> {
    env.tree[sources].iter().flat_map(|&source| types_of(cx, env, source)).collect()
}

pub fn tuple_type(cx: &mut dyn Evaluate, env: &Env, elements: &[Element]) -> Type {
    let (mut types, mut names) = (Vec::new(), Vec::new());
    refuse_repeats(cx, elements.iter().filter_map(|element| element.name));
    for element in elements {
        types.extend(types_of(cx, env, element.value));
        names.resize(types.len(), element.name.map_or(Name::EMPTY, |name| name.name));
    }
    if types.contains(&Type::ERROR) { Type::ERROR } else { cx.queries().types_mut().named_tuple(&types, &names) }
}

/// The type that is made of `parts`, unless one of them has an error.
fn composed(cx: &mut dyn Evaluate, parts: &[Type], kind: TypeKind) -> Type {
    if parts.contains(&Type::ERROR) { Type::ERROR } else { cx.queries().types_mut().intern(kind) }
}

/// A type that is spelled with type syntax. `name` is for a `struct {…}` or its like, which has none of its own.
pub fn written_type(cx: &mut dyn Evaluate, env: &Env, source: SourceId, name: Option<Name>) -> Type {
    let mut around = |inner, kind: fn(Type) -> TypeKind| {
        let inner = type_expr(cx, env, inner);
        composed(cx, &[inner], kind(inner))
    };
    match env.tree[source] {
        Form::PointerType { pointee } => around(pointee, TypeKind::Pointer),
        Form::ManyPointerType { element } => around(element, TypeKind::ManyPointer),
        Form::SliceType { element } => around(element, TypeKind::Slice),
        Form::OptionalType { payload } => around(payload, TypeKind::Optional),
        Form::TerminatedType { element } => match type_expr(cx, env, element) {
            Type::U8 => Type::C_STRING,
            Type::ERROR => Type::ERROR,
            _ => refuse(cx, env.tree.at(source), TypeExprError::TerminatedOther),
        },
        Form::ArrayType { len, element } => {
            let (count, element) = (cx.integer_from(env, len, None, Need::ArrayLength), type_expr(cx, env, element));
            count.map_or(Type::ERROR, |count| array_type(cx, env.tree.at(len), count, element))
        }
        Form::FunctionType { params, result } => callable(cx, env, params, Some(result), TypeKind::Function),
        Form::ClosureType { params, result } => callable(cx, env, params, result, TypeKind::Closure),
        Form::FailableType { values, set } => failable_type(cx, env, values, set),
        _ if !env.at(source).params().is_empty() => refuse(cx, env.tree.at(source), TypeExprError::NamelessGeneric),
        _ => cx.queries().type_in_place(env.at(source), name),
    }
}

fn callable(
    cx: &mut dyn Evaluate,
    env: &Env,
    params: List<SourceId>,
    result: Option<SourceId>,
    kind: fn(Signature) -> TypeKind,
) -> Type {
    let params = type_list(cx, env, params);
    let result = result.map_or(Type::VOID, |result| result_type(cx, env, result));
    composed(cx, &[&params[..], &[result]].concat(), kind(Signature::new(&params, result)))
}

pub fn array_type(cx: &mut dyn Evaluate, at: Span, len: i128, element: Type) -> Type {
    if !(0..=i64::MAX.into()).contains(&len) {
        return refuse(cx, at, TypeExprError::BadLength(len));
    }
    composed(cx, &[element], TypeKind::Array(len as u64, element))
}

fn failable_type(cx: &mut dyn Evaluate, env: &Env, values: List<Element>, set: Option<SourceId>) -> Type {
    let value = match env.tree[values] {
        [only] if let Form::Primitive { ty } = env.tree[only.value] => ty,
        _ => {
            let tuple = tuple_type(cx, env, &env.tree[values]);
            match cx.types().tuple_elements(tuple) {
                Some([]) => Type::VOID,
                Some(&[only]) => only,
                _ => tuple,
            }
        }
    };
    let set = set.map_or(Type::ANY_TAG, |source| match type_expr(cx, env, source) {
        set if matches!(cx.types().kind(set), TypeKind::ErrorSet | TypeKind::Error) => set,
        other => refuse(cx, env.tree.at(source), TypeExprError::NotAnErrorSet(other)),
    });
    composed(cx, &[value, set], TypeKind::Failable { value, set })
}
