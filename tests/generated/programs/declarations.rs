//! Whole programs: their types, globals, protocol and functions.

use super::machine::{Code, Frame, Machine, Place, constant};
use super::places::{named, read};
use super::statements::{braced, nothing, show};
use super::types::{S64, Ty};
use super::values::Value;
use super::writer::{Parameter, Signature, Variable, Writer};
use crate::batch::Program;
use std::collections::HashSet;

const MAX_WEIGHT: usize = 8;

/// A seed for the declarations, and one for each statement of each function. The last function is `run`.
/// It ends with a `Writer::crossing` for each of the last seeds. Shrinking drops statements and functions.
pub type Recipe = (u64, Vec<Vec<u64>>, Vec<u64>);

/// The program, and the features that it reaches when it runs.
pub fn mixed_program((seed, bodies, crossings): &Recipe) -> (Program, HashSet<String>) {
    let (mut writer, mut machine) = (Writer::new(*seed), Machine::default());
    let mut source = writer.types() + &writer.globals(&mut machine) + &writer.impls();
    let (run, helpers) = bodies.split_last().unwrap();
    helpers.iter().for_each(|seeds| source += &writer.function(*seed, seeds));
    let mut statements = writer.statements(run, Writer::statement);
    statements.extend(writer.statements(crossings, Writer::crossing));
    for callee in writer.callees.clone() {
        statements.push(show(writer.nested(|this| this.marked_call(&callee)), &callee.signature.result));
    }
    let variables = writer.scope.variables.iter().filter(|variable| !variable.ty.borrows());
    statements.extend(variables.map(|variable| show(read(named(&variable.name)), &variable.ty)));
    statements.extend(writer.farewells);
    (finish(&(source + &writer.helpers), statements, &mut machine), machine.features)
}

pub fn arithmetic_program(seed: u64, ty: &Ty) -> Program {
    finish("", Writer::new(seed).arithmetic(ty), &mut Machine::default())
}

fn finish(declarations: &str, statements: Vec<Code<()>>, machine: &mut Machine) -> Program {
    let body = braced(statements, nothing());
    assert!(body.run(machine).is_ok(), "nothing jumps out of `run`");
    Program {
        source: format!("#import \"prelude.sx\";\n{declarations}run :: () {body}\n"),
        expected: machine.output.clone(),
    }
}

impl Writer {
    fn types(&mut self) -> String {
        self.types = vec![S64, Ty::Bool, self.number_type(), self.number_type()];
        if self.one_in(3) {
            self.types.push(Ty::String);
        }
        if self.rng.bool() {
            let (length, element) = (self.rng.usize(2..5), self.any_type());
            self.types.push(Ty::Array(length, element.into()));
        }
        let mut source = String::new();
        for _ in 0..self.rng.u8(2..6) {
            let (ty, declaration) =
                self.persist(|this| Some(this.new_type()).filter(|(ty, _)| ty.weight() <= MAX_WEIGHT));
            source += &declaration;
            if ty.is_declared() {
                source += &self.comparison_impls(&ty);
            }
            self.types.push(ty);
        }
        source
    }

    /// A type made of those there are, and its declaration if it needs one.
    fn new_type(&mut self) -> (Ty, String) {
        let (name, first) = (format!("T{}", self.types.len()), self.any_type());
        let parts: Vec<_> = (0..self.rng.u8(2..5)).map(|_| self.any_type()).collect();
        match self.rng.u8(..12) {
            0 | 1 => (Ty::Array(self.rng.usize(1..5), first.into()), String::new()),
            2 | 3 if !matches!(first, Ty::Optional(_)) => (Ty::Optional(first.into()), String::new()),
            4 => (Ty::Tuple(parts), String::new()),
            5 => (Ty::Struct(format!("Box({first})"), vec![first]), String::new()),
            6 | 7 => {
                let payloads: Vec<_> = parts.into_iter().take(3).map(|ty| self.rng.bool().then_some(ty)).collect();
                let variants = payloads.iter().zip(0..).map(|(payload, index)| match payload {
                    Some(ty) => format!("v{index}: {ty}; "),
                    None => format!("v{index}; "),
                });
                let (variants, backing) = (String::from_iter(variants), self.choose(&["", "u8 ", "s16 "]));
                (Ty::Enum(name.clone(), payloads), format!("{name} :: enum {backing}{{ {variants}}}\n"))
            }
            8 => (Ty::Vector(self.rng.usize(2..5), self.type_where(Ty::is_number).unwrap().into()), String::new()),
            _ => {
                let fields = String::from_iter(parts.iter().zip(0..).map(|(ty, index)| format!("m{index}: {ty}; ")));
                let (name, layout) = if self.one_in(3) { (name.replace('T', "P"), "#packed ") } else { (name, "") };
                (Ty::Struct(name.clone(), parts), format!("{name} :: struct {layout}{{ {fields}}}\n"))
            }
        }
    }

    fn globals(&mut self, machine: &mut Machine) -> String {
        let mut source = String::new();
        let mut globals = Vec::new();
        for (ty, index) in self.types.clone().into_iter().zip(0..) {
            let value = match self.rng.u8(..6) {
                0 => constant("", Value::zero(&ty)),
                1 => self.literal(&ty).within(" = #run §"),
                _ => self.literal(&ty).within(" = §"),
            };
            let (name, storage) = (format!("g{index}"), if self.one_in(10) { "#thread_local " } else { "" });
            source += &format!("{storage}{name}: {ty}{value};\n");
            let value = value.run(machine).ok().unwrap();
            machine.globals.insert(name.clone(), Place::new(value));
            globals.push(Variable { is_mutable: true, is_global: true, ..Variable::local(&name, &ty) });
        }
        machine.frame = Frame::new();
        self.scope.variables = globals;
        source
    }

    fn impls(&mut self) -> String {
        let layout = self.choose(&["", "#inline "]);
        let methods = "poke :: (n: s64) -> s64;\ntwice :: (n: s64) -> s64 { self.poke(self.poke(n)) }";
        let mut source = format!("Probe :: protocol {layout}{{\n{methods}\n}}\n");
        for _ in 0..self.rng.u8(1..3) {
            let probes = self.probes.clone();
            let is_new = |ty: &Ty| ty.is_declared() && probes.iter().all(|(other, _)| other != ty);
            let Some(ty) = self.type_where(is_new) else { break };
            let parameters = [Ty::Pointer(ty.clone().into()), S64].map(Parameter::plain).into();
            let seeds = Vec::from_iter(probes.is_empty().then(|| self.rng.u64(..)));
            let (text, method) = self.definition(&Signature { parameters, result: S64, is_failable: false }, &seeds);
            source += &format!("impl Probe for {ty} {{\npoke :: {text}}}\n");
            if probes.is_empty() {
                source += &self.arithmetic_impls(&ty);
            }
            self.probes.push((ty, method));
        }
        source
    }
}
