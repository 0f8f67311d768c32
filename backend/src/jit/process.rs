//! Hands the process over to a loaded program, in the state in which a built binary starts.

use std::ffi::{OsString, c_char, c_int};
use std::io::Write;
use std::os::fd::RawFd;
use std::os::unix::ffi::OsStrExt;
use std::ptr::null_mut;

/// A program in memory. It can be sent to another thread.
#[derive(Clone, Copy)]
pub struct Loaded(Entry);

#[derive(Clone, Copy)]
enum Entry {
    Main(usize),
    Executable(RawFd),
}

type Main = extern "C" fn(c_int, *mut *mut c_char) -> c_int;

impl Loaded {
    pub(super) fn in_this_process(main: usize) -> Self {
        Self(Entry::Main(main))
    }

    pub(super) fn executable(file: RawFd) -> Self {
        Self(Entry::Executable(file))
    }

    /// Runs the program and ends the process with its status. `args` starts with the program's name.
    ///
    /// Call it on the main thread, whose stack is the one that a built binary gets.
    pub fn run(self, args: &[OsString]) -> ! {
        let leaked = args.iter().map(|arg| [arg.as_bytes(), b"\0"].concat().leak().as_mut_ptr().cast());
        let argv = leaked.chain([null_mut()]).collect::<Vec<*mut c_char>>().leak();
        // A stdout that cannot be written is the program's to find out about.
        let _ = std::io::stdout().flush();
        reset_signals();
        match self.0 {
            // SAFETY: `load` found the program's C entry point there, and `argv` ends in null and is never freed.
            Entry::Main(address) => unsafe {
                let main = std::mem::transmute::<usize, Main>(address);
                libc::exit(main(args.len() as c_int, argv.as_mut_ptr()))
            },
            Entry::Executable(file) => {
                // SAFETY: null stands for every open stream, and `argv` ends in null.
                let cause = unsafe {
                    libc::fflush(null_mut());
                    super::executable::execute(file, argv.as_ptr().cast())
                };
                eprintln!("error: cannot start the program: {cause}");
                std::process::exit(1)
            }
        }
    }
}

/// Undoes Rust's start-up, which ignores a broken pipe and reports a stack overflow in its own words.
fn reset_signals() {
    // Some systems check the size even of a stack that is being switched off.
    let no_stack = libc::stack_t { ss_sp: null_mut(), ss_flags: libc::SS_DISABLE, ss_size: libc::SIGSTKSZ };
    // SAFETY: default dispositions run no code of ours, and nothing is running on the alternate stack.
    unsafe {
        for signal in [libc::SIGPIPE, libc::SIGSEGV, libc::SIGBUS] {
            libc::signal(signal, libc::SIG_DFL);
        }
        libc::sigaltstack(&no_stack, null_mut());
    }
}
