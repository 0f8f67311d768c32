//! The generator's state: its dice, and what is in scope.

use super::machine::Function;
use super::types::Ty;
use fastrand::Rng;

#[derive(Clone)]
pub struct Variable {
    pub name: String,
    pub ty: Ty,
    pub is_mutable: bool,
    pub is_global: bool,
}

#[derive(Clone)]
pub struct Callee {
    pub name: String,
    pub parameters: Vec<Ty>,
    pub result: Ty,
    pub is_failable: bool,
    pub function: Function,
}

/// What the code being written may mention, and where it may jump.
#[derive(Clone, Default)]
pub struct Scope {
    pub variables: Vec<Variable>,
    pub result: Option<Ty>,
    pub may_fail: bool,
    /// The loops around it, outermost first.
    pub loops: Vec<usize>,
    /// The loop or arm that a plain `break` leaves.
    pub breakable: Option<usize>,
    /// How much more deeply it may nest.
    pub depth: u32,
}

pub struct Writer {
    pub rng: Rng,
    pub scope: Scope,
    /// The types in use that do not borrow. Each has a global, and its parts are here too.
    pub types: Vec<Ty>,
    pub callees: Vec<Callee>,
    /// The types that implement `Probe`, with their methods.
    pub probes: Vec<(Ty, Function)>,
    /// The types that implement `Add`, likewise.
    pub sums: Vec<(Ty, Function)>,
    names: usize,
}

impl Writer {
    pub fn new(seed: u64) -> Self {
        let (rng, scope) = (Rng::with_seed(seed), Scope::default());
        Self { rng, scope, types: Vec::new(), callees: Vec::new(), probes: Vec::new(), sums: Vec::new(), names: 0 }
    }

    pub fn one_in(&mut self, chances: u32) -> bool {
        self.rng.u32(..chances) == 0
    }

    pub fn choose<T: Clone>(&mut self, items: &[T]) -> T {
        self.rng.choice(items).unwrap().clone()
    }

    pub fn any_type(&mut self) -> Ty {
        self.rng.choice(&self.types).unwrap().clone()
    }

    pub fn type_where(&mut self, fits: impl Fn(&Ty) -> bool) -> Option<Ty> {
        self.rng.choice(self.types.iter().filter(|ty| fits(ty)).collect::<Vec<_>>()).cloned()
    }

    pub fn variable_where(&mut self, fits: impl Fn(&Variable) -> bool) -> Option<Variable> {
        self.rng.choice(self.scope.variables.iter().filter(|variable| fits(variable)).collect::<Vec<_>>()).cloned()
    }

    pub fn number(&mut self) -> usize {
        self.names += 1;
        self.names
    }

    /// Brings a new local into scope.
    pub fn declare(&mut self, ty: &Ty, is_mutable: bool) -> String {
        let (name, is_mutable) = (format!("x{}", self.number()), is_mutable && !ty.borrows());
        self.scope.variables.push(Variable { name: name.clone(), ty: ty.clone(), is_mutable, is_global: false });
        name
    }

    /// Writes one level further in. Changes to the scope end with it.
    pub fn nested<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.clone();
        self.scope.depth = outer.depth.saturating_sub(1);
        let written = write(self);
        self.scope = outer;
        written
    }

    /// Writes code that no jump may leave.
    pub fn sealed<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        self.nested(|this| {
            this.scope = Scope { variables: this.scope.variables.clone(), depth: this.scope.depth, ..Scope::default() };
            write(this)
        })
    }

    /// Tries `write` until it finds what it needs in scope.
    pub fn persist<T>(&mut self, write: impl Fn(&mut Self) -> Option<T>) -> T {
        std::iter::repeat_with(|| write(self)).flatten().next().unwrap()
    }
}
