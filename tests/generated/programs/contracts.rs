//! Contracts. They always hold, and print what they see, which shows when and how often they are tested.

use super::machine::{Code, Exit, code, sequence};
use super::places::{named, read};
use super::types::Ty;
use super::writer::{Variable, Writer};

fn shown(value: Code, ty: Ty) -> Code<()> {
    value.then("shown(§)", move |value, machine| {
        machine.print(value.printed(&ty));
        Ok(())
    })
}

/// Puts clauses after the opening brace of a block.
fn opened_with<T>(clauses: &str, block: &Code<T>) -> String {
    block.text.replacen('{', &format!("{{\n{clauses}"), 1)
}

impl Writer {
    fn clause(&mut self, directive: &'static str, conditions: Vec<Code<()>>) -> Code<()> {
        let message = self.choose(&["", ", \"it holds\""]);
        sequence(" and ", conditions).map(&format!("{directive} §{message};"), drop).noting(directive)
    }

    fn observation(&mut self) -> Code<()> {
        let ty = self.any_type();
        shown(self.aside(|this| this.exact(&ty)), ty)
    }

    /// A function's body, which `write` gives, under a precondition and a postcondition.
    pub fn with_contracts(&mut self, result: &Ty, write: impl FnOnce(&mut Self) -> Code) -> Code {
        let (ty, slot, before) = (self.any_type(), format!("old{}", self.number()), self.observation());
        let (require, old) = (self.clause("#require", vec![before]), self.aside(|this| this.exact(&ty)));
        let kept = read(named(&slot)).within(&format!("old({old})"));
        let mut after = vec![shown(read(named("result")), result.clone()), shown(kept, ty)];
        after.push(self.nested(|this| {
            this.scope.variables.push(Variable::local("result", result));
            this.observation()
        }));
        self.rng.shuffle(&mut after);
        let ensure = self.clause("#ensure", after);
        self.scope.tail_parameters = None;
        let body = write(self);
        code(opened_with(&format!("{require}\n{ensure}"), &body), move |machine| {
            require.run(machine)?;
            let old = old.run(machine)?;
            machine.bind(&slot, old);
            let result = match body.run(machine) {
                Ok(result) | Err(Exit::Return(result)) => result,
                failure => return failure,
            };
            machine.bind("result", result.clone());
            ensure.run(machine).map(|()| result)
        })
    }

    /// A loop's body under an invariant.
    pub fn with_invariant(&mut self, body: Code<()>) -> Code<()> {
        let condition = self.observation();
        let invariant = self.clause("#invariant", vec![condition]);
        code(opened_with(&invariant.text, &body), move |machine| {
            invariant.run(machine).and_then(|()| body.run(machine))
        })
    }
}
