//! Statements and blocks.

use super::loops::turn;
use super::machine::{Cleanup, Code, Exit, Place, code, constant, sequence};
use super::numbers::{operators, see};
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

/// Statements one after another, with no scope of their own.
pub fn lines(statements: Vec<Code<()>>) -> Code<()> {
    sequence("\n", statements).map("§", drop)
}

/// A declaration. The template is what follows the name.
pub fn bind(name: &str, template: &str, value: Code) -> Code<()> {
    let name = name.to_owned();
    value.then(&format!("{name} {template};"), move |value, machine| {
        machine.bind(&name, value);
        Ok(())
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

pub fn assign(target: Code<Place>, value: Code) -> Code<()> {
    target.then(&format!("§ = {value};"), move |target, machine| value.run(machine).map(|it| target.set(it)))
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
            let (ty, kinds) = (this.any_type(), if this.scope.depth == 0 { 14 } else { 41 });
            Some(match this.rng.u8(..kinds) {
                0..=2 => this.declaration(&ty),
                3..=7 => this.assignment(&ty)?,
                8 | 9 => show(this.exact(&ty), &ty),
                10 | 11 => this.formatted(&ty),
                12 => this.overloaded_assignment()?,
                13 => this.one_in(3).then(|| this.pack())?,
                14 | 15 => {
                    let ty = this.borrowing_type();
                    let value = this.nested(|this| this.borrowed(&ty));
                    this.binding(&ty, &format!(": {ty} ="), value)
                }
                16..=18 => this.branch(),
                19 => this.match_statement()?,
                20..=23 => this.counted_loop(),
                24 => this.walk()?,
                25 => this.cleanup(false),
                26 => this.cleanup(this.scope.may_fail),
                27 | 28 => this.jump()?,
                29 => this.overloaded_assignment()?,
                30 => show(this.nested(|this| this.comparison(&ty)), &Ty::Bool),
                31 | 32 => {
                    let float = this.type_where(|ty| matches!(ty, Ty::Float { .. }))?;
                    see(this.nested(|this| this.nan_fallback(&float)), &float)
                }
                33 => see(this.nested(|this| this.indirect_call(&S64))?, &S64),
                34 => this.crossing(),
                35 | 36 => this.everyday(),
                _ => {
                    let callee = this.callee_where(|_| true)?;
                    show(this.nested(|this| this.marked_call(&callee)), &callee.signature.result)
                }
            })
        })
    }

    /// A statement about a place where features meet, which chance alone would seldom reach.
    pub fn crossing(&mut self) -> Code<()> {
        match self.rng.u8(..14) {
            0 | 1 => lines((0..3).map(|_| self.untyped_in_place()).collect()),
            2 => self.mirrored_comparisons(),
            3..=5 => self.constant_and_variable(),
            6..=8 => self.narrowing(),
            9..=11 => self.conversion_of_parts(),
            12 => self.named_results(),
            _ => self.union(),
        }
    }

    fn binding(&mut self, ty: &Ty, binder: &str, value: Code) -> Code<()> {
        bind(&self.declare(ty, binder != "::"), &format!("{binder} §"), value)
    }

    fn declaration(&mut self, ty: &Ty) -> Code<()> {
        let (binder, value) = match self.rng.u8(..8) {
            0 => (format!(": {ty}"), constant("", Value::zero(ty))),
            1..=3 => (format!(": {ty} ="), self.expected(ty)),
            4 => ("::".into(), self.exact(ty).noting("a constant of any expression")),
            _ => (":=".into(), self.exact(ty)),
        };
        self.binding(ty, &binder, value)
    }

    pub fn assignment(&mut self, ty: &Ty) -> Option<Code<()>> {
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
            0..=3 if let Some((operator, right)) = self.lanewise(ty) => {
                let ty = ty.clone();
                target.then(&format!("§ {operator}= {right};"), move |target, machine| {
                    target.set(target.get().binary(operator, &right.run(machine)?).convert(&ty));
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
            _ => assign(target, self.expected(ty)),
        })
    }

    /// An `if` on a condition, or one that binds or narrows to the payload of an optional or a variant.
    fn branch(&mut self) -> Code<()> {
        let ty = self.type_where(|ty| !ty.variants().is_empty()).filter(|_| self.rng.bool()).unwrap_or(Ty::Bool);
        let mut variants = ty.variants().into_iter().enumerate();
        let Some((index, (variant, Some(payload)))) = variants.rfind(|(_, (_, payload))| payload.is_some()) else {
            let (condition, yes, no) = (self.condition(), self.body(), self.body());
            let template = format!("if § {yes} else {no}");
            return condition
                .then(&template, move |truth, machine| if truth.is_true() { &yes } else { &no }.run(machine));
        };
        let (subject, no, form) = (self.exact(&ty), self.body(), self.rng.u8(..4));
        let (name, guard, yes) = self.nested(|this| {
            (this.declare(&payload, false), (form == 0).then(|| this.exact(&Ty::Bool).noting("is … and")), this.body())
        });
        let test = match (&guard, ty) {
            (Some(guard), _) => format!("if § is {variant}({name}) and {guard}"),
            (_, Ty::Optional(_)) if form == 1 => format!("if {name} := §"),
            (_, Ty::Optional(_)) if form == 2 => format!("{name} := §;\nif {name} != null"),
            _ => format!("if § is {variant}({name})"),
        };
        subject.then(&format!("{test} {yes} else {no}"), move |subject, machine| {
            if subject.int() != index as i128 {
                return no.run(machine);
            }
            machine.bind(&name, subject.payload().unwrap());
            let holds = guard.as_ref().map_or(Ok(true.into()), |guard| guard.run(machine))?;
            if holds.is_true() { &yes } else { &no }.run(machine)
        })
    }

    fn match_statement(&mut self) -> Option<Code<()>> {
        self.matching(|this, number| {
            this.scope.breakable = Some(number);
            let body = this.block(2, |_| nothing());
            code(body.text.clone(), move |machine| turn(number, &body, machine).map(drop))
        })
    }

    pub fn cleanup(&mut self, is_for_failure: bool) -> Code<()> {
        let keyword = if is_for_failure { "onfail" } else { "defer" };
        let cleanup =
            Cleanup { is_for_failure, body: self.sealed(|this| this.block(2, |_| nothing())).noting(keyword) };
        self.scope.tail_parameters = None;
        code(format!("{keyword} {}", cleanup.body), move |machine| {
            machine.cleanups.push(cleanup.clone());
            Ok(())
        })
    }

    fn raise(&mut self) -> Code<()> {
        let tag = self.rng.usize(..3);
        code(format!("raise error.E{tag}"), move |_| Err(Exit::Raise(tag))).noting("raise")
    }

    /// An `onfail`, and an error that may set it off.
    pub fn failure(&mut self) -> [Code<()>; 2] {
        let (cleanup, raise) = (self.nested(|this| this.cleanup(true)), self.raise());
        self.scope.tail_parameters = None;
        [cleanup, self.sometimes(raise)]
    }

    /// A jump under a condition.
    pub fn jump(&mut self) -> Option<Code<()>> {
        let (inner, any) = (self.scope.loops.last().copied(), self.rng.choice(&self.scope.loops).copied());
        let jump: Code<()> = match self.rng.u8(..8) {
            0 => self.scope.breakable.map(|target| code("break", move |_| Err(Exit::Break(target))))?,
            1 => inner.map(|target| code("continue", move |_| Err(Exit::Continue(target))))?,
            2 => any
                .map(|target| code(format!("break loop{target}"), move |_| Err(Exit::Break(target))))?
                .noting("break with a label"),
            3 => any
                .map(|target| code(format!("continue loop{target}"), move |_| Err(Exit::Continue(target))))?
                .noting("continue with a label"),
            4 | 5 if let Some(call) = self.tail_call() => call,
            4 => {
                let result = self.scope.result.clone()?;
                self.nested(|this| this.expected(&result)).then("return §", |value, _| Err(Exit::Return(value)))
            }
            5 if self.scope.may_fail => {
                let result = self.scope.result.clone()?;
                let callee =
                    self.callee_where(|callee| callee.signature.is_failable && callee.signature.result == result)?;
                let call = self.nested(|this| this.call(&callee));
                call.then("return §", |attempt, _| Err(attempt.map_or_else(Exit::Raise, Exit::Return)))
            }
            _ => self.scope.may_fail.then(|| self.raise())?,
        };
        Some(self.sometimes(jump))
    }

    fn sometimes(&mut self, jump: Code<()>) -> Code<()> {
        let template = format!("if § {{ {jump}; }}");
        let condition = self.nested(Self::condition);
        condition.then(&template, move |truth, machine| if truth.is_true() { jump.run(machine) } else { Ok(()) })
    }
}
