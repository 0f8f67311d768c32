//! The address space of compile-time code: one mapping, whose pages cost nothing until they are touched.
//!
//! ```text
//! | stack | heap | marks, as long as both | owners |
//! ```
//!
//! A store of a pointer leaves a scrambled copy at the same place in the marks. A word holds a pointer for as long as
//! it agrees with its mark, so other stores need not clear anything.

use std::ptr;

/// The bytes that share an entry in the table of owners.
pub const GRANULE: u64 = 32;

const LARGEST: u64 = 1 << 30;
const SMALLEST: u64 = 1 << 22;

/// Where the region goes if that place is free, so that addresses are the same in every compilation.
const PREFERRED_ADDRESS: usize = 0x3a7c_9e00_0000;
/// Where a target with 32-bit pointers sees the region.
const NARROW_ORIGIN: u64 = 0x5e00_0000;
/// Its bytes differ, so a mark never agrees at a shifted position.
const SCRAMBLE: u64 = 0x9d3b_c5e1_a7f3_8bd9;

pub struct Region {
    host: *mut u8,
    /// The size of the stack and the heap together.
    pub capacity: u64,
    /// The address that compile-time code has for the first byte. With 64-bit pointers it is the real one.
    pub origin: u64,
    pub pointer_size: u64,
}

impl Default for Region {
    fn default() -> Self {
        Self { host: ptr::null_mut(), capacity: 0, origin: 0, pointer_size: 8 }
    }
}

impl Region {
    /// The largest region that leaves most of a limited address space to the rest of the compiler.
    pub fn reserve(pointer_size: u64) -> Option<Self> {
        let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
        // SAFETY: the call only fills in `limit`.
        unsafe { libc::getrlimit(libc::RLIMIT_AS, &mut limit) };
        let sizes = std::iter::successors(Some(LARGEST), |size| Some(size / 2)).take_while(|&size| size >= SMALLEST);
        sizes.filter(|&size| size <= limit.rlim_cur / 7).find_map(|capacity| Self::map(capacity, pointer_size))
    }

    fn map(capacity: u64, pointer_size: u64) -> Option<Self> {
        let access = libc::PROT_READ | libc::PROT_WRITE;
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;
        // SAFETY: without `MAP_FIXED` the address is a wish, and no existing mapping is replaced.
        let host = unsafe { libc::mmap(PREFERRED_ADDRESS as _, mapping_size(capacity), access, flags, -1, 0) };
        let origin = if pointer_size == 8 { host as u64 } else { NARROW_ORIGIN };
        (host != libc::MAP_FAILED).then(|| Self { host: host.cast(), capacity, origin, pointer_size })
    }

    pub fn stack_size(&self) -> u64 {
        self.capacity / 4
    }

    pub fn stack(&self) -> *mut u64 {
        self.host.cast()
    }

    #[inline]
    pub fn contains(&self, address: u64) -> bool {
        address.wrapping_sub(self.origin) < self.capacity
    }

    /// Whether a real address is anywhere in the mapping, its tables included.
    pub fn maps(&self, real: u64) -> bool {
        real.wrapping_sub(self.host as u64) < mapping_size(self.capacity) as u64
    }

    /// Where an address of the region really is.
    #[inline]
    pub fn real(&self, address: u64) -> *mut u8 {
        self.host.wrapping_add(address.wrapping_sub(self.origin) as usize)
    }

    /// The bytes at an address, if all of them are in the region.
    pub fn bytes(&self, address: u64, size: u64) -> &[u8] {
        if !self.contains(address) || size > self.capacity - (address - self.origin) {
            return &[];
        }
        // SAFETY: the range is in the mapping, and only a running routine writes there.
        unsafe { std::slice::from_raw_parts(self.real(address), size as usize) }
    }

    /// The little-endian integer of at most 8 bytes at an address of the region.
    pub fn integer(&self, address: u64, size: u64) -> u64 {
        self.bytes(address, size).iter().rev().fold(0, |bits, &byte| bits << 8 | u64::from(byte))
    }

    #[inline]
    fn owner_entry(&self, address: u64) -> *mut u32 {
        let owners = self.host.wrapping_add(2 * self.capacity as usize).cast::<u32>();
        owners.wrapping_add((address.wrapping_sub(self.origin) / GRANULE) as usize)
    }

    /// The number of the allocation whose block has this address, or 0.
    #[inline]
    pub fn owner(&self, address: u64) -> u32 {
        // SAFETY: the table has an entry for each granule of the region.
        if self.contains(address) { unsafe { *self.owner_entry(address) } } else { 0 }
    }

