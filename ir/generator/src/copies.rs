//! `Copier`, which copies part of one tree into another of the same language.

use crate::language::{Language, shape, snake};
use crate::syntax::{Count, Field, Sort};
use proc_macro2::TokenStream;
use quote::quote;
use syn::Ident;

pub fn expand(language: &Language) -> TokenStream {
    let mut terminals: Vec<&Ident> = Vec::new();
    for field in language.sorts.iter().flat_map(|sort| &sort.forms).flat_map(|form| &form.fields) {
        if language.sort(&field.ty.base).is_none() && !terminals.contains(&&field.ty.base) {
            terminals.push(&field.ty.base);
        }
    }
    let terminals = terminals.into_iter().map(|terminal| {
        let (name, handle) = (snake("copy_", terminal, ""), language.handle(terminal));
        quote!(fn #name(&mut self, _from: &Tree, item: #handle) -> #handle { item })
    });
    let sorts = language.sorts.iter().map(|sort| sort_methods(language, sort));
    quote! {
        /// Copies nodes from another tree. An implementation overrides the methods for what has to change on the way.
        pub trait Copier {
            fn destination(&mut self) -> &mut Tree;

            #(#sorts)*
            #(#terminals)*
        }
    }
}

/// `copy_<sort>` may be overridden, and can then fall back on `rebuild_<sort>`.
fn sort_methods(language: &Language, sort: &Sort) -> TokenStream {
    let (copy, rebuild) = (snake("copy_", &sort.name, ""), snake("rebuild_", &sort.name, ""));
    let handle = language.handle(&sort.name);
    let arms = sort.forms.iter().map(|form| {
        let (pattern, fields) = (shape(&language.name, sort, form), form.fields.iter().map(copy_field));
        quote!(#pattern => { #(#fields)* #pattern })
    });
    let body = if sort.is_record {
        quote!(match node { #(#arms)* })
    } else {
        quote!(let form = match from[node] { #(#arms)* }; self.destination().add(from.at(node), form))
    };
    quote! {
        fn #copy(&mut self, from: &Tree, node: #handle) -> #handle { self.#rebuild(from, node) }
        fn #rebuild(&mut self, from: &Tree, node: #handle) -> #handle { #body }
    }
}

fn copy_field(Field { name, ty, .. }: &Field) -> TokenStream {
    let copy = snake("copy_", &ty.base, "");
    match ty.count {
        Count::One => quote!(let #name = self.#copy(from, #name);),
        Count::Optional => quote!(let #name = #name.map(|item| self.#copy(from, item));),
        Count::Many => quote! {
            let #name: crate::tree::Scratch<_> = from[#name].iter().map(|&item| self.#copy(from, item)).collect();
            let #name = self.destination().list(&#name);
        },
    }
}
