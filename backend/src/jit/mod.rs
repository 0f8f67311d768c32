//! Runs a program inside the compiler's process, from the same objects that the linker would get.
//! `executable` is for a program that only the system's linker and loader can put together.

mod executable;
mod orc;
mod process;
mod thread_locals;

pub use executable::link_in_memory;
pub use process::Loaded;

use crate::libraries::c_symbol;
use crate::plan::{Destination, Plan};
use crate::{Error, Library, Settings};
use std::collections::BTreeSet;
use sx_ir::{Program, Reachable};

/// The symbol under which the program calls `thread_locals::thread_copy`.
pub const THREAD_COPY: &str = "sx$thread_copy";

/// Compiles the program into this process's memory. `libraries` come from `load_library`, in link order.
pub fn load(
    program: &Program,
    reachable: &Reachable,
    settings: &Settings,
    libraries: &[Library],
) -> Result<Loaded, Error> {
    // No debugger is told about this code.
    let settings = Settings { debug_info: false, ..settings.clone() };
    let plan = Plan::new(program, reachable, &settings, Destination::ThisProcess);
    let mut symbols = resolve(&plan, libraries)?;
    symbols.push((THREAD_COPY, thread_locals::thread_copy as *const () as usize));
    let main = orc::link(&crate::compile_units(&plan)?, &symbols, "main")?;
    Ok(Loaded::in_this_process(main))
}

fn resolve(plan: &Plan, libraries: &[Library]) -> Result<Vec<(&'static str, usize)>, Error> {
    let (mut found, mut missing) = (Vec::new(), Vec::new());
    for name in plan.imports().map(|foreign| foreign.symbol.as_str()).collect::<BTreeSet<_>>() {
        match libraries.iter().find_map(|library| library.own_symbol(name)).or_else(|| c_symbol(name)) {
            Some(address) => found.push((name, address)),
            None => missing.push(name.into()),
        }
    }
    if missing.is_empty() { Ok(found) } else { Err(Error::UndefinedSymbols(missing)) }
}
