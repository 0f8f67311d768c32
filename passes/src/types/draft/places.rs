//! Where the value of a node is stored, and for how long.

use super::{Draft, DraftKind, Drafting, Keeping};
use crate::queries::VariableId;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::tree::Scratch;
use sx_ir::{Class, Const, Conversion, Known, LocalKind, Type};

pub trait Places: Drafting {
    /// The variable that the node reads whole.
    fn variable_of(&self, node: ExprId) -> Option<VariableId> {
        let draft = self.draft();
        // The element of a `for` is held as a pointer, and read through it.
        let is_element = |local| draft.local_kind(local) == LocalKind::Element;
        let local = match self.form(node) {
            Expr::Local { local } if !is_element(local) => local,
            Expr::Deref { pointer }
                if let Expr::Local { local } = self.form(pointer)
                    && is_element(local) =>
            {
                local
            }
            Expr::Capture { index, .. } => return draft.captures.get(index as usize).copied(),
            _ => return None,
        };
        *draft.variables.get(local.0 as usize)?
    }

    /// The payload of an optional that is known to be present.
    fn narrow(&mut self, optional: ExprId) -> ExprId {
        let payload = self.types().payload(self.ty(optional)).unwrap_or(Type::ERROR);
        self.add(self.span(optional), payload, Expr::Narrowed { optional })
    }

    /// The whole optional, if the node is a narrowed variable.
    fn unnarrowed(&self, node: ExprId) -> ExprId {
        if let Expr::Narrowed { optional } = self.form(node) { self.unnarrowed(optional) } else { node }
    }

    /// The node, and then each optional that it has been narrowed from.
    fn narrowings_of(&self, node: ExprId) -> Scratch<ExprId> {
        let wider =
            |&node: &ExprId| if let Expr::Narrowed { optional } = self.form(node) { Some(optional) } else { None };
        std::iter::successors(Some(node), wider).collect()
    }

    /// What a test for null means on the node: itself if it is optional, or else the optional that it is narrowed from.
    fn as_tested(&self, node: ExprId) -> ExprId {
        match self.form(node) {
            Expr::Narrowed { optional } if self.types().payload(self.ty(node)).is_none() => optional,
            _ => node,
        }
    }

    /// Whether evaluating the node does nothing but read a variable or a part of one.
    fn is_plain_read(&self, node: ExprId) -> bool {
        match self.form(node) {
            Expr::Constant { .. } | Expr::Local { .. } | Expr::Capture { .. } | Expr::Global { .. } => true,
            Expr::Current => true,
            Expr::Field { base: inner, .. } | Expr::Deref { pointer: inner } | Expr::Narrowed { optional: inner } => {
                self.is_plain_read(inner)
            }
            _ => false,
        }
    }

    /// Whether the node names storage that outlasts the expression.
    fn is_place(&self, node: ExprId) -> bool {
        match self.form(node) {
            Expr::Local { .. } | Expr::Capture { .. } | Expr::Global { .. } | Expr::Deref { .. } | Expr::Current => {
                true
            }
            Expr::Index { base, .. } if self.types().fixed_len(self.ty(base)).is_none() => true,
            _ => self.whole_of(node).is_some_and(|whole| self.is_place(whole)),
        }
    }

    /// The value that the node is a part of, in the same storage.
    fn whole_of(&self, node: ExprId) -> Option<ExprId> {
        match self.form(node) {
            Expr::Field { base, .. } | Expr::Payload { value: base, .. } | Expr::Narrowed { optional: base } => {
                Some(base)
            }
            Expr::Unwrap { optional } if self.types().class(self.ty(node)) == Class::Memory => Some(optional),
            Expr::Index { base, .. } if self.types().fixed_len(self.ty(base)).is_some() => Some(base),
            _ => None,
        }
    }

    fn outermost(&self, node: ExprId) -> ExprId {
        self.whole_of(node).map_or(node, |whole| self.outermost(whole))
    }

    /// Whether the node is a value that inference has only set aside, or a part of one.
    fn is_in_temporary(&self, node: ExprId) -> bool {
        matches!(self.form(self.outermost(node)), Expr::Local { local }
            if self.draft().local_kind(local) == LocalKind::Temporary)
    }

    /// Whether the node is a constant with static storage, or a part of one.
    fn is_static(&self, node: ExprId) -> bool {
        matches!(self.known(self.outermost(node)).map(Const::known), Some(Known::Data(_)))
    }

    /// The node, with storage that lasts while a pointer to it may. A temporary lasts as long as its function, which
    /// is too short for the value of a global or a constant, and for some defaults.
    fn lasting(&mut self, node: ExprId) -> ExprId {
        let Draft { kind, block_depth, keeping, .. } = *self.draft();
        let is_baked = kind == DraftKind::CompileTime && block_depth == 0;
        if (keeping == Keeping::InFrame && !is_baked) || self.is_place(node) || self.is_static(node) {
            return node;
        }
        let (at, ty) = (self.span(node), self.ty(node));
        let pointer_type = self.types_mut().pointer(ty);
        let is_for_good = keeping == Keeping::ForGood;
        let pointer = self.add(at, pointer_type, Expr::Allocate { value: node, is_for_good });
        let place = self.add(at, ty, Expr::Deref { pointer });
        if keeping == Keeping::InFrame {
            self.draft_mut().baked_temporaries.push(place);
        }
        place
    }

    /// What the node points to, if it is a pointer to one value; else the node.
    fn through_pointer(&mut self, node: ExprId) -> ExprId {
        match self.types().pointee(self.ty(node)) {
            Some(pointee) if pointee != Type::VOID => self.add(self.span(node), pointee, Expr::Deref { pointer: node }),
            _ => node,
        }
    }

    /// The same place, even if what led to it changes, after the statements in `setup`.
    fn pinned(&mut self, place: ExprId, setup: &mut Vec<ExprId>) -> ExprId {
        let is_variable = matches!(self.form(place), Expr::Local { .. } | Expr::Global { .. } | Expr::Capture { .. });
        if is_variable || self.is_poison(place) {
            return place;
        }
        let pointee = self.ty(place);
        let ty = self.types_mut().pointer(pointee);
        let pointer = self.add(self.span(place), ty, Expr::AddressOf { place });
        let pointer = self.share(pointer, setup);
        self.through_pointer(pointer)
    }

    /// A slice of all of an array or vector.
    fn view(&mut self, array: ExprId) -> ExprId {
        let element = self.types().element(self.ty(array)).unwrap_or(Type::ERROR);
        // A pinned place is tested for null, which a mere address is not.
        let mut setup = Vec::new();
        let array = if matches!(self.form(array), Expr::Deref { .. }) { self.pinned(array, &mut setup) } else { array };
        let (array, ty) = (self.lasting(array), self.types_mut().slice(element));
        let slice = self.converted(Conversion::View, array, ty);
        self.after(&setup, slice)
    }

    /// A tuple's elements, each to be used once and in order, after the statements in `setup`.
    fn elements_of(&mut self, tuple: ExprId, setup: &mut Vec<ExprId>) -> Vec<ExprId> {
        if let Expr::Record { fields } = self.form(tuple) {
            return self.draft().tree[fields].iter().map(|field| field.value).collect();
        }
        let tuple = if self.is_plain_read(tuple) { tuple } else { self.share(tuple, setup) };
        let count = self.types().parts(self.ty(tuple)).len();
        (0..count).map(|position| self.part(self.span(tuple), tuple, position)).collect()
    }
}

impl<T: Drafting> Places for T {}
