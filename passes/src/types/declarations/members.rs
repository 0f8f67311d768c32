//! What is inside a struct, union or protocol.

use super::enums::define_enum;
use super::{check_parameter_list, refuse_repeats, type_expr};
use crate::index::Event;
use crate::queries::{Env, Fragment, FunctionSource, SourceId};
use crate::types::diagnose::DeclarationError;
use crate::types::evaluate::Evaluate;
use rustc_hash::FxHashMap;
use sx_ir::languages::instantiated::{Expr as Form, Member, MemberId};
use sx_ir::{Definition, Ident, Instance, Name, Span, Type, TypeKind};

/// What a type's body says of its fields, variants or members, beyond its `Definition`.
#[derive(Default)]
pub struct Members {
    pub positions: FxHashMap<Name, u32>,
    /// By position: where each is declared, and its default.
    pub spans: Vec<Span>,
    pub defaults: Vec<Option<Fragment>>,
    pub of_protocol: Vec<ProtocolMember>,
}

#[derive(Clone, Copy)]
pub enum ProtocolMember {
    Field(Ident, Type),
    /// An abstract instance, in whose signature `Self` is `Type::SELF`.
    Method(Ident, Instance),
}

impl Members {
    pub(super) fn add(&mut self, cx: &mut dyn Evaluate, name: Ident, default: Option<Fragment>) {
        match self.positions.get(&name.name) {
            _ if name.name == Name::EMPTY => {}
            Some(_) if name.name == Name::UNDERSCORE => {}
            Some(&earlier) => cx.queries().report_duplicate(name, self.spans[earlier as usize]),
            None => _ = self.positions.insert(name.name, self.spans.len() as u32),
        }
        self.spans.push(name.span);
        self.defaults.push(default);
    }
}

pub fn define(cx: &mut dyn Evaluate, ty: Type, code: &Fragment) -> (Definition, Members) {
    let (env, mut found) = (&code.env, Members::default());
    let definition = match code.form() {
        Form::Struct { is_packed, members, .. } => {
            Definition::Record { fields: fields(cx, ty, env, &env.tree[members], &mut found), is_packed }
        }
        Form::Union { members } => {
            Definition::Record { fields: fields(cx, ty, env, &env.tree[members], &mut found), is_packed: false }
        }
        Form::Enum { is_flags, backing, members } => {
            Definition::Enum(define_enum(cx, ty, env, is_flags, backing, &env.tree[members], &mut found))
        }
        Form::Protocol { is_inline, members, .. } => {
            Definition::Protocol { members: table_words(cx, ty, env, &env.tree[members], &mut found), is_inline }
        }
        _ => Definition::Pending,
    };
    (definition, found)
}

fn fields(cx: &mut dyn Evaluate, ty: Type, env: &Env, members: &[MemberId], found: &mut Members) -> Vec<(Name, Type)> {
    let mut fields = Vec::new();
    for &member in members {
        let at = env.tree.at(member);
        match env.tree[member] {
            Member::Slot { name, ty: field, default } => {
                if let (Some(default), TypeKind::Union) = (default, cx.types().kind(ty)) {
                    cx.report(env.tree.at(default), DeclarationError::UnionDefault.into());
                }
                fields.push((name.name, type_expr(cx, env, field)));
                found.add(cx, name, default.map(|default| env.at(default)));
            }
            Member::Anonymous { ty: inner } => {
                fields.push((Name::EMPTY, type_expr(cx, env, inner)));
                found.add(cx, Ident { name: Name::EMPTY, span: at }, None);
            }
            Member::Using { ty: used } => fields.extend(used_fields(cx, ty, env, used, found)),
            Member::Case { name, .. } => cx.report(at, DeclarationError::FieldWithoutType(name.name).into()),
            Member::Nested { .. } => {}
        }
    }
    if fields.iter().any(|&(name, _)| name == Name::EMPTY) {
        let mut reachable = Vec::new();
        for (&field, &span) in fields.iter().zip(&found.spans) {
            promote(cx, field, span, &mut reachable);
        }
        refuse_repeats(cx, reachable);
    }
    fields
}

