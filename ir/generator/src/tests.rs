use crate::generate;
use quote::ToTokens;
use syn::{Item, TraitItem};

const FIRST: &str = r#"
    language first at Span root Expr visits Expr {
        enum Expr {
            Number { value: u32 } = "{value}",
            Call { callee: Expr, args: [Arg] } = "{callee}({args})",
            Pipe { value: Expr, call: Expr? } = "{value}{call? |> }",
        }
        struct Arg { value: Expr } = "{value}"
    }"#;

fn second(changes: &str) -> syn::Result<Vec<Item>> {
    let delta = format!("language second extends first {{ {changes} }}");
    let file = syn::parse_file(&generate([delta.as_str(), FIRST])?)?;
    let Some(Item::Mod(module)) = file.items.into_iter().nth(1) else { panic!("the child follows its parent") };
    Ok(module.content.unwrap().1)
}

fn required_methods(changes: &str) -> Vec<String> {
    let items = second(changes).unwrap();
    let members = items.iter().flat_map(|item| if let Item::Trait(found) = item { &found.items[..] } else { &[] });
    members
        .filter_map(|member| match member {
            TraitItem::Fn(method) if method.default.is_none() => Some(method.sig.ident.to_string()),
            _ => None,
        })
        .collect()
}

fn refusal(changes: &str) -> String {
    second(changes).err().unwrap().to_string()
}

#[test]
fn a_removed_form_has_no_default_method() {
    assert_eq!(required_methods("Expr { - Pipe }"), ["trees", "on_pipe"]);
}

#[test]
fn a_redefined_form_or_record_has_no_default_method() {
    let changes = r#"Expr { - Number, + Number { value: u64 } = "{value}" } struct Arg { name: Name } = "{name}""#;
    assert_eq!(required_methods(changes), ["trees", "on_number", "on_arg"]);
}

#[test]
fn a_child_has_its_own_enum_without_the_removed_form() {
    let items = second(r#"Expr { - Pipe, + Null = "null" }"#).unwrap();
    let Some(Item::Enum(expr)) = items.first() else { panic!("`Expr` comes first") };
    let forms: Vec<_> = expr.variants.iter().map(|variant| variant.ident.to_string()).collect();
    assert_eq!(forms, ["Number", "Call", "Null"]);
    assert!(expr.to_token_stream().to_string().contains("Id < super :: second :: Expr >"));
}

#[test]
fn faulty_deltas_are_refused() {
    for (changes, complaint) in [
        ("", "changes nothing"),
        ("Expr { - Loop }", "no form `Loop`"),
        ("Stmt { - Loop }", "no sort `Stmt`"),
        ("- Arg", "`Call` still uses it"),
        (r#"Expr { + Call = "" }"#, "two forms named `Call`"),
        (r#"Expr { + Not { operand: Expr } = "!{value}" }"#, "no field `value`"),
        (r#"Expr { + Not { operand: Expr } = "!{operand" }"#, "not closed"),
    ] {
        assert!(refusal(changes).contains(complaint), "{changes}: {}", refusal(changes));
    }
}

#[test]
fn a_missing_parent_is_refused() {
    let refusal = generate(["language orphan extends nobody { - Expr }"]).unwrap_err().to_string();
    assert!(refusal.contains("`orphan`"), "{refusal}");
}
