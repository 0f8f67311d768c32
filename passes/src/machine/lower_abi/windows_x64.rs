//! Windows on x86-64: an aggregate with the size of an integer travels as one, and any other by reference.

use super::leaves::Shapes;
use super::prototype::{Convention, Passings, Position, in_memory, in_register, integer};
use sx_ir::{Passing, Register, Scalar, Type};

pub struct WindowsX64 {
    pub follows_gcc: bool,
}

impl Convention for WindowsX64 {
    fn extends(&self, scalar: Scalar) -> bool {
        scalar == Scalar::Bool
    }

    fn gives_empty_records_a_place(&self) -> bool {
        true
    }

    fn aggregate(&mut self, ty: Type, position: Position, shapes: &mut Shapes) -> Passings {
        let layout = shapes.types.layout(ty);
        match (layout.size, shapes.register(ty)) {
            // GCC has no register for a vector of one float.
            (_, Some(Register::Vector(lane, 1)))
                if self.follows_gcc && lane.is_float() && position != Position::Result =>
            {
                in_memory(layout, position, Passing::Reference(layout))
            }
            (1 | 2 | 4 | 8, _) => in_register(integer(layout.size)),
            (16, Some(vector)) if position == Position::Result => in_register(vector),
            (32 | 64, Some(vector)) if position == Position::Result && !self.follows_gcc => in_register(vector),
            _ => in_memory(layout, position, Passing::Reference(layout)),
        }
    }
}
