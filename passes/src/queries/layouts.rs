//! Makes sure that a type has a layout: every type inside it is defined, none contains itself, and it is not too large.

use super::Question;
use crate::Compiler;
use crate::wording::too_large;
use sx_ir::{Definition, Key, Span, Type, TypeKind};

/// Offsets within one value then fit the 32-bit displacements that every target has.
pub const LARGEST_TYPE: u64 = (1 << 31) - 1;

impl Compiler<'_> {
    /// Returns false if `ty` is part of a cycle, which has been reported.
    #[inline]
    pub(crate) fn complete(&mut self, ty: Type) -> bool {
        self.items.has_layout.get(ty.index()) == Some(&true) || self.complete_parts(ty)
    }

    fn complete_parts(&mut self, ty: Type) -> bool {
        if self.items.has_layout.get(ty.index()) == Some(&true) {
            return true;
        }
        let is_whole = match self.context.program.types.kind(ty) {
            TypeKind::Array(_, inner) | TypeKind::Optional(inner) | TypeKind::Failable { value: inner, .. } => {
                self.complete_parts(inner)
            }
            TypeKind::Tuple { elements, .. } => elements.iter().all(|&element| self.complete_parts(element)),
            TypeKind::Struct | TypeKind::Union | TypeKind::Enum | TypeKind::Protocol => {
                self.define(ty);
                let is_defined = !matches!(self.context.program.types.definition(ty), Some(Definition::Pending));
                is_defined
                    && self
                        .ask(Question::Layout(ty), |this| &mut this.nominal(ty).layout, |this| this.lay_out(ty))
                        .is_some()
            }
            _ => true,
        };
        if is_whole {
            let has_layout = &mut self.items.has_layout;
            has_layout.resize(has_layout.len().max(ty.index() + 1), false);
            has_layout[ty.index()] = true;
        }
        is_whole
    }

    /// A member that leads back to the type loses its own, so that the layout is finite.
    fn lay_out(&mut self, ty: Type) {
        let Some(mut definition) = self.context.program.types.definition(ty).cloned() else { return };
        let members: Vec<&mut Type> = match &mut definition {
            Definition::Record { fields, .. } => fields.iter_mut().map(|(_, field)| field).collect(),
            Definition::Enum(found) => found.variants.iter_mut().map(|variant| &mut variant.payload).collect(),
            _ => Vec::new(),
        };
        for member in members {
            if !self.complete_parts(*member) {
                *member = Type::ERROR;
            }
        }
        self.context.program.types.define(ty, definition);
        let types = &self.context.program.types;
        if types.layout(ty).size > LARGEST_TYPE {
            let span = types.declaration(ty).map_or(Span::NONE, |declaration| declaration.span);
            self.context.report(too_large(span, &types.name(ty)));
        }
    }

    /// Whether no type is half defined, so that asking for a layout that is not needed cannot make a false cycle.
    pub(crate) fn is_laid_out_freely(&self) -> bool {
        !self.items.open_questions.iter().any(|question| matches!(question, Question::Members(_) | Question::Layout(_)))
    }

    /// Gives the type a layout, to tell whether it is past the limit.
    pub(crate) fn is_too_large(&mut self, ty: Type) -> bool {
        self.complete(ty);
        self.context.program.types.layout(ty).size > LARGEST_TYPE
    }
}
