//! Notices when code looks at the number of an address, which would be another at run time.
//!
//! What stays true wherever memory lies is allowed: moving a pointer, testing two for equality, measuring within one
//! allocation, and reading the low bits that its alignment fixes.

use super::arithmetic::Width;
use super::bytecode::{Binary, Fork, Op, Reg};
use super::memory::Memory;
use rustc_hash::FxHashSet;
use sx_ir::{CastOp, MachineOp, Test};

/// Every allocation starts at a multiple of this, here and at run time.
const KNOWN_ALIGN: u64 = 16;
/// No system puts memory below this, so every address compares alike with such a number.
const LOWEST_ADDRESS: u64 = 4096;

#[derive(Default)]
pub struct Watch {
    /// The allocations that have had a pointer turned into a number.
    exposed: FxHashSet<u64>,
}

impl Watch {
    /// Whether the result of `op` depends on where some memory lies. `get` reads one of its registers.
    pub fn sees_address(&mut self, op: Op, memory: &Memory, get: impl Fn(Reg) -> u64) -> bool {
        let operands = |Binary { left, right, .. }| [get(left), get(right)];
        let sides = |Fork { left, right, .. }| [get(left), get(right)];
        match op {
            Op::Cast { op: CastOp::PointerToInt, source, .. } => {
                self.exposed.insert(memory.at(get(source)).start);
                false
            }
            Op::Cast { op: CastOp::Truncate, to, source, .. } => {
                u64::from(to.bytes()) < memory.region.pointer_size && self.is_address(memory, get(source))
            }
            Op::Cast { op: CastOp::SignedToFloat | CastOp::UnsignedToFloat, source, .. } => {
                self.is_address(memory, get(source))
            }
            Op::Add(_, binary) => operands(binary).iter().all(|&bits| self.is_address(memory, bits)),
            Op::Subtract(_, binary) => {
                self.is_address(memory, get(binary.right)) && are_apart(memory, operands(binary))
            }
            Op::Multiply(_, binary) => self.any_address(memory, operands(binary)),
            Op::Arithmetic(op, width, binary) => {
                !is_about_alignment(op, width, operands(binary)) && self.any_address(memory, operands(binary))
            }
            Op::Compare(test, _, binary) => is_ordering(test) && self.orders_addresses(memory, operands(binary)),
            Op::Fork(test, .., fork) => is_ordering(test) && self.orders_addresses(memory, sides(fork)),
            Op::ForkOnSignedLess(.., fork) | Op::ForkOnUnsignedLess(_, fork) => {
                self.orders_addresses(memory, sides(fork))
            }
            Op::Load { size, address, .. } => {
                let place = get(address.base).wrapping_add(get(address.index).wrapping_mul(address.stride.into()));
                size < 8 && is_inside_address(memory, place)
            }
            // Private slots lie among the registers.
            Op::LoadPrivate { offset, .. } if !offset.is_multiple_of(8) => {
                memory.region.pointer_size == 8 && memory.region.contains(get(Reg(offset as i32 / 8)))
            }
            _ => false,
        }
    }

    fn is_address(&self, memory: &Memory, bits: u64) -> bool {
        // Plain numbers fall within a 32-bit region all the time, so there it takes a cast for one to count.
        let is_unmistakable = memory.region.pointer_size == 8;
        memory.region.contains(bits) && (is_unmistakable || self.exposed.contains(&memory.at(bits).start))
    }

    fn any_address(&self, memory: &Memory, operands: [u64; 2]) -> bool {
        operands.iter().any(|&bits| self.is_address(memory, bits))
    }

    fn orders_addresses(&self, memory: &Memory, sides: [u64; 2]) -> bool {
        self.any_address(memory, sides) && sides.iter().all(|&side| side >= LOWEST_ADDRESS) && are_apart(memory, sides)
    }
}

fn are_apart(memory: &Memory, [left, right]: [u64; 2]) -> bool {
    memory.at(left).start != memory.at(right).start
}

fn is_ordering(test: Test) -> bool {
    matches!(test, Test::SignedLess | Test::SignedLessOrEqual | Test::UnsignedLess | Test::UnsignedLessOrEqual)
}

fn is_about_alignment(op: MachineOp, width: Width, [left, right]: [u64; 2]) -> bool {
    match op {
        MachineOp::And => [left, right].iter().any(|&mask| mask < KNOWN_ALIGN || width.wrap(!mask) < KNOWN_ALIGN),
        MachineOp::Or => left.min(right) < KNOWN_ALIGN,
        MachineOp::SignedRemainder | MachineOp::UnsignedRemainder => KNOWN_ALIGN.is_multiple_of(right),
        _ => false,
    }
}

/// Whether `place` is past the start of a stored address. A small value at its start may just have been put over it.
fn is_inside_address(memory: &Memory, place: u64) -> bool {
    let region = &memory.region;
    region.pointer_size == 8 && !place.is_multiple_of(8) && region.contains(region.integer(place & !7, 8))
}
