//! Finds members in the code that inference never reaches, where the source spells out whose they are.
//!
//! ```text
//! unused :: (p: *Point, other: $T) { p.x; other.x; }
//! ```
//!
//! The first `x` is that of `Point`. The second stays unknown.

use super::{Declaration, Index, Kind};
use crate::Compiler;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use sx_ir::{Ident, Name, Span};

/// Both give a name by the offset at which it ends, since what it means is known only when all has been read.
#[derive(Default)]
pub(super) struct Members {
    /// Each name after a dot or in a struct literal, with the name of the value, type or namespace that it belongs to.
    pub mentions: BTreeMap<Span, (Name, u32)>,
    /// For a variable, a parameter or a field, the name of its type. For an impl, that of its protocol.
    pub written_types: FxHashMap<Span, u32>,
}

/// The members of all types by their owner and name. A name that two members of one owner have gives `None`.
type MemberTable = FxHashMap<(Span, Name), Option<Span>>;

impl Compiler<'_> {
    pub(super) fn link_unchecked_members(&self, index: &mut Index) {
        let Members { mentions, written_types } = std::mem::take(&mut index.members);
        let table = member_table(index);
        // In source order, so that the `b` of `a.b.c` is known when `c` comes.
        for (span, (name, owner_end)) in mentions {
            if index.receivers.contains_key(&Ident { name, span }) {
                continue;
            }
            let Some((_, owner)) = index.name_at(owner_end) else { continue };
            let member = match owner.kind {
                Kind::Namespace => self.member_of_namespace(index, owner, Ident { name, span }),
                Kind::Struct | Kind::Enum | Kind::Protocol => table.get(&(owner.name.span, name)).copied().flatten(),
                _ => {
                    // A call goes to a free function unless the member can be called.
                    let is_called = self.context.program.sources.after(span) == "(";
                    let fits = |member: &Span| !is_called || index.declarations[member].kind == Kind::Function;
                    member_of_written_type(index, &written_types, &table, owner.name.span, name).filter(fits)
                }
            };
            let Some(member) = member else { continue };
            if index.bare_fields.contains(&span) {
                index.shorthands.insert(span, member);
            } else {
                index.uses.entry(span).or_insert(member);
            }
        }
        link_impl_methods(index, &written_types, &table);
    }

    fn member_of_namespace(&self, index: &Index, namespace: &Declaration, member: Ident) -> Option<Span> {
        let (import, &module) = index.imports.range(namespace.name.span..).next()?;
        match self.modules.member(module, member.name, self.module_at(member.span))[..] {
            [only] if namespace.whole.contains(*import) => Some(only.name.span),
            _ => None,
        }
    }
}

fn member_table(index: &Index) -> MemberTable {
    let mut table = MemberTable::default();
    for member in index.declarations.values().filter(|declaration| declaration.scope.is_none()) {
        if let Some(owner) = member.parent {
            table.entry((owner, member.name.name)).and_modify(|twice| *twice = None).or_insert(Some(member.name.span));
        }
    }
    table
}

fn member_of_written_type(
    index: &Index,
    written_types: &FxHashMap<Span, u32>,
    table: &MemberTable,
    declaration: Span,
    name: Name,
) -> Option<Span> {
    let (_, ty) = index.name_at(*written_types.get(&declaration)?)?;
    if !matches!(ty.kind, Kind::Struct | Kind::Enum | Kind::Protocol) {
        return None;
    }
    *table.get(&(ty.name.span, name))?
}

/// An impl in a dead branch, or a generic one that nothing has needed, has not been matched with its protocol.
fn link_impl_methods(index: &mut Index, written_types: &FxHashMap<Span, u32>, table: &MemberTable) {
    for (&(owner, name), &method) in table {
        if index.declarations.get(&owner).is_some_and(|owner| owner.kind == Kind::Section)
            && let Some(method) = method
            && let Some(required) = member_of_written_type(index, written_types, table, owner, name)
        {
            index.namesakes.entry(method).or_insert(required);
        }
    }
}
