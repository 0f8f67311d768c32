//! For Rust's allocations only: `malloc` stays C's, for LLVM and for a program under `sx run`.

use mimalloc::MiMalloc;
use std::alloc::{GlobalAlloc, Layout};

#[global_allocator]
static ALLOCATOR: StopsWhenFull = StopsWhenFull;

/// Given null, Rust would abort.
struct StopsWhenFull;

#[inline]
fn granted(memory: *mut u8) -> *mut u8 {
    if memory.is_null() { sx::out_of_memory() } else { memory }
}

// SAFETY: each call goes to mimalloc as it is, and `out_of_memory` neither allocates nor unwinds.
unsafe impl GlobalAlloc for StopsWhenFull {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        granted(unsafe { MiMalloc.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        granted(unsafe { MiMalloc.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, new_size: usize) -> *mut u8 {
        // SAFETY: the caller's promise.
        granted(unsafe { MiMalloc.realloc(memory, layout, new_size) })
    }

    #[inline]
    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise.
        unsafe { MiMalloc.dealloc(memory, layout) }
    }
}

/// C++'s `std::get_new_handler`, which `new` asks when it fails. mimalloc has a weak one that hides the real one and
/// always gives null, so that LLVM's `new` would throw into Rust whatever handler had been set.
// SAFETY: the signature is that of <new>, and the handler does not return.
#[unsafe(export_name = "_ZSt15get_new_handlerv")]
extern "C" fn get_new_handler() -> extern "C" fn() {
    extern "C" fn stop() {
        sx::out_of_memory()
    }
    stop
}
