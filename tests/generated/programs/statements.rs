//! Statements and blocks.

use super::machine::{Cleanup, Code, Exit, Flow, Machine, code, constant, sequence};
use super::numbers::{below, operators, see};
use super::places::{named, read};
use super::types::{S64, Ty};
use super::values::Value;
use super::writer::Writer;

pub fn nothing() -> Code<()> {
    code("", |_| Ok(()))
}

pub fn braced<T: 'static>(statements: Vec<Code<()>>, last: Code<T>) -> Code<T> {
    let statements = sequence("\n", statements);
    code(format!("{{\n{statements}\n{last}\n}}").replace("\n\n", "\n"), move |machine| {
        machine.scoped(|machine| statements.run(machine).and_then(|_| last.run(machine)))
    })
}

pub fn show(value: Code, ty: &Ty) -> Code<()> {
    if ty.is_number() {
        return see(value, ty);
    }
    let ty = ty.clone();
    value.then("print(\"{} \", §);", move |value, machine| {
        machine.print(value.printed(&ty));
        Ok(())
    })
}

/// Runs one turn of loop `number`, and says whether the loop goes on.
fn turn(number: usize, body: &Code<()>, machine: &mut Machine) -> Flow<bool> {
    match body.run(machine) {
        Err(Exit::Break(target)) if target == number => Ok(false),
        Err(Exit::Continue(target)) if target == number => Ok(true),
        other => other.map(|()| true),
    }
}

