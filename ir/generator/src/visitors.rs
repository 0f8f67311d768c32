//! `Tree::for_each_in_<sort>`, which finds the nearest items of the family's visited type under a node.

use crate::language::{Language, shape, snake};
use crate::syntax::{Count, Field, Sort};
use proc_macro2::TokenStream;
use quote::quote;

pub fn expand(language: &Language) -> TokenStream {
    let visitors = language.sorts.iter().map(|sort| visitor(language, sort));
    quote!(impl Tree { #(#visitors)* })
}

fn visitor(language: &Language, sort: &Sort) -> TokenStream {
    let name = snake("for_each_in_", &sort.name, "");
    let handle = language.handle(&sort.name);
    let visited = language.handle(&language.family.visited);
    let subject = if sort.is_record { quote!(node) } else { quote!(self[node]) };
    let arms = sort.forms.iter().map(|form| {
        let pattern = shape(&language.name, sort, form);
        let visits = form.fields.iter().map(|field| visit(language, field));
        quote!(#pattern => { #(#visits)* })
    });
    quote! {
        pub fn #name(&self, node: #handle, visit: &mut dyn FnMut(#visited)) {
            match #subject { #(#arms)* }
        }
    }
}

fn visit(language: &Language, Field { name, ty, .. }: &Field) -> Option<TokenStream> {
    let action = if ty.base == language.family.visited {
        quote!(visit(#name);)
    } else {
        let inner = snake("for_each_in_", &language.sort(&ty.base)?.name, "");
        quote!(self.#inner(#name, visit);)
    };
    Some(match ty.count {
        Count::One => action,
        Count::Optional => quote!(if let Some(#name) = #name { #action }),
        Count::Many => quote!(for &#name in &self[#name] { #action }),
    })
}
