//! Leaves a C function that will not return: one that crashes, or whose callback into sx has failed.
//!
//! Whatever C was holding is leaked. The compilation is about to end with an error, so that does no harm.

use cee_scape::{SigJmpBuf, call_with_sigsetjmp, siglongjmp};
use libc::c_int;
use std::cell::Cell;
use std::ops::ControlFlow;
use std::sync::OnceLock;
use sx_passes::Callback;

const CRASHES: [(c_int, &str); 5] = [
    (libc::SIGSEGV, "invalid memory access"),
    (libc::SIGBUS, "invalid memory access"),
    (libc::SIGFPE, "division by zero"),
    (libc::SIGILL, "illegal instruction"),
    (libc::SIGABRT, "it called `abort`"),
];

/// What the jump carries when it is no signal's number.
const ABANDONED: c_int = -1;

#[derive(Clone, Copy)]
struct Guarded {
    exit: SigJmpBuf,
    /// Points to a `&mut Callback`.
    callback: *mut (),
}

thread_local! {
    /// Set only while C itself runs, so that a jump never passes over the interpreter's frames.
    static RUNNING: Cell<Option<Guarded>> = const { Cell::new(None) };
}

static EARLIER_ACTIONS: OnceLock<[libc::sigaction; CRASHES.len()]> = OnceLock::new();

/// Runs `call`, during which C can reach `callback`. Being `Copy`, it has nothing that a jump could fail to drop.
pub fn guard(mut callback: &mut Callback, call: impl FnOnce() + Copy) -> Result<(), &'static str> {
    EARLIER_ACTIONS.get_or_init(|| CRASHES.map(|(signal, _)| catch(signal)));
    let callback = (&raw mut callback).cast();
    let outcome = call_with_sigsetjmp(false, move |exit| {
        RUNNING.set(Some(Guarded { exit, callback }));
        call();
        0
    });
    RUNNING.set(None);
    match CRASHES.iter().find(|&&(signal, _)| signal == outcome) {
        Some(&(_, reason)) => Err(reason),
        None if outcome == ABANDONED => Err("its callback failed"),
        None => Ok(()),
    }
}

/// Hands `work` the callback of the guarded call that this thread is in, if it is in one.
///
/// # Safety
/// No frame between that call and this one may need to be dropped.
pub unsafe fn call_back(work: impl FnOnce(&mut Callback) -> ControlFlow<()>) {
    let Some(guarded) = RUNNING.take() else { return };
    // SAFETY: `guard` is still waiting for its call, and has lent the callback to it.
    if work(unsafe { &mut **guarded.callback.cast::<&mut Callback>() }).is_break() {
        // SAFETY: the caller's promise.
        unsafe { siglongjmp(guarded.exit, ABANDONED) }
    }
    RUNNING.set(Some(guarded));
}

/// Gives the action that the signal had before.
fn catch(signal: c_int) -> libc::sigaction {
    // SAFETY: all zeros are a valid action, and the handler has the signature that `SA_SIGINFO` asks for.
    unsafe {
        let (mut action, mut earlier): (libc::sigaction, libc::sigaction) = std::mem::zeroed();
        action.sa_sigaction = on_crash as *const () as usize;
        // The jump does not restore the signal mask, so the handler must not change it.
        action.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK | libc::SA_NODEFER;
        libc::sigaction(signal, &action, &mut earlier);
        earlier
    }
}

extern "C" fn on_crash(signal: c_int, info: *mut libc::siginfo_t, _: *mut libc::c_void) {
    if let Some(guarded) = RUNNING.take() {
        // SAFETY: only C has run since `guard`, or since a callback returned to it.
        unsafe { siglongjmp(guarded.exit, signal) }
    }
    let mut earlier = CRASHES.iter().zip(EARLIER_ACTIONS.get().into_iter().flatten());
    // SAFETY: the action is the one that the system gave for this signal, and `info` is the system's too.
    unsafe {
        match earlier.find(|((caught, _), _)| *caught == signal) {
            Some((_, action)) => _ = libc::sigaction(signal, action, std::ptr::null_mut()),
            None => _ = libc::signal(signal, libc::SIG_DFL),
        }
        // A fault happens again when its instruction is retried, but a signal that was sent does not.
        if signal == libc::SIGABRT || (*info).si_code <= 0 {
            libc::raise(signal);
        }
    }
}
