//! Random nests of blocks, loops, match arms, cleanups and error handling, against a model of the order of effects.

use crate::project::Project;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use std::fmt::Write;

/// Every branch and every failure is decided by the next bit of a word, so one function is tried on several paths.
const PRELUDE: &str = r#"#import "modules/std.sx";
bits : u64;
flip :: () -> bool { low := bits & 1; bits = (bits >> 1) | (low << 63); return low == 1; }
step :: (n: s64) -> ! { print("s{} ", n); if flip() raise error.Step; }
value :: (n: s64) -> (s64, !) { try step(n); return n; }
"#;

#[derive(Clone, Debug)]
enum Statement {
    Say(u8),
    Block(Vec<Statement>),
    Push(Vec<Statement>),
    For(Vec<Statement>),
    While(Vec<Statement>),
    Match(Vec<Statement>, Vec<Statement>),
    Defer(Vec<Statement>),
    OnFail(Vec<Statement>),
    Catch(u8, Vec<Statement>),
    OrValue(u8),
    /// Taken if the next bit is set.
    Leave(Jump),
    Try(u8),
    OrTry(u8),
}

#[derive(Clone, Copy, PartialEq, Debug)]
enum Jump {
    Break,
    Continue,
    Return,
    Raise,
    Forward,
}

fn statements() -> impl Strategy<Value = Vec<Statement>> {
    use Statement::*;
    let jumps = vec![Jump::Break, Jump::Continue, Jump::Return, Jump::Raise, Jump::Forward];
    let leaf = prop_oneof![
        2 => any::<u8>().prop_map(Say),
        3 => any::<u8>().prop_map(|n| Defer(vec![Say(n)])),
        2 => any::<u8>().prop_map(|n| OnFail(vec![Say(n)])),
        3 => prop::sample::select(jumps).prop_map(Statement::Leave),
        3 => (prop::sample::select(vec![Try as fn(u8) -> Statement, OrTry, OrValue]), any::<u8>())
            .prop_map(|(form, n)| form(n)),
    ];
    let nest = leaf.prop_recursive(4, 60, 4, |inner| {
        let body = || prop::collection::vec(inner.clone(), 1..5);
        let forms = vec![Block as fn(Vec<Statement>) -> Statement, Push, For, While, Defer, OnFail];
        prop_oneof![
            5 => (prop::sample::select(forms), body()).prop_map(|(form, body)| form(body)),
            1 => (body(), body()).prop_map(|(first, second)| Match(first, second)),
            1 => (any::<u8>(), body()).prop_map(|(n, body)| Catch(n, body)),
        ]
    });
    prop::collection::vec(nest, 2..6).prop_map(|mut body| {
        legalize(&mut body, Place::default());
        body
    })
}

#[derive(Clone, Copy, Default)]
struct Place {
    in_cleanup: bool,
    in_loop: bool,
    in_arm: bool,
}

/// Replaces what the language forbids where it stands.
fn legalize(body: &mut [Statement], place: Place) {
    use Statement::*;
    for statement in body {
        match statement {
            Leave(Jump::Break) if place.in_loop || place.in_arm => {}
            Leave(Jump::Continue) if place.in_loop => {}
            Leave(Jump::Break | Jump::Continue) => *statement = Say(0),
            Leave(_) | Try(_) | OrTry(_) | OnFail(_) if place.in_cleanup => *statement = OrValue(0),
            Block(body) | Push(body) | Catch(_, body) => legalize(body, place),
            For(body) | While(body) => legalize(body, Place { in_loop: true, ..place }),
            Defer(body) | OnFail(body) => legalize(body, Place { in_cleanup: true, ..Place::default() }),
            Match(first, second) => {
                legalize(first, Place { in_arm: true, ..place });
                legalize(second, Place { in_arm: true, ..place });
            }
            Say(_) | OrValue(_) | Leave(_) | Try(_) | OrTry(_) => {}
        }
    }
}

fn source(body: &[Statement]) -> String {
    let line = |statement: &Statement| match statement {
        Statement::Say(n) => format!("print(\"{n} \");"),
        Statement::Block(body) => format!("{{\n{}}}", source(body)),
        Statement::Push(body) => format!("push Context.{{ data = null }} {{\n{}}}", source(body)),
        Statement::For(body) => format!("for 0..2 {{\n{}}}", source(body)),
        Statement::While(body) => format!("{{ n := 0; while n < 2 {{ n += 1;\n{}}} }}", source(body)),
        Statement::Match(first, second) => {
            format!("if cast(s64) flip() == {{\ncase 1:\n{}else:\n{}}}", source(first), source(second))
        }
        Statement::Defer(body) => format!("defer {{\n{}}}", source(body)),
        Statement::OnFail(body) => format!("onfail e {{ print(\"{{}} \", e);\n{}}}", source(body)),
        Statement::Catch(n, body) => format!("step({n}) catch {{\n{}}};", source(body)),
        Statement::OrValue(n) => format!("print(\"{{}} \", value({n}) or -1);"),
        Statement::Leave(Jump::Break) => "if flip() break;".into(),
        Statement::Leave(Jump::Continue) => "if flip() continue;".into(),
        Statement::Leave(Jump::Return) => "if flip() return;".into(),
        Statement::Leave(Jump::Raise) => "if flip() raise error.Raised;".into(),
        Statement::Leave(Jump::Forward) => "if flip() return step(0);".into(),
        Statement::Try(n) => format!("try step({n});"),
        Statement::OrTry(n) => format!("try step({n}) or try step(0);"),
    };
    body.iter().map(|statement| line(statement) + "\n").collect()
}