impl Writer {
    /// Up to `most` statements, and then `last`.
    pub fn block<T: 'static>(&mut self, most: usize, last: impl FnOnce(&mut Self) -> Code<T>) -> Code<T> {
        let outer = self.scope.variables.len();
        let statements = (0..self.rng.usize(most.min(1)..=most)).map(|_| self.statement()).collect();
        let block = braced(statements, last(self));
        self.scope.variables.truncate(outer);
        block
    }

    fn body(&mut self) -> Code<()> {
        self.nested(|this| this.block(3, |_| nothing()))
    }

    pub fn statement(&mut self) -> Code<()> {
        self.persist(|this| {
            let (ty, kinds) = (this.any_type(), if this.scope.depth == 0 { 11 } else { 24 });
            Some(match this.rng.u8(..kinds) {
                0..=2 => this.declaration(&ty),
                3..=7 => this.assignment(&ty)?,
                8..=10 => show(this.exact(&ty), &ty),
                11 | 12 => {
                    let ty = this.borrowing_type();
                    let value = this.nested(|this| this.borrowed(&ty));
                    this.binding(&ty, &format!(": {ty} ="), value)
                }
                13 | 14 => this.branch(),
                15 => this.match_statement()?,
                16 => this.counted_loop(),
                17 => this.walk()?,
                18 | 19 => this.cleanup(),
                20 | 21 => this.jump()?,
                _ => {
                    let callee = this.callee_where(|_| true)?;
                    show(this.nested(|this| this.marked_call(&callee)), &callee.result)
                }
            })
        })
    }

    fn binding(&mut self, ty: &Ty, binder: &str, value: Code) -> Code<()> {
        let name = self.declare(ty, true);
        value.then(&format!("{name} {binder} §;"), move |value, machine| {
            machine.bind(&name, value);
            Ok(())
        })
    }

    fn declaration(&mut self, ty: &Ty) -> Code<()> {
        let (binder, value) = match self.rng.u8(..8) {
            0 => (format!(": {ty}"), constant("", Value::zero(ty))),
            1..=3 => (format!(": {ty} ="), self.expected(ty)),
            _ => (":=".into(), self.exact(ty)),
        };
        self.binding(ty, &binder, value)
    }

    fn assignment(&mut self, ty: &Ty) -> Option<Code<()>> {
        let target = self.nested(|this| this.place(ty, true))?;
        Some(match self.rng.u8(..8) {
            0..=3 if ty.is_number() => {
                let operator = self.choose(operators(ty));
                let (right, ty) = (self.right_operand(operator, ty), ty.clone());
                target.then(&format!("§ {operator}= {right};"), move |target, machine| {
                    target.set(target.get().binary(operator, &right.run(machine)?.operand_of(&ty)).convert(&ty));
                    Ok(())
                })
            }
            4 => {
                let targets = sequence(", ", vec![target, self.nested(|this| this.place(ty, true))?]);
                let values = sequence(", ", vec![self.expected(ty), self.expected(ty)]);
                targets.then(&format!("§ = {values};"), move |targets, machine| {
                    targets.iter().zip(values.run(machine)?).for_each(|(target, value)| target.set(value));
                    Ok(())
                })
            }
            5 => sequence(", @", vec![target, self.nested(|this| this.place(ty, true))?]).map("swap(@§);", |both| {
                let first = both[0].get();
                both[0].set(both[1].get());
                both[1].set(first);
            }),
            _ => {
                let value = self.expected(ty);
                target
                    .then(&format!("§ = {value};"), move |target, machine| value.run(machine).map(|it| target.set(it)))
            }
        })
    }

    /// An `if` on a condition, or one that binds or narrows to the payload of an optional or a variant.
    fn branch(&mut self) -> Code<()> {
        let ty = self.any_type();
        let mut variants = ty.variants().into_iter().enumerate();
        let Some((index, (variant, Some(payload)))) = variants.rfind(|(_, (_, payload))| payload.is_some()) else {
            let (condition, yes, no) = (self.condition(), self.body(), self.body());
            let template = format!("if § {yes} else {no}");
            return condition
                .then(&template, move |truth, machine| if truth.is_true() { &yes } else { &no }.run(machine));
        };
        let (subject, no) = (self.exact(&ty), self.body());
        let (name, yes) = self.nested(|this| (this.declare(&payload, false), this.body()));
        let test = match ty {
            Ty::Enum(..) => format!("if § is {variant}({name})"),
            _ if self.rng.bool() => format!("if {name} := §"),
            _ => format!("{name} := §;\nif {name} != null"),
        };
        subject.then(&format!("{test} {yes} else {no}"), move |subject, machine| {
            if subject.int() != index as i128 {
                return no.run(machine);
            }
            machine.bind(&name, subject.payload().unwrap());
            yes.run(machine)
        })
    }

    fn match_statement(&mut self) -> Option<Code<()>> {
        self.matching(|this, number| {
            this.scope.breakable = Some(number);
            let body = this.block(2, |_| nothing());
            code(body.text.clone(), move |machine| turn(number, &body, machine).map(drop))
        })
    }

    /// The cursor, the number and the body of a loop.
    fn loop_body(&mut self, cursor: &Ty) -> (String, usize, Code<()>) {
        let number = self.number();
        self.nested(|this| {
            this.scope.loops.push(number);
            this.scope.breakable = Some(number);
            (this.declare(cursor, false), number, this.block(3, |_| nothing()))
        })
    }

    fn counted_loop(&mut self) -> Code<()> {
        let count = below(self.integer(), 4);
        let ((cursor, number, body), form) = (self.loop_body(&S64), self.rng.u8(..3));
        let template = match form {
            0 => format!("loop{number}: for 0..§: ({cursor}) {body}"),
            1 => format!("loop{number}: for (Countdown.{{ § }}): ({cursor}) {body}"),
            _ => format!("{cursor}: s64 = §;\nloop{number}: while {cursor} > 0 {{\n{cursor} -= 1;\n{body}\n}}"),
        };
        count.then(&template, move |count, machine| {
            for step in 0..count.int() {
                machine.bind(&cursor, Value::Int(if form == 0 { step } else { count.int() - 1 - step }));
                if !turn(number, &body, machine)? {
                    break;
                }
            }
            Ok(())
        })
    }

    /// A `for` over an array or a slice, whose cursor is the element itself or a pointer to it.
    fn walk(&mut self) -> Option<Code<()>> {
        let array = self.type_where(|ty| matches!(ty, Ty::Array(..)))?;
        let (length, element) = (array.parts().len(), array.parts().remove(0).1);
        let subject = match self.variable_where(|variable| variable.ty == Ty::Slice(element.clone().into())) {
            Some(slice) => read(named(&slice.name)),
            None => {
                self.nested(|this| this.place(&array, true))?.map("§", move |array| Value::Slice(array, 0..length))
            }
        };
        let is_pointer = self.rng.bool();
        let (cursor, number, body) = self.loop_body(&if is_pointer { Ty::Pointer(element.into()) } else { element });
        let template = format!("loop{number}: for §: ({}{cursor}) {body}", if is_pointer { "*" } else { "" });
        Some(subject.then(&template, move |subject, machine| {
            for element in subject.elements() {
                match is_pointer {
                    true => machine.bind(&cursor, Value::Pointer(element)),
                    false => _ = machine.frame.insert(cursor.clone(), element),
                }
                if !turn(number, &body, machine)? {
                    break;
                }
            }
            Ok(())
        }))
    }

    fn cleanup(&mut self) -> Code<()> {
        let is_for_failure = self.scope.may_fail && self.rng.bool();
        let cleanup = Cleanup { is_for_failure, body: self.sealed(|this| this.block(2, |_| nothing())) };
        code(format!("{} {}", if is_for_failure { "onfail" } else { "defer" }, cleanup.body), move |machine| {
            machine.cleanups.push(cleanup.clone());
            Ok(())
        })
    }

    /// A jump under a condition.
    pub fn jump(&mut self) -> Option<Code<()>> {
        let (inner, any) = (self.scope.loops.last().copied(), self.rng.choice(&self.scope.loops).copied());
        let jump: Code<()> = match self.rng.u8(..8) {
            0 => self.scope.breakable.map(|target| code("break", move |_| Err(Exit::Break(target))))?,
            1 => inner.map(|target| code("continue", move |_| Err(Exit::Continue(target))))?,
            2 => any.map(|target| code(format!("break loop{target}"), move |_| Err(Exit::Break(target))))?,
            3 => any.map(|target| code(format!("continue loop{target}"), move |_| Err(Exit::Continue(target))))?,
            4 => {
                let result = self.scope.result.clone()?;
                self.nested(|this| this.expected(&result)).then("return §", |value, _| Err(Exit::Return(value)))
            }
            5 if self.scope.may_fail => {
                let result = self.scope.result.clone()?;
                let callee = self.callee_where(|callee| callee.is_failable && callee.result == result)?;
                let call = self.nested(|this| this.call(&callee));
                call.then("return §", |attempt, _| Err(attempt.map_or_else(Exit::Raise, Exit::Return)))
            }
            _ => {
                let tag = self.rng.usize(..3);
                self.scope.may_fail.then(|| code(format!("raise error.E{tag}"), move |_| Err(Exit::Raise(tag))))?
            }
        };
        let template = format!("if § {{ {jump}; }}");
        let condition = self.nested(Self::condition);
        Some(condition.then(&template, move |truth, machine| if truth.is_true() { jump.run(machine) } else { Ok(()) }))
    }
}
