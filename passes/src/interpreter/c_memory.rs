//! Finds out whether an address outside the region can be touched, without touching it.
//!
//! The kernel reports a bad buffer where the processor would raise a signal, so one byte of each page is sent through
//! a pipe.

use super::memory::Access;
use rustc_hash::FxHashSet;
use std::io::{PipeReader, PipeWriter, Read};
use std::os::fd::AsRawFd;

/// No supported host has smaller pages.
const PAGE: u64 = 4096;

pub struct CMemory {
    reader: PipeReader,
    writer: PipeWriter,
    /// The pages that have passed since C last ran, and whether for writing.
    passed: FxHashSet<(u64, bool)>,
}

impl CMemory {
    pub fn new() -> Option<Self> {
        let (reader, writer) = std::io::pipe().ok()?;
        Some(Self { reader, writer, passed: FxHashSet::default() })
    }

    /// C has run, and may have unmapped anything.
    pub fn forget(&mut self) {
        if !self.passed.is_empty() {
            self.passed = FxHashSet::default();
        }
    }

    /// Whether the bytes from `first` to `last` allow the access.
    pub fn allows(&mut self, first: u64, last: u64, access: Access) -> bool {
        (first / PAGE..=last / PAGE).all(|page| {
            let key = (page, access == Access::Write);
            self.passed.contains(&key) || (self.probe(first.max(page * PAGE), access) && self.passed.insert(key))
        })
    }

    fn probe(&mut self, address: u64, access: Access) -> bool {
        // SAFETY: the kernel checks the buffer, and only reads it.
        if unsafe { libc::write(self.writer.as_raw_fd(), address as *const _, 1) } != 1 {
            return false;
        }
        // SAFETY: the kernel checks the buffer, and puts back the byte that it has just taken from there.
        if access == Access::Write && unsafe { libc::read(self.reader.as_raw_fd(), address as *mut _, 1) } == 1 {
            return true;
        }
        self.reader.read_exact(&mut [0]).is_ok() && access == Access::Read
    }
}
