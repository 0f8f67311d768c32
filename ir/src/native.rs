//! The terminals of the last language, and the whole program that the back end takes.

use crate::languages::native;
use crate::print::show_by_display;
use crate::{DataId, Global, Instance, Layout, Room, Scalar, Symbol, ValueKind};
use rustc_hash::FxHashMap;
use std::fmt;

/// Everything that a program defines. Foreign functions and globals are declared where they are mentioned.
#[derive(Default)]
pub struct Reachable {
    /// In an executable, one of them has `Linkage::Export("main")`.
    pub functions: Vec<native::Tree>,
    pub globals: Vec<Global>,
    pub data: Vec<DataId>,
    /// The name that the linker knows each of those by.
    pub symbols: FxHashMap<Symbol, String>,
    /// In a library, the function to run when it is loaded.
    pub constructor: Option<Instance>,
    /// How many bytes the main thread needs for large variables, beyond the usual stack.
    pub extra_stack: u64,
    /// The constants that need whole pages to themselves, so that the runtime can make them read-only.
    pub paged_globals: Vec<Global>,
}

/// From this size on, the variables of a function are not left to the usual stack.
pub const LARGE_VARIABLE: u64 = 256 << 10;

impl native::Tree {
    /// How many bytes the function's variables take, if that is large, and otherwise 0.
    pub fn large_variables(&self) -> u64 {
        let slots = self.tables.slots.iter().map(|(_, slot)| slot);
        let alone: u64 = slots.filter(|slot| slot.room.is_none()).map(|slot| slot.layout.size).sum();
        let total = alone + self.rooms().values().map(|room| room.size).sum::<u64>();
        if total >= LARGE_VARIABLE { total } else { 0 }
    }

    /// The memory that each room needs to hold any of its slots.
    pub fn rooms(&self) -> FxHashMap<Room, Layout> {
        let mut rooms = FxHashMap::default();
        for (_, slot) in self.tables.slots.iter() {
            let Some(room) = slot.room else { continue };
            let Layout { size, align } = rooms.entry(room).or_insert(slot.layout);
            (*size, *align) = (slot.layout.size.max(*size), slot.layout.align.max(*align));
        }
        rooms
    }

    pub fn call_count(&self) -> usize {
        let instructions = self[self.root].iter().flat_map(|block| &self[block.insts]);
        instructions.filter(|&&inst| matches!(self[inst], native::Inst::CallC { .. })).count()
    }

    /// The symbols that the function mentions, perhaps more than once.
    pub fn symbols(&self) -> impl Iterator<Item = Symbol> {
        self.tables.values.iter().filter_map(|(_, value)| match value.kind {
            ValueKind::Symbol(symbol) => Some(symbol),
            _ => None,
        })
    }
}

/// How an operand travels between caller and callee.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Passing {
    Scalar(Scalar, Extension),
    /// Part of an aggregate, which the sender loads and the receiver stores.
    Piece(Piece),
    /// The call copies the aggregate to the stack. As a parameter, the operand is a slot, which becomes that copy.
    Stack(Layout),
    /// The address of a copy that the callee may change.
    /// As a parameter, the operand is a slot, which becomes that copy.
    Reference(Layout),
    /// The address where the callee leaves its result.
    Result(Layout),
}

/// How the sender fills the rest of a register that holds a narrow integer.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Extension {
    None,
    Zero,
    Sign,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Piece {
    pub offset: u8,
    pub register: Register,
    /// A number of consecutive registers, which spill to the stack together or not at all.
    pub run: Option<u8>,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Register {
    Scalar(Scalar),
    Vector(Scalar, u8),
    /// Two general registers, of which the first is an even one.
    AlignedPair,
}

impl Register {
    pub fn size(self, pointer_size: u64) -> u64 {
        match self {
            Self::Scalar(scalar) => scalar.size(pointer_size),
            Self::Vector(lane, count) => lane.size(pointer_size) * u64::from(count),
            Self::AlignedPair => 16,
        }
    }
}

impl Piece {
    /// The offset just past its last byte.
    pub fn end(self, pointer_size: u64) -> u64 {
        u64::from(self.offset) + self.register.size(pointer_size) * u64::from(self.run.unwrap_or(1))
    }
}

impl fmt::Display for Register {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Scalar(scalar) => scalar.fmt(out),
            Self::Vector(lane, count) => write!(out, "<{count} x {lane}>"),
            Self::AlignedPair => out.write_str("i128"),
        }
    }
}

impl fmt::Display for Passing {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Self::Scalar(scalar, Extension::None) => scalar.fmt(out),
            Self::Scalar(scalar, Extension::Zero) => write!(out, "zext {scalar}"),
            Self::Scalar(scalar, Extension::Sign) => write!(out, "sext {scalar}"),
            Self::Piece(Piece { offset, register, run: None }) => write!(out, "{register}@{offset}"),
            Self::Piece(Piece { offset, register, run: Some(run) }) => write!(out, "[{run} x {register}]@{offset}"),
            Self::Stack(layout) => write!(out, "stack[{}]", layout.size),
            Self::Reference(layout) => write!(out, "reference[{}]", layout.size),
            Self::Result(layout) => write!(out, "result[{}]", layout.size),
        }
    }
}

show_by_display!(Passing);
