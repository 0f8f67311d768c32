//! Keeps the compiler from running out of stack, and owns up when it fails all the same.

use crate::Stop;
use crate::diagnostics::MessageFormat;
use std::backtrace::{Backtrace, BacktraceStatus};
use std::{panic, process, thread};

/// The passes recurse as deeply as the program nests. Only the pages that they touch take memory.
const STACK_SIZE: usize = 512 << 20;

pub fn on_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    thread::scope(|scope| {
        let thread = thread::Builder::new().name("compiler".into()).stack_size(STACK_SIZE);
        let running = thread.spawn_scoped(scope, work).unwrap_or_else(|cause| {
            eprintln!("error: cannot reserve {} MB of memory for the compiler's stack: {cause}", STACK_SIZE >> 20);
            process::exit(Stop::Failed as i32)
        });
        running.join().unwrap_or_else(|payload| panic::resume_unwind(payload))
    })
}

/// From now on a panic on any thread ends the process with an internal error.
pub fn report_panics(format: MessageFormat) {
    panic::set_hook(Box::new(move |panic| {
        let place = panic.location().map(|location| format!(" ({location})")).unwrap_or_default();
        let mut cause = format!("{}{place}", panic.payload_as_str().unwrap_or("a panic"));
        let backtrace = Backtrace::capture();
        if backtrace.status() == BacktraceStatus::Captured {
            cause += &format!("\n{backtrace}");
        }
        let message = internal_error(sx_passes::current_activity().as_deref(), &cause);
        process::exit(Stop::InternalError.because(message, format) as i32)
    }));
}

/// Ends the process without allocating.
pub fn out_of_memory() -> ! {
    let message = "error: the compiler has run out of memory\n";
    // SAFETY: the pointer and length describe `message`.
    unsafe {
        libc::write(libc::STDERR_FILENO, message.as_ptr().cast(), message.len());
        libc::_exit(Stop::Failed as i32)
    }
}

pub fn internal_error(activity: Option<&str>, cause: &str) -> String {
    let activity = activity.map(|activity| format!(" in {activity}")).unwrap_or_default();
    format!(
        "internal compiler error{activity}: {cause}\n\
         The fault is the compiler's own, not your program's. Please report it, with the program that led to it."
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn recursion_may_go_far_beyond_a_usual_stack() {
        fn descend(depth: u32) -> u32 {
            let frame = std::hint::black_box([1u8; 1024]);
            if depth == 0 { 0 } else { descend(depth - 1) + u32::from(frame[0]) }
        }
        assert_eq!(on_large_stack(|| descend(50_000)), 50_000);
    }

    /// The hook ends its process, so the test starts itself again to do the panicking.
    #[test]
    fn a_panic_is_an_internal_error() {
        if std::env::var_os("SX_TEST_PANICS").is_some() {
            report_panics(MessageFormat::Human);
            on_large_stack(|| panic!("no such local"));
        }
        let mut again = process::Command::new(std::env::current_exe().unwrap());
        let ended = again.arg("a_panic_is_an_internal_error").env("SX_TEST_PANICS", "1").output().unwrap();
        let stderr = String::from_utf8(ended.stderr).unwrap();
        assert_eq!(ended.status.code(), Some(70));
        assert!(stderr.starts_with("error: internal compiler error: no such local (src/crash.rs:"), "{stderr}");
        assert!(stderr.contains("The fault is the compiler's own"), "{stderr}");
    }
}