    /// Gives whole granules to an allocation, unless they are not all in the region.
    pub fn assign(&mut self, start: u64, size: u64, owner: u32) -> Option<()> {
        self.bytes(start, size).first()?;
        // SAFETY: the range is in the region, so its entries are in the table.
        unsafe { std::slice::from_raw_parts_mut(self.owner_entry(start), (size / GRANULE) as usize) }.fill(owner);
        Some(())
    }

    /// The marks of the bytes at `real`, which has none if it is C's.
    #[inline]
    fn marks(&self, real: *const u8) -> Option<*mut u8> {
        let offset = (real as u64).wrapping_sub(self.host as u64);
        (offset < self.capacity).then(|| self.host.wrapping_add((self.capacity + offset) as usize))
    }

    /// Records that `pointer` is stored at `real`.
    ///
    /// # Safety
    /// `real` must have room for a pointer of the target.
    #[inline]
    pub unsafe fn mark(&self, real: *mut u8, pointer: u64) {
        if let Some(marks) = self.marks(real) {
            // SAFETY: the marks have as much room as the bytes that they describe.
            unsafe { store(marks, self.pointer_size as u8, pointer ^ SCRAMBLE) };
        }
    }

    /// Copies bytes with their marks. The ranges may overlap.
    ///
    /// # Safety
    /// Both ranges must be accessible, and each wholly inside the region or outside it.
    #[inline]
    pub unsafe fn copy(&self, target: *mut u8, source: *const u8, size: usize) {
        // SAFETY: the caller vouches for the bytes, and their marks are as long.
        unsafe {
            ptr::copy(source, target, size);
            if let (Some(target), Some(source)) = (self.marks(target), self.marks(source)) {
                // Looking first keeps the marks of large arrays of numbers from ever taking up pages.
                if size <= 256 || !is_blank(std::slice::from_raw_parts(source, size)) {
                    ptr::copy(source, target, size);
                }
            }
        }
    }

    /// The addresses in a range where a pointer was stored and still is, in ascending order.
    pub fn marked(&self, start: u64, size: u64) -> Vec<u64> {
        let bytes = self.bytes(start, size);
        let Some(marks) = self.marks(bytes.as_ptr()) else { return Vec::new() };
        // SAFETY: `bytes` is in the region, and its marks are as long.
        let marks = unsafe { std::slice::from_raw_parts(marks, bytes.len()) };
        if is_blank(marks) {
            return Vec::new();
        }
        let width = self.pointer_size as usize;
        let agrees = |word: &[u8], mark: &[u8]| {
            word.iter().zip(mark).zip(SCRAMBLE.to_le_bytes()).all(|((byte, mark), key)| byte ^ mark == key)
        };
        let words = bytes.windows(width).zip(marks.windows(width)).zip(start..);
        words.filter(|((word, mark), _)| agrees(word, mark) && !is_blank(mark)).map(|(_, address)| address).collect()
    }
}

impl Drop for Region {
    fn drop(&mut self) {
        if !self.host.is_null() {
            // SAFETY: this is the mapping that `map` made, and the machine that used it is going too.
            unsafe { libc::munmap(self.host.cast(), mapping_size(self.capacity)) };
        }
    }
}

fn mapping_size(capacity: u64) -> usize {
    (2 * capacity + capacity / GRANULE * size_of::<u32>() as u64) as usize
}

fn is_blank(bytes: &[u8]) -> bool {
    bytes.chunks(256).all(|chunk| chunk.iter().fold(0, |all, byte| all | byte) == 0)
}

/// # Safety
/// `size` must be 1, 2, 4 or 8, and that many bytes must be readable.
#[inline(always)]
pub unsafe fn load(real: *const u8, size: u8) -> u64 {
    // SAFETY: the caller's promise.
    unsafe {
        if size == 8 {
            real.cast::<u64>().read_unaligned()
        } else if size == 1 {
            real.read().into()
        } else if size == 4 {
            real.cast::<u32>().read_unaligned().into()
        } else {
            real.cast::<u16>().read_unaligned().into()
        }
    }
}

/// # Safety
/// `size` must be 1, 2, 4 or 8, and that many bytes must be writable.
#[inline(always)]
pub unsafe fn store(real: *mut u8, size: u8, bits: u64) {
    // SAFETY: the caller's promise.
    unsafe {
        if size == 8 {
            real.cast::<u64>().write_unaligned(bits);
        } else if size == 1 {
            real.write(bits as u8);
        } else if size == 4 {
            real.cast::<u32>().write_unaligned(bits as u32);
        } else {
            real.cast::<u16>().write_unaligned(bits as u16);
        }
    }
}
