//! Expressions. An *exact* one has its type wherever it stands; an *expected* one may lean on its context.

use super::machine::{Code, Exit, code, constant, sequence};
use super::numbers::{below, binary, cast, harmless, operators, unary};
use super::places::read;
use super::types::{S64, Ty};
use super::values::{COMPARISONS, Value};
use super::writer::Writer;

impl Writer {
    pub fn expected(&mut self, ty: &Ty) -> Code {
        match self.rng.u8(..8) {
            _ if ty.borrows() => self.borrowed(ty),
            0 | 1 => self.literal(ty),
            2 if let Some(from) = self.type_where(|from| from.widens_to(ty)) => {
                let ty = ty.clone();
                self.exact(&from).map("§", move |value| value.convert(&ty))
            }
            3 if ty.is_number() => {
                let (from, ty) = (self.type_where(Ty::is_number).unwrap(), ty.clone());
                self.exact(&from).map("xx §", move |value| value.convert(&ty))
            }
            4 if ty.is_number() && self.scope.depth > 0 && self.rng.bool() => self.with_untyped(ty),
            _ => self.exact(ty),
        }
    }

    /// A literal that takes its type from the context.
    pub fn literal(&mut self, ty: &Ty) -> Code {
        match ty {
            Ty::Bool => {
                let truth = self.rng.bool();
                constant(truth.to_string(), truth.into())
            }
            Ty::String => {
                let text = self.choose(&["", "a", "ab", "abc", "b", "é€"]);
                constant(format!("{text:?}"), Value::String(text))
            }
            Ty::Struct(_, fields) if self.rng.bool() => self.named_fields(ty, fields),
            Ty::Struct(..) | Ty::Tuple(_) | Ty::Array(..) | Ty::Vector(..) => {
                let parts = ty.parts().iter().map(|(_, part)| self.nested(|this| this.expected(part))).collect();
                let template = match ty {
                    Ty::Struct(..) => ".{ § }",
                    Ty::Tuple(_) => "(§)",
                    _ => ".[§]",
                };
                sequence(", ", parts).map(template, Value::Parts)
            }
            Ty::Optional(_) if self.one_in(3) => constant("null", Value::zero(ty)),
            Ty::Optional(payload) if self.rng.bool() => self.literal(payload).map("§", Value::some),
            Ty::Optional(payload) => self.exact(payload).map("§", Value::some),
            Ty::Enum(_, payloads) => {
                let index = self.rng.usize(..payloads.len());
                match &payloads[index] {
                    Some(payload) => self
                        .nested(|this| this.expected(payload))
                        .map(&format!(".v{index}(§)"), move |payload| Value::Variant(index, Some(payload.into()))),
                    None => constant(format!(".v{index}"), Value::Variant(index, None)),
                }
            }
            _ => self.number_literal(ty),
        }
    }

    /// Some of the fields, in any order.
    fn named_fields(&mut self, ty: &Ty, fields: &[Ty]) -> Code {
        let mut order: Vec<_> = (0..fields.len()).filter(|_| !self.one_in(4)).collect();
        self.rng.shuffle(&mut order);
        let field = |&at: &usize| self.nested(|this| this.expected(&fields[at])).within(&format!("m{at} = §"));
        let zero = Value::zero(ty);
        sequence(", ", order.iter().map(field).collect()).map(".{ § }", move |values| {
            let mut whole = zero.clone();
            order.iter().zip(values).for_each(|(&at, value)| whole.parts()[at] = value);
            whole
        })
    }

    fn exact_literal(&mut self, ty: &Ty) -> Code {
        let literal = self.literal(ty);
        match ty {
            Ty::Int { .. } | Ty::Float { .. } => cast(literal, ty),
            Ty::Bool | Ty::String => literal,
            Ty::Struct(..) | Ty::Enum(..) => literal.within(&format!("({ty}§)")),
            _ => literal.within(&format!("({{ t{0}: {ty} = §; t{0} }})", self.number())),
        }
    }

    pub fn exact(&mut self, ty: &Ty) -> Code {
        if self.scope.depth == 0 || self.one_in(4) {
            let place = if self.one_in(5) { None } else { self.nested(|this| this.place(ty, false)) };
            return place.map_or_else(|| self.exact_literal(ty), read).noting(ty.kind());
        }
        self.nested(|this| this.persist(|this| this.compound(ty)))
    }

