//! What gdb makes of the debug info.
#![cfg(target_os = "linux")]

use crate::builder::{Body, Builder, export, stdout};
use std::fs;
use std::process::Command;
use sx_backend::{LinkSettings, Opt};
use sx_ir::languages::ssa::Inst;
use sx_ir::*;

const SOURCE: &str = "\
visit :: (depth: s64, node: Node) -> Node {
    x := 1;
    { x := 2; }
    x := 3;
    copy := node;
}
main :: () { visit(7, .{ null, null, .green, \"leaf\" }); }
";

fn span(text: &str) -> Span {
    let start = SOURCE.find(text).unwrap() as u32 + 1;
    Span { start, end: start + text.len() as u32 }
}

fn named(declaration: &str, scope: Span, ty: Type, param: Option<u32>) -> Option<SourceName> {
    let name = Name::new(declaration.split([' ', ':']).next().unwrap());
    Some(SourceName { name, span: span(declaration), scope, ty, param })
}

fn note(body: &mut Body, declaration: &str, scope: Span, param: Option<u32>, value: Value) {
    let source = named(declaration, scope, Type::S64, param);
    let variable = body.tree.tables.variables.push(VariableInfo { scalar: Scalar::I64, source });
    body.span = span(declaration);
    body.add(Inst::Note { variable, value });
}

/// It points to itself and to a type that was never laid out.
fn node_type(types: &mut Types) -> Type {
    let [node, opaque] = ["Node", "Opaque"].map(|name| types.declare(TypeKind::Struct, Name::new(name), Span::NONE));
    let color = types.declare(TypeKind::Enum, Name::new("Color"), Span::NONE);
    let variants = vec![Variant { name: Name::new("green"), value: 1, payload: Type::VOID }];
    let (backing, layout_struct) = (Type::S64, None);
    types.define(
        color,
        Definition::Enum(EnumDefinition { backing, is_flags: false, variants, layout_struct, is_tagged: false }),
    );
    let fields =
        [("next", types.pointer(node)), ("handle", types.pointer(opaque)), ("color", color), ("name", Type::STRING)];
    types.define(
        node,
        Definition::Record { fields: fields.map(|(name, ty)| (Name::new(name), ty)).into(), is_packed: false },
    );
    node
}

fn program(builder: &mut Builder) {
    let node = node_type(&mut builder.program().types);
    let visit = builder.declare("visit", Linkage::Internal, &[Type::S64, node], node);
    builder.program().functions[visit].span = span("visit");
    builder.define(visit, |body, args| {
        let whole = span("{").to(span("node;\n}"));
        note(body, "depth", whole, Some(0), args[0]);
        for (value, scope) in [(1, whole), (2, span("{ x := 2; }")), (3, whole)] {
            let constant = body.int(Scalar::I64, value);
            note(body, &format!("x := {value}"), scope, None, constant);
            // Gives the debugger a place to stop once the variable is set.
            note(body, &format!("x := {value}"), scope, None, constant);
        }
        let copy = body.room_for(node)?;
        body.tree.tables.slots[Slot(0)].source = named("node:", whole, node, Some(1));
        body.tree.tables.slots[Slot(1)].source = named("copy", whole, node, None);
        body.span = span("copy");
        body.write(node, copy, args[1]);
        body.span = Span { start: whole.end - 1, ..whole };
        Some(copy)
    });
    let bytes = [0u64, 0, 1, 0, 4].map(u64::to_le_bytes).concat();
    let leaf = builder.data(&bytes, vec![(24, Symbol::String(Bytes::new("leaf")).into())]);
    let main = builder.declare("start", export("main"), &[], Type::VOID);
    builder.program().functions[main].span = span("main");
    builder.define(main, |body, _| {
        let args = [body.int(Scalar::I64, 7), body.address(Symbol::Data(leaf))];
        body.call(visit, &args);
        None
    });
}

#[test]
fn gdb_shows_arguments_scopes_and_types() {
    let (mut builder, directory) = (Builder::for_host(), tempfile::tempdir().unwrap());
    let [source, binary] = ["app.sx", "app"].map(|name| directory.path().join(name));
    fs::write(&source, SOURCE).unwrap();
    builder.program().sources.add("app.sx".into(), Origin::Disk(source), SOURCE.into());
    program(&mut builder);
    builder.build(Opt::Default, &binary, LinkSettings::default()).unwrap();
    builder.build(Opt::None, &binary, LinkSettings::default()).unwrap();

    let script = "set print address off; break visit; run; backtrace; next; stepi; print x; until 6; print x; \
        print copy; ptype *node.next; ptype *node.handle";
    let commands = script.split("; ").flat_map(|command| ["-ex", command]);
    let shown = stdout(Command::new("gdb").args(["-batch", "-nx"]).args(commands).arg(binary));
    for expected in [
        "visit (depth=7, node=...) at ",
        "app.sx:2\n",
        "start () at ",
        "$1 = 2\n",
        "$2 = 3\n",
        "color = green, name = {ptr = \"leaf\", len = 4}}",
        "Node *next;",
        "<incomplete type>",
    ] {
        assert!(shown.contains(expected), "{expected} is not in:\n{shown}");
    }
}
