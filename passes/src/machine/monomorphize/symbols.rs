//! The names by which the linker knows what a program defines.

use rustc_hash::FxHashMap;
use sx_ir::print::{Listing, Printer};
use sx_ir::{Instance, Linkage, Program, Reachable, Symbol};

const LONGEST_NAME: usize = 200;

/// A name of its own for every function, global and piece of data.
pub fn symbols(program: &Program, reachable: &Reachable) -> FxHashMap<Symbol, String> {
    let functions = reachable.functions.iter().map(|tree| Symbol::Function(tree.tables.instance));
    let globals = reachable.globals.iter().copied().map(Symbol::Global);
    let (mut names, mut uses) = (FxHashMap::default(), FxHashMap::<String, u32>::default());
    for symbol in functions.chain(globals).chain(reachable.data.iter().copied().map(Symbol::Data)) {
        let name = match program.linkage(symbol) {
            Linkage::Foreign(_) => continue,
            Linkage::Export(name) => name.to_string(),
            Linkage::Internal => {
                let name = internal_name(&symbol.describe(program));
                let count = uses.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1);
                if *count == 1 { name } else { format!("{name}${count}") }
            }
        };
        names.insert(symbol, name);
    }
    names
}

/// No C identifier has a dot. Linkers give some other characters a meaning, and `$` is kept for numbering.
fn internal_name(source_name: &str) -> String {
    let safe =
        |letter: char| if letter.is_ascii_alphanumeric() || ".(),[]*?! ".contains(letter) { letter } else { '_' };
    "sx.".chars().chain(source_name.chars().take(LONGEST_NAME).map(safe)).collect()
}

/// A line for each reachable instance that `is_shown`: its symbol, and what first led to it.
pub(crate) fn listing(
    program: &Program,
    reachable: &Reachable,
    users: &FxHashMap<Symbol, Symbol>,
    is_shown: impl Fn(Instance) -> bool,
) -> Listing {
    let mut shown: Vec<_> = reachable.functions.iter().map(|tree| tree.tables.instance).collect();
    shown.retain(|&instance| is_shown(instance));
    shown.sort_by_key(|&instance| (program.functions[instance].span, instance));
    let mut printer = Printer::new(program);
    if !shown.is_empty() {
        printer.write("// reachable instances\n");
    }
    for instance in shown {
        let (function, symbol) = (program.functions[instance], Symbol::Function(instance));
        let reason = users.get(&symbol).map_or("a root".into(), |user| format!("used by {}", user.describe(program)));
        printer.comes_from(function.span);
        printer.write(format_args!("{} is \"{}\", {reason}\n", function.name, reachable.symbols[&symbol]));
    }
    Listing { name: "the program".into(), ..printer.listing }
}
