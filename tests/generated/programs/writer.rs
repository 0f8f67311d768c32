//! The generator's state: its dice, and what is in scope.

use super::machine::{Code, Function};
use super::operators::{Key, Overload};
use super::types::Ty;
use fastrand::Rng;
use std::mem;

#[derive(Clone)]
pub struct Variable {
    pub name: String,
    pub ty: Ty,
    pub is_mutable: bool,
    pub is_global: bool,
    pub is_noescape: bool,
}

impl Variable {
    /// A local that is only read.
    pub fn local(name: &str, ty: &Ty) -> Self {
        Self { name: name.into(), ty: ty.clone(), is_mutable: false, is_global: false, is_noescape: false }
    }
}

#[derive(Clone)]
pub struct Parameter {
    pub ty: Ty,
    pub default: Option<Code>,
    pub is_noescape: bool,
    pub is_variadic: bool,
}

impl Parameter {
    pub fn plain(ty: Ty) -> Self {
        Self { ty, default: None, is_noescape: false, is_variadic: false }
    }
}

#[derive(Clone)]
pub struct Signature {
    pub parameters: Vec<Parameter>,
    pub result: Ty,
    pub is_failable: bool,
}

impl Signature {
    pub fn is_variadic(&self) -> bool {
        self.parameters.iter().any(|parameter| parameter.is_variadic)
    }
}

#[derive(Clone)]
pub struct Callee {
    pub name: String,
    pub signature: Signature,
    pub is_exported: bool,
    pub function: Function,
}

/// What the code being written may mention, and where it may jump.
#[derive(Clone, Default)]
pub struct Scope {
    pub variables: Vec<Variable>,
    pub result: Option<Ty>,
    pub may_fail: bool,
    /// The function's parameters, as long as nothing pending rules out a tail call.
    pub tail_parameters: Option<Vec<Variable>>,
    /// The loops around it, outermost first.
    pub loops: Vec<usize>,
    /// The loop or arm that a plain `break` leaves.
    pub breakable: Option<usize>,
    /// How much more deeply it may nest.
    pub depth: u32,
}

#[derive(Default)]
pub struct Writer {
    pub rng: Rng,
    pub scope: Scope,
    /// The types in use that do not borrow. Each has a global, and its parts are here too.
    pub types: Vec<Ty>,
    pub callees: Vec<Callee>,
    /// The types that implement `Probe`, with their methods.
    pub probes: Vec<(Ty, Function)>,
    pub overloads: Vec<Overload>,
    pub keys: Vec<Key>,
    /// Top-level declarations that single statements need.
    pub helpers: String,
    /// The statements that end `run`.
    pub farewells: Vec<Code<()>>,
    names: usize,
}

impl Writer {
    pub fn new(seed: u64) -> Self {
        Self { rng: Rng::with_seed(seed), ..Self::default() }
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

    /// A name for a variable or a constant, which is not brought into scope.
    pub fn name(&mut self) -> String {
        format!("x{}", self.number())
    }

    /// Brings a new local into scope.
    pub fn declare(&mut self, ty: &Ty, is_mutable: bool) -> String {
        let (name, is_mutable) = (self.name(), is_mutable && !ty.borrows());
        self.scope.variables.push(Variable { is_mutable, ..Variable::local(&name, ty) });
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

    /// Writes a little code that no jump may leave, for a contract or a default.
    pub fn aside<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        self.sealed(|this| {
            this.scope.depth = this.scope.depth.min(this.rng.u32(..2));
            write(this)
        })
    }

    /// Writes a little code that uses no variable or function of the program's.
    pub fn alone<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        let functions = (mem::take(&mut self.callees), mem::take(&mut self.probes), mem::take(&mut self.overloads));
        let written = self.nested(|this| {
            this.scope = Scope::default();
            write(this)
        });
        (self.callees, self.probes, self.overloads) = functions;
        written
    }

    /// Tries `write` until it finds what it needs in scope.
    pub fn persist<T>(&mut self, write: impl Fn(&mut Self) -> Option<T>) -> T {
        std::iter::repeat_with(|| write(self)).flatten().next().unwrap()
    }
}
