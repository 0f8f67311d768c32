//! Places, and the values that borrow them. They are what lets one name change what another reads.

use super::machine::{Code, Place, code};
use super::numbers::below;
use super::types::{S64, Ty};
use super::values::Value;
use super::writer::{Variable, Writer};

fn holds(outer: &Ty, wanted: &Ty) -> bool {
    match outer {
        _ if outer == wanted => true,
        Ty::Pointer(inner) | Ty::Slice(inner) => holds(inner, wanted),
        _ => outer.parts().iter().any(|(_, part)| holds(part, wanted)),
    }
}

pub fn named(name: &str) -> Code<Place> {
    let key = name.to_owned();
    code(name, move |machine| Ok(machine.variable(&key)))
}

pub fn read(place: Code<Place>) -> Code {
    place.map("§", |place| place.get())
}

impl Writer {
    /// A variable of the type, or a part of one.
    pub fn place(&mut self, wanted: &Ty, is_written: bool) -> Option<Code<Place>> {
        let is_usable = |variable: &Variable| {
            let is_writable = variable.is_mutable || variable.ty.borrows();
            holds(&variable.ty, wanted) && (is_writable || !is_written)
        };
        let local = self.variable_where(|variable| is_usable(variable) && !variable.is_global);
        let Variable { name, mut ty, .. } =
            local.filter(|_| !self.one_in(3)).or_else(|| self.variable_where(is_usable))?;
        let mut place = named(&name);
        while ty != *wanted {
            place = place.noting(ty.kind());
            (place, ty) = self.step_towards(wanted, place, &ty);
        }
        Some(place)
    }

    fn step_towards(&mut self, wanted: &Ty, place: Code<Place>, ty: &Ty) -> (Code<Place>, Ty) {
        match ty {
            Ty::Pointer(pointee) => {
                let is_implied = **pointee != *wanted && matches!(**pointee, Ty::Struct(..) | Ty::Array(..));
                (place.map(if is_implied { "§" } else { "§.*" }, |place| place.get().pointee()), Ty::clone(pointee))
            }
            Ty::Slice(element) => {
                let index = below(self.integer(), 100);
                let template = format!("§[{index} % {place}.len]");
                let element_place = place.then(&template, move |slice, machine| {
                    let elements = slice.get().elements();
                    Ok(elements[index.run(machine)?.int() as usize % elements.len()].clone())
                });
                (element_place, Ty::clone(element))
            }
            Ty::Array(length, element) if self.scope.depth > 0 && self.rng.bool() => {
                let index = below(self.integer(), *length);
                let template = format!("§[{index}]");
                let element_place =
                    place.then(&template, move |array, machine| Ok(array.part(index.run(machine)?.int() as usize)));
                (element_place, Ty::clone(element))
            }
            _ => {
                let parts = ty.parts().into_iter().enumerate().filter(|(_, (_, part))| holds(part, wanted));
                let (index, (suffix, part)) = self.choose(&parts.collect::<Vec<_>>());
                (place.map(&format!("§{suffix}"), move |whole| whole.part(index)), part)
            }
        }
    }

    pub fn borrowing_type(&mut self) -> Ty {
        self.persist(|this| match this.rng.u8(..6) {
            0 | 1 => Some(Ty::Pointer(this.any_type().into())),
            2 | 4 => Some(Ty::Slice(this.type_where(|ty| matches!(ty, Ty::Array(..)))?.parts().remove(0).1.into())),
            3 => Some(Ty::Closure(this.any_type().into(), this.any_type().into())),
            _ => (!this.probes.is_empty()).then_some(Ty::Probe),
        })
    }

    /// A value of a type that borrows, for where that type is expected.
    pub fn borrowed(&mut self, ty: &Ty) -> Code {
        let variable = self.variable_where(|variable| variable.ty == *ty && !variable.is_noescape);
        if let Some(variable) = variable.filter(|_| self.rng.bool()) {
            return read(named(&variable.name));
        }
        match ty {
            Ty::Pointer(pointee) => self.place(pointee, true).unwrap().map("@§", Value::Pointer),
            Ty::Slice(element) => self.slice(element),
            Ty::Closure(parameter, result) => self.closure(parameter, result),
            _ => {
                let (receiver, method) = self.choose(&self.probes.clone());
                let place = match self.one_in(4) {
                    true => self.exact(&receiver).map("same(§)", Place::new),
                    false => self.place(&receiver, true).unwrap(),
                };
                place.map("xx §", move |place| Value::Object(place, method.clone()))
            }
        }
    }

    /// A closure for a `#noescape` parameter, which may be such a parameter itself.
    pub fn lent(&mut self, ty: &Ty) -> Code {
        match self.variable_where(|variable| variable.ty == *ty && variable.is_noescape) {
            Some(variable) => read(named(&variable.name)),
            None => self.borrowed(ty),
        }
        .noting("#noescape")
    }

    fn slice(&mut self, element: &Ty) -> Code {
        let array = self.type_where(|ty| matches!(ty, Ty::Array(_, inner) if **inner == *element)).unwrap();
        let length = array.parts().len();
        let start = self.rng.usize(..length);
        let end = self.rng.usize(start + 1..=length);
        let (place, template, range) = match self.rng.u8(..4) {
            0 => (self.literal(&array).map("§", Place::new), "§".into(), 0..length),
            1 => (self.place(&array, true).unwrap(), "§".into(), 0..length),
            _ => (self.place(&array, true).unwrap(), format!("§[{start}..{end}]"), start..end),
        };
        place.map(&template, move |array| Value::Slice(array, range.clone()))
    }

    /// Any integer, for an index or a count.
    pub fn integer(&mut self) -> Code {
        if self.scope.depth == 0 {
            return self.number_literal(&S64);
        }
        let ty = self.type_where(Ty::is_int).unwrap();
        self.exact(&ty)
    }
}
