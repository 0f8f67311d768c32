//! What all code generation units must agree on: who defines each symbol, and under which name.

use crate::{Opt, Settings};
use rustc_hash::FxHashMap;
use sx_ir::languages::native::Tree;
use sx_ir::{Data, Foreign, GlobalVariable, Initial, Instance, Linkage, Name, Program, Reachable, Role, Symbol};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Destination {
    OneFile,
    Linker,
    ThisProcess,
}

/// Below this many instructions, a unit's fixed costs outweigh what another core saves.
const SMALLEST_UNIT: usize = 3000;
const MOST_UNITS: usize = 32;
const LONGEST_NAME: usize = 200;

pub struct Plan<'a> {
    pub program: &'a Program,
    pub reachable: &'a Reachable,
    pub settings: &'a Settings,
    pub destination: Destination,
    /// The functions of each unit. The first unit also has the globals and data.
    pub units: Vec<&'a [Tree]>,
    /// The name of everything that the program defines.
    pub names: FxHashMap<Symbol, String>,
    pub bodies: FxHashMap<Instance, &'a Tree>,
    pub exports: FxHashMap<Name, Symbol>,
    /// Whether the program can see or change how operations on floats round, and which flags they raise.
    pub has_strict_floats: bool,
}

impl<'a> Plan<'a> {
    pub fn new(
        program: &'a Program,
        reachable: &'a Reachable,
        settings: &'a Settings,
        destination: Destination,
    ) -> Self {
        // The optimiser needs the whole program to inline across it.
        let may_split = destination != Destination::OneFile && settings.opt == Opt::None;
        let units = if may_split { split(&reachable.functions) } else { vec![&reachable.functions[..]] };
        let bodies = reachable.functions.iter().map(|tree| (tree.tables.instance, tree)).collect();
        let (names, exports) = Default::default();
        let mut roles = reachable.functions.iter().map(|tree| program.functions[tree.tables.instance].role);
        let has_strict_floats = roles.any(|role| role == Some(Role::UseFloatEnvironment));
        let mut plan =
            Self { program, reachable, settings, destination, units, names, bodies, exports, has_strict_floats };
        plan.name_definitions();
        plan
    }

    fn name_definitions(&mut self) {
        let functions = self.reachable.functions.iter().map(|tree| Symbol::Function(tree.tables.instance));
        let globals = self.reachable.globals.iter().copied().map(Symbol::Global);
        let mut uses = FxHashMap::<String, u32>::default();
        for symbol in functions.chain(globals).chain(self.reachable.data.iter().copied().map(Symbol::Data)) {
            let name = match self.linkage(symbol) {
                Linkage::Foreign(_) => continue,
                Linkage::Export(name) => {
                    self.exports.insert(name, symbol);
                    name.to_string()
                }
                Linkage::Internal => {
                    let name = internal_name(&symbol.describe(self.program));
                    let count = uses.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1);
                    if *count == 1 { name } else { format!("{name}${count}") }
                }
            };
            self.names.insert(symbol, name);
        }
    }

    pub fn linkage(&self, symbol: Symbol) -> Linkage {
        match symbol {
            Symbol::Function(instance) => self.program.functions[instance].linkage,
            Symbol::Global(global) => self.program.globals[global].linkage,
            Symbol::Data(_) | Symbol::String(_) => Linkage::Internal,
        }
    }

    pub fn initial_data(&self, variable: &GlobalVariable) -> Option<&'a Data> {
        if let Initial::Data(data) = variable.initial { Some(&self.program.data[data]) } else { None }
    }

    /// What the program needs from C, perhaps more than once.
    pub fn imports(&self) -> impl Iterator<Item = Foreign> {
        let Reachable { functions, globals, data, .. } = self.reachable;
        let initial = globals.iter().filter_map(|&global| self.initial_data(&self.program.globals[global]));
        let data = initial.chain(data.iter().map(|&data| &self.program.data[data]));
        let pointed_to = data.flat_map(|data| &data.pointers).map(|(_, address)| address.base);
        functions.iter().flat_map(Tree::symbols).chain(pointed_to).filter_map(|symbol| match self.linkage(symbol) {
            Linkage::Foreign(foreign) if !self.exports.contains_key(&foreign.symbol) => Some(foreign),
            _ => None,
        })
    }
}

/// No C identifier has a dot. Linkers give some other characters a meaning, and `$` is kept for numbering.
fn internal_name(source_name: &str) -> String {
    let safe =
        |letter: char| if letter.is_ascii_alphanumeric() || ".(),[]*?! ".contains(letter) { letter } else { '_' };
    "sx.".chars().chain(source_name.chars().take(LONGEST_NAME).map(safe)).collect()
}

/// Runs of functions with about equally many instructions.
fn split(functions: &[Tree]) -> Vec<&[Tree]> {
    let weight = |tree: &Tree| tree[tree.root].iter().map(|block| block.insts.len() + 1).sum::<usize>();
    let total: usize = functions.iter().map(weight).sum();
    let count = (total / SMALLEST_UNIT).clamp(1, MOST_UNITS);
    // A power of two shares evenly among the usual numbers of cores.
    let share = total.div_ceil(1 << count.ilog2());
    let (mut units, mut start, mut so_far) = (Vec::new(), 0, 0);
    for (index, tree) in functions.iter().enumerate() {
        if so_far >= share * (units.len() + 1) {
            units.push(&functions[start..index]);
            start = index;
        }
        so_far += weight(tree);
    }
    units.push(&functions[start..]);
    units
}
