//! x86-64 everywhere but Windows: up to 16 bytes travel in registers, chosen for each 8 bytes by what is in them.
//! So does a wider vector, if the processor has registers for it.

use super::leaves::{Leaf, Shapes};
use super::prototype::{Convention, Passings, Position, in_memory, in_register, integer};
use smallvec::{SmallVec, smallvec};
use sx_ir::{Layout, Passing, Piece, Register, Scalar, Target, Type, TypeKind, Types};

const GENERAL_REGISTERS: usize = 6;
const FLOAT_REGISTERS: usize = 8;

pub struct SystemV {
    follows_gcc: bool,
    is_apple: bool,
    vector_register_size: u64,
    /// How many argument registers of each kind are taken.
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
        let largest = if position == Position::Variadic { 16 } else { self.vector_register_size };
        if let Some(pieces) = (layout.size <= largest).then(|| self.classify(ty, shapes)).flatten()
            && (position == Position::Result || self.take(pieces.iter().map(|piece| piece.register)))
        {
            return pieces.into_iter().map(Passing::Piece).collect();
        }
        if position == Position::Result {
            // clang leaves a bare vector to LLVM, which returns it in as many registers as that takes.
            if let Some(vector) = shapes.register(ty)
                && !self.follows_gcc
            {
                return in_register(vector);
            }
            self.note_scalar_argument(Scalar::Pointer);
        } else if self.general == GENERAL_REGISTERS && layout.size <= 8 {
            // An integer goes to the same place on the stack, and is cheaper to pass.
            return in_register(integer(layout.size));
        }
        in_memory(layout, position, Passing::Stack(Layout { align: layout.align.max(8), ..layout }))
    }
}

impl SystemV {
    pub fn new(target: &Target) -> Self {
        let (follows_gcc, is_apple) = (target.follows_gcc(), target.is_apple());
        Self { follows_gcc, is_apple, vector_register_size: target.vector_register_size, general: 0, float: 0 }
    }

    /// Takes all of these registers, or none.
    fn take(&mut self, registers: impl ExactSizeIterator<Item = Register>) -> bool {
        let count = registers.len();
        let floats = registers.filter(|&register| is_float(register)).count();
        let after = (self.general + count - floats, self.float + floats);
        let fits = after.0 <= GENERAL_REGISTERS && after.1 <= FLOAT_REGISTERS;
        if fits {
            (self.general, self.float) = after;
        }
        fits
    }

    /// `None` for what goes in memory.
    fn classify(&self, ty: Type, shapes: &mut Shapes) -> Option<SmallVec<[Piece; 2]>> {
        let size = shapes.types.layout(ty).size;
        let mut leaves = SmallVec::<[Leaf; 8]>::from_slice(&shapes.leaves(ty));
        if self.follows_gcc {
            leaves.extend(phantoms(ty, shapes)?);
        } else if has_field_beside_wide_vector(ty, shapes.types) {
            return None;
        }
        for leaf in &mut leaves {
            match leaf.register {
                _ if leaf.offset % leaf.size != 0 => return None,
                Register::Vector(Scalar::F64, 1) => return None,
                Register::Vector(Scalar::F32, 1) if self.follows_gcc => return None,
                Register::Vector(Scalar::I64, 1) if self.is_apple => leaf.register = Register::Scalar(Scalar::I64),
                _ => {}
            }
        }
        let is_in_one_register = leaves.iter().all(|leaf| is_float(leaf.register) && leaf.offset < 8);
        match leaves.iter().find(|leaf| leaf.size == size && size >= 16) {
            Some(&Leaf { register, .. }) if is_in_one_register => {
                Some(smallvec![Piece { offset: 0, register, run: None }])
            }
            _ if size > 16 => None,
            _ => Some([0, 8].into_iter().filter_map(|start| eightbyte(&leaves, start)).collect()),
        }
    }
}

/// clang keeps such a struct out of the registers even if that field has no bytes.
fn has_field_beside_wide_vector(ty: Type, types: &Types) -> bool {
    match types.kind(ty) {
        _ if types.layout(ty).size <= 16 => false,
        TypeKind::Array(_, element) => has_field_beside_wide_vector(element, types),
        kind => {
            let parts = types.parts(ty);
            (kind != TypeKind::Union && parts.len() > 1)
                || parts.iter().any(|part| has_field_beside_wide_vector(part.ty, types))
        }
    }
}

/// To GCC an empty array that starts within 8 bytes has one element, which counts as far as the end of those 8.
fn phantoms(ty: Type, shapes: &mut Shapes) -> Option<Vec<Leaf>> {
    let mut phantoms = Vec::new();
    for array in shapes.empty_arrays(ty).iter().filter(|array| array.offset % 8 != 0) {
        if array.offset % 8 + shapes.types.layout(array.element).size > 16 {
            return None;
        }
        let leaves = shapes.leaves(array.element);
        let placed = leaves.iter().map(|leaf| Leaf { offset: array.offset + leaf.offset, ..*leaf });
        phantoms.extend(placed.filter(|leaf| leaf.offset < array.offset.next_multiple_of(8)));
    }
    Some(phantoms)
}

fn is_float(register: Register) -> bool {
    match register {
        Register::Scalar(scalar) => scalar.is_float(),
        vector => vector.size(8) >= 8,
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
