//! What an editor asks about a program: where each name is declared and used, and what it is.
//!
//! The index is kept only on request. `declarations` reads the output of `resolve`, so it covers code that inference
//! never reaches; `events` adds the names that depend on types. A declaration is known by the span of its name.

mod calls;
mod candidates;
mod declarations;
mod dot_calls;
mod events;
mod members;

pub use candidates::Candidate;
pub(crate) use events::Event;

use crate::Compiler;
use crate::queries::{Entity, Memo};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;
use sx_ir::{Const, Definition, Ident, Known, Marks, ModuleId, Name, Program, Span, Type, TypeKind};

#[derive(Default)]
pub struct Index {
    pub declarations: BTreeMap<Span, Declaration>,
    /// The declaration that each use of a name means.
    pub uses: BTreeMap<Span, Span>,
    /// The names of built-in types.
    pub primitives: BTreeMap<Span, Type>,
    /// The method that each overloaded operator calls.
    pub operators: BTreeMap<Span, Span>,
    /// Each `result` and `old` of an `#ensure`, with the key of its facts.
    pub contract_words: BTreeMap<Span, Span>,
    /// The `#import`s.
    pub imports: BTreeMap<Span, ModuleId>,
    /// Each name in a struct literal that is both a variable and a field, as `x` is in `.{ x, y = 1 }`.
    pub bare_fields: FxHashSet<Span>,
    /// The field that each of those sets, where that is known. Its variable is in `uses`.
    pub shorthands: FxHashMap<Span, Span>,
    /// Declarations that take their name from another: an impl's method, a tag that is in a second set, or a
    /// parameter or a member that shares a use in generic code.
    pub namesakes: FxHashMap<Span, Span>,
    /// Each `error.Name`, and each tag of a set. Tags are the same if they are spelt the same.
    pub tags: Vec<Ident>,
    /// What each name after a dot, or in a struct literal, was looked up in.
    pub receivers: FxHashMap<Ident, Receiver>,
    /// What inference found out, by declaration.
    pub facts: FxHashMap<Span, Facts>,
    /// The type that each `#using` of a struct names. The fields that it gives have its span.
    pub(crate) usings: FxHashMap<(Type, Span), Type>,
    pub(crate) calls: calls::Calls,
    members: members::Members,
    /// The members that the user's generic code takes from more than one type, with each of those types.
    generic_members: Vec<(Ident, Type)>,
    /// The declarations that the compiler has taken in, which those of a dead top-level branch are not.
    live: FxHashSet<Span>,
}

pub struct Declaration {
    pub name: Ident,
    pub kind: Kind,
    pub whole: Span,
    /// `whole` without the body of a function.
    pub heading: Span,
    pub params: Vec<Span>,
    /// The function, type or impl that it is in.
    pub parent: Option<Span>,
    /// Where a local name is in scope.
    pub scope: Option<Span>,
    pub has_written_type: bool,
    pub marks: Marks,
    pub is_noescape: bool,
    /// Whether it is `#foreign` and gives no symbol, so that C must know it by its own name.
    pub is_c_symbol: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Namespace,
    Struct,
    Enum,
    Protocol,
    Function,
    Constant,
    Variable,
    Parameter,
    TypeParameter,
    Field,
    Variant,
    Label,
    /// An impl or a test, which has a heading in place of a name.
    Section,
}

#[derive(Clone, Copy)]
pub enum Receiver {
    Value(Type),
    Type(Type),
    Literal(Type),
    Module(ModuleId),
}

#[derive(Default)]
pub struct Facts {
    /// In generic code there may be several.
    pub types: Vec<Type>,
    pub value: Option<Const>,
    /// The tags with which a function can fail.
    pub errors: Option<Vec<Name>>,
}

impl Index {
    /// The name that `offset` is in or just after, and its declaration.
    pub fn name_at(&self, offset: u32) -> Option<(Span, &Declaration)> {
        let used = around(&self.uses, offset).and_then(|(span, to)| Some((span, self.declarations.get(to)?)));
        used.or_else(|| around(&self.declarations, offset).filter(|(_, declaration)| declaration.kind != Kind::Section))
    }

    /// The same, or the operator at `offset` and the method that it calls.
    pub fn meaning_at(&self, offset: u32) -> Option<(Span, &Declaration)> {
        let operator = around(&self.operators, offset).filter(|(span, _)| offset < span.end);
        operator.and_then(|(span, to)| Some((span, self.declarations.get(to)?))).or_else(|| self.name_at(offset))
    }

