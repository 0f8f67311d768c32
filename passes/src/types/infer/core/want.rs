//! What the context of an expression wants of it, and what that means for the literals inside.

use crate::types::diagnose::Reason;
use crate::types::draft::Drafting;
use crate::types::infer::Infer;
use sx_ir::Type;

#[derive(Clone, Copy, PartialEq)]
pub enum Want {
    /// Drops it.
    Nothing,
    Any,
    /// Takes any type, but has one to offer to literals, `xx` and `.name`.
    Hint(Type),
    /// A `Hint` that has come through an operator or a generic call.
    Offer(Offer),
    /// Converts it to that type.
    Type(Type, Reason),
    /// Returns it, forwarding an error.
    Result,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Offer {
    pub ty: Type,
    /// An `s64` here would be rejected, so a variable declared with an integer literal counts as that literal.
    pub takes_variables: bool,
    /// It is for an operand, so a float type does not reach integer literals. They may be meant to divide as such.
    pub keeps_integers: bool,
    /// It is for the argument of a generic, so the type of an operand beside a literal comes first.
    pub is_weak: bool,
}

impl Want {
    pub fn keeps_integers(self) -> bool {
        matches!(self, Self::Offer(Offer { keeps_integers: true, .. }))
    }

    /// Whether the operands of an operator take their types from each other.
    pub fn is_weak(self) -> bool {
        matches!(self, Self::Any | Self::Offer(Offer { is_weak: true, .. }))
    }
}

impl Infer<'_, '_> {
    /// The type that the context has in mind.
    pub fn hint(&self, want: Want) -> Option<Type> {
        match want {
            Want::Hint(ty) | Want::Offer(Offer { ty, .. }) | Want::Type(ty, _) => Some(ty),
            Want::Result => self.draft.result.map(|result| self.types().success(result)),
            Want::Nothing | Want::Any => None,
        }
    }

    /// The same want, for a part of an expression whose value is not itself converted or returned.
    pub fn as_hint(&self, want: Want) -> Want {
        match want {
            Want::Offer(offer) => Want::Offer(Offer { takes_variables: false, ..offer }),
            _ => self.hint(want).map_or(Want::Any, Want::Hint),
        }
    }

    /// The type `ty`, offered on the terms of `want`.
    pub fn offer(&self, want: Want, ty: Type) -> Offer {
        let is_weak = matches!(want, Want::Offer(Offer { is_weak: true, .. }));
        Offer { ty, takes_variables: self.takes_variables(want), keeps_integers: want.keeps_integers(), is_weak }
    }

    /// Whether an `s64` is certain to be rejected here. That is known beforehand, so nothing has to be tried twice.
    pub fn takes_variables(&self, want: Want) -> bool {
        match (want, self.hint(want).map(|ty| self.types().payload_or_self(ty))) {
            (Want::Offer(offer), _) => offer.takes_variables,
            (Want::Type(..) | Want::Result, Some(ty)) => self.types().is_int(ty) && ty != Type::S64,
            _ => false,
        }
    }

    /// The number type that the context has in mind, also as a payload or as the lanes of a vector.
    pub fn number_hint(&self, want: Want) -> Option<Type> {
        self.types().number_within(self.hint(want)?)
    }

    pub fn float_hint(&self, want: Want) -> Option<Type> {
        self.number_hint(want).filter(|&ty| self.types().is_float(ty))
    }

    pub fn integer_hint(&self, want: Want) -> Option<Type> {
        self.number_hint(want).filter(|&ty| self.types().is_int(ty))
    }

    /// The type that the context offers to untyped literals, of which one may be a float.
    pub fn hint_for_literals(&self, want: Want, has_float: bool) -> Option<Type> {
        if want.keeps_integers() && !has_float && self.float_hint(want).is_some() {
            return Some(Type::S64);
        }
        self.hint(want).map(|ty| self.types().lane_or_self(ty))
    }
}
