//! The names that could stand at a place, for completion. These questions follow `check`.

use super::{Kind, Receiver};
use crate::Compiler;
use crate::names::{Declared, Place};
use sx_ir::{Ident, ModuleId, Name, Origin, Span, Type};

/// A name with its declaration, which for a built-in member such as `len` is `Span::NONE`.
pub type Candidate = Ident;

impl Compiler<'_> {
    /// The innermost come first.
    pub fn names_in_scope(&mut self, at: Span) -> Vec<Candidate> {
        let mut names = self.locals(at, |kind| kind != Kind::Label);
        names.extend(self.top_level_names(at).iter().map(|declared| declared.name));
        names
    }

    pub fn labels_in_scope(&self, at: Span) -> Vec<Candidate> {
        self.locals(at, |kind| kind == Kind::Label)
    }

    pub(super) fn locals(&self, at: Span, is_wanted: impl Fn(Kind) -> bool) -> Vec<Candidate> {
        let declarations = self.index.iter().flat_map(|index| index.declarations.values().rev());
        let visible = declarations.filter(|it| it.scope.is_some_and(|scope| scope.contains(at)));
        visible.filter(|it| is_wanted(it.kind)).map(|it| it.name).collect()
    }

    /// What could stand in place of the member `name`. `None` if inference did not get that far.
    pub fn members_in_place_of(&mut self, name: Ident) -> Option<Vec<Candidate>> {
        let index = self.index.as_ref()?;
        if index.tags.contains(&name) {
            return Some(index.tags.iter().copied().filter(|&tag| tag != name).collect());
        }
        let receiver = *index.receivers.get(&name)?;
        let ty = match receiver {
            Receiver::Type(ty) if self.context.program.types.payload(ty).is_some() => {
                return Some(["some", "none"].map(|word| Ident { name: Name::new(word), span: Span::NONE }).into());
            }
            Receiver::Value(ty) | Receiver::Type(ty) | Receiver::Literal(ty) => ty,
            Receiver::Module(module) => {
                let viewer = self.module_at(name.span);
                let found = self.declared_by(|this, name| this.modules.member(module, name, viewer).first().copied());
                return Some(found.iter().map(|declared| declared.name).collect());
            }
        };
        let mut members = self.members_of(ty);
        let (index, is_tagged) = (self.index.as_ref()?, self.context.program.types.is_tagged_enum(ty));
        members.retain(|member| match (receiver, index.declarations.get(&member.span).map(|it| it.kind)) {
            (Receiver::Type(_), kind) => kind != Some(Kind::Field),
            (Receiver::Literal(_), kind) => matches!(kind, None | Some(Kind::Field)),
            (_, kind) => kind != Some(Kind::Variant) || is_tagged,
        });
        if let Receiver::Value(_) = receiver {
            members.extend(self.functions_for(ty, name.span));
        }
        Some(members)
    }

    fn members_of(&mut self, ty: Type) -> Vec<Candidate> {
        let scope = self.module_scope(self.root);
        let mut names = self.member_names(ty, scope);
        names.retain(|&name| name != Name::EMPTY);
        let located = |name| Ident { name, span: self.member_declaration(ty, name).unwrap_or(Span::NONE) };
        let mut members: Vec<_> = names.into_iter().map(located).collect();
        members.sort_by_key(|member| member.span);
        members.extend(self.anonymous_members(ty).into_iter().flat_map(|part| self.members_of(part)));
        members
    }

    pub(super) fn top_level_names(&mut self, at: Span) -> Vec<Declared> {
        let module = self.module_at(at);
        self.declared_by(|this, name| this.modules.lookup(module, name).first().copied())
    }

    /// The top-level declarations that `find` gives for any name, the user's first. Each is in the index afterwards.
    pub(super) fn declared_by(&mut self, find: impl Fn(&mut Self, Name) -> Option<Declared>) -> Vec<Declared> {
        let mut found: Vec<_> = self.modules.all_names().into_iter().filter_map(|name| find(self, name)).collect();
        found.sort_by_key(|it| (!self.context.program.sources.is_users(it.name.span), it.name.name.as_str()));
        found.iter().for_each(|declared| _ = self.definition(declared.def));
        found
    }

    pub(super) fn module_at(&self, at: Span) -> ModuleId {
        let sources = &self.context.program.sources;
        let Some(Origin::Disk(path)) = sources.file_of(at).map(|file| &sources.files[file].origin) else {
            return self.root;
        };
        let place = Place::File(path.clone());
        self.modules.table.iter().find(|(_, module)| module.place == place).map_or(self.root, |(id, _)| id)
    }
}
