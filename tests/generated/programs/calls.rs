//! Calls of every kind, closures, and the ways to meet an error.

use super::machine::{Code, Exit, Flow, Frame, Function, Machine, Place, code, sequence};
use super::places::{named, read};
use super::types::{S64, Ty};
use super::values::Value;
use super::writer::{Callee, Parameter, Signature, Writer};

/// A failed call gives its tag here, so that it is not mistaken for a jump out of an argument.
type Attempt = Result<Value, usize>;

fn attempt(flow: Flow<Value>) -> Flow<Attempt> {
    if let Err(Exit::Raise(tag)) = flow { Ok(Err(tag)) } else { flow.map(Ok) }
}

fn call_value(callee: &Value, argument: Value, machine: &mut Machine) -> Flow<Value> {
    match callee {
        Value::Closure(function, captures) => {
            machine.note("a closure");
            machine.call(function, captures.clone(), vec![argument])
        }
        Value::Object(place, method) => {
            machine.note("a protocol");
            machine.call(method, Frame::new(), vec![Value::Pointer(place.clone()), argument])
        }
        _ => panic!("not callable"),
    }
}

/// Arguments in the order of their parameters, from values in the order in which they were written.
fn sorted(order: &[usize], values: Vec<Value>) -> Vec<Value> {
    let mut values: Vec<_> = order.iter().zip(values).collect();
    values.sort_by_key(|&(at, _)| at);
    values.into_iter().map(|(_, value)| value).collect()
}

/// Calls the function with arguments that are in the order of its parameters.
fn invoke(callee: &Callee, template: &str, arguments: Code<Vec<Value>>) -> Code<Attempt> {
    let function = callee.function.clone();
    let call = arguments.then(template, move |values, machine| attempt(machine.call(&function, Frame::new(), values)));
    if callee.is_exported { call.noting("#export") } else { call }
}

impl Writer {
    pub fn generic_call(&mut self, ty: &Ty) -> Code {
        let call = match self.rng.u8(..7) {
            0 | 3 => self.exact(ty).within(self.choose(&["same(§)", "(§ |> same)", "bounce(3, §)", "through_any(§)"])),
            4 => {
                let closure = Ty::Closure(ty.clone().into(), ty.clone().into());
                sequence(", ", vec![self.exact(ty), self.lent(&closure)])
                    .then(self.choose(&["apply(§)", "relay(§)"]), |both, machine| {
                        call_value(&both[1], both[0].clone(), machine)
                    })
            }
            1 => {
                let (mut order, positional) = ([0, 1, 2], self.rng.usize(..=3));
                self.rng.shuffle(&mut order[positional..]);
                let arguments = order.map(|at| {
                    let (value, name) =
                        (self.exact(if at == 0 { &Ty::Bool } else { ty }), ["is_first", "first", "second"][at]);
                    if at < positional {
                        value
                    } else {
                        value.within(&format!("{name} = §")).noting("a named argument of a generic")
                    }
                });
                sequence(", ", arguments.into()).map("pick(§)", move |values| {
                    let mut values = sorted(&order, values);
                    values.remove(if values[0].is_true() { 1 } else { 2 })
                })
            }
            2 => sequence(", ", vec![self.exact(ty), self.exact(ty)]).map("last(§)", |values| values[1].clone()),
            _ => {
                let mark = self.number();
                self.exact(ty).then(&format!("traced({mark}, §)"), move |value, machine| {
                    machine.print(mark);
                    Ok(value)
                })
            }
        };
        call.noting("a generic")
    }

    /// A statement that prints the elements of a pack, which may have been through a tuple.
    pub fn pack(&mut self) -> Code<()> {
        let types = [self.any_type(), self.any_type()];
        let elements = sequence(", ", types.iter().map(|ty| self.nested(|this| this.exact(ty))).collect());
        let template = self.choose(&["show_each(§);", "show_each(..tupled(§));"]);
        elements.noting("a pack").then(template, move |values, machine| {
            values.iter().zip(&types).for_each(|(value, ty)| machine.print(value.printed(ty)));
            Ok(())
        })
    }

