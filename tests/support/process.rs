//! Runs a command to its end, under a time limit.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::Command;
use std::time::Duration;
use wait_timeout::ChildExt;

/// Generous, since the compiler under test is not optimised and shares the machine with other tests.
const TIME_LIMIT: Duration = Duration::from_secs(60);

#[derive(PartialEq, Eq, Debug)]
pub struct Outcome {
    /// As a shell gives it: 128 plus the signal's number for a process that a signal ended.
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

/// The compiler under test, with its SSA and LLVM verifiers on. `SX_BINARY` names one other than cargo's.
pub fn sx() -> Command {
    let mut command = Command::new(std::env::var_os("SX_BINARY").unwrap_or(env!("CARGO_BIN_EXE_sx").into()));
    command.env("SX_VERIFY", "1");
    command
}

pub fn finish(command: &mut Command, input: &str) -> io::Result<Outcome> {
    // Files never fill up as pipes do, so nothing has to be read while the command runs.
    let (mut stdin, stdout, stderr) = (tempfile::tempfile()?, tempfile::tempfile()?, tempfile::tempfile()?);
    stdin.write_all(input.as_bytes())?;
    stdin.rewind()?;
    let mut child = command.stdin(stdin).stdout(stdout.try_clone()?).stderr(stderr.try_clone()?).spawn()?;
    let Some(status) = child.wait_timeout(TIME_LIMIT)? else {
        child.kill()?;
        child.wait()?;
        return Err(io::Error::new(io::ErrorKind::TimedOut, format!("no answer in {TIME_LIMIT:?} from {command:?}")));
    };
    let status = status.code().unwrap_or(128 + status.signal().unwrap_or_default());
    Ok(Outcome { status, stdout: text_of(stdout)?, stderr: text_of(stderr)? })
}

fn text_of(mut file: File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