    fn compound(&mut self, ty: &Ty) -> Option<Code> {
        Some(match self.rng.u8(..20) {
            0..=5 if ty.is_number() => self.numeric(ty),
            0..=9 if *ty == Ty::Bool => self.truth(),
            0..=5 if let Some((operator, right)) = self.lanewise(ty) => {
                let (operands, ty) = (sequence(&format!(" {operator} "), vec![self.exact(ty), right]), ty.clone());
                operands.map("(§)", move |both| both[0].binary(operator, &both[1]).convert(&ty))
            }
            0 | 1 => self.exact_literal(ty),
            2..=5 => self.overloaded(ty)?,
            6 | 7 => self.block(2, |this| this.exact(ty)).within("(§)"),
            8 => {
                let (condition, yes, no) = (self.condition(), self.exact(ty), self.exact(ty));
                let template = format!("(if § then {yes} else {no})");
                condition.then(&template, move |truth, machine| if truth.is_true() { &yes } else { &no }.run(machine))
            }
            9 => self
                .matching(|this, _| {
                    this.scope.breakable = None;
                    this.block(0, |this| this.exact(ty))
                })?
                .within("(§)"),
            10 => self.unwrapped(ty)?,
            11 => {
                let whole = self.type_where(|whole| whole.parts().iter().any(|(_, part)| part == ty))?;
                let (index, (suffix, _)) = whole.parts().into_iter().enumerate().rfind(|(_, (_, part))| part == ty)?;
                self.exact(&whole).map(&format!("§{suffix}"), move |mut whole| whole.parts().remove(index))
            }
            12 | 13 => self.generic_call(ty),
            14 | 15 => self.indirect_call(ty)?,
            _ => self.direct_call(ty)?,
        })
    }

    fn numeric(&mut self, ty: &Ty) -> Code {
        match self.rng.u8(..10) {
            0 | 1 => {
                let is_plain =
                    |from: &Ty| matches!(from, Ty::Enum(_, payloads) if payloads.iter().all(Option::is_none));
                let from = self.type_where(|from| from.is_number() || *from == Ty::Bool || is_plain(from)).unwrap();
                cast(self.exact(&from), ty)
            }
            2 => unary(if ty.is_int() && self.rng.bool() { "~" } else { "-" }, self.exact(ty), ty),
            3 | 4 if !ty.is_int() => self.nan_fallback(ty),
            3 if self.rng.bool() => {
                let measured = self.type_where(|ty| !ty.parts().is_empty() && ty.layout().is_some()).unwrap_or(S64);
                let (size, alignment) = measured.layout().unwrap();
                let (query, bytes) = self.choose(&[("size_of", size), ("align_of", alignment)]);
                cast(
                    constant(format!("{query}({measured})"), Value::Int(bytes.into())).noting("size_of or align_of"),
                    ty,
                )
            }
            5 => self.constrained(ty),
            6 if ty.is_int()
                && let Some(operation) = self.beside_untyped(ty) =>
            {
                cast(operation, ty)
            }
            _ => {
                let (operator, left) = (self.choose(operators(ty)), self.exact(ty));
                binary(left, operator, self.right_operand(operator, ty), ty)
            }
        }
    }

    pub fn nan_fallback(&mut self, ty: &Ty) -> Code {
        let mut number = self.exact(ty);
        if !self.one_in(3) {
            // A remainder by zero makes NaN common.
            number = binary(number, "%", cast(below(self.integer(), 2), ty), ty);
        }
        let fallback = self.fallback(ty).noting("?? on NaN");
        number.then(&format!("(§ ?? {fallback})"), move |number, machine| {
            if number.compare("==", &number) { Ok(number) } else { fallback.run(machine) }
        })
    }

    /// An operand of the type or a narrower one.
    pub fn right_operand(&mut self, operator: &str, ty: &Ty) -> Code {
        let from = self.type_where(|from| from.widens_to(ty)).unwrap();
        harmless(operator, self.exact(&from), &from, ty)
    }

