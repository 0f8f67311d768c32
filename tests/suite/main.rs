//! The tests that start `sx`, a module for each topic. They share one binary to keep the build short.
#![cfg(test)]

#[path = "../support/mod.rs"]
mod support;

mod both_ways;
mod c_abi;
mod c_libraries;
mod c_signatures;
mod case_format;
mod cleanup_order;
mod cli;
mod compile_time;
mod data_modules;
mod determinism;
mod docs;
mod dumps;
mod editing_extensions;
mod editor;
mod editor_protocol;
mod examples;
mod explanations;
mod explorer;
mod failures;
mod formatting;
mod input;
mod language_server;
mod limits;
mod linking;
mod messages;
mod os_module;
mod passes;
mod progress;
mod project;
mod renaming;
mod standard_library;
mod targets;
mod test_runner;
