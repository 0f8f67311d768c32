//! What inference tells the index: the names whose meaning depends on types or on inserted code.

use super::Receiver;
use crate::Compiler;
use crate::queries::{Entity, ScopeId};
use sx_ir::{Ident, Instance, Name, Span, Type};

pub(crate) enum Event<'a> {
    /// The expression at `at` ends in a name that means `entity`.
    Use {
        at: Span,
        binder: Ident,
        entity: &'a Entity,
    },
    /// `name` is looked up after a dot, or in a struct literal.
    Member {
        receiver: Receiver,
        name: Ident,
    },
    NamedArgument {
        argument: Ident,
        parameter: Ident,
    },
    /// The operator of the expression at `at` calls `method`.
    Operator {
        at: Span,
        method: Instance,
    },
    /// The struct `ty` takes the fields of `used`, which is written at `at`.
    Using {
        ty: Type,
        at: Span,
        used: Type,
    },
}

impl Compiler<'_> {
    /// Does nothing unless an index is kept.
    #[inline]
    pub(crate) fn tell_index(&mut self, scope: ScopeId, event: Event) {
        let (Some(index), program) = (&mut self.index, &self.context.program) else { return };
        match event {
            Event::Use { at, binder, entity } => self.index_use(scope, at, binder, entity),
            // The compiler also looks up names that nobody wrote, such as the `next` of an iterator.
            Event::Member { name, .. } if program.sources.text(name.span) != name.name.as_str() => {}
            Event::Member { receiver, name } => {
                let first = *index.receivers.entry(name).or_insert(receiver);
                if let (Receiver::Value(first), Receiver::Value(ty)) | (Receiver::Type(first), Receiver::Type(ty)) =
                    (first, receiver)
                    && first != ty
                    && program.sources.is_users(name.span)
                {
                    index.generic_members.extend([(name, first), (name, ty)]);
                }
            }
            Event::NamedArgument { argument, parameter } => index.add_meaning(argument.span, parameter.span),
            Event::Operator { at, method } => {
                _ = index.calls.methods.entry(at).or_insert(program.functions[method].span)
            }
            Event::Using { ty, at, used } => _ = index.usings.insert((ty, at), used),
        }
    }

    fn index_use(&mut self, scope: ScopeId, at: Span, binder: Ident, entity: &Entity) {
        let Some(index) = &mut self.index else { return };
        let word = sx_grammar::last_word(self.context.program.sources.text(at));
        let span = Span { start: at.end - word.len() as u32, ..at };
        let declared = if let Entity::Def(def) = *entity { self.items.defs[def].name } else { binder };
        if word != declared.name.as_str() {
            // A `ufcs` alias has been replaced by its target.
            let meanings = self.modules.lookup(self.items.scopes[scope].module, Name::new(word));
            let Some(alias) = meanings.iter().find(|found| found.alias_of.is_some()) else { return };
            index.uses.insert(span, alias.name.span);
            self.definition(alias.def);
        } else if span != declared.span {
            index.uses.entry(span).or_insert(declared.span);
        }
    }
}
