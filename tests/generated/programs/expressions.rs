//! Expressions. An *exact* one has its type wherever it stands; an *expected* one may lean on its context.

use super::machine::{Code, Exit, code, constant, sequence};
use super::numbers::{binary, cast, comparison, harmless, operators, unary};
use super::places::read;
use super::types::Ty;
use super::values::{COMPARISONS, Value};
use super::writer::Writer;

fn some(payload: Value) -> Value {
    Value::Variant(1, Some(payload.into()))
}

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
                let text = self.choose(&["", "a", "ab", "abc", "b"]);
                constant(format!("{text:?}"), Value::String(text))
            }
            Ty::Struct(_, fields) if self.rng.bool() => self.named_fields(ty, fields),
            Ty::Struct(..) | Ty::Tuple(_) | Ty::Array(..) => {
                let parts = ty.parts().iter().map(|(_, part)| self.nested(|this| this.expected(part))).collect();
                let template = match ty {
                    Ty::Struct(..) => ".{ § }",
                    Ty::Tuple(_) => "(§)",
                    _ => ".[§]",
                };
                sequence(", ", parts).map(template, Value::Parts)
            }
            Ty::Optional(_) if self.one_in(3) => constant("null", Value::zero(ty)),
            Ty::Optional(payload) if self.rng.bool() => self.literal(payload).map("§", some),
            Ty::Optional(payload) => self.exact(payload).map("§", some),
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
            return place.map_or_else(|| self.exact_literal(ty), read);
        }
        self.nested(|this| this.persist(|this| this.compound(ty)))
    }

    fn compound(&mut self, ty: &Ty) -> Option<Code> {
        Some(match self.rng.u8(..20) {
            0..=5 if ty.is_number() => self.numeric(ty),
            0..=9 if *ty == Ty::Bool => self.truth(),
            0..=2 => self.exact_literal(ty),
            3..=5 => self.sum(ty)?,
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
        match self.rng.u8(..8) {
            0 | 1 => {
                let is_plain =
                    |from: &Ty| matches!(from, Ty::Enum(_, payloads) if payloads.iter().all(Option::is_none));
                let from = self.type_where(|from| from.is_number() || *from == Ty::Bool || is_plain(from)).unwrap();
                cast(self.exact(&from), ty)
            }
            2 => unary(if ty.is_int() && self.rng.bool() { "~" } else { "-" }, self.exact(ty), ty),
            3 if !ty.is_int() => {
                let (number, fallback) = (self.exact(ty), self.exact(ty));
                number.then(&format!("(§ ?? {fallback})"), move |number, machine| {
                    if number.compare("==", &number) { Ok(number) } else { fallback.run(machine) }
                })
            }
            _ => {
                let (operator, left) = (self.choose(operators(ty)), self.exact(ty));
                binary(left, operator, self.right_operand(operator, ty), ty)
            }
        }
    }

    /// An operand of the type or a narrower one.
    pub fn right_operand(&mut self, operator: &str, ty: &Ty) -> Code {
        let from = self.type_where(|from| from.widens_to(ty)).unwrap();
        harmless(operator, self.exact(&from), &from, ty)
    }

    fn truth(&mut self) -> Code {
        let ty = self.any_type();
        match self.rng.u8(..8) {
            0 => self.exact(&Ty::Bool).map("(!§)", |truth| (!truth.is_true()).into()),
            1 | 2 => {
                let (is_or, left, right) = (self.rng.bool(), self.exact(&Ty::Bool), self.exact(&Ty::Bool));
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
                let [wanted, a, b] = [(); 3].map(|()| self.exact(&ty));
                sequence(" in ", vec![wanted, sequence(", ", vec![a, b]).map("(§)", Value::Parts)]).map(
                    "(§)",
                    |mut both| {
                        let wanted = both.remove(0);
                        both[0].parts().iter().any(|part| wanted.compare("==", part)).into()
                    },
                )
            }
            _ => {
                let is_ordered = ty.is_number() || matches!(&ty, Ty::Tuple(parts) if parts.iter().all(Ty::is_int));
                let operator = self.choose(&COMPARISONS[..if is_ordered { 6 } else { 2 }]);
                comparison(self.exact(&ty), operator, self.exact(&ty))
            }
        }
    }

    pub fn condition(&mut self) -> Code {
        if self.one_in(5) { self.integer() } else { self.exact(&Ty::Bool) }
    }

    /// `optional ?? fallback`, where the fallback may leave the function.
    fn unwrapped(&mut self, ty: &Ty) -> Option<Code> {
        let optional = self.type_where(|optional| *optional == Ty::Optional(ty.clone().into()))?;
        let optional = self.exact(&optional);
        let fallback = match self.scope.result.clone().filter(|_| self.one_in(3)) {
            Some(result) => self.expected(&result).then("return §", |value, _| Err(Exit::Return(value))),
            None => self.exact(ty),
        };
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
