//! Runs the model. A piece of generated code is its text together with what it does to a `Machine`.

use super::values::Value;
use std::cell::RefCell;
use std::collections::{HashMap, HashSet};
use std::rc::Rc;
use std::{fmt, mem};

/// Why code ends early. Loops and `case` arms are told apart by number.
pub enum Exit {
    Break(usize),
    Continue(usize),
    Return(Value),
    Raise(usize),
}

pub type Flow<T> = Result<T, Exit>;

type Effect<T> = Rc<dyn Fn(&mut Machine) -> Flow<T>>;

#[derive(Clone)]
pub struct Code<T = Value> {
    pub text: String,
    effect: Effect<T>,
}

pub fn code<T>(text: impl Into<String>, effect: impl Fn(&mut Machine) -> Flow<T> + 'static) -> Code<T> {
    Code { text: text.into(), effect: Rc::new(effect) }
}

pub fn constant(text: impl Into<String>, value: Value) -> Code {
    code(text, move |_| Ok(value.clone()))
}

impl<T: 'static> Code<T> {
    pub fn run(&self, machine: &mut Machine) -> Flow<T> {
        (self.effect)(machine)
    }

    /// Runs this, and then `next` on the result. `§` in the template stands for the present text.
    pub fn then<U>(self, template: &str, next: impl Fn(T, &mut Machine) -> Flow<U> + 'static) -> Code<U> {
        code(template.replace("§", &self.text), move |machine| next(self.run(machine)?, machine))
    }

    pub fn map<U>(self, template: &str, change: impl Fn(T) -> U + 'static) -> Code<U> {
        self.then(template, move |result, _| Ok(change(result)))
    }

    /// Records a feature whenever the code is reached.
    pub fn noting(self, feature: impl Into<String>) -> Self {
        let feature = feature.into();
        code(self.text.clone(), move |machine| {
            machine.note(&feature);
            self.run(machine)
        })
    }

    /// The same meaning in other words.
    pub fn within(self, template: &str) -> Self {
        Self { text: template.replace("§", &self.text), ..self }
    }
}

/// Evaluates from left to right.
pub fn sequence<T: 'static>(separator: &str, pieces: Vec<Code<T>>) -> Code<Vec<T>> {
    let text = pieces.iter().map(|piece| &*piece.text).collect::<Vec<_>>().join(separator);
    code(text, move |machine| pieces.iter().map(|piece| piece.run(machine)).collect())
}

impl<T> fmt::Display for Code<T> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.text)
    }
}

/// A variable, and the way down to one of its parts.
#[derive(Clone)]
pub struct Place(Rc<RefCell<Value>>, Vec<usize>);

impl Place {
    pub fn new(value: Value) -> Self {
        Self(Rc::new(value.into()), Vec::new())
    }

    pub fn part(&self, index: usize) -> Self {
        Self(self.0.clone(), [&self.1[..], &[index]].concat())
    }

    fn with<T>(&self, access: impl FnOnce(&mut Value) -> T) -> T {
        access(self.1.iter().fold(&mut *self.0.borrow_mut(), |value, &index| &mut value.parts()[index]))
    }

    pub fn get(&self) -> Value {
        self.with(|value| value.clone())
    }

    pub fn set(&self, new: Value) {
        self.with(|value| *value = new);
    }
}

/// Every variable of a program has a name of its own.
pub type Frame = HashMap<String, Place>;

#[derive(Clone)]
pub struct Function {
    pub parameters: Vec<String>,
    pub body: Code,
}

#[derive(Clone)]
pub struct Cleanup {
    pub is_for_failure: bool,
    pub body: Code<()>,
}

#[derive(Default)]
pub struct Machine {
    pub globals: Frame,
    pub frame: Frame,
    pub cleanups: Vec<Cleanup>,
    pub output: String,
    pub features: HashSet<String>,
}

impl Machine {
    pub fn print(&mut self, text: impl fmt::Display) {
        self.output += &format!("{text} ");
    }

    pub fn note(&mut self, feature: &str) {
        self.features.insert(feature.into());
    }

    pub fn bind(&mut self, name: &str, value: Value) {
        self.frame.insert(name.into(), Place::new(value));
    }

    pub fn variable(&self, name: &str) -> Place {
        self.frame.get(name).unwrap_or_else(|| &self.globals[name]).clone()
    }

    /// What a closure made now would capture.
    pub fn snapshot(&self) -> Frame {
        self.frame.iter().map(|(name, place)| (name.clone(), Place::new(place.get()))).collect()
    }

    pub fn call(&mut self, function: &Function, captures: Frame, arguments: Vec<Value>) -> Flow<Value> {
        let caller = mem::replace(&mut self.frame, captures);
        function.parameters.iter().zip(arguments).for_each(|(name, value)| self.bind(name, value));
        let result = function.body.run(self);
        self.frame = caller;
        if let Err(Exit::Return(value)) = result { Ok(value) } else { result }
    }

    /// Runs a block, and then the cleanups that it has met.
    pub fn scoped<T>(&mut self, block: impl FnOnce(&mut Self) -> Flow<T>) -> Flow<T> {
        let outer = self.cleanups.len();
        let result = block(self);
        for cleanup in self.cleanups.split_off(outer).iter().rev() {
            if !cleanup.is_for_failure || matches!(result, Err(Exit::Raise(_))) {
                cleanup.body.run(self)?;
            }
        }
        result
    }
}
