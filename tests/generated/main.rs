//! Programs that the tests write themselves. Each runs in the interpreter, at `--opt 0` and at `--opt 2`.
#![cfg(test)]

#[path = "../support/campaign.rs"]
mod campaign;
#[path = "../support/process.rs"]
mod process;

mod batch;
mod matrix;
mod programs;
