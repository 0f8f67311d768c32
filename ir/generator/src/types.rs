//! A language's node types, and the `Tree` that stores them.

use crate::language::{Language, snake};
use crate::syntax::{Field, Form, Sort};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

pub fn expand(language: &Language) -> TokenStream {
    let sorts = language.sorts.iter().map(|sort| sort_type(language, sort));
    let tree = tree(language);
    quote!(#(#sorts)* #tree)
}

fn sort_type(language: &Language, sort: &Sort) -> TokenStream {
    let Sort { docs, name, .. } = sort;
    let fields = |form: &Form, visibility: TokenStream| {
        let fields = form.fields.iter().map(|Field { docs, name, ty }| {
            let ty = language.rust_type(ty);
            quote!(#(#docs)* #visibility #name: #ty)
        });
        quote!({ #(#fields),* })
    };
    if sort.is_record {
        let fields = sort.forms.iter().map(|form| fields(form, quote!(pub)));
        return quote!(#(#docs)* #[derive(Clone, Copy)] pub struct #name #(#fields)*);
    }
    let variants = sort.forms.iter().map(|form| {
        let Form { docs, name, .. } = form;
        let fields = (!form.fields.is_empty()).then(|| fields(form, quote!()));
        quote!(#(#docs)* #name #fields)
    });
    let id = format_ident!("{name}Id");
    quote! {
        #(#docs)* #[derive(Clone, Copy)] pub enum #name { #(#variants),* }
        pub type #id = crate::tree::Id<#name>;
    }
}

fn tree(language: &Language) -> TokenStream {
    let annotation = language.handle(&language.family.annotation);
    let root = language.rust_type(&language.family.root);
    let tables = language.family.tables.as_ref().map_or(quote!(()), |tables| language.handle(tables));
    let sorts: Vec<_> = language.sorts.iter().filter(|sort| !sort.is_record).map(|sort| &sort.name).collect();
    let arenas: Vec<_> = sorts.iter().map(|sort| snake("", sort, "_nodes")).collect();
    let items: Vec<_> = language.listed().into_iter().map(|item| language.handle(item)).collect();
    let pools: Vec<_> = language.listed().into_iter().map(|item| snake("", item, "_lists")).collect();
    quote! {
        /// The annotation that every node carries.
        pub type At = #annotation;
        pub type Tables = #tables;

        /// A program fragment in this language.
        #[derive(Clone)]
        pub struct Tree {
            pub root: #root,
            pub tables: Tables,
            #(pub(crate) #arenas: crate::tree::Nodes<#sorts, At>,)*
            #(pub(crate) #pools: Vec<#items>,)*
        }

        impl Tree {
            /// An empty tree, whose root is still to be set.
            pub fn new(tables: Tables) -> Self {
                Self { root: Default::default(), tables, #(#arenas: Default::default(),)* #(#pools: Vec::new(),)* }
            }
        }

        crate::tree::tree_methods!(Tree, At);
        #(crate::tree::arena!(Tree, At, #sorts, #arenas);)*
        #(crate::tree::pool!(Tree, #items, #pools);)*
    }
}
