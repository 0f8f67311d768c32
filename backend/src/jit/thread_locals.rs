//! Thread-locals for code that the system's loader has never seen, and so has made no room for.

use std::cell::Cell;
use std::ffi::c_void;
use std::ptr::null_mut;
use std::sync::LazyLock;

/// As aligned as any type asks.
#[derive(Clone, Copy)]
#[repr(align(16))]
struct Chunk(#[expect(dead_code, reason = "the program reads it")] [u8; 16]);

/// One thread's variables, by the number of the global. The program holds pointers into them, so they are raw.
type Copies = Vec<Option<*mut [Chunk]>>;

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
/// `template` must point to `size` bytes.
pub unsafe extern "C" fn thread_copy(index: usize, template: *const u8, size: usize) -> *mut u8 {
    // SAFETY: the pointer is null or this thread's own box.
    match unsafe { COPIES.get().as_ref() }.and_then(|copies| *copies.get(index)?) {
        Some(copy) => copy.cast(),
        // SAFETY: the caller vouches for the template.
        None => add_copy(index, unsafe { std::slice::from_raw_parts(template, size) }),
    }
}

#[cold]
fn add_copy(index: usize, template: &[u8]) -> *mut u8 {
    if COPIES.get().is_null() {
        COPIES.set(Box::into_raw(Box::default()));
        if let Some(key) = *CLEANUP {
            // SAFETY: the key was created, and is never deleted.
            unsafe { libc::pthread_setspecific(key, COPIES.get().cast()) };
        }
    }
    let copy = Box::into_raw(vec![Chunk([0; 16]); template.len().div_ceil(16)].into_boxed_slice());
    // SAFETY: the copy is new and large enough, and nothing else borrows this thread's box.
    let copies = unsafe {
        copy.cast::<u8>().copy_from_nonoverlapping(template.as_ptr(), template.len());
        &mut *COPIES.get()
    };
    copies.resize(copies.len().max(index + 1), None);
    copies[index] = Some(copy);
    copy.cast()
}

unsafe extern "C" fn free_copies(copies: *mut c_void) {
    COPIES.set(null_mut());
    // SAFETY: `add_copy` boxed all of these, and the thread is ending.
    unsafe { Box::from_raw(copies.cast::<Copies>()).into_iter().flatten().for_each(|copy| drop(Box::from_raw(copy))) };
}
