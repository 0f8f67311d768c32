//! x86-64 everywhere but Windows: up to 16 bytes travel in registers, chosen for each 8 bytes by what is in them.

use super::leaves::{Leaf, Shapes};
use super::prototype::{Convention, Passings, Position, in_memory, in_register, integer};
use smallvec::{SmallVec, smallvec};
use sx_ir::{Layout, Passing, Piece, Register, Scalar, Type};

const GENERAL_REGISTERS: usize = 6;
const FLOAT_REGISTERS: usize = 8;

/// The argument registers that are taken.
#[derive(Default)]
pub struct SystemV {
    general: usize,
    float: usize,
}

impl Convention for SystemV {
    fn extends(&self, _: Scalar) -> bool {
        true
    }

    fn note_scalar_argument(&mut self, scalar: Scalar) {
        self.take([Register::Scalar(scalar)].into_iter());
    }

    fn aggregate(&mut self, ty: Type, position: Position, shapes: &mut Shapes) -> Passings {
        let layout = shapes.types.layout(ty);
        if let Some(pieces) = (layout.size <= 16).then(|| classify(&shapes.leaves(ty))).flatten()
            && (position == Position::Result || self.take(pieces.iter().map(|piece| piece.register)))
        {
            return pieces.into_iter().map(Passing::Piece).collect();
        }
        if position == Position::Result {
            self.note_scalar_argument(Scalar::Pointer);
        } else if self.general == GENERAL_REGISTERS && layout.size <= 8 {
            // An integer goes to the same place on the stack, and is cheaper to pass.
            return in_register(integer(layout.size));
        }
        in_memory(layout, position, Passing::Stack(Layout { align: layout.align.max(8), ..layout }))
    }
}

impl SystemV {
    /// Takes all of these registers, or none.
    fn take(&mut self, registers: impl ExactSizeIterator<Item = Register>) -> bool {
        let count = registers.len();
        let floats = registers.filter(|&register| is_float(register)).count();
        let after = Self { general: self.general + count - floats, float: self.float + floats };
        let fits = after.general <= GENERAL_REGISTERS && after.float <= FLOAT_REGISTERS;
        if fits {
            *self = after;
        }
        fits
    }
}

fn is_float(register: Register) -> bool {
    match register {
        Register::Scalar(scalar) => scalar.is_float(),
        vector => vector.size(8) >= 8,
    }
}

/// `None` for what goes in memory: a misaligned field, or the vector of one `double`, as GCC has it.
fn classify(leaves: &[Leaf]) -> Option<SmallVec<[Piece; 2]>> {
    if leaves.iter().any(|leaf| leaf.offset % leaf.size != 0 || leaf.register == Register::Vector(Scalar::F64, 1)) {
        return None;
    }
    let is_whole_or_low = |leaf: &Leaf| is_float(leaf.register) && (leaf.size == 16 || leaf.offset < 8);
    match leaves.iter().find(|leaf| leaf.size == 16) {
        Some(&Leaf { register, .. }) if leaves.iter().all(is_whole_or_low) => {
            Some(smallvec![Piece { offset: 0, register, run: None }])
        }
        _ => Some([0, 8].into_iter().filter_map(|start| eightbyte(leaves, start)).collect()),
    }
}

/// The register for the 8 bytes at `start`, unless they are all padding.
fn eightbyte(leaves: &[Leaf], start: u64) -> Option<Piece> {
    let inside = || leaves.iter().filter(|leaf| leaf.offset < start + 8 && start < leaf.offset + leaf.size);
    let used = inside().map(|leaf| (leaf.offset + leaf.size - start).min(8)).max()?;
    let all_are = |scalar| inside().all(|leaf| leaf.register == Register::Scalar(scalar));
    let register = match inside().all(|leaf| is_float(leaf.register)) {
        true if used == 4 => Register::Scalar(Scalar::F32),
        true if all_are(Scalar::F32) => Register::Vector(Scalar::F32, 2),
        true => Register::Scalar(Scalar::F64),
        false if all_are(Scalar::Pointer) => Register::Scalar(Scalar::Pointer),
        false => integer(used),
    };
    Some(Piece { offset: start as u8, register, run: None })
}
