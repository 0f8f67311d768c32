//! The variants of an enum, and what it is backed by.

use super::{Members, type_expr};
use crate::queries::{Env, SourceId};
use crate::types::diagnose::{DeclarationError, Need};
use crate::types::evaluate::Evaluate;
use rustc_hash::FxHashMap;
use sx_ir::languages::instantiated::{Member, MemberId};
use sx_ir::{EnumDefinition, Ident, Type, TypeKind, Variant};

#[derive(Clone, Copy)]
struct Backing {
    tag: Type,
    /// The struct that gives the layout, and the size of its payload.
    layout: Option<(Type, u64)>,
}

pub fn define_enum(
    cx: &mut dyn Evaluate,
    ty: Type,
    env: &Env,
    is_flags: bool,
    backing: Option<SourceId>,
    members: &[MemberId],
    found: &mut Members,
) -> EnumDefinition {
    let usual = Backing { tag: Type::S64, layout: None };
    let backing = backing.map_or(Some(usual), |source| read_backing(cx, env, source)).unwrap_or_else(|| {
        cx.queries().mark_incomplete(ty);
        usual
    });
    let (mut variants, mut by_value, mut repeated) = (Vec::<Variant>::new(), FxHashMap::default(), Vec::new());
    for &member in members {
        let (name, value, payload) = match env.tree[member] {
            Member::Case { name, value, payload } => (name, value, payload),
            Member::Nested { .. } => continue,
            _ => {
                cx.report(env.tree.at(member), DeclarationError::NotAVariant.into());
                continue;
            }
        };
        let next = next_value(variants.last(), is_flags);
        let value = match value {
            Some(source) => cx.integer_from(env, source, Some(backing.tag), Need::VariantValue).unwrap_or(next),
            None => fitted(cx, name, next, is_flags, backing.tag),
        };
        let payload = payload.map_or(Type::VOID, |source| payload_type(cx, env, source, is_flags, backing));
        repeated.extend(by_value.insert(value, name).map(|earlier| (name, earlier)));
        variants.push(Variant { name: name.name, value, payload });
        found.add(cx, name, None);
    }
    let has_payloads = backing.layout.is_some() || variants.iter().any(|variant| variant.payload != Type::VOID);
    let is_tagged = has_payloads && !is_flags;
    if is_tagged {
        for (name, earlier) in repeated {
            cx.report(name.span, DeclarationError::SameTag { name: name.name, earlier }.into());
        }
    }
    let layout_struct = if is_tagged { backing.layout.map(|(layout, _)| layout) } else { None };
    EnumDefinition { backing: backing.tag, is_flags, variants, layout_struct, is_tagged }
}

fn read_backing(cx: &mut dyn Evaluate, env: &Env, source: SourceId) -> Option<Backing> {
    let ty = type_expr(cx, env, source);
    cx.queries().complete(ty);
    let types = cx.types();
    let field = |name: &str| types.parts(ty).iter().find(|part| part.name.as_str() == name).map(|part| part.ty);
    match (types.kind(ty), field("tag"), field("payload")) {
        (TypeKind::Error, ..) => None,
        (TypeKind::Int { .. }, ..) => Some(Backing { tag: ty, layout: None }),
        (TypeKind::Struct, Some(tag), Some(payload))
            if types.is_int(tag) && matches!(types.kind(payload), TypeKind::Array(..)) =>
        {
            Some(Backing { tag, layout: Some((ty, types.layout(payload).size)) })
        }
        _ => {
            cx.report(env.tree.at(source), DeclarationError::BadBacking(ty).into());
            None
        }
    }
}

/// The value of a variant that has none written: the next number, or the next bit.
fn next_value(previous: Option<&Variant>, is_flags: bool) -> i128 {
    match previous {
        Some(previous) if is_flags => 1 << (128 - (previous.value & i128::from(u64::MAX)).leading_zeros()),
        Some(previous) => previous.value + 1,
        None => is_flags.into(),
    }
}

/// A flag may take the sign bit.
fn fitted(cx: &mut dyn Evaluate, name: Ident, value: i128, is_flags: bool, backing: Type) -> i128 {
    let (least, greatest) = cx.types().int_range(backing).unwrap_or_default();
    if value > if is_flags { greatest - least } else { greatest } {
        cx.report(name.span, DeclarationError::TagTooLarge { name: name.name, value, backing }.into());
    }
    cx.types().wrap(backing, value)
}

fn payload_type(cx: &mut dyn Evaluate, env: &Env, source: SourceId, is_flags: bool, backing: Backing) -> Type {
    if is_flags {
        cx.report(env.tree.at(source), DeclarationError::FlagsWithPayload.into());
        return Type::VOID;
    }
    let ty = type_expr(cx, env, source);
    if let Some((_, capacity)) = backing.layout {
        cx.queries().complete(ty);
        let size = cx.types().layout(ty).size;
        if size > capacity {
            cx.report(env.tree.at(source), DeclarationError::PayloadTooLarge { size, capacity }.into());
        }
    }
    ty
}
