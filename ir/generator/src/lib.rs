//! Expands language definitions into Rust types, printers and translation traits.
//!
//! The first language of a family is written out, and each later one is a delta:
//!
//! ```text
//! language parsed at Span root [Expr] visits Expr {
//!     enum Expr {
//!         Call { callee: Expr, args: [Expr] } = "{callee}({args})",
//!         Pipe { value: Expr, call: Expr } = "{value} |> {call}",
//!     }
//! }
//!
//! language unpiped extends parsed {
//!     Expr { - Pipe }
//! }
//! ```
//!
//! Every language becomes a module with types of its own. A derived language also gets a `Translate` trait, in which
//! each surviving form has a default method and each removed or redefined form has none. The first language of a
//! family gets a `Copier` trait instead, for moving nodes between two of its trees.

mod copies;
mod language;
mod printers;
mod syntax;
mod template;
mod translation;
mod types;
mod visitors;

use language::Language;
use proc_macro2::TokenStream;
use quote::quote;
use std::collections::HashMap;
use syntax::Definition;

/// Expands the definitions, given in any order, into Rust source with one module per language.
///
/// The code refers to `crate::tree` and `crate::print`, and finds terminals in `crate::terminals`.
pub fn generate<'a>(sources: impl IntoIterator<Item = &'a str>) -> syn::Result<String> {
    let sources: Vec<_> = sources.into_iter().collect();
    let definitions = sources.iter().copied().map(syn::parse_str).collect::<syn::Result<Vec<Definition>>>()?;
    let sources: HashMap<_, _> = definitions.iter().map(|definition| definition.name.clone()).zip(sources).collect();
    let languages = language::elaborate(definitions)?;
    let modules = languages.iter().map(|language| {
        let parent = languages.iter().find(|other| Some(&other.name) == language.parent.as_ref());
        module(language, parent, sources[&language.name]).to_string()
    });
    Ok(modules.collect::<Vec<_>>().join("\n"))
}

fn module(language: &Language, parent: Option<&Language>, source: &str) -> TokenStream {
    let Language { name, docs, .. } = language;
    let types = types::expand(language);
    let printers = printers::expand(language, source);
    let visitors = visitors::expand(language);
    let translation = match parent {
        Some(parent) => translation::expand(parent, language),
        None => copies::expand(language),
    };
    quote! {
        #(#docs)*
        pub mod #name {
            #types
            #printers
            #visitors
            #translation
        }
    }
}

#[cfg(test)]
mod tests;
