//! The protocol and the target that an impl names, and the protocols that constraints name.

use crate::queries::{Env, Fragment, SourceId, TemplateArgument};
use crate::types::declarations::type_expr;
use crate::types::diagnose::{Need, ProtocolError};
use crate::types::evaluate::Evaluate;
use crate::types::unify::Unknowns;
use sx_ir::languages::instantiated::Expr as Form;
use sx_ir::{Const, Known, Type, TypeKind};

/// A protocol, or a parameterised one without its arguments, which stands for all its instances.
pub fn protocol_family(cx: &mut dyn Evaluate, env: &Env, source: SourceId) -> Option<Const> {
    let family = cx.constant_from(env, source, Need::Protocol)?;
    let is_protocol = match *family.known() {
        Known::Type(ty) => cx.types().kind(ty) == TypeKind::Protocol,
        Known::Template(template) => matches!(cx.queries().definition(template).form(), Form::Protocol { .. }),
        _ => false,
    };
    if !is_protocol {
        cx.report(env.tree.at(source), ProtocolError::NotAProtocol.into());
    }
    is_protocol.then_some(family)
}

/// The protocol and the target of an impl. What a faulty one may have been meant for is not blamed for lacking it.
pub(super) fn impl_heading(cx: &mut dyn Evaluate, code: &Fragment) -> Option<(Type, Type)> {
    let Form::Impl { protocol: named, target: written, .. } = code.form() else { return None };
    let env = &code.env;
    let (protocol, target) = (type_expr(cx, env, named), type_expr(cx, env, written));
    let is_protocol = cx.types().kind(protocol) == TypeKind::Protocol;
    if !is_protocol {
        cx.queries().mark_incomplete(target);
        if protocol != Type::ERROR {
            cx.report(env.tree.at(named), ProtocolError::ImplOfOther(protocol).into());
        }
    }
    if target == Type::ERROR {
        let head = if let Form::Call { callee, .. } = env.tree[written] { callee } else { written };
        let mut queries = cx.queries();
        let impls = queries.impls_mut();
        match env.tree[head] {
            Form::Global { def, .. } => impls.lost_generics.insert(def),
            _ => impls.lost_protocols.insert(protocol),
        };
    }
    (is_protocol && target != Type::ERROR).then_some((protocol, target))
}

/// If a generic impl applies to `target`: its protocol, and what its `$T`s stand for.
pub(super) fn match_impl(
    cx: &mut dyn Evaluate,
    code: &Fragment,
    target: Type,
    wanted: Option<Type>,
) -> Option<(Type, Vec<TemplateArgument>)> {
    let Form::Impl { generics, protocol, target: pattern, .. } = code.form() else { return None };
    let generics = &code.env.tree[generics];
    let names = generics.iter().map(|generic| generic.name).collect();
    let mut unknowns = Unknowns::new(&mut cx.queries(), &code.env, code.env.scope, names);
    unknowns.unify(cx, pattern, target);
    if let Some(wanted) = wanted {
        unknowns.unify(cx, protocol, wanted);
    }
    let mut arguments = Vec::new();
    for generic in generics {
        arguments.push(TemplateArgument::new(generic.name, unknowns.solved(&cx.queries(), generic.name)?));
    }
    let env = unknowns.env;
    for (generic, argument) in generics.iter().zip(&mut arguments) {
        for &constraint in &env.tree[generic.constraints] {
            let family = protocol_family(cx, &env, constraint)?;
            if !cx.queries().meets(argument.entity.as_type()?, family, generic.name.span, env.scope) {
                return None;
            }
            argument.constraints.push(family);
        }
    }
    let (protocol, matched) = impl_heading(cx, &env.at(code.node))?;
    (matched == target && wanted.is_none_or(|wanted| wanted == protocol)).then_some((protocol, arguments))
}