/// Adds the names by which a field is reached: its own, or those of its fields if it has none.
fn promote(cx: &mut dyn Evaluate, (name, ty): (Name, Type), span: Span, names: &mut Vec<Ident>) {
    if name != Name::EMPTY {
        return names.push(Ident { name, span });
    }
    cx.queries().define(ty);
    if let Some(Definition::Record { fields, .. }) = cx.types().definition(ty) {
        fields.clone().into_iter().for_each(|field| promote(cx, field, span, names));
    }
}

fn used_fields(cx: &mut dyn Evaluate, ty: Type, env: &Env, source: SourceId, found: &mut Members) -> Vec<(Name, Type)> {
    let (used, at) = (type_expr(cx, env, source), env.tree.at(source));
    cx.queries().tell_index(env.scope, Event::Using { ty, at, used });
    cx.queries().define(used);
    let fields = match (cx.types().kind(used), cx.types().definition(used)) {
        (TypeKind::Struct, Some(Definition::Record { fields, .. })) => fields.clone(),
        (TypeKind::Struct | TypeKind::Error, _) => {
            cx.queries().mark_incomplete(ty);
            return Vec::new();
        }
        _ => {
            cx.report(at, DeclarationError::UsingNoStruct(used).into());
            return Vec::new();
        }
    };
    for (position, &(name, _)) in fields.iter().enumerate() {
        let default = cx.queries().field_default(used, position);
        found.add(cx, Ident { name, span: at }, default);
    }
    fields
}

/// Each member of a protocol, with the type of its word in a table.
fn table_words(
    cx: &mut dyn Evaluate,
    protocol: Type,
    env: &Env,
    members: &[MemberId],
    found: &mut Members,
) -> Vec<(Name, Type)> {
    let mut words = Vec::new();
    for &member in members {
        let (name, member, word) = match env.tree[member] {
            Member::Slot { name, ty, default: None } => {
                (name, ProtocolMember::Field(name, type_expr(cx, env, ty)), cx.types().usize())
            }
            Member::Nested { declaration }
                if let Form::Constant { name, value, .. } = env.tree[declaration]
                    && matches!(env.tree[value], Form::Function { .. })
                    && !env.at(value).is_generic() =>
            {
                let (method, word) = protocol_method(cx, protocol, name, env.at(value));
                (name, ProtocolMember::Method(name, method), word)
            }
            _ => {
                cx.report(env.tree.at(member), DeclarationError::BadProtocolMember.into());
                continue;
            }
        };
        found.add(cx, name, None);
        found.of_protocol.push(member);
        words.push((name.name, word));
    }
    words
}

fn protocol_method(cx: &mut dyn Evaluate, protocol: Type, name: Ident, function: Fragment) -> (Instance, Type) {
    let mut queries = cx.queries();
    let code = function.env.within(queries.child_scope(function.env.scope)).at(function.node);
    let full_name = Name::new(&format!("{}.{name}", queries.types().name(protocol)));
    let source = FunctionSource { code, receiver: None, is_abstract: true };
    let method = queries.source_instance(full_name, name.span, source);
    let Some(header) = queries.header(method) else { return (method, Type::RAW_POINTER) };
    let (params, result) = (header.erased_parameters(queries.types()), queries.without_own_set(header.result));
    (method, queries.types_mut().function(&params, result))
}

/// Checks what can be said of a generic without arguments.
pub fn check_template(cx: &mut dyn Evaluate, template: &Fragment) {
    check_parameter_list(cx, template.params());
    let Form::Protocol { members, .. } = template.form() else { return };
    for &member in &template.env.tree[members] {
        if let Member::Slot { name, .. } = template.env.tree[member]
            && let Some(param) = template.params().iter().find(|param| param.name.name == name.name)
        {
            let warning = DeclarationError::FieldLikeParameter(param.name);
            let scope = cx.queries().module_scope_of(template.env.scope);
            cx.queries().report_in(scope, name.span, warning);
        }
    }
}
