//! Shows on a terminal that a long build is still going.

use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

/// A build that is over sooner shows nothing.
const DELAY: Duration = Duration::from_millis(500);
const TICK: Duration = Duration::from_millis(100);
const SPINNER: [char; 4] = ['|', '/', '-', '\\'];
const ERASE_LINE: &str = "\r\x1b[K";

#[derive(Clone, Copy, PartialEq)]
enum Line {
    Free,
    Drawn,
    /// It holds the start of somebody else's text.
    Taken,
}

static LINE: Mutex<Line> = Mutex::new(Line::Free);

/// Names the activity while `work` runs, in a build that began at `started`. No thread outlives the call.
pub fn during<T>(activity: &str, started: Instant, work: impl FnOnce() -> T) -> T {
    if !io::stderr().is_terminal() || std::env::var_os("TERM").is_some_and(|kind| kind == "dumb") {
        return work();
    }
    let (working, ticks) = mpsc::channel::<()>();
    let animate = move || {
        for spinner in SPINNER.iter().cycle() {
            if ticks.recv_timeout(TICK) != Err(RecvTimeoutError::Timeout) {
                break;
            }
            let mut line = LINE.lock().unwrap_or_else(PoisonError::into_inner);
            if started.elapsed() >= DELAY && *line != Line::Taken {
                draw(&format!("{spinner} {activity}, {:.1} s\r", started.elapsed().as_secs_f64()));
                *line = Line::Drawn;
            }
        }
    };
    let result = thread::scope(|scope| {
        // Without a thread to spare, the build goes on unseen.
        drop(thread::Builder::new().spawn_scoped(scope, animate));
        let _working = working;
        work()
    });
    erase(&mut LINE.lock().unwrap_or_else(PoisonError::into_inner));
    result
}

/// Writes other text to the terminal. Progress stays away until that text has ended its line.
pub fn write_around(stream: &mut dyn Write, bytes: &[u8]) -> io::Result<()> {
    let mut line = LINE.lock().unwrap_or_else(PoisonError::into_inner);
    erase(&mut line);
    if let Some(&last) = bytes.last() {
        *line = if last == b'\n' { Line::Free } else { Line::Taken };
    }
    stream.write_all(bytes).and_then(|()| stream.flush())
}

fn erase(line: &mut Line) {
    if *line == Line::Drawn {
        draw("");
        *line = Line::Free;
    }
}

fn draw(text: &str) {
    // Progress that cannot be shown is no loss.
    let _ = io::stderr().write_all(format!("{ERASE_LINE}{text}").as_bytes());
}
