//! What a long build shows on a terminal.

use crate::project::Project;
use std::fs::File;
use std::io::Read;
use std::os::fd::{FromRawFd, OwnedFd};
use std::ptr::null_mut;

const SLOW: &str = r#"#import "modules/std.sx";
c :: #library "c";
usleep :: (microseconds: u32) -> s32 #foreign c;
#run { usleep(900_000); out("one "); usleep(300_000); out("line\n"); }
main :: () { out("ran\n"); }
"#;

/// What `sx` writes when both its stdout and its stderr are a terminal.
fn on_a_terminal(project: &Project, args: &str) -> String {
    let (mut screen, mut terminal) = (0, 0);
    // SAFETY: the optional arguments may be null, and on success both descriptors are open and ours alone.
    let (mut screen, terminal) = unsafe {
        assert_eq!(libc::openpty(&mut screen, &mut terminal, null_mut(), null_mut(), null_mut()), 0);
        (File::from_raw_fd(screen), OwnedFd::from_raw_fd(terminal))
    };
    let mut command = project.command(args);
    let mut child =
        command.env("TERM", "xterm").stdout(terminal.try_clone().unwrap()).stderr(terminal).spawn().unwrap();
    drop(command);
    let mut shown = Vec::new();
    // Linux reports the end of a terminal as an error.
    drop(screen.read_to_end(&mut shown));
    assert!(child.wait().unwrap().success());
    String::from_utf8(shown).unwrap()
}

#[test]
fn progress_is_erased_before_anything_else_is_written() {
    let shown = on_a_terminal(&Project::new(SLOW), "run app.sx");
    assert!(shown.contains(" checking, "), "{shown:?}");
    assert!(shown.contains("\r\x1b[Kone line\r\n"), "{shown:?}");
    assert!(shown.ends_with("\x1b[Kran\r\n") || shown.ends_with("\nran\r\n"), "{shown:?}");
}

#[test]
fn a_pipe_gets_no_progress() {
    assert_eq!(Project::new(SLOW).sx("run app.sx").exits(0).prints("one line\nran\n").stderr, "");
}
