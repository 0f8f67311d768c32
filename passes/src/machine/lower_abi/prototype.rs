//! How each parameter of a signature travels, and the questions that a convention answers to decide it.

use super::leaves::{LeafCache, Shapes};
use super::{aapcs64, system_v, wasm32, windows_x64};
use crate::Context;
use smallvec::{SmallVec, smallvec};
use sx_ir::{
    Arch, Class, Extension, Layout, Os, Passing, Piece, Register, Scalar, Signature, Target, Type, TypeKind, Types,
};

pub type Passings = SmallVec<[Passing; 2]>;

#[derive(Clone)]
pub struct Route {
    pub ty: Type,
    pub layout: Layout,
    /// None for an empty type.
    pub passings: Passings,
    /// Whether an empty parameter takes up a place all the same, whose contents mean nothing.
    pub has_placeholder: bool,
}

pub struct Prototype {
    pub params: Vec<Route>,
    pub result: Route,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Position {
    Result,
    Fixed,
    Variadic,
}

/// It is asked about the result and then each parameter in turn, so it may count registers.
pub trait Convention {
    /// Whether the sender widens this scalar, which is narrower than C's `int`.
    fn extends(&self, scalar: Scalar) -> bool;

    fn note_scalar_argument(&mut self, _scalar: Scalar) {}

    fn gives_empty_records_a_place(&self) -> bool {
        false
    }

    fn aggregate(&mut self, ty: Type, position: Position, shapes: &mut Shapes) -> Passings;
}

impl Prototype {
    pub fn of(function: Type, fixed: Option<u32>, context: &mut Context) -> Self {
        Self::for_target(&context.program.target, function, fixed, &context.program.types, &mut context.leaves)
    }

    pub fn for_target(
        target: &Target,
        function: Type,
        fixed: Option<u32>,
        types: &Types,
        cache: &mut LeafCache,
    ) -> Self {
        let convention: &mut dyn Convention = match (target.arch, target.os) {
            (Arch::X86_64, Os::Windows) => &mut windows_x64::WindowsX64 { follows_gcc: target.follows_gcc() },
            (Arch::X86_64, _) => &mut system_v::SystemV::new(target),
            (Arch::Aarch64, _) => &mut aapcs64::Aapcs64::new(target, fixed.is_some()),
            (Arch::Wasm32, _) => &mut wasm32::Wasm32,
        };
        let mut shapes = Shapes { types, cache };
        let mut route = |ty, position| {
            let passings = match types.class(ty) {
                Class::Nothing => Passings::new(),
                Class::Memory => convention.aggregate(ty, position, &mut shapes),
                Class::Scalar(scalar) => {
                    if position != Position::Result {
                        convention.note_scalar_argument(scalar);
                    }
                    smallvec![Passing::Scalar(scalar, extension(types, ty, scalar, convention))]
                }
            };
            let is_empty_record = passings.is_empty() && matches!(types.kind(ty), TypeKind::Struct | TypeKind::Union);
            let has_placeholder =
                is_empty_record && position != Position::Result && convention.gives_empty_records_a_place();
            Route { ty, layout: types.layout(ty), passings, has_placeholder }
        };
        let Signature { params, result } = types.signature(function).unwrap_or_else(|| Signature::new(&[], Type::VOID));
        let result = route(result, Position::Result);
        let position =
            |index| if fixed.is_some_and(|fixed| index >= fixed) { Position::Variadic } else { Position::Fixed };
        Self { params: params.iter().zip(0..).map(|(&ty, index)| route(ty, position(index))).collect(), result }
    }
}

fn extension(types: &Types, ty: Type, scalar: Scalar, convention: &dyn Convention) -> Extension {
    match types.int_shape(ty) {
        _ if !matches!(scalar, Scalar::Bool | Scalar::I8 | Scalar::I16) || !convention.extends(scalar) => {
            Extension::None
        }
        Some((true, _)) => Extension::Sign,
        _ => Extension::Zero,
    }
}

/// The whole of an aggregate in one register.
pub fn in_register(register: Register) -> Passings {
    smallvec![Passing::Piece(Piece { offset: 0, register, run: None })]
}

/// The general register for that many bytes.
pub fn integer(size: u64) -> Register {
    Register::Scalar(Scalar::holding(size * 8))
}

/// A result through the caller's memory, or else an argument as `argument` says.
pub fn in_memory(layout: Layout, position: Position, argument: Passing) -> Passings {
    smallvec![if position == Position::Result { Passing::Result(layout) } else { argument }]
}
