//! Windows on x86-64: an aggregate with the size of an integer travels as one, and any other by reference.

use super::leaves::Shapes;
use super::prototype::{Convention, Passings, Position, in_memory, in_register, integer};
use sx_ir::{Passing, Scalar, Type};

pub struct WindowsX64;

impl Convention for WindowsX64 {
    fn extends(&self, scalar: Scalar) -> bool {
        scalar == Scalar::Bool
    }

    fn aggregate(&mut self, ty: Type, position: Position, shapes: &mut Shapes) -> Passings {
        let layout = shapes.types.layout(ty);
        match (layout.size, shapes.register(ty)) {
            (1 | 2 | 4 | 8, _) => in_register(integer(layout.size)),
            (16, Some(vector)) if position == Position::Result => in_register(vector),
            _ => in_memory(layout, position, Passing::Reference(layout)),
        }
    }
}
