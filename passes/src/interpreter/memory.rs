//! Allocations, and the check of every access against them.
//!
//! An allocation sits at the start of a block, which ends in a red zone. A block keeps its size and its number for
//! ever, and waits in quarantine before it is used again, so that a stale pointer finds it dead.

use super::Purpose;
use super::c_memory::CMemory;
use super::region::{GRANULE, Region};
use std::collections::VecDeque;
use sx_ir::{Global, Symbol};

const RED_ZONE: u64 = 16;
/// How many dead blocks of one size wait at most, and how many bytes.
const QUARANTINE_BLOCKS: u64 = 1024;
const QUARANTINE_BYTES: u64 = 1 << 20;
/// The region has room for one allocation for every so many bytes, which bounds the size of their table.
const BYTES_PER_ALLOCATION: u64 = 128;

/// How far a run is trusted, or must be for some access.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
pub enum Trust {
    #[default]
    Local,
    Automatic,
    Required,
    Explicit,
    /// No run has it.
    Unreachable,
}

impl From<Purpose> for Trust {
    fn from(purpose: Purpose) -> Self {
        match purpose {
            Purpose::Explicit => Self::Explicit,
            Purpose::Required => Self::Required,
            Purpose::Automatic | Purpose::Initial => Self::Automatic,
            Purpose::Local => Self::Local,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    Read,
    Write,
}

/// The trust that each kind of access needs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Rights {
    pub read: Trust,
    pub write: Trust,
}

impl Rights {
    pub const OPEN: Self = Self { read: Trust::Local, write: Trust::Local };
    pub const READ_ONLY: Self = Self { read: Trust::Local, write: Trust::Unreachable };
    pub const CLOSED: Self = Self { read: Trust::Unreachable, write: Trust::Unreachable };

    #[inline(always)]
    pub fn allow(self, access: Access, trust: Trust) -> bool {
        trust >= if access == Access::Read { self.read } else { self.write }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// Allocation 0, which owns every address that no other does.
    Nowhere,
    Heap,
    Freed,
    Slot,
    DeadSlot,
    /// A global is `Rights::CLOSED` until it has its initial value.
    Symbol(Symbol),
    /// One run's copy of a thread-local of the library.
    ThreadLocal(Global),
    /// Stands for an address of C's that the target's pointers are too narrow to hold.
    Handle,
}

#[derive(Clone, Copy)]
pub struct Allocation {
    pub start: u64,
    pub size: u64,
    pub kind: Kind,
    pub rights: Rights,
    /// Whether C got a pointer into it, and so may have moved pointers without their marks.
    pub is_shared_with_c: bool,
}

impl Allocation {
    const NOWHERE: Self =
        Self { start: 0, size: 0, kind: Kind::Nowhere, rights: Rights::CLOSED, is_shared_with_c: false };

    #[inline(always)]
    pub fn holds(&self, address: u64, size: u64) -> bool {
        let offset = address.wrapping_sub(self.start);
        offset <= self.size && size <= self.size - offset
    }
}

/// An attempt to reach `size` bytes at `address`, which was computed from the pointer `base`.
#[derive(Clone, Copy)]
pub struct Reach {
    pub base: u64,
    pub address: u64,
    pub size: u64,
    pub access: Access,
}

impl Reach {
    pub fn new(address: u64, size: u64, access: Access) -> Self {
        Self { base: address, address, size, access }
    }
}

#[derive(Default)]
pub struct Memory {
    pub region: Region,
    /// That of the innermost run.
    pub trust: Trust,
    /// Present once C has been called.
    pub of_c: Option<CMemory>,
    allocations: Vec<Allocation>,
    /// The dead blocks of each size class, oldest first.
    dead: Vec<VecDeque<u32>>,
    /// The address where the next new block goes.
    frontier: u64,
}

impl Memory {
    /// Maps the region, if this is the first run.
    pub fn prepare(&mut self, pointer_size: u64) -> Option<()> {
        if self.allocations.is_empty() {
            self.region = Region::reserve(pointer_size)?;
            self.frontier = self.region.origin + self.region.stack_size();
            self.allocations.push(Allocation::NOWHERE);
            self.dead.resize_with(size_class(self.region.capacity).0 + 1, VecDeque::new);
        }
        Some(())
    }

