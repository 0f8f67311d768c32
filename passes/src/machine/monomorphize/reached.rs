//! The set of functions, globals and data that a program reaches.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use sx_ir::languages::native;
use sx_ir::{DataId, Global, Initial, Instance, Linkage, Program, Reachable, Symbol, ValueKind};

/// What closing the set needs from the rest of the compiler. `None` stands for an error that has been reported.
pub(crate) trait Lowering {
    fn program(&self) -> &Program;
    fn body(&mut self, instance: Instance) -> Option<Body>;
    fn initial(&mut self, global: Global) -> Option<Initial>;
}

pub(crate) enum Body {
    Ours(Box<native::Tree>),
    /// C has it, or it is still to be built.
    Elsewhere,
}

#[derive(Default)]
pub(crate) struct Reached {
    /// Each symbol, with those that it mentions.
    symbols: IndexMap<Symbol, Vec<Symbol>, FxBuildHasher>,
    functions: IndexMap<Instance, native::Tree, FxBuildHasher>,
}

impl Reached {
    /// Adds `roots` and all that they lead to, lowering each function on the way.
    pub fn extend(&mut self, lowering: &mut impl Lowering, roots: Vec<Symbol>) -> Option<()> {
        let mut waiting = roots;
        while let Some(symbol) = waiting.pop() {
            if !self.contains(symbol) {
                let mut mentioned = self.mentioned_by(lowering, symbol)?;
                mentioned.retain(|symbol| !matches!(symbol, Symbol::String(_)));
                waiting.extend(mentioned.iter().rev());
                self.symbols.insert(symbol, mentioned);
            }
        }
        Some(())
    }

    fn mentioned_by(&mut self, lowering: &mut impl Lowering, symbol: Symbol) -> Option<Vec<Symbol>> {
        Some(match symbol {
            Symbol::Function(instance) => match lowering.body(instance)? {
                Body::Ours(tree) => {
                    let symbol = |kind| if let ValueKind::Symbol(symbol) = kind { Some(symbol) } else { None };
                    let mentioned = tree.tables.values.iter().filter_map(|(_, value)| symbol(value.kind)).collect();
                    self.functions.insert(instance, *tree);
                    mentioned
                }
                Body::Elsewhere => Vec::new(),
            },
            Symbol::Global(global) => match lowering.initial(global)? {
                Initial::Data(data) => pointed_to(lowering.program(), data),
                Initial::AtStartUp(function) => vec![Symbol::Function(function)],
                Initial::Zero | Initial::Pending => Vec::new(),
            },
            Symbol::Data(data) => pointed_to(lowering.program(), data),
            Symbol::String(_) => Vec::new(),
        })
    }

    pub fn contains(&self, symbol: Symbol) -> bool {
        self.symbols.contains_key(&symbol)
    }

    /// Takes out a function whose body has changed. Returns whether it was there.
    pub fn forget(&mut self, function: Instance) -> bool {
        self.symbols.swap_remove(&Symbol::Function(function)).is_some()
    }

    pub fn symbols(&self) -> impl Iterator<Item = Symbol> {
        self.symbols.keys().copied()
    }

    pub fn functions(&self) -> impl Iterator<Item = &native::Tree> {
        self.functions.values()
    }

    /// `roots` and all that they lead to, each after what it mentions, as far as cycles allow.
    pub fn dependencies_first(&self, roots: &[Symbol]) -> Vec<Symbol> {
        let (mut order, mut seen) = (Vec::new(), FxHashSet::default());
        let mut waiting: Vec<_> = roots.iter().rev().map(|&symbol| (symbol, false)).collect();
        while let Some((symbol, is_finished)) = waiting.pop() {
            if is_finished {
                order.push(symbol);
            } else if seen.insert(symbol) {
                waiting.push((symbol, true));
                waiting.extend(self.symbols[&symbol].iter().rev().map(|&mentioned| (mentioned, false)));
            }
        }
        order
    }

    /// For each symbol, the first one that mentions it.
    pub fn first_users(&self) -> FxHashMap<Symbol, Symbol> {
        let mut users = FxHashMap::default();
        for (&user, mentioned) in &self.symbols {
            for &symbol in mentioned.iter().filter(|&&symbol| symbol != user) {
                users.entry(symbol).or_insert(user);
            }
        }
        users
    }

    /// What the back end is to define, with a name for each.
    pub fn finish(self, program: &Program) -> Reachable {
        let mut reachable = Reachable::default();
        for symbol in self.symbols() {
            match symbol {
                Symbol::Global(_) if matches!(program.linkage(symbol), Linkage::Foreign(_)) => {}
                Symbol::Global(global) => reachable.globals.push(global),
                Symbol::Data(data) => reachable.data.push(data),
                Symbol::Function(_) | Symbol::String(_) => {}
            }
        }
        reachable.functions = self.functions.into_values().collect();
        reachable.symbols = super::symbols(program, &reachable);
        reachable
    }
}

fn pointed_to(program: &Program, data: DataId) -> Vec<Symbol> {
    program.data[data].pointers.iter().map(|(_, address)| address.base).collect()
}