    /// Whether it is known what the word at `span` means, be that a declaration or something built in.
    pub fn is_understood(&self, span: Span, word: Name) -> bool {
        self.uses.contains_key(&span)
            || self.declarations.contains_key(&span)
            || self.primitives.contains_key(&span)
            || self.contract_words.contains_key(&span)
            || self.has_sound_receiver(Ident { name: word, span })
    }

    /// Whether it is a bare name in a struct literal of an unknown type.
    pub fn is_unplaced_field(&self, span: Span, word: Name) -> bool {
        self.bare_fields.contains(&span)
            && !self.shorthands.contains_key(&span)
            && !self.has_sound_receiver(Ident { name: word, span })
    }

    fn has_sound_receiver(&self, member: Ident) -> bool {
        match self.receivers.get(&member) {
            Some(&(Receiver::Value(ty) | Receiver::Type(ty) | Receiver::Literal(ty))) => ty != Type::ERROR,
            // What a module has is in `uses`.
            Some(Receiver::Module(_)) | None => false,
        }
    }

    /// Whether it is in a dead branch of a top-level `inline if`.
    pub fn is_in_dead_branch(&self, declaration: &Declaration) -> bool {
        match declaration.parent.and_then(|parent| self.declarations.get(&parent)) {
            Some(parent) => self.is_in_dead_branch(parent),
            None if declaration.scope.is_some() => false,
            None if matches!(declaration.kind, Kind::Section | Kind::Field | Kind::Variant) => false,
            None => !self.live.contains(&declaration.name.span),
        }
    }

    /// The declaration from which this one takes its name, or else itself.
    pub fn original(&self, declaration: Span) -> Span {
        self.namesakes.get(&declaration).copied().unwrap_or(declaration)
    }

    /// Every name that has to be spelt as this declaration's is, in source order.
    pub fn occurrences(&self, declaration: Span) -> Vec<Span> {
        let declared = self.declarations.keys().map(|span| (span, span));
        let all = declared.chain(&self.uses).chain(&self.shorthands);
        let mut found: Vec<_> =
            all.filter(|&(_, &to)| self.original(to) == self.original(declaration)).map(|(&at, _)| at).collect();
        found.sort();
        found.dedup();
        found
    }

    fn link_tags(&mut self) {
        let (declared, used): (Vec<Ident>, _) =
            self.tags.iter().partition(|tag| self.declarations.contains_key(&tag.span));
        let first: FxHashMap<_, _> = declared.iter().rev().map(|tag| (tag.name, tag.span)).collect();
        let link = |tag: &Ident| Some((tag.span, *first.get(&tag.name)?));
        self.namesakes.extend(declared.iter().filter_map(link));
        self.uses.extend(used.iter().filter_map(link));
    }

    fn add_type(&mut self, name: Span, ty: Type) {
        let types = &mut self.facts.entry(name).or_default().types;
        if ty != Type::ERROR && ty != Type::COMPTIME && !types.contains(&ty) {
            types.push(ty);
        }
    }
}

/// The entry whose span holds `offset`, or ends at it.
pub fn around<T>(entries: &BTreeMap<Span, T>, offset: u32) -> Option<(Span, &T)> {
    let (&span, value) = entries.range(..=Span { start: offset, end: u32::MAX }).next_back()?;
    (offset <= span.end).then_some((span, value))
}

