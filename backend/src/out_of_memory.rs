//! What LLVM does when it gets no more memory. By itself it throws, or aborts. Its C interface has no say in this.

use std::ffi::{c_char, c_void};

unsafe extern "C" {
    #[link_name = "_ZN4llvm31install_bad_alloc_error_handlerEPFvPvPKcbES0_"]
    fn install_bad_alloc_error_handler(handler: extern "C" fn(*mut c_void, *const c_char, bool), data: *mut c_void);

    #[link_name = "_ZN4llvm33install_out_of_memory_new_handlerEv"]
    fn install_out_of_memory_new_handler();
}

/// Call it once. `stop` must not allocate.
pub fn on_out_of_memory(stop: fn() -> !) {
    extern "C" fn handler(stop: *mut c_void, _: *const c_char, _: bool) {
        // SAFETY: LLVM hands back the data that it was given below.
        unsafe { std::mem::transmute::<*mut c_void, fn() -> !>(stop)() }
    }
    // SAFETY: the declarations match llvm/Support/ErrorHandling.h, and `handler` never returns.
    unsafe {
        install_bad_alloc_error_handler(handler, stop as *mut c_void);
        install_out_of_memory_new_handler();
    }
}
