//! Structs, unions, enums, protocols and error sets: their identity comes first, and their members when needed.

use super::{Entity, Fragment, Memo, Question, Task};
use crate::Compiler;
use crate::types::infer::Infer;
use rustc_hash::FxHashMap;
use sx_ir::languages::dotted::{Expr, Member};
use sx_ir::{Code, DefId, Definition, Diagnostic, Ident, Instance, Name, Span, Type, TypeKind};

/// What inference knows of a nominal type, beyond its `Definition`.
pub struct Nominal {
    /// The type's body, in a scope of its own.
    pub code: Fragment,
    /// Its methods and constants.
    pub nested: FxHashMap<Name, DefId>,
    /// The position of each field, variant or protocol member.
    pub positions: FxHashMap<Name, u32>,
    /// Where each of those is declared.
    pub spans: Vec<Span>,
    /// The default of each field.
    pub defaults: Vec<Option<Fragment>>,
    /// Whether a default value is anything but zero bytes, once that has been asked.
    pub has_defaults: Option<bool>,
    pub protocol_members: Vec<ProtocolMember>,
    pub members: Memo<()>,
    pub layout: Memo<()>,
}

#[derive(Clone)]
pub enum ProtocolMember {
    Field(Ident, Type),
    /// An abstract instance, in whose signature `Self` is `Type::SELF`.
    Method(Ident, Instance),
}

impl Compiler<'_> {
    pub(crate) fn declare_type(&mut self, code: Fragment, name: Name, span: Span) -> Type {
        let tree = code.env.tree.clone();
        let (kind, members) = match code.form() {
            Expr::Struct { members, .. } => (TypeKind::Struct, &tree[members]),
            Expr::Union { members } => (TypeKind::Union, &tree[members]),
            Expr::Enum { members, .. } => (TypeKind::Enum, &tree[members]),
            Expr::Protocol { .. } => (TypeKind::Protocol, &[][..]),
            Expr::ErrorSet { tags } => return self.declare_error_set(name, span, &tree[tags]),
            _ => return Type::ERROR,
        };
        let ty = self.context.program.types.declare(kind, name, span);
        let env = code.env.within(self.child_scope(code.env.scope));
        self.items.scopes[env.scope].owner = Some(if kind == TypeKind::Protocol { Type::SELF } else { ty });
        let mut nested = FxHashMap::default();
        for &member in members {
            let Member::Nested { declaration } = tree[member] else { continue };
            let Expr::Constant { name: own_name, value, .. } = tree[declaration] else { continue };
            let def = self.inner_def(own_name, Some(name), env.at(declaration));
            if !matches!(tree[value], Expr::Function { .. }) {
                self.bind(env.scope, own_name, Entity::Def(def));
            }
            if let Some(earlier) = nested.insert(own_name.name, def) {
                self.report_duplicate(own_name, self.items.defs[earlier].name.span);
            }
        }
        let (positions, spans, defaults, protocol_members, members, layout) = Default::default();
        let code = env.at(code.node);
        let nominal =
            Nominal { code, nested, positions, spans, defaults, has_defaults: None, protocol_members, members, layout };
        self.items.nominals.insert(ty, nominal);
        self.add_task(env.scope, Task::Type(ty));
        ty
    }

    fn declare_error_set(&mut self, name: Name, span: Span, tags: &[Ident]) -> Type {
        if tags.is_empty() {
            let diagnostic = Diagnostic::new(Code::BadDeclaration, span, format!("the error set `{name}` is empty"));
            self.context.report(diagnostic.hint("list at least one tag, or use a bare `!` to have the set inferred"));
        }
        let mut seen = FxHashMap::default();
        for &tag in tags {
            if let Some(earlier) = seen.insert(tag.name, tag.span) {
                self.report_duplicate(tag, earlier);
            }
        }
        let types = &mut self.context.program.types;
        let set = types.declare(TypeKind::ErrorSet, name, span);
        types.define(set, Definition::NamedSet(tags.iter().map(|tag| tag.name).collect()));
        set
    }

    /// The record of a type that `declare_type` made.
    pub(crate) fn nominal(&mut self, ty: Type) -> &mut Nominal {
        self.items.nominals.get_mut(&ty).expect("only `declare_type` makes structs, unions, enums and protocols")
    }

    /// Works out the fields, variants or members of a nominal type.
    pub(crate) fn define(&mut self, ty: Type) {
        if self.items.nominals.contains_key(&ty) {
            let answer = self.ask(
                Question::Members(ty),
                |this| &mut this.nominal(ty).members,
                |this| {
                    let code = this.nominal(ty).code.clone();
                    let definition = Infer::new(this, code.env).define(ty, code.node);
                    this.context.program.types.define(ty, definition);
                },
            );
            self.items.incomplete.extend(answer.is_none().then_some(ty));
        }
    }

    /// The position of a field, variant or protocol member.
    pub(crate) fn position_of(&mut self, ty: Type, name: Name) -> Option<usize> {
        self.define(ty);
        let nominal = self.items.nominals.get(&ty)?;
        // In a cycle, the members that have been read so far have no types yet.
        nominal
            .positions
            .get(&name)
            .filter(|_| !matches!(nominal.members, Memo::Open))
            .map(|&position| position as usize)
    }

    /// Checks a type that the program may never use. The methods of a generic one wait until they are called.
    pub(crate) fn check_type(&mut self, ty: Type) {
        let span = self.nominal(ty).code.span();
        if !self.context.program.sources.is_users(span) {
            return;
        }
        self.complete(ty);
        if self.items.made_by.contains_key(&ty) {
            return;
        }
        let mut nested: Vec<_> = self.nominal(ty).nested.values().copied().collect();
        nested.sort();
        self.items.tasks.extend(nested.into_iter().map(Task::Def));
        let env = self.nominal(ty).code.env.clone();
        Infer::new(self, env).check_defaults(ty);
    }
}