impl Compiler<'_> {
    /// Has `check` keep an index.
    pub fn keep_index(&mut self) {
        self.index = Some(Index::default());
    }

    /// Ends the compilation.
    pub fn into_index(mut self) -> (Program, Index) {
        // A `#run` constant that nothing mentions has not been resolved yet.
        for def in self.items.defs.keys() {
            if self.context.program.sources.is_users(self.items.defs[def].name.span) {
                self.definition(def);
            }
        }
        let mut index = self.index.take().unwrap_or_default();
        // A name that a pass has made up borrows a span, as the `self` of a default method does that of the method.
        let sources = &self.context.program.sources;
        index.uses.retain(|&used, &mut declared| sources.text(used) == sources.text(declared));
        index.live = self.items.defs.iter().map(|(_, def)| def.name.span).collect();
        // `member_declaration` looks there.
        self.index = Some(Index { usings: std::mem::take(&mut index.usings), ..Index::default() });
        self.index_members(&mut index);
        self.index_generic_members(&mut index);
        self.link_unchecked_members(&mut index);
        index.link_tags();
        self.index_types(&mut index);
        self.index_errors(&mut index);
        index.link_calls(&self.context.program);
        (self.context.program, index)
    }

    fn index_members(&mut self, index: &mut Index) {
        for (&name, &receiver) in &index.receivers {
            let (Receiver::Value(ty) | Receiver::Type(ty) | Receiver::Literal(ty)) = receiver else { continue };
            index.tags.extend((self.context.program.types.kind(ty) == TypeKind::ErrorSet).then_some(name));
            let Some(member) = self.member_declaration(ty, name.name) else { continue };
            if *index.uses.entry(name.span).or_insert(member) != member && matches!(receiver, Receiver::Literal(_)) {
                index.shorthands.insert(name.span, member);
            }
        }
        for (protocol, method) in self.items.impls.declared_methods() {
            let name = self.items.defs[method].name;
            index.namesakes.extend(self.member_declaration(protocol, name.name).map(|member| (name.span, member)));
        }
    }

    /// One `item.width` that serves several types makes their members namesakes.
    fn index_generic_members(&mut self, index: &mut Index) {
        for (name, ty) in std::mem::take(&mut index.generic_members) {
            if let Some(member) = self.member_declaration(ty, name.name)
                && self.context.program.sources.is_users(member)
            {
                index.add_meaning(name.span, member);
            }
        }
    }

    /// Where the field, variant, constant or method of a type is declared.
    fn member_declaration(&mut self, ty: Type, name: Name) -> Option<Span> {
        let scope = self.module_scope(self.root);
        if let Some(position) = self.position_of(ty, name) {
            let span = self.nominal(ty).members.spans.get(position).copied()?;
            let used = self.index.as_ref().and_then(|index| index.usings.get(&(ty, span)).copied());
            return used.map_or(Some(span), |used| self.member_declaration(used, name));
        }
        if let Some(&def) = self.items.nominals.get(&ty).and_then(|nominal| nominal.nested.get(&name)) {
            return Some(self.items.defs[def].name.span);
        }
        let protocols = self.queries().protocols(ty, Span::NONE, scope);
        let required = protocols.into_iter().find_map(|protocol| {
            let position = self.position_of(protocol, name)?;
            self.nominal(protocol).members.spans.get(position).copied()
        });
        required.or_else(|| self.anonymous_members(ty).into_iter().find_map(|part| self.member_declaration(part, name)))
    }

    fn anonymous_members(&self, ty: Type) -> Vec<Type> {
        let types = &self.context.program.types;
        let Some(Definition::Record { fields, .. }) = types.definition(ty) else { return Vec::new() };
        fields.iter().filter(|(name, _)| *name == Name::EMPTY).map(|&(_, part)| part).collect()
    }

    fn index_types(&self, index: &mut Index) {
        for (_, variable) in self.items.variables.iter() {
            index.add_type(variable.name.span, variable.ty);
        }
        for (_, def) in self.items.defs.iter() {
            match def.value {
                Memo::Answered(Entity::Global(global)) => {
                    index.add_type(def.name.span, self.context.program.globals[global].ty);
                }
                Memo::Answered(Entity::Const(value, ty)) => {
                    index.add_type(def.name.span, ty);
                    let is_short = !matches!(value.known(), Known::Data(_) | Known::Undefined | Known::Zero);
                    index.facts.entry(def.name.span).or_default().value = is_short.then_some(value);
                }
                _ => {}
            }
        }
    }

    fn index_errors(&self, index: &mut Index) {
        let (Some(sets), program) = (&self.error_sets, &self.context.program) else { return };
        for (instance, info) in self.items.instances.iter() {
            let Memo::Answered(Some(header)) = &info.header else { continue };
            let Some((_, set)) = program.types.failable(header.result) else { continue };
            // A body with an error has added nothing to its inferred set.
            let inferred = || matches!(info.checked, Memo::Answered(Some(_))).then(|| sets.tags(set));
            let Some(tags) = program.types.tags(set).map(<[Name]>::to_vec).or_else(inferred) else { continue };
            let known = index.facts.entry(program.functions[instance].span).or_default().errors.get_or_insert_default();
            known.extend(tags);
            known.sort_by_key(|tag| tag.as_str());
            known.dedup();
        }
    }
}
