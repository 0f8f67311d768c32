//! Makes a signal such as Ctrl-C wait until the scratch files are gone, and then end the process as it would have.

use libc::c_int;
use std::io::{self, ErrorKind, PipeReader, Read};
use std::os::fd::AsRawFd;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicI32, Ordering};
use std::sync::{Mutex, PoisonError};

const SIGNALS: [c_int; 4] = [libc::SIGINT, libc::SIGTERM, libc::SIGHUP, libc::SIGQUIT];

/// How often a thread that waits for a child looks whether another thread has received a signal.
const POLL_MILLISECONDS: c_int = 50;

/// The signal that is waiting, or 0.
static RECEIVED: AtomicI32 = AtomicI32::new(0);

struct Delay {
    /// How many calls of `before_any_interrupt` are in progress.
    users: usize,
    caught: Vec<c_int>,
}

static DELAY: Mutex<Delay> = Mutex::new(Delay { users: 0, caught: Vec::new() });

/// Runs `work` to its end, its destructors included, before a signal that arrives meanwhile takes effect.
pub fn before_any_interrupt<T>(work: impl FnOnce() -> T) -> T {
    let delay = || DELAY.lock().unwrap_or_else(PoisonError::into_inner);
    delay().begin();
    let result = work();
    delay().end();
    result
}

impl Delay {
    fn begin(&mut self) {
        self.users += 1;
        // A signal that is ignored, as under `nohup`, or that has a handler does not end the process.
        for signal in SIGNALS.into_iter().filter(|&signal| has_default_action(signal)) {
            // SAFETY: the handler only stores to an atomic.
            unsafe { libc::signal(signal, note as *const () as usize) };
            self.caught.push(signal);
        }
    }

    fn end(&mut self) {
        self.users -= 1;
        if self.users > 0 {
            return;
        }
        for signal in self.caught.drain(..) {
            // SAFETY: the default action runs no code of ours.
            unsafe { libc::signal(signal, libc::SIG_DFL) };
        }
        if let Some(signal) = received() {
            // SAFETY: as above.
            unsafe { libc::raise(signal) };
        }
    }
}

extern "C" fn note(signal: c_int) {
    RECEIVED.store(signal, Ordering::Relaxed);
}

fn received() -> Option<c_int> {
    Some(RECEIVED.load(Ordering::Relaxed)).filter(|&signal| signal != 0)
}

fn has_default_action(signal: c_int) -> bool {
    // SAFETY: all zeros are a valid action, and without a new one the call only reads.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_DFL
    }
}

/// Runs `command`, and returns how it ended and what it wrote to either stream. A delayed signal is passed on to it.
pub fn run_until_interrupt(command: &mut Command) -> io::Result<(ExitStatus, Vec<u8>)> {
    let (reader, writer) = io::pipe()?;
    let child = command.stdin(Stdio::null()).stdout(writer.try_clone()?).stderr(writer).spawn();
    // The command's own copies would keep the pipe open.
    command.stdout(Stdio::null()).stderr(Stdio::null());
    let mut child = child?;
    let output = read_until_interrupt(reader);
    if let Some(signal) = received() {
        // SAFETY: the child has not been waited for, so the id is still its own.
        unsafe { libc::kill(child.id() as libc::pid_t, signal) };
    }
    Ok((child.wait()?, output?))
}

fn read_until_interrupt(mut reader: PipeReader) -> io::Result<Vec<u8>> {
    let (mut output, mut buffer) = (Vec::new(), [0; 4096]);
    let mut wanted = libc::pollfd { fd: reader.as_raw_fd(), events: libc::POLLIN, revents: 0 };
    while received().is_none() {
        // SAFETY: the list has one element, and its descriptor is open.
        if unsafe { libc::poll(&mut wanted, 1, POLL_MILLISECONDS) } > 0 {
            match reader.read(&mut buffer)? {
                0 => return Ok(output),
                count => output.extend(&buffer[..count]),
            }
        }
    }
    Err(ErrorKind::Interrupted.into())
}
