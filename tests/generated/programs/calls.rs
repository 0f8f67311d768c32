//! Calls of every kind, closures, and the ways to meet an error.

use super::machine::{Code, Exit, Flow, Frame, Function, Machine, code, sequence};
use super::places::{named, read};
use super::types::{S64, Ty};
use super::values::Value;
use super::writer::{Callee, Writer};

/// A failed call gives its tag here, so that it is not mistaken for a jump out of an argument.
type Attempt = Result<Value, usize>;

fn attempt(flow: Flow<Value>) -> Flow<Attempt> {
    if let Err(Exit::Raise(tag)) = flow { Ok(Err(tag)) } else { flow.map(Ok) }
}

fn call_value(callee: &Value, argument: Value, machine: &mut Machine) -> Flow<Value> {
    match callee {
        Value::Closure(function, captures) => machine.call(function, captures.clone(), vec![argument]),
        Value::Object(place, method) => {
            machine.call(method, Frame::new(), vec![Value::Pointer(place.clone()), argument])
        }
        _ => panic!("not callable"),
    }
}

impl Writer {
    /// `+` on a type that implements `Add`.
    pub fn sum(&mut self, ty: &Ty) -> Option<Code> {
        let (_, add) = self.sums.iter().find(|(other, _)| other == ty)?.clone();
        let operands = sequence(" + ", vec![self.exact(ty), self.exact(ty)]);
        Some(operands.then("(§)", move |both, machine| machine.call(&add, Frame::new(), both)))
    }

    pub fn generic_call(&mut self, ty: &Ty) -> Code {
        match self.rng.u8(..7) {
            0 | 3 => self.exact(ty).within(self.choose(&["same(§)", "(§ |> same)", "bounce(2, §)", "through_any(§)"])),
            4 => sequence(", ", vec![self.exact(ty), self.closure(ty, ty)])
                .then("apply(§)", |both, machine| call_value(&both[1], both[0].clone(), machine)),
            1 => sequence(", ", vec![self.exact(&Ty::Bool), self.exact(ty), self.exact(ty)])
                .map("pick(§)", |values| values[if values[0].is_true() { 1 } else { 2 }].clone()),
            2 => sequence(", ", vec![self.exact(ty), self.exact(ty)]).map("last(§)", |values| values[1].clone()),
            _ => {
                let mark = self.number();
                self.exact(ty).then(&format!("traced({mark}, §)"), move |value, machine| {
                    machine.print(mark);
                    Ok(value)
                })
            }
        }
    }

    pub fn closure(&mut self, parameter: &Ty, result: &Ty) -> Code {
        let function = self.sealed(|this| {
            this.scope.variables.iter_mut().for_each(|variable| variable.is_mutable &= variable.is_global);
            this.scope.result = Some(result.clone());
            let parameters = vec![this.declare(parameter, true)];
            Function { parameters, body: this.block(2, |this| this.expected(result)) }
        });
        let lambda = format!("({}: {parameter}) -> {result} {}", function.parameters[0], function.body);
        let closure = code(lambda, move |machine| Ok(Value::Closure(function.clone(), machine.snapshot())));
        closure.within(self.choose(&["§", "closure(§)"]))
    }

    /// Calls a closure or a protocol's method.
    pub fn indirect_call(&mut self, ty: &Ty) -> Option<Code> {
        let variable = self.variable_where(|variable| match &variable.ty {
            Ty::Closure(_, result) => **result == *ty,
            other => *other == Ty::Probe && *ty == S64,
        })?;
        let (template, parameter, times) = match &variable.ty {
            Ty::Closure(parameter, _) => ("§", &**parameter, 1),
            _ if self.one_in(3) => ("§.twice", &S64, 2),
            _ => ("§.poke", &S64, 1),
        };
        let both = vec![read(named(&variable.name)).within(template), self.expected(parameter).within("(§)")];
        Some(sequence("", both).then("§", move |both, machine| {
            (0..times).try_fold(both[1].clone(), |argument, _| call_value(&both[0], argument, machine))
        }))
    }

    pub fn callee_where(&mut self, fits: impl Fn(&Callee) -> bool) -> Option<Callee> {
        self.rng.choice(self.callees.iter().filter(|callee| fits(callee)).collect::<Vec<_>>()).cloned()
    }

    /// The last arguments may be named, and then come in any order.
    pub fn call(&mut self, callee: &Callee) -> Code<Attempt> {
        let (function, count) = (callee.function.clone(), callee.parameters.len());
        let positional = if self.one_in(4) { self.rng.usize(..=count) } else { count };
        let mut order: Vec<_> = (0..count).collect();
        self.rng.shuffle(&mut order[positional..]);
        let arguments = Vec::from_iter(order.iter().map(|&at| {
            let name = if at < positional { String::new() } else { format!("{} = ", function.parameters[at]) };
            self.expected(&callee.parameters[at]).within(&format!("{name}§"))
        }));
        sequence(", ", arguments).then(&format!("{}(§)", callee.name), move |values, machine| {
            let mut values: Vec<_> = order.iter().zip(values).collect();
            values.sort_by_key(|&(at, _)| at);
            attempt(machine.call(&function, Frame::new(), values.into_iter().map(|(_, value)| value).collect()))
        })
    }

    pub fn direct_call(&mut self, ty: &Ty) -> Option<Code> {
        let callee = self.callee_where(|callee| callee.result == *ty)?;
        Some(self.marked_call(&callee))
    }

    /// A call whose error, if it can have one, is passed on or absorbed.
    pub fn marked_call(&mut self, callee: &Callee) -> Code {
        if !callee.is_failable || (self.scope.may_fail && self.rng.bool()) {
            let template = if callee.is_failable { "(try §)" } else { "§" };
            return self.call(callee).then(template, |attempt, _| attempt.map_err(Exit::Raise));
        }
        // A `try` inside a chain would go to the chain's next operand.
        let may_fail = std::mem::take(&mut self.scope.may_fail);
        let call = self.call(callee);
        let absorbed = if self.rng.bool() {
            let fallback = self.exact(&callee.result);
            call.then(&format!("(§ or {fallback})"), move |attempt, machine| {
                attempt.or_else(|_| fallback.run(machine))
            })
        } else {
            self.scope.may_fail = may_fail;
            let body = self.block(1, |this| this.expected(&callee.result));
            let template = format!("(§ catch e {{ print(\"{{}} \", e); {body} }})");
            call.then(&template, move |attempt, machine| {
                attempt.or_else(|tag| {
                    machine.print(format!("E{tag}"));
                    body.run(machine)
                })
            })
        };
        self.scope.may_fail = may_fail;
        absorbed
    }
}
