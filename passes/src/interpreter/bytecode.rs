//! The register code that the interpreter runs.
//!
//! A frame is an array of 64-bit registers:
//!
//! ```text
//! | constants | arguments | private slots | other registers |
//!             ^ register 0
//! ```
//!
//! An aggregate argument is the *real* address of bytes that the callee copies. The real address where an aggregate
//! result goes is one more argument, the last. A real address has been checked, and compile-time code never sees it.

use super::arithmetic::Width;
use super::memory::Access;
use std::cell::Cell;
use std::hash::{DefaultHasher, Hash, Hasher};
use sx_ir::{CastOp, Class, Global, Instance, Intrinsic, MachineOp, Signature, Span, Test, Type, Types};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Reg(pub i32);

/// How far a jump goes, in operations from the one after it.
pub type Distance = i32;

#[derive(Clone, Copy)]
pub struct Binary {
    pub dest: Reg,
    pub left: Reg,
    pub right: Reg,
}

#[derive(Clone, Copy)]
pub struct Fork {
    pub left: Reg,
    pub right: Reg,
    pub distance: Distance,
}

/// The address `base + index * stride`.
#[derive(Clone, Copy)]
pub struct Indexed {
    pub base: Reg,
    pub index: Reg,
    pub stride: u32,
}

#[derive(Clone, Copy)]
pub enum Op {
    Move {
        dest: Reg,
        source: Reg,
    },
    /// For a constant that is too rarely needed to be put into every frame.
    Constant {
        dest: Reg,
        low: u32,
        high: u32,
    },
    /// The address of a global that differs from run to run, or is C's.
    Global {
        dest: Reg,
        global: Global,
    },

    /// The commonest cases of `Arithmetic`.
    Add(Width, Binary),
    Subtract(Width, Binary),
    Multiply(Width, Binary),
    Arithmetic(MachineOp, Width, Binary),
    FloatFunction(Intrinsic, Width, Binary),
    Compare(Test, Width, Binary),
    Cast {
        op: CastOp,
        from: Width,
        to: Width,
        dest: Reg,
        source: Reg,
    },
    Select {
        condition: Reg,
        choice: Binary,
    },
    Element {
        width: Width,
        dest: Reg,
        address: Indexed,
    },

    Load {
        size: u8,
        dest: Reg,
        address: Indexed,
    },
    Store {
        size: u8,
        is_pointer: bool,
        source: Reg,
        address: Indexed,
    },
    /// `offset` counts bytes from register 0.
    LoadPrivate {
        size: u8,
        dest: Reg,
        offset: u32,
    },
    StorePrivate {
        size: u8,
        is_pointer: bool,
        source: Reg,
        offset: u32,
    },
    /// Checks a range, and gives its real address.
    Locate {
        access: Access,
        dest: Reg,
        address: Reg,
        size: Reg,
    },
    LocatePrivate {
        dest: Reg,
        offset: u32,
    },
    /// These three take real addresses.
    Copy {
        target: Reg,
        source: Reg,
        size: Reg,
    },
    Fill {
        target: Reg,
        byte: Reg,
        size: Reg,
    },
    Lanes {
        op: MachineOp,
        width: Width,
        count: u32,
        vectors: Binary,
    },
    /// Allocates a slot that is not private.
    Reserve {
        dest: Reg,
        size: Reg,
    },
    /// Ends the slots that were reserved last.
    Release {
        count: u32,
    },

    Jump {
        distance: Distance,
    },
    MoveAndJump {
        dest: Reg,
        source: Reg,
        distance: Distance,
    },
    /// Jumps if the test comes out as the `bool`. The other forks are its commonest cases.
    Fork(Test, Width, bool, Fork),
    ForkOnEqual(bool, Fork),
    ForkOnSignedLess(Width, bool, Fork),
    ForkOnUnsignedLess(bool, Fork),
    /// Skips to the `Jump` at the key's position in `Routine::keys[table]`, or to the one after them all.
    Switch {
        subject: Reg,
        table: u32,
    },
    Call {
        site: u32,
    },
    /// A call that takes the place of the current one.
    /// Where it cannot yet, it is an ordinary call, so a `Return` follows.
    TailCall {
        site: u32,
    },
    Return {
        source: Reg,
    },
    Unreachable,
}

#[derive(Clone, Copy)]
pub enum Callee {
    Direct(Instance),
    Pointer(Reg),
}

pub struct CallSite {
    pub callee: Callee,
    pub args: Box<[Reg]>,
    pub dest: Reg,
    pub signature: Type,
    pub fixed: Option<u32>,
    pub shape: Shape,
    /// The routine that was called from here last, or null, and the pointer that led to it.
    pub last: Cell<(*const Routine, u64)>,
}

pub struct Routine {
    pub instance: Instance,
    pub shape: Shape,
    pub ops: Vec<Op>,
    /// The place in the source of each operation.
    pub spans: Vec<Span>,
    /// The registers below 0, in the order that they lie in.
    pub constants: Vec<u64>,
    /// The number of registers from 0 up.
    pub registers: usize,
    pub calls: Vec<CallSite>,
    /// The keys of each switch, sorted.
    pub keys: Vec<Box<[u64]>>,
}

/// A digest of how a signature passes its values. Caller and callee must agree on it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Shape(u64);

impl Shape {
    pub fn of(types: &Types, function_type: Type) -> Self {
        let Signature { params, result } = signature(types, function_type);
        let mut hasher = DefaultHasher::new();
        for &ty in params.iter().filter(|&&ty| types.class(ty) != Class::Nothing).chain([&result]) {
            let class = types.class(ty);
            let is_float = matches!(class, Class::Scalar(scalar) if scalar.is_float());
            (class == Class::Memory, is_float, types.layout(ty).size).hash(&mut hasher);
        }
        Self(hasher.finish())
    }
}

pub fn signature(types: &Types, function_type: Type) -> Signature {
    types.signature(function_type).unwrap_or(Signature { params: &[], result: Type::VOID })
}

/// The types of the parameters that are passed at all.
pub fn passed(types: &Types, function_type: Type) -> impl Iterator<Item = Type> {
    signature(types, function_type).params.iter().copied().filter(|&ty| types.class(ty) != Class::Nothing)
}
