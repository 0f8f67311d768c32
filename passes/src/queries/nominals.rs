//! Structs, unions, enums, protocols and error sets: their identity comes first, and their members when needed.

use super::{Entity, Fragment, Memo, Question, ScopeId, Task};
use crate::Compiler;
use crate::types::declarations::{self, Members};
use crate::types::infer;
use rustc_hash::FxHashMap;
use sx_ir::languages::instantiated::{Expr, Member};
use sx_ir::{Code, DefId, Definition, Diagnostic, Ident, Name, Role, Span, Type, TypeKind};

/// What inference knows of a nominal type, beyond its `Definition`.
pub struct Nominal {
    /// The type's body, in a scope of its own.
    pub code: Fragment,
    /// Its methods and constants.
    pub nested: FxHashMap<Name, DefId>,
    /// Empty until the type is defined.
    pub members: Members,
    /// The answer of `structs_in_default`, once that has been asked.
    structs_in_default: Option<u64>,
    definition: Memo<()>,
    pub layout: Memo<()>,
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
        let (members, structs_in_default, definition, layout) = Default::default();
        let nominal = Nominal { code: env.at(code.node), nested, members, structs_in_default, definition, layout };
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
        if !self.items.nominals.contains_key(&ty) {
            return;
        }
        let compute = |this: &mut Self| {
            let code = this.nominal(ty).code.clone();
            let (definition, members) = this.queries().evaluating(&code.env, |cx| declarations::define(cx, ty, &code));
            this.nominal(ty).members = members;
            this.context.program.types.define(ty, definition);
        };
        if self.ask(Question::Members(ty), |this| &mut this.nominal(ty).definition, compute).is_none() {
            self.items.incomplete.insert(ty);
        }
    }

    /// The position of a field, variant or protocol member.
    pub(crate) fn position_of(&mut self, ty: Type, name: Name) -> Option<usize> {
        self.define(ty);
        Some(*self.items.nominals.get(&ty)?.members.positions.get(&name)? as usize)
    }

    /// The positions that lead to a field, which may be in a member without a name.
    pub(crate) fn field_path(&mut self, ty: Type, name: Name) -> Option<Vec<usize>> {
        if let Some(position) = self.position_of(ty, name) {
            return Some(vec![position]);
        }
        let parts = self.context.program.types.parts(ty).to_vec();
        let mut nameless = parts.iter().enumerate().filter(|(_, part)| part.name == Name::EMPTY);
        nameless.find_map(|(position, part)| Some([vec![position], self.field_path(part.ty, name)?].concat()))
    }

    /// A method or constant in the body of a type.
    pub(crate) fn nested(&self, ty: Type, name: Name) -> Option<DefId> {
        self.items.nominals.get(&ty)?.nested.get(&name).copied()
    }

    /// Every name that may follow a dot on a type or one of its values.
    pub(crate) fn member_names(&mut self, ty: Type, scope: ScopeId) -> Vec<Name> {
        self.complete(ty);
        let types = &self.context.program.types;
        let mut names = match types.kind(ty) {
            TypeKind::Array(..) => vec![Name::LEN],
            TypeKind::Vector(lanes, _) => {
                ["len", "x", "y", "z", "w"].into_iter().take(1 + lanes as usize).map(Name::new).collect()
            }
            TypeKind::Slice(_) | TypeKind::String | TypeKind::CString => vec![Name::LEN, Name::PTR],
            TypeKind::Tuple { names, .. } => names.to_vec(),
            _ => types.tags(ty).unwrap_or_default().to_vec(),
        };
        if let Some(nominal) = self.items.nominals.get(&ty) {
            names.extend(nominal.members.positions.keys().chain(nominal.nested.keys()));
        }
        if matches!(types.kind(ty), TypeKind::Struct | TypeKind::Union) {
            for nameless in types.parts(ty).to_vec().into_iter().filter(|part| part.name == Name::EMPTY) {
                names.extend(self.member_names(nameless.ty, scope));
            }
        }
        names.extend(self.queries().impl_method_names(ty, scope));
        names
    }

    /// Whether the type is an instance of the library's generic with this role.
    pub(crate) fn is_instance_of(&self, ty: Type, role: Role) -> bool {
        self.items.made_by.get(&ty).is_some_and(|(template, _)| self.items.roles.get(&role) == Some(template))
    }

    /// Whether the default value of a type with a layout is anything but zero bytes.
    pub(crate) fn has_defaults(&mut self, ty: Type) -> bool {
        self.structs_in_default(ty) > 0
    }

    /// How many structs with defaults it takes to write out the default value of a type with a layout.
    pub(super) fn structs_in_default(&mut self, ty: Type) -> u64 {
        match self.context.program.types.kind(ty) {
            TypeKind::Array(1.., element) => self.structs_in_default(element),
            TypeKind::Tuple { .. } => self.structs_in_parts(ty),
            TypeKind::Struct => self.nominal(ty).structs_in_default.unwrap_or_else(|| {
                let inside = self.structs_in_parts(ty);
                let has_any = inside > 0 || self.nominal(ty).members.defaults.iter().any(Option::is_some);
                *self.nominal(ty).structs_in_default.insert(inside.saturating_add(has_any.into()))
            }),
            _ => 0,
        }
    }

    fn structs_in_parts(&mut self, ty: Type) -> u64 {
        let parts = self.context.program.types.parts(ty).to_vec();
        parts.iter().map(|part| self.structs_in_default(part.ty)).fold(0, u64::saturating_add)
    }

    /// A `struct {…}` or its like that is written where a type is wanted.
    /// Without a `name` it is called as it is written.
    pub(crate) fn type_in_place(&mut self, code: Fragment, name: Option<Name>) -> Type {
        let key = (code.env.scope, code.span());
        if let Some(&known) = self.items.types_in_place.get(&key) {
            return known;
        }
        let name = name.unwrap_or_else(|| Name::new(&on_one_line(self.context.program.sources.text(key.1))));
        let ty = self.declare_type(code, name, key.1);
        *self.items.types_in_place.entry(key).or_insert(ty)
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
        infer::check_defaults(self.queries(), env, ty);
    }
}

/// The text of a type without its comments and line breaks, cut to a length that can be read.
fn on_one_line(text: &str) -> String {
    // Reading on to the end would take quadratic time where such types nest.
    let (mut code, mut room) = (String::new(), crate::wording::LONGEST_NAME + 1);
    for (_, token) in sx_grammar::tokens(text, 0).filter(|(_, token)| !token.starts_with("//")) {
        code += token;
        room -= usize::from(!token.trim().is_empty());
        if room == 0 {
            break;
        }
    }
    crate::wording::shortened(&code.split_whitespace().collect::<Vec<_>>().join(" "))
}
