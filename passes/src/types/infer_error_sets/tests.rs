use super::{Flow, Source, run};
use crate::{Context, Mode};
use sx_ir::{Code, Definition, Function, Ident, Linkage, Name, Program, Span, Target, Type, TypeKind};

fn context() -> Context {
    Context::new(Program::new(Target::host().unwrap()), Mode::COMPILE_TIME)
}

/// The set of a new function with a bare `!`.
fn function(context: &mut Context, name: &str) -> Type {
    let (name, span, types) = (Name::new(name), Span::NONE, &mut context.program.types);
    let set = types.inferred_set(name, span);
    let result = types.intern(TypeKind::Failable { value: Type::VOID, set });
    let signature = types.function(&[], result);
    let instance = context.program.functions.push(Function {
        name,
        span,
        signature,
        linkage: Linkage::Internal,
        role: None,
        is_late: false,
    });
    context.error_graph.add_function(instance, set);
    set
}

fn named(context: &mut Context, name: &str, tags: &[&str]) -> Type {
    let set = context.program.types.declare(TypeKind::ErrorSet, Name::new(name), Span::NONE);
    context.program.types.define(set, Definition::NamedSet(tags.iter().copied().map(Name::new).collect()));
    set
}

fn flow(context: &mut Context, source: Source, target: Type, at: u32) {
    context.error_graph.add(Flow { source, target, span: Span { start: at, end: at } });
}

fn tag(name: &str) -> Source {
    Source::Tag(Name::new(name))
}

#[test]
fn a_cycle_shares_its_tags_and_passes_them_on() {
    let mut context = context();
    let [top, even, odd] = ["top", "even", "odd"].map(|name| function(&mut context, name));
    let disk = named(&mut context, "Disk", &["Full"]);
    for (source, target) in [(even, odd), (odd, even), (odd, top), (disk, top)] {
        flow(&mut context, Source::Set(source), target, 1);
    }
    flow(&mut context, tag("Odd"), even, 1);
    let expected = "top :: ! {Full, Odd}\neven :: ! {Odd}\nodd :: ! {Odd}\n\n\
        components, each after those that feed it:\n    [even, odd] {Odd}\n    [top] {Full, Odd}\n";
    assert_eq!(run(&mut context, &[]).to_listing(&context.program, true).text, expected);
    assert_eq!(context.diagnostics, []);
}

#[test]
fn a_foreign_tag_is_reported_once_with_its_path() {
    let mut context = context();
    let [inner, outer, caller] = ["inner", "outer", "caller"].map(|name| function(&mut context, name));
    let disk = named(&mut context, "Disk", &["Full"]);
    flow(&mut context, tag("Full"), outer, 1);
    flow(&mut context, tag("Lost"), inner, 2);
    flow(&mut context, Source::Set(inner), outer, 3);
    flow(&mut context, Source::Set(outer), disk, 4);
    flow(&mut context, Source::Set(disk), caller, 5);
    assert_eq!(run(&mut context, &[]).tags(caller), [Name::new("Full")]);
    let [found] = &context.diagnostics[..] else { panic!("{:?}", context.diagnostics) };
    assert_eq!((found.title.as_str(), found.primary.span.start), ("`error.Lost` is not in `Disk`", 4));
    assert_eq!(found.trail.iter().map(|step| step.span.start).collect::<Vec<_>>(), [2, 3]);
}

#[test]
fn only_a_function_whose_every_instance_is_empty_never_errors() {
    let mut context = context();
    let names = ["steady", "generic", "generic"];
    let candidates =
        names.map(|name| (function(&mut context, name), Ident { name: Name::new(name), span: Span::NONE }));
    flow(&mut context, Source::Set(candidates[0].0), candidates[0].0, 1);
    flow(&mut context, tag("Bad"), candidates[2].0, 2);
    run(&mut context, &candidates);
    let found: Vec<_> = context.diagnostics.iter().map(|found| (found.code, found.title.as_str())).collect();
    assert_eq!(found, [(Code::NeverErrors, "`steady` is declared `!` but never errors")]);
}

/// This runs on a test thread's small stack.
#[test]
fn a_cycle_of_many_functions_converges_and_gives_a_short_trail() {
    const COUNT: usize = 20_000;
    let mut context = context();
    let sets: Vec<_> = (0..COUNT).map(|index| function(&mut context, &format!("f{index}"))).collect();
    for (index, &set) in sets.iter().enumerate() {
        flow(&mut context, tag(&format!("T{index}")), set, 1);
        flow(&mut context, Source::Set(set), sets[(index + 1) % COUNT], 2);
    }
    let narrow = named(&mut context, "Narrow", &["Other"]);
    flow(&mut context, Source::Set(sets[COUNT - 1]), narrow, 3);
    assert_eq!(run(&mut context, &[]).tags(sets[7]).len(), COUNT);
    assert_eq!(context.diagnostics[0].trail.len(), 12);
}
