//! Runs hand-built SSA, which reaches cases that no source program is sure to produce.

mod baking;
mod calls;
mod computing;
mod globals;
mod memory;
mod world;