    fn truth(&mut self) -> Code {
        let ty = self.any_type();
        match self.rng.u8(..10) {
            0 => self.exact(&Ty::Bool).map("(!§)", |truth| (!truth.is_true()).into()),
            1 | 2 => {
                let (left, right) = (self.exact(&Ty::Bool), self.exact(&Ty::Bool));
                // After a `try`, an `or` would give the fallback for an error.
                let is_or = self.rng.bool() && !left.text.starts_with("(try ");
                left.then(&format!("(§ {} {right})", if is_or { "or" } else { "and" }), move |left, machine| {
                    if left.is_true() == is_or { Ok(left) } else { right.run(machine) }
                })
            }
            3 => {
                let [a, b, c] = [(); 3].map(|()| self.integer());
                let [first, second] = [(); 2].map(|()| self.choose(&COMPARISONS));
                code(format!("({a} {first} {b} {second} {c})"), move |machine| {
                    let (left, middle) = (a.run(machine)?, b.run(machine)?);
                    Ok((left.compare(first, &middle) && middle.compare(second, &c.run(machine)?)).into())
                })
            }
            4 => {
                let [wanted, a, b] = [(); 3].map(|()| self.compared(&ty, false));
                sequence(" in ", vec![wanted, sequence(", ", vec![a, b]).map("(§)", Value::Parts)]).map(
                    "(§)",
                    |mut both| {
                        let wanted = both.remove(0);
                        both[0].parts().iter().any(|part| wanted.compare("==", part)).into()
                    },
                )
            }
            5 | 6 if let Some(ty) = self.type_where(|ty| !ty.variants().is_empty()) => self.variant_test(&ty),
            _ => self.comparison(&ty),
        }
    }

    /// `is`, alone or with a condition on the payload.
    fn variant_test(&mut self, ty: &Ty) -> Code {
        let (subject, index) = (self.exact(ty), self.rng.usize(..ty.variants().len()));
        let (variant, payload) = ty.variants().remove(index);
        let Some(payload) = payload.filter(|_| self.rng.bool()) else {
            return subject
                .map(&format!("(§ is {variant})"), move |it| (it.int() == index as i128).into())
                .noting("is");
        };
        let (name, guard) = self.nested(|this| (this.declare(&payload, false), this.exact(&Ty::Bool)));
        subject.then(&format!("(§ is {variant}({name}) and {guard})"), move |subject, machine| {
            if subject.int() != index as i128 {
                return Ok(false.into());
            }
            machine.bind(&name, subject.payload().unwrap());
            guard.run(machine)
        })
    }

    pub fn condition(&mut self) -> Code {
        if self.one_in(5) { self.integer() } else { self.exact(&Ty::Bool) }
    }

    /// The right side of `??`, which may leave the function.
    fn fallback(&mut self, ty: &Ty) -> Code {
        match self.scope.result.clone().filter(|_| self.one_in(3)) {
            Some(result) => self.expected(&result).then("return §", |value, _| Err(Exit::Return(value))),
            None => self.exact(ty),
        }
    }

    fn unwrapped(&mut self, ty: &Ty) -> Option<Code> {
        let optional = self.type_where(|optional| *optional == Ty::Optional(ty.clone().into()))?;
        let (optional, fallback) = (self.exact(&optional), self.fallback(ty));
        let template = format!("(§ ?? {fallback})");
        Some(
            optional
                .then(&template, move |optional, machine| optional.payload().map_or_else(|| fallback.run(machine), Ok)),
        )
    }

    /// A match on an enum or an optional. `arm` also gets the number by which `break` leaves the match.
    pub fn matching<T: Clone + 'static>(&mut self, arm: impl Fn(&mut Self, usize) -> Code<T>) -> Option<Code<T>> {
        let ty = self.type_where(|ty| !ty.variants().is_empty())?;
        let (subject, number, mut text) = (self.exact(&ty), self.number(), String::new());
        let arms = Vec::from_iter(ty.variants().into_iter().map(|(variant, payload)| {
            self.nested(|this| {
                let name = payload.map(|payload| this.declare(&payload, false));
                let body = arm(this, number);
                let capture = name.as_ref().map(|name| format!("({name}) ")).unwrap_or_default();
                text += &format!("\ncase {variant}: {capture}{body}");
                (name, body)
            })
        }));
        Some(subject.then(&format!("if § == {{{text}\n}}"), move |subject, machine| {
            let (name, body) = &arms[subject.int() as usize];
            if let Some((name, payload)) = name.as_ref().zip(subject.payload()) {
                machine.bind(name, payload);
            }
            body.run(machine)
        }))
    }
}