    /// The address of `size` new bytes of zero.
    pub fn allocate(&mut self, size: u64, kind: Kind, rights: Rights) -> Option<u64> {
        if size > self.region.capacity {
            return None;
        }
        let (class, block_size) = size_class(size);
        let waiting = self.dead[class].len() as u64;
        let is_due = waiting > 1 && (waiting > QUARANTINE_BLOCKS || waiting * block_size > QUARANTINE_BYTES);
        let fresh = if is_due { None } else { self.new_block(block_size) };
        let number = fresh.or_else(|| self.dead[class].pop_front())?;
        let allocation = &mut self.allocations[number as usize];
        *allocation = Allocation { start: allocation.start, size, kind, rights, is_shared_with_c: false };
        if fresh.is_none() {
            // SAFETY: the block is in the region, and is larger than `size`.
            unsafe { self.region.real(allocation.start).write_bytes(0, size as usize) };
        }
        Some(allocation.start)
    }

    fn new_block(&mut self, size: u64) -> Option<u32> {
        let number = self.allocations.len() as u32;
        if u64::from(number) >= self.region.capacity / BYTES_PER_ALLOCATION {
            return None;
        }
        self.allocations.try_reserve(1).ok()?;
        self.region.assign(self.frontier, size, number)?;
        self.allocations.push(Allocation { start: self.frontier, ..Allocation::NOWHERE });
        self.frontier += size;
        Some(number)
    }

    /// Ends the live allocation at `start`. `kind` says what it has become.
    pub fn release(&mut self, start: u64, kind: Kind) {
        let number = self.region.owner(start);
        let allocation = &mut self.allocations[number as usize];
        (allocation.kind, allocation.rights) = (kind, Rights::CLOSED);
        self.dead[size_class(allocation.size).0].push_back(number);
    }

    /// The allocation whose block has this address.
    #[inline(always)]
    pub fn at(&self, address: u64) -> &Allocation {
        self.allocations.get(self.region.owner(address) as usize).unwrap_or(&Allocation::NOWHERE)
    }

    pub fn at_mut(&mut self, address: u64) -> &mut Allocation {
        &mut self.allocations[self.region.owner(address) as usize]
    }

    /// The allocation that an access is meant for: that of its base, unless the base has itself strayed.
    pub fn aim(&self, reach: Reach) -> Allocation {
        let of_base = self.at(reach.base);
        *if of_base.kind != Kind::Nowhere && of_base.holds(reach.base, 0) { of_base } else { self.at(reach.address) }
    }

    /// Where the bytes really are, if the run may have them.
    #[inline(always)]
    pub fn locate(&mut self, reach: Reach) -> Option<*mut u8> {
        if self.admits(self.at(reach.base), reach) {
            return Some(self.region.real(reach.address));
        }
        self.locate_unusual(reach.base, reach.address, reach.size, reach.access)
    }

    #[inline(always)]
    fn admits(&self, allocation: &Allocation, reach: Reach) -> bool {
        allocation.holds(reach.address, reach.size) && allocation.rights.allow(reach.access, self.trust)
    }

    /// It takes the parts of a `Reach`, so that the usual path need not build one in memory.
    #[cold]
    fn locate_unusual(&mut self, base: u64, address: u64, size: u64, access: Access) -> Option<*mut u8> {
        let reach = Reach { base, address, size, access };
        if size == 0 {
            return Some(self.region.stack().cast());
        }
        let allocation = self.aim(reach);
        if allocation.kind != Kind::Nowhere {
            return self.admits(&allocation, reach).then(|| self.region.real(address));
        }
        (self.trust != Trust::Automatic && self.is_of_c(address, size, access)).then_some(address as *mut u8)
    }

    /// Whether these bytes are outside the region, and C could reach them.
    pub fn is_of_c(&mut self, address: u64, size: u64, access: Access) -> bool {
        let Some(last) = address.checked_add(size.saturating_sub(1)) else { return false };
        let is_outside = !self.region.maps(address) && !self.region.maps(last);
        is_outside && self.of_c.as_mut().is_some_and(|memory| memory.allows(address, last, access))
    }
}

/// The class and size of the block for `size` bytes. Sizes go up in four steps for every doubling.
#[inline]
fn size_class(size: u64) -> (usize, u64) {
    let last_granule = (size + RED_ZONE - 1) / GRANULE;
    let shift = (last_granule | 4).ilog2() - 2;
    let steps = last_granule >> shift;
    (4 * shift as usize + steps as usize, ((steps + 1) << shift) * GRANULE)
}
