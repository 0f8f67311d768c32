//! Makes the compiler live within a limit on its address space.

use std::ffi::{c_int, c_long};

/// `mi_option_arena_reserve`, which the crate does not name.
const ARENA_RESERVE: c_int = 23;
const SMALL_ARENA_KIB: c_long = 64 << 10;

unsafe extern "C" {
    fn mi_option_set(option: c_int, value: c_long);
}

/// Rust allocates before `main`, so the loader has to make this call.
// SAFETY: the section holds pointers to functions, and this one needs nothing to have been initialised.
#[unsafe(link_section = ".init_array.00001")]
#[used]
static BEFORE_ANY_ALLOCATION: extern "C" fn() = spare_address_space;

/// Both allocators reserve far more than they use, which under a limit leaves nothing for the other.
extern "C" fn spare_address_space() {
    let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
    // SAFETY: `limit` is a valid place for the result, and no other thread is allocating yet.
    unsafe {
        libc::getrlimit(libc::RLIMIT_AS, &mut limit);
        if limit.rlim_cur != libc::RLIM_INFINITY {
            mi_option_set(ARENA_RESERVE, SMALL_ARENA_KIB);
            #[cfg(target_env = "gnu")]
            libc::mallopt(libc::M_ARENA_MAX, 1);
        }
    }
}
