//! Thread-locals for code that the system's loader has never seen, and so has made no room for.

use std::alloc::{self, Layout};
use std::cell::Cell;
use std::ffi::c_void;
use std::ptr::null_mut;
use std::sync::LazyLock;

/// A thread's copy of one variable. The program holds pointers into it, so it is raw.
#[derive(Clone, Copy)]
struct Variable {
    address: *mut u8,
    layout: Layout,
}

/// One thread's variables, by the number of the global.
type Copies = Vec<Option<Variable>>;

thread_local! {
    /// It has no destructor, because `exit` runs those before the program's `atexit` handlers.
    static COPIES: Cell<*mut Copies> = const { Cell::new(null_mut()) };
}

/// Frees the copies when a thread other than the main one ends. Without a key they only leak.
static CLEANUP: LazyLock<Option<libc::pthread_key_t>> = LazyLock::new(|| {
    let mut key = 0;
    // SAFETY: `key` is writable, and only `Copies` are stored under it.
    (unsafe { libc::pthread_key_create(&mut key, Some(free_copies)) } == 0).then_some(key)
});

/// The running thread's copy of global number `index`, which starts as the `size` bytes at `template`.
///
/// # Safety
/// `template` must point to `size` bytes, and `align` must be a power of two.
pub unsafe extern "C" fn thread_copy(index: usize, template: *const u8, size: usize, align: usize) -> *mut u8 {
    // SAFETY: the pointer is null or this thread's own box.
    match unsafe { COPIES.get().as_ref() }.and_then(|copies| *copies.get(index)?) {
        Some(copy) => copy.address,
        // SAFETY: the caller vouches for the template and the alignment, and no type is too large for a layout.
        None => unsafe { add_copy(index, template, size, Layout::from_size_align_unchecked(size.max(1), align)) },
    }
}

/// # Safety
/// `template` must point to `size` bytes, and `layout` must have room for them and for at least one.
#[cold]
unsafe fn add_copy(index: usize, template: *const u8, size: usize, layout: Layout) -> *mut u8 {
    if COPIES.get().is_null() {
        COPIES.set(Box::into_raw(Box::default()));
        if let Some(key) = *CLEANUP {
            // SAFETY: the key was created, and is never deleted.
            unsafe { libc::pthread_setspecific(key, COPIES.get().cast()) };
        }
    }
    // SAFETY: the layout is not empty.
    let address = unsafe { alloc::alloc(layout) };
    if address.is_null() {
        alloc::handle_alloc_error(layout);
    }
    // SAFETY: the copy is new and large enough, and nothing else borrows this thread's box.
    let copies = unsafe {
        address.copy_from_nonoverlapping(template, size);
        &mut *COPIES.get()
    };
    copies.resize(copies.len().max(index + 1), None);
    copies[index] = Some(Variable { address, layout });
    address
}

unsafe extern "C" fn free_copies(copies: *mut c_void) {
    COPIES.set(null_mut());
    // SAFETY: `add_copy` allocated all of these, and the thread is ending.
    unsafe {
        Box::from_raw(copies.cast::<Copies>())
            .into_iter()
            .flatten()
            .for_each(|copy| alloc::dealloc(copy.address, copy.layout))
    };
}