    pub fn closure(&mut self, parameter: &Ty, result: &Ty) -> Code {
        let function = self.sealed(|this| {
            this.scope.variables.retain(|variable| !variable.is_noescape);
            this.scope.variables.iter_mut().for_each(|variable| variable.is_mutable &= variable.is_global);
            this.scope.result = Some(result.clone());
            let parameters = vec![this.declare(parameter, true)];
            let write = |this: &mut Self| this.block(2, |this| this.expected(result));
            let has_contracts = this.scope.depth > 0 && this.one_in(6);
            Function { parameters, body: if has_contracts { this.with_contracts(result, write) } else { write(this) } }
        });
        let lambda = format!("({}: {parameter}) -> {result} {}", function.parameters[0], function.body);
        let closure = code(lambda, move |machine| Ok(Value::Closure(function.clone(), machine.snapshot())));
        closure.within(self.choose(&["§", "closure(§)"]))
    }

    /// Calls a closure, or a protocol's method on a protocol value or on a type that implements it.
    pub fn indirect_call(&mut self, ty: &Ty) -> Option<Code> {
        let variable = self.variable_where(|variable| match &variable.ty {
            Ty::Closure(_, result) => **result == *ty,
            other => *other == Ty::Probe && *ty == S64,
        });
        let (callee, callee_type) = match variable {
            Some(variable) => (read(named(&variable.name)), variable.ty),
            None => {
                let (receiver, method) = self.rng.choice(&self.probes).filter(|_| *ty == S64)?.clone();
                let object = self.place(&receiver, true)?.map("§", move |place| Value::Object(place, method.clone()));
                (object, Ty::Probe)
            }
        };
        let (argument, times) = match &callee_type {
            Ty::Closure(parameter, _) => (self.expected(parameter).within("(§)"), 1),
            _ if self.one_in(3) => {
                (self.expected(&S64).within(".twice(n = §)").noting("a named argument of a method"), 2)
            }
            _ => (self.expected(&S64).within(".poke(§)"), 1),
        };
        let both = vec![callee, argument];
        Some(sequence("", both).then("§", move |both, machine| {
            (0..times).try_fold(both[1].clone(), |argument, _| call_value(&both[0], argument, machine))
        }))
    }

    pub fn callee_where(&mut self, fits: impl Fn(&Callee) -> bool) -> Option<Callee> {
        self.rng.choice(self.callees.iter().filter(|callee| fits(callee)).collect::<Vec<_>>()).cloned()
    }

    fn argument(&mut self, parameter: &Parameter) -> Code {
        match &parameter.ty {
            Ty::Slice(element) if parameter.is_variadic => {
                let count = self.rng.usize(1..4);
                let elements = sequence(", ", (0..count).map(|_| self.expected(element)).collect());
                elements.map("§", move |all| Value::Slice(Place::new(Value::Parts(all)), 0..count)).noting("a variadic")
            }
            ty if parameter.is_noescape => self.lent(ty),
            ty => self.expected(ty),
        }
    }

    /// The last arguments may be named. They then come in any order, and those with defaults may be left out.
    fn arguments(&mut self, callee: &Callee, positional: usize) -> Code<Vec<Value>> {
        let parameters = &callee.signature.parameters;
        let is_given = |&at: &usize| at < positional || parameters[at].default.is_none() || self.rng.bool();
        let (mut order, omitted): (Vec<_>, Vec<_>) = (0..parameters.len()).partition(is_given);
        self.rng.shuffle(&mut order[positional..]);
        let given = Vec::from_iter(order.iter().map(|&at| match self.argument(&parameters[at]) {
            value if at < positional => value,
            value => value.within(&format!("{} = §", callee.function.parameters[at])).noting("a named argument"),
        }));
        let defaults = omitted.iter().map(|&at| parameters[at].default.clone().unwrap().noting("a default argument"));
        let defaults = sequence("", defaults.collect());
        order.extend(omitted);
        sequence(", ", given)
            .then("§", move |given, machine| Ok(sorted(&order, [given, defaults.run(machine)?].concat())))
    }

