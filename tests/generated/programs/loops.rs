//! Loops of every kind. Each has a label.

use super::machine::{Code, Exit, Flow, Machine, Place, code, constant};
use super::numbers::below;
use super::places::{named, read};
use super::statements::nothing;
use super::types::{S64, Ty};
use super::values::Value;
use super::writer::Writer;

/// Runs one turn of loop `number`, and says whether the loop goes on.
pub fn turn(number: usize, body: &Code<()>, machine: &mut Machine) -> Flow<bool> {
    match body.run(machine) {
        Err(Exit::Break(target)) if target == number => Ok(false),
        Err(Exit::Continue(target)) if target == number => Ok(true),
        other => other.map(|()| true),
    }
}

#[derive(Clone)]
struct Loop {
    number: usize,
    cursor: String,
    index: Option<String>,
    body: Code<()>,
}

impl Loop {
    /// The label, the head and the body. `¤` in the head stands for the cursor, and the index if there is one.
    fn text(&self, head: &str) -> String {
        let names = Vec::from_iter([self.cursor.clone()].into_iter().chain(self.index.clone())).join(", ");
        format!("loop{}: {} {}", self.number, head.replace('¤', &names), self.body)
    }

    fn run(&self, elements: impl Iterator<Item = Place>, machine: &mut Machine) -> Flow<()> {
        for (element, at) in elements.zip(0..) {
            machine.frame.insert(self.cursor.clone(), element);
            self.index.iter().for_each(|index| machine.bind(index, Value::Int(at)));
            if !turn(self.number, &self.body, machine)? {
                break;
            }
        }
        Ok(())
    }
}

fn number(value: i128) -> Place {
    Place::new(Value::Int(value))
}

impl Writer {
    fn loop_over(&mut self, element: &Ty, may_have_index: bool) -> Loop {
        let number = self.number();
        self.nested(|this| {
            this.scope.loops.push(number);
            this.scope.breakable = Some(number);
            let cursor = this.declare(element, false);
            let index = (may_have_index && this.rng.bool()).then(|| this.declare(&S64, false));
            let body = this.block(3, |this| this.jump().unwrap_or_else(nothing));
            Loop { number, cursor, index, body: if this.one_in(4) { this.with_invariant(body) } else { body } }
        })
    }

    pub fn counted_loop(&mut self) -> Code<()> {
        let (count, form) = (below(self.integer(), 4), self.rng.u8(..7));
        let it = self.loop_over(&S64, form < 2);
        let up = |it: Loop| move |count: Value, machine: &mut Machine| it.run((0..count.int()).map(number), machine);
        let (template, feature) = match form {
            0 => (it.text("for (Countdown.{ § }): (¤)"), "an iterator"),
            1 => return resumable(count, it),
            2 => {
                let head = it.text(&format!("while c{}.next() is .some(¤)", it.number));
                (format!("c{} := Countdown.{{ § }};\n{head}", it.number), "while … is")
            }
            3 => (format!("{}: s64 = §;\n{}", it.cursor, it.text("while ({ ¤ -= 1; ¤ }) >= 0")), "while"),
            4 => {
                return constant("2", Value::Int(2)).then(&it.text("inline for 0..§ (¤)"), up(it)).noting("inline for");
            }
            5 => return count.then(&it.text("for 0..=cast(s64) (§) - 1: (¤)"), up(it)).noting("an inclusive range"),
            _ => return count.then(&it.text("for 0..§: (¤)"), up(it)),
        };
        count.then(&template, move |count, machine| it.run((0..count.int()).rev().map(number), machine)).noting(feature)
    }

    /// A `for` over an array or a slice, or over an iterator of its elements.
    pub fn walk(&mut self) -> Option<Code<()>> {
        let array = self.type_where(|ty| matches!(ty, Ty::Array(..)))?;
        let (length, element) = (array.parts().len(), array.parts().remove(0).1);
        let subject = match self.variable_where(|variable| variable.ty == Ty::Slice(element.clone().into())) {
            Some(slice) => read(named(&slice.name)),
            None => {
                self.nested(|this| this.place(&array, true))?.map("§", move |array| Value::Slice(array, 0..length))
            }
        };
        let (is_pointer, is_iterator) = (self.rng.bool(), self.one_in(3));
        let is_copy = is_iterator && !is_pointer && !matches!(element, Ty::Optional(_));
        let head = match (is_pointer, is_iterator) {
            _ if is_copy => "for copies(§[0..]): (¤)",
            (true, true) => "for pointers(§[0..]): (¤)",
            (true, false) => "for §: (*¤)",
            (false, _) => "for §: (¤)",
        };
        let it = self.loop_over(&if is_pointer { Ty::Pointer(element.into()) } else { element }, true);
        // The plain cursor of an array or a slice is the element itself.
        let cursor = move |element: Place| match is_pointer {
            true => Place::new(Value::Pointer(element)),
            false if is_copy => Place::new(element.get()),
            false => element,
        };
        Some(
            subject.then(&it.text(head), move |subject, machine| {
                it.run(subject.elements().into_iter().map(cursor), machine)
            }),
        )
    }
}

/// A loop over an iterator in a variable, which afterwards shows how far it got.
fn resumable(count: Code, it: Loop) -> Code<()> {
    let name = format!("c{}", it.number);
    let text =
        format!("{name} := Countdown.{{ {count} }};\n{}\nsee({name}.left);", it.text(&format!("for {name}: (¤)")));
    let whole = code(text, move |machine| {
        let mut left = 0..count.run(machine)?.int();
        it.run(left.by_ref().rev().map(number), machine)?;
        machine.print(left.end);
        Ok(())
    });
    whole.noting("an iterator in a variable")
}
