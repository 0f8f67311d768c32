//! An optional that is tested, changed and read, in branches, loops and `defer`s.
//!
//! The model does not work out where it is narrowed. It is read as its payload only straight after a test, and
//! elsewhere in ways that give the same either way. It is never cleared through a kept pointer, since that may trap.

use super::machine::{Cleanup, Code, code, constant};
use super::numbers::{binary, see};
use super::places::{named, read};
use super::statements::{assign, bind, braced, lines, nothing, show};
use super::types::Ty;
use super::values::Value;
use super::writer::Writer;

/// The variable. No other code knows of it.
struct Subject {
    name: String,
    payload: Ty,
    ty: Ty,
}

impl Subject {
    fn whole(&self) -> Code {
        read(named(&self.name))
    }

    fn narrowed(&self) -> Code {
        self.whole().map("§", |optional| optional.payload().unwrap())
    }

    /// Stores the value. `¤` in the template stands for the variable's name.
    fn store(&self, template: &str, value: Code) -> Code<()> {
        let text = template.replace('¤', &self.name).replace('§', &value.text);
        assign(named(&self.name), value).within(&text)
    }
}

impl Writer {
    pub fn narrowing(&mut self) -> Code<()> {
        let payload = self.type_where(|ty| !matches!(ty, Ty::Optional(_))).unwrap();
        let it = Subject { name: self.name(), ty: Ty::Optional(payload.clone().into()), payload };
        let Subject { name, payload, ty } = &it;
        self.helpers += &format!("set_{name} :: (p: *{ty}, value: {ty}) {{ p.* = value; }}\n");
        self.helpers += &format!("fill_{name} :: (p: *{payload}, value: {payload}) {{ p.* = value; }}\n");
        self.helpers += &format!("take_{name} :: (p: *{ty}) -> {payload} {{ defer p.* = null; p.*! }}\n");
        self.sealed(|this| {
            this.scope.depth = 0;
            let declaration = bind(name, &format!(": {ty} = §"), this.present(&it));
            let pointer = code(format!("kept_{name}: *{ty};"), |_| Ok(()));
            braced(vec![declaration, pointer, this.test(&it, 2)], show(it.whole(), ty))
        })
    }

    fn present(&mut self, it: &Subject) -> Code {
        self.exact(&it.payload).map("§", Value::some)
    }

    fn events(&mut self, it: &Subject, depth: u32) -> Code<()> {
        let mut events = vec![self.reading(it), self.event(it, depth)];
        events.extend(self.rng.bool().then(|| self.event(it, depth)));
        self.rng.shuffle(&mut events);
        lines(events)
    }

    fn event(&mut self, it: &Subject, depth: u32) -> Code<()> {
        match self.rng.u8(..if depth == 0 { 2 } else { 6 }) {
            0 | 1 => self.change(it),
            2 => self.test(it, depth - 1),
            3 => {
                let body = braced(vec![self.events(it, depth - 1)], nothing()).noting("narrowing and defer");
                let cleanup = Cleanup { is_for_failure: false, body };
                code(format!("defer {}", cleanup.body), move |machine| {
                    machine.cleanups.push(cleanup.clone());
                    Ok(())
                })
            }
            _ => {
                let (body, counter) = (braced(vec![self.events(it, depth - 1)], nothing()), self.name());
                let count_down = format!("{counter} := 2; while ({{ {counter} -= 1; {counter} }}) >= 0");
                let head = self.choose(&["for 0..2", "inline for 0..2", &count_down]).to_owned();
                code(format!("{head} {body}"), move |machine| (0..2).try_for_each(|_| body.run(machine)))
                    .noting("narrowing and a loop")
            }
        }
    }

    fn test(&mut self, it: &Subject, depth: u32) -> Code<()> {
        let body = braced(vec![self.use_of_payload(it)], self.events(it, depth));
        let template = match self.rng.u8(..4) {
            0 => format!("if § == null {{}} else {body}"),
            1 => format!("for 0..1 {{ if § == null continue; {body} }}"),
            2 => format!("while § != null {{ {body} break; }}"),
            _ => format!("if § != null {body}"),
        };
        it.whole().then(&template, move |optional, machine| if optional.is_true() { body.run(machine) } else { Ok(()) })
    }

    fn use_of_payload(&mut self, it: &Subject) -> Code<()> {
        let payload = &it.payload;
        match self.rng.u8(..4) {
            0 => it.store("¤.fill_¤(§);", self.present(it)).noting("a method on a narrowed payload"),
            1 if payload.is_number() => {
                let sum = binary(it.narrowed(), "+", it.narrowed(), payload).map("§", Value::some);
                it.store("¤ += take_¤(@¤);", sum).noting("a narrowed assignment that clears")
            }
            _ => {
                let copy = self.name();
                let declaration = bind(&copy, &format!(": {payload} = §"), it.narrowed());
                lines(vec![declaration, show(read(named(&copy)), payload)]).noting("a narrowed payload")
            }
        }
    }

    fn change(&mut self, it: &Subject) -> Code<()> {
        if self.one_in(6) {
            return it.store("kept_¤ = @¤; kept_¤.* = §;", self.present(it)).noting("a kept address of an optional");
        }
        let value = if self.one_in(3) { self.present(it) } else { constant("null", Value::zero(&it.ty)) };
        let (template, feature) = self.choose(&[
            ("¤ = §;", "narrowing ended by an assignment"),
            ("set_¤(@¤, §);", "narrowing ended by @"),
            ("set_¤(¤, §);", "narrowing ended by an argument"),
            ("¤.set_¤(§);", "narrowing ended by a method"),
        ]);
        it.store(template, value).noting(feature)
    }

    fn reading(&mut self, it: &Subject) -> Code<()> {
        match self.rng.u8(..4) {
            0 => see(it.whole().map("(§ == null)", |optional| (!optional.is_true()).into()), &Ty::Bool),
            1 => {
                let fallback = self.exact(&it.payload);
                let value = it.whole().then(&format!("(§ ?? {fallback})"), move |optional, machine| {
                    optional.payload().map_or_else(|| fallback.run(machine), Ok)
                });
                show(value, &it.payload)
            }
            _ => show(it.whole(), &it.ty),
        }
    }
}