    pub fn call(&mut self, callee: &Callee) -> Code<Attempt> {
        let Signature { parameters, is_failable, .. } = &callee.signature;
        let (count, is_variadic) = (parameters.len(), callee.signature.is_variadic());
        if !is_variadic && !is_failable && parameters.iter().all(|it| !it.is_noescape) && self.one_in(5) {
            let arguments = self.arguments(callee, count).noting("a function pointer");
            return invoke(callee, &format!("same({})(§)", callee.name), arguments);
        }
        let positional = if !is_variadic && self.rng.bool() { self.rng.usize(..=count) } else { count };
        invoke(callee, &format!("{}(§)", callee.name), self.arguments(callee, positional))
    }

    /// `return #tail` of a function with the present one's signature. What borrows is handed on as it came, so that
    /// nothing points into the frame that is given up.
    pub fn tail_call<T: 'static>(&mut self) -> Option<Code<T>> {
        let (own, result, may_fail) =
            (self.scope.tail_parameters.clone()?, self.scope.result.clone()?, self.scope.may_fail);
        let callee = self.callee_where(|Callee { signature, .. }| {
            let theirs = signature.parameters.iter().map(|it| (&it.ty, it.is_noescape));
            let has_same_result = signature.result == result && signature.is_failable == may_fail;
            has_same_result && !signature.is_variadic() && theirs.eq(own.iter().map(|it| (&it.ty, it.is_noescape)))
        })?;
        let arguments = Vec::from_iter(own.iter().map(|parameter| match parameter.ty.borrows() {
            true => read(named(&parameter.name)),
            false => self.nested(|this| this.expected(&parameter.ty)),
        }));
        let call = invoke(&callee, &format!("{}(§)", callee.name), sequence(", ", arguments)).noting("#tail");
        Some(call.then("return #tail §", |attempt, _| Err(attempt.map_or_else(Exit::Raise, Exit::Return))))
    }

    pub fn direct_call(&mut self, ty: &Ty) -> Option<Code> {
        let callee = self.callee_where(|callee| callee.signature.result == *ty)?;
        Some(self.marked_call(&callee))
    }

    /// A call whose error, if it can have one, is passed on or absorbed.
    pub fn marked_call(&mut self, callee: &Callee) -> Code {
        let Signature { result, is_failable, .. } = &callee.signature;
        if !is_failable || (self.scope.may_fail && self.rng.bool()) {
            let call = self.call(callee).then("§", |attempt, _| attempt.map_err(Exit::Raise));
            return if *is_failable { call.within("(try §)").noting("try") } else { call };
        }
        // A tail call needs to know that the function can fail, which is about to be hidden.
        let tail_parameters = self.scope.tail_parameters.take();
        // A `try` inside a chain would go to the chain's next operand.
        let may_fail = std::mem::take(&mut self.scope.may_fail);
        let call = self.call(callee);
        let absorbed = if self.rng.bool() {
            let fallback = self.exact(result);
            call.then(&format!("(§ or {fallback})"), move |attempt, machine| {
                attempt.or_else(|_| fallback.run(machine))
            })
        } else {
            self.scope.may_fail = may_fail;
            let body = self.block(1, |this| this.expected(result)).noting("catch");
            let template = format!("(§ catch e {{ print(\"{{}} \", e); {body} }})");
            call.then(&template, move |attempt, machine| {
                attempt.or_else(|tag| {
                    machine.print(format!("E{tag}"));
                    body.run(machine)
                })
            })
        };
        (self.scope.may_fail, self.scope.tail_parameters) = (may_fail, tail_parameters);
        absorbed
    }
}
