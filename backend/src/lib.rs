//! From the last language to native code: LLVM, debug info, the JIT and linking.
//!
//! No feature of sx is known here. `plan` names the symbols and splits the program into units; `codegen` and `debug`
//! turn a unit into an LLVM module, which `machine` optimises and writes; `link` or `jit` then joins the objects.

mod archive;
mod codegen;
mod debug;
mod error;
mod interrupts;
mod jit;
mod libraries;
mod link;
mod machine;
mod out_of_memory;
mod plan;
mod settings;

pub use error::Error;
pub use interrupts::before_any_interrupt;
pub use jit::{Loaded, link_in_memory, load};
pub use libraries::{Library, is_part_of_c, load_library};
pub use link::link;
pub use machine::vector_register_size;
pub use out_of_memory::on_out_of_memory;
pub use settings::*;

use plan::{Destination, Plan};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;
use sx_ir::{Program, Reachable};

/// The whole program as one file.
pub fn emit(program: &Program, reachable: &Reachable, settings: &Settings, format: Format) -> Result<Vec<u8>, Error> {
    compile_unit(&Plan::new(program, reachable, settings, Destination::OneFile), 0, format)
}

/// The program as a static library. It has one object, so that only the exported symbols are global.
pub fn static_library(program: &Program, reachable: &Reachable, settings: &Settings) -> Result<Vec<u8>, Error> {
    let plan = Plan::new(program, reachable, settings, Destination::OneFile);
    let mut symbols: Vec<_> = plan.exports.keys().map(|symbol| symbol.as_str()).collect();
    symbols.sort_unstable();
    archive::of_object(&compile_unit(&plan, 0, Format::Object)?, &symbols, &program.target)
}

/// The program as object files for `link`. Their number and bytes do not depend on the machine that builds them.
pub fn objects(program: &Program, reachable: &Reachable, settings: &Settings) -> Result<Vec<Vec<u8>>, Error> {
    compile_units(&Plan::new(program, reachable, settings, Destination::Linker))
}

fn compile_unit(plan: &Plan, unit: usize, format: Format) -> Result<Vec<u8>, Error> {
    let machine = machine::Machine::new(&plan.program.target, plan.settings)?;
    let context = machine::new_context();
    let module = machine.new_module(&context);
    codegen::define_unit(&context, &module, plan, unit)?;
    machine.write(&module, format)
}

/// Parts of LLVM recurse as deeply as expressions nest.
const WORKER_STACK: usize = 128 << 20;

fn compile_units(plan: &Plan) -> Result<Vec<Vec<u8>>, Error> {
    let next = AtomicUsize::new(0);
    let work = || {
        let claimed = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        let claimed = claimed.take_while(|&unit| unit < plan.units.len());
        claimed.map(|unit| (unit, compile_unit(plan, unit, Format::Object))).collect::<Vec<_>>()
    };
    let threads = thread::available_parallelism().map_or(1, usize::from).min(plan.units.len());
    let mut done = thread::scope(|scope| {
        // This thread works too, so the job is done even if no other can be started.
        let start = |_| thread::Builder::new().stack_size(WORKER_STACK).spawn_scoped(scope, work).ok();
        let workers: Vec<_> = (1..threads).filter_map(start).collect();
        let mut done = work();
        for worker in workers {
            done.extend(worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        done
    });
    done.sort_by_key(|&(unit, _)| unit);
    done.into_iter().map(|(_, object)| object).collect()
}
