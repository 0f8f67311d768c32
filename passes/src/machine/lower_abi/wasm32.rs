//! WebAssembly: an aggregate that only wraps one scalar or vector travels as that, and any other by reference.

use super::leaves::Shapes;
use super::prototype::{Convention, Passings, Position, in_memory, in_register};
use sx_ir::{Passing, Register, Scalar, Type};

pub struct Wasm32;

impl Convention for Wasm32 {
    fn extends(&self, _: Scalar) -> bool {
        true
    }

    fn aggregate(&mut self, ty: Type, position: Position, shapes: &mut Shapes) -> Passings {
        let layout = shapes.types.layout(ty);
        match (layout.size <= 64).then(|| wrapped(ty, shapes)).flatten() {
            Some(register) if register.size(4) == layout.size => in_register(register),
            _ => in_memory(layout, position, Passing::Reference(layout)),
        }
    }
}

fn wrapped(ty: Type, shapes: &Shapes) -> Option<Register> {
    shapes.register(ty).or_else(|| if let [(_, only)] = shapes.members(ty)[..] { wrapped(only, shapes) } else { None })
}
