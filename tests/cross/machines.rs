//! The other systems whose programs can run here.

use crate::project::Project;
use crate::support::process::{Outcome, finish};
use std::io;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::Once;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Machine {
    Qemu,
    Node,
    Wine,
}

impl Machine {
    pub const ALL: [Self; 3] = [Self::Qemu, Self::Node, Self::Wine];

    pub fn target(self) -> &'static str {
        match self {
            Self::Qemu => "linux-arm",
            Self::Node => "wasm",
            Self::Wine => "x86_64-windows-gnu",
        }
    }

    /// The command that runs `binary`.
    pub fn launch(self, binary: &Path) -> Command {
        let mut command = match self {
            Self::Qemu => Command::new("qemu-aarch64"),
            Self::Node => Command::new("node"),
            Self::Wine => {
                static STARTED: Once = Once::new();
                STARTED.call_once(start_wine);
                wine("wine")
            }
        };
        command.env("QEMU_LD_PREFIX", "/usr/aarch64-linux-gnu").arg(binary);
        command
    }

    /// Builds the project's `app.sx` with more arguments for `sx`, and runs it.
    pub fn run(self, project: &Project, flags: &str) -> Outcome {
        project.sx(&format!("build app.sx -o app --target {} {flags}", self.target())).exits(0);
        self.start(project, "app")
    }

    pub fn start(self, project: &Project, binary: &str) -> Outcome {
        self.reliably(|| finish(self.launch(&project.path(binary)).current_dir(project.path("")), "")).unwrap()
    }

    /// Once in thousands of launches, Wine ends with status 1 and says nothing, so such a launch is tried again.
    pub fn reliably(self, run: impl Fn() -> io::Result<Outcome>) -> io::Result<Outcome> {
        let outcome = run()?;
        let is_silent_failure = outcome.status == 1 && outcome.stdout.is_empty() && outcome.stderr.is_empty();
        if self == Self::Wine && is_silent_failure { run() } else { Ok(outcome) }
    }
}

fn wine(program: &str) -> Command {
    let mut command = Command::new(program);
    command.env("WINEPREFIX", Path::new(env!("CARGO_TARGET_TMPDIR")).join("wine"));
    command.env("WINEDEBUG", "-all").env("WINEDLLOVERRIDES", "mscoree,mshtml,winedbg.exe=").env("LC_ALL", "C.UTF-8");
    command
}

/// One server serves every program, and ends by itself once it has been idle for a while.
fn start_wine() {
    std::fs::create_dir_all(Path::new(env!("CARGO_TARGET_TMPDIR")).join("wine")).unwrap();
    let quietly = |command: &mut Command| command.stdout(Stdio::null()).stderr(Stdio::null()).status().unwrap();
    // This fails when the server of an earlier run is still there, which will do.
    quietly(wine("wineserver").arg("--persistent=60"));
    assert!(quietly(&mut wine("wineboot")).success(), "wine does not start");
}
