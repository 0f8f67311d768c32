//! Builds for other systems, and runs the results where an emulator can. `make test-cross` installs what this needs.
#![cfg(test)]

#[path = "../suite/c_signatures.rs"]
mod c_signatures;
// Each test binary uses only a part of these two.
#[allow(dead_code)]
#[path = "../suite/project.rs"]
mod project;
#[allow(dead_code)]
#[path = "../support/mod.rs"]
mod support;

mod android;
mod apple;
mod c_abi;
mod conformance;
mod headers;
mod library;
mod machines;
mod stand_ins;
mod start_up;
mod system;
mod web;
mod windows;
