//! Scripts in place of the tools that exist only on other systems. Each records how it was called.

use crate::project::Project;
use crate::support::process::{Outcome, finish};
use std::env;

/// A program whose `#run` has `opts` and these statements.
pub fn configured(statements: &str) -> String {
    format!(
        "#import \"modules/compiler.sx\";\n#import \"modules/platform/bundle.sx\";\n\
         #run {{ opts := build_options(); {statements} }}\nmain :: () {{}}\n"
    )
}

impl Project {
    /// Adds a program at `path` that records its arguments, and then runs the shell's `script`.
    pub fn with_stand_in(self, path: &str, script: &str) -> Self {
        let record = r#"{ printf %s "${0##*/}"; printf ' [%s]' "$@"; echo; } >> "$HOME/calls""#;
        let project = self.with(path, &format!("#!/bin/sh\n{record}\n{script}\n"));
        project.start(&format!("chmod +x '{path}'")).exits(0);
        project
    }

    /// `sx` with this folder as the home, its `bin` first in `PATH`, and no SDK but what `variables` name.
    pub fn sx_at_home(&self, args: &str, variables: &[(&str, &str)]) -> Outcome {
        let path = format!("{}:{}", self.path("bin").display(), env::var("PATH").unwrap());
        let mut command = self.command(args);
        command.env_clear().env("SX_VERIFY", "1").env("LC_ALL", "C.UTF-8").env("HOME", self.path("")).env("PATH", path);
        finish(command.envs(variables.iter().map(|(name, folder)| (name, self.path(folder)))), "").unwrap()
    }

    /// The recorded calls, with `~` for this folder and without the random part of a scratch folder's name.
    pub fn calls(&self) -> Vec<String> {
        let calls = String::from_utf8(self.read("calls")).unwrap().replace(self.path("").to_str().unwrap(), "~/");
        let without_random = |calls: String, scratch| {
            let mut parts = calls.split(scratch);
            let first = parts.next().unwrap().to_owned();
            parts.fold(first, |text, part| text + "scratch" + &part[part.find(['/', ']']).unwrap()..])
        };
        [".sx-bundle", ".sx-link"].into_iter().fold(calls, without_random).lines().map(String::from).collect()
    }
}

impl Outcome {
    /// Stdout contains each text.
    #[track_caller]
    pub fn shows(self, texts: &[&str]) -> Self {
        for text in texts {
            assert!(self.stdout.contains(text), "no {text:?} in:\n{}{}", self.stdout, self.stderr);
        }
        self
    }
}
