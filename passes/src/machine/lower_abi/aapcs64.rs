//! 64-bit Arm: up to four floats or vectors of one kind travel in float registers, anything else up to 16 bytes in
//! general ones, and the rest by reference.

use super::leaves::{Leaf, Shapes};
use super::prototype::{Convention, Passings, Position, in_memory, in_register, integer};
use smallvec::smallvec;
use sx_ir::{Os, Passing, Piece, Register, Scalar, Target, Type, TypeKind};

const GENERAL_REGISTERS: usize = 8;

pub struct Aapcs64 {
    /// Apple's variation. Its other one, varargs on the stack, is LLVM's to apply.
    extends_narrow_integers: bool,
    /// Windows has no float registers for any argument of a variadic function.
    has_float_arguments: bool,
    follows_gcc: bool,
    /// How many general argument registers are taken.
    general: usize,
}

impl Convention for Aapcs64 {
    fn extends(&self, _: Scalar) -> bool {
        self.extends_narrow_integers
    }

    fn note_scalar_argument(&mut self, scalar: Scalar) {
        self.general += usize::from(!scalar.is_float());
    }

    fn aggregate(&mut self, ty: Type, position: Position, shapes: &mut Shapes) -> Passings {
        let passings = self.classify(ty, position, shapes);
        for &passing in passings.iter().filter(|_| position != Position::Result) {
            self.general = match passing {
                Passing::Piece(Piece { register: Register::AlignedPair, .. }) => self.general.next_multiple_of(2) + 2,
                Passing::Piece(Piece { register: Register::Scalar(scalar), run, .. }) if !scalar.is_float() => {
                    self.general + usize::from(run.unwrap_or(1))
                }
                Passing::Reference(_) => self.general + 1,
                _ => self.general,
            };
        }
        passings
    }
}

impl Aapcs64 {
    pub fn new(target: &Target, is_variadic: bool) -> Self {
        let has_float_arguments = !(is_variadic && target.os == Os::Windows);
        Self {
            extends_narrow_integers: target.is_apple(),
            has_float_arguments,
            follows_gcc: target.follows_gcc(),
            general: 0,
        }
    }

    /// A vector of less than 8 bytes, of which the convention says nothing.
    fn tiny_vector(&self, vector: Register, position: Position) -> Passings {
        let as_integer = in_register(Register::Scalar(Scalar::I32));
        match (position, vector) {
            (Position::Result, _) if self.follows_gcc => as_integer,
            (Position::Result, _) => in_register(vector),
            // GCC puts it on the stack, and gives up the general registers that are left. Copies of it fill those.
            (_, Register::Vector(Scalar::F32, _)) if self.follows_gcc => {
                smallvec![as_integer[0]; GENERAL_REGISTERS.saturating_sub(self.general) + 1]
            }
            _ => as_integer,
        }
    }

    fn classify(&self, ty: Type, position: Position, shapes: &mut Shapes) -> Passings {
        let layout = shapes.types.layout(ty);
        let run = |register, count| smallvec![Passing::Piece(Piece { offset: 0, register, run: Some(count) })];
        match shapes.register(ty) {
            Some(vector) if matches!(layout.size, 8 | 16) => return in_register(vector),
            Some(vector) if layout.size < 8 => return self.tiny_vector(vector, position),
            _ => {}
        }
        if self.follows_gcc
            && matches!(layout.size, 8 | 16)
            && let Some(vector) = wrapped_vector(ty, shapes)
        {
            return run(vector, 1);
        }
        if layout.size <= 64
            && (self.has_float_arguments || position == Position::Result)
            && let Some((register, count)) = homogeneous(&shapes.leaves(ty), layout.size)
            // An empty array makes it mixed, but clang does not look into an empty record.
            && shapes.empty_arrays(ty).iter().all(|array| array.is_in_empty_record && !self.follows_gcc)
        {
            return run(register, count);
        }
        if layout.size > 16 {
            return in_memory(layout, position, Passing::Reference(layout));
        }
        let is_pointer = |leaf: &Leaf| leaf.register == Register::Scalar(Scalar::Pointer);
        let word =
            Register::Scalar(if shapes.leaves(ty).iter().all(is_pointer) { Scalar::Pointer } else { Scalar::I64 });
        match layout.size {
            _ if layout.align == 16 => in_register(Register::AlignedPair),
            ..8 if position == Position::Result => in_register(integer(layout.size)),
            ..=8 => in_register(word),
            _ => run(word, 2),
        }
    }
}

/// GCC takes a struct that one vector fills for that vector, whatever empty members it has.
fn wrapped_vector(ty: Type, shapes: &Shapes) -> Option<Register> {
    let types = shapes.types;
    match (types.kind(ty), &shapes.members(ty)[..]) {
        (TypeKind::Vector(..), _) => shapes.register(ty),
        (TypeKind::Union, _) => None,
        (_, &[(_, only)]) if types.layout(only).size == types.layout(ty).size => wrapped_vector(only, shapes),
        _ => None,
    }
}

/// The register and count, if the leaves are alike and leave no padding. Vectors of one size are alike.
fn homogeneous(leaves: &[Leaf], size: u64) -> Option<(Register, u8)> {
    let first = leaves.first()?;
    let is_alike = |leaf: &Leaf| match (first.register, leaf.register) {
        (Register::Scalar(scalar), other) => scalar.is_float() && other == first.register,
        (_, Register::Vector(..)) => leaf.size == first.size && matches!(leaf.size, 8 | 16),
        _ => false,
    };
    let count = size / first.size;
    let is_dense = (0..count).all(|index| leaves.iter().any(|leaf| leaf.offset == index * first.size));
    (count <= 4 && is_dense && leaves.iter().all(is_alike)).then_some((first.register, count as u8))
}
