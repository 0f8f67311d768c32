//! Tells the index, if one is kept, of the names whose meaning depends on types or on inserted code.

use super::Infer;
use crate::index::Receiver;
use crate::queries::Entity;
use sx_ir::{Ident, Instance, Name, Span, Type};

impl Infer<'_, '_> {
    /// The expression at `at` ends in a name that means `entity`.
    pub(super) fn record_use(&mut self, at: Span, binder: Ident, entity: &Entity) {
        let compiler = &mut *self.compiler;
        let Some(index) = &mut compiler.index else { return };
        let text = compiler.context.program.sources.text(at);
        let word = sx_grammar::last_word(text);
        let span = Span { start: at.end - word.len() as u32, ..at };
        let declared = if let Entity::Def(def) = *entity { compiler.items.defs[def].name } else { binder };
        if word != declared.name.as_str() {
            // A `ufcs` alias has been replaced by its target.
            let meanings = compiler.modules.lookup(compiler.items.scopes[self.env.scope].module, Name::new(word));
            let Some(alias) = meanings.iter().find(|found| found.alias_of.is_some()) else { return };
            index.uses.insert(span, alias.name.span);
            compiler.definition(alias.def);
        } else if span != declared.span {
            index.uses.entry(span).or_insert(declared.span);
        }
    }

    pub(super) fn record_named_argument(&mut self, argument: Ident, parameter: Ident) {
        if let Some(index) = &mut self.compiler.index {
            index.name_parameter(argument.span, parameter.span);
        }
    }

    /// The operator of the expression at `at` calls `method`.
    pub(super) fn record_operator(&mut self, at: Span, method: Instance) {
        if let Some(index) = &mut self.compiler.index {
            index.calls.methods.entry(at).or_insert(self.compiler.context.program.functions[method].span);
        }
    }

    /// The struct `ty` takes the fields of `used`, which is written at `at`.
    pub(super) fn record_using(&mut self, ty: Type, at: Span, used: Type) {
        if let Some(index) = &mut self.compiler.index {
            index.usings.insert((ty, at), used);
        }
    }

    pub(super) fn record_member(&mut self, receiver: Receiver, name: Ident) {
        if let Some(index) = &mut self.compiler.index
            && self.compiler.context.program.sources.text(name.span) == name.name.as_str()
        {
            index.receivers.entry(name).or_insert(receiver);
        }
    }
}