#[derive(Clone, Copy, PartialEq)]
enum Exit {
    Break,
    Continue,
    Return,
    Fail(&'static str),
}

struct Model {
    bits: u64,
    output: String,
}

impl Model {
    fn flip(&mut self) -> bool {
        self.bits = self.bits.rotate_right(1);
        self.bits >> 63 == 1
    }

    fn say(&mut self, text: impl std::fmt::Display) {
        write!(self.output, "{text} ").unwrap();
    }

    fn step(&mut self, n: u8) -> Result<(), Exit> {
        self.say(format!("s{n}"));
        if self.flip() { Err(Exit::Fail("Step")) } else { Ok(()) }
    }

    fn block(&mut self, body: &[Statement]) -> Result<(), Exit> {
        let mut passed = Vec::new();
        let outcome = body.iter().try_for_each(|statement| self.statement(statement).map(|()| passed.push(statement)));
        for statement in passed.into_iter().rev() {
            match (statement, outcome) {
                (Statement::Defer(body), _) => assert!(self.block(body).is_ok()),
                (Statement::OnFail(body), Err(Exit::Fail(tag))) => {
                    self.say(tag);
                    assert!(self.block(body).is_ok());
                }
                _ => {}
            }
        }
        outcome
    }

    fn statement(&mut self, statement: &Statement) -> Result<(), Exit> {
        let absorbing = |exit| move |found| if found == exit { Ok(()) } else { Err(found) };
        match statement {
            Statement::Say(n) => self.say(n),
            Statement::Defer(_) | Statement::OnFail(_) => {}
            Statement::Block(body) | Statement::Push(body) => self.block(body)?,
            Statement::For(body) | Statement::While(body) => {
                let rounds = (0..2).try_for_each(|_| self.block(body).or_else(absorbing(Exit::Continue)));
                rounds.or_else(absorbing(Exit::Break))?;
            }
            Statement::Match(first, second) => {
                let arm = if self.flip() { first } else { second };
                self.block(arm).or_else(absorbing(Exit::Break))?;
            }
            Statement::Catch(n, body) => self.step(*n).or_else(|_| self.block(body))?,
            Statement::OrValue(n) => {
                let value = self.step(*n).map_or(-1, |()| i32::from(*n));
                self.say(value);
            }
            Statement::Try(n) => self.step(*n)?,
            Statement::OrTry(n) => self.step(*n).or_else(|_| self.step(0))?,
            Statement::Leave(jump) if self.flip() => {
                return Err(match jump {
                    Jump::Break => Exit::Break,
                    Jump::Continue => Exit::Continue,
                    Jump::Return => Exit::Return,
                    Jump::Raise => Exit::Fail("Raised"),
                    Jump::Forward => self.step(0).err().unwrap_or(Exit::Return),
                });
            }
            Statement::Leave(_) => {}
        }
        Ok(())
    }
}

/// Mostly clear bits, so that a run gets some way before it leaves.
fn paths() -> impl Strategy<Value = Vec<u64>> {
    prop::collection::vec(any::<(u64, u64)>().prop_map(|(first, second)| first & second), 8)
}

fn config() -> Config {
    Config {
        cases: 8,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 100,
        ..Config::default()
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn effects_come_in_the_models_order(functions in prop::collection::vec(statements(), 1..24), paths in paths()) {
        let (mut program, mut calls, mut expected) = (String::from(PRELUDE), String::new(), String::new());
        for (index, body) in functions.iter().enumerate() {
            writeln!(program, "f{index} :: () -> ! {{\n{}}}", source(body)).unwrap();
            let call = format!("bits = path; f{index}() catch e {{ print(\"-> {{}}\", e); }}; print(\"\\n\");");
            writeln!(calls, "for u64.{paths:?}: (path) {{ {call} }}").unwrap();
            for &bits in &paths {
                let mut model = Model { bits, output: String::new() };
                let ending = match model.block(body) {
                    Err(Exit::Fail(tag)) => format!("-> {tag}"),
                    _ => String::new(),
                };
                writeln!(expected, "{}{ending}", model.output).unwrap();
            }
        }
        program += &format!("all :: () {{\n{calls}}}\n#run all();\nmain :: () {{ all(); }}\n");
        Project::new(&program).sx("run app.sx").exits(0).prints(&expected.repeat(2));
    }
}
