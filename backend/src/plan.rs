//! What all code generation units must agree on: who defines each symbol.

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

pub struct Plan<'a> {
    pub program: &'a Program,
    pub reachable: &'a Reachable,
    pub settings: &'a Settings,
    pub destination: Destination,
    /// The functions of each unit. The first unit also has the globals and data.
    pub units: Vec<&'a [Tree]>,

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
        let export = |&symbol: &Symbol| match program.linkage(symbol) {
            Linkage::Export(name) => Some((name, symbol)),
            Linkage::Internal | Linkage::Foreign(_) => None,
        };
        let exports = reachable.symbols.keys().filter_map(export).collect();
        let mut roles = reachable.functions.iter().map(|tree| program.functions[tree.tables.instance].role);
        let has_strict_floats = roles.any(|role| role == Some(Role::UseFloatEnvironment));
        Self { program, reachable, settings, destination, units, bodies, exports, has_strict_floats }
    }

    pub fn linkage(&self, symbol: Symbol) -> Linkage {
        self.program.linkage(symbol)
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
