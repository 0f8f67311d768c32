//! Functions whose results have names, and may come with an error.

use super::machine::{Code, sequence};
use super::places::{named, read};
use super::statements::{bind, braced, lines, show};
use super::types::Ty;
use super::values::Value;
use super::writer::Writer;

/// Ways to return the parameters `a` and `b`.
const RETURNS: [&str; 5] = [
    "return (left: a, right: b);",
    "return (a, b);",
    "(left: a, right: b)",
    "both := (left: a, right: b); return both;",
    "both := (a, b); both",
];

/// Statements that print the tuple in a variable: by name, by position or whole.
fn looks(name: &str, types: &[Ty; 2]) -> [Code<()>; 3] {
    let part = |at: usize, suffix: &str| {
        show(read(named(name)).map(&format!("§.{suffix}"), move |mut both| both.parts().remove(at)), &types[at])
    };
    let types = types.clone();
    let whole = read(named(name)).then("print(\"{} \", §);", move |mut both, machine| {
        let [left, right] = [0, 1].map(|at| both.parts()[at].printed(&types[at]));
        machine.print(format!("(left:{left}, right:{right})"));
        Ok(())
    });
    [lines(vec![part(1, "right"), part(0, "left")]), lines(vec![part(0, "0"), part(1, "right")]), whole]
}

impl Writer {
    /// A statement that calls a new function with named results, and prints them.
    pub fn named_results(&mut self) -> Code<()> {
        // With one type for both, a value in the wrong slot still compiles.
        let (first, second) = (self.any_type(), self.any_type());
        let types = [first.clone(), if self.rng.bool() { first } else { second }];
        let (is_failable, name) = (!self.one_in(3), self.name());
        let function = self.function_with_named_results(&types, is_failable);
        let pair = |this: &mut Self| sequence(", ", types.iter().map(|ty| this.aside(|it| it.expected(ty))).collect());
        let arguments = pair(self);
        let call = if is_failable {
            let (fails, fallback) = (self.one_in(3), self.alone(pair));
            let handler = self.choose(&["or (§)", "catch { (§) }"]).replace('§', &fallback.text);
            let call = arguments.then(&format!("{function}({fails}, §) {handler}"), move |both, machine| {
                if fails { fallback.run(machine) } else { Ok(both) }
            });
            call.noting(if fails { "named results that fail" } else { "failable named results" })
        } else {
            arguments.within(&format!("{function}(false, §)")).noting("named results")
        };
        let declaration = bind(&name, ":= §", call.map("§", Value::Parts));
        braced(vec![declaration], self.choose(&looks(&name, &types)))
    }

    /// Declares it, and gives its name. It may get the results from another.
    fn function_with_named_results(&mut self, [left, right]: &[Ty; 2], is_failable: bool) -> String {
        let (slot, check) = if is_failable { (", !", "if fails raise error.E0; ") } else { ("", "") };
        let head = format!("(fails: bool, a: {left}, b: {right}) -> (left: {left}, right: {right}{slot})");
        let (name, ending) = (format!("split{}", self.number()), self.choose(&RETURNS));
        self.helpers += &format!("{name} :: {head} {{ {check}{ending} }}\n");
        let call = format!("{}{name}(fails, a, b)", if is_failable { "try " } else { "" });
        let body = match self.rng.u8(..5) {
            0 => format!("return {name}(fails, a, b);"),
            1 => format!("got := {call}; (left: got.left, right: got.right)"),
            2 => format!("x, y := {call}; (x, y)"),
            _ => return name,
        };
        self.helpers += &format!("{name}_again :: {head} {{ {body} }}\n");
        name + "_again"
    }
}
