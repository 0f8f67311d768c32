//! The `Translate` trait from a language's parent, which a pass implements.

use crate::language::{Language, shape, snake};
use crate::syntax::{Count, FieldType, Form, Sort};
use proc_macro2::TokenStream;
use quote::quote;
use syn::Ident;

pub fn expand(parent: &Language, child: &Language) -> TokenStream {
    let step = Step { parent, child };
    let from = &parent.name;
    let kept: Vec<_> = parent.sorts.iter().filter(|sort| child.sort(&sort.name).is_some()).collect();
    let walks = kept.iter().map(|sort| step.walk(sort));
    let sort_methods = kept.iter().map(|sort| step.sort_methods(sort));
    let lists = parent.listed().into_iter().filter(|item| child.listed().contains(item)).map(|item| step.list(item));
    let visited = step.visited_terminal();
    let root = step.translate(&parent.family.root, quote!(root));
    let trees = step.trees();
    quote! {
        /// The language that this one extends.
        pub use super::#from as from;

        #trees
        #(#walks)*

        /// A pass into this language. It must handle each form that was removed, and may handle any other.
        pub trait Translate<'a>: Sized {
            fn trees(&mut self) -> &mut Trees<'a>;

            /// Translates the whole tree.
            fn run(&mut self) -> Tree {
                let root = self.from().root;
                let root = #root;
                self.trees().finish(root)
            }

            crate::tree::translate_methods!('a, from::Tree, Tree, At);
            #(#sort_methods)*
            #(#lists)*
            #visited
        }
    }
}

struct Step<'a> {
    parent: &'a Language,
    child: &'a Language,
}

impl Step<'_> {
    fn trees(&self) -> TokenStream {
        let root = self.child.rust_type(&self.child.family.root);
        let shared = self.child.sorts.iter().filter(|sort| !sort.is_record && self.parent.sort(&sort.name).is_some());
        let arenas = shared.map(|sort| snake("", &sort.name, "_nodes"));
        let shared = self.child.listed().into_iter().filter(|item| self.parent.listed().contains(item));
        let pools = shared.map(|item| snake("", item, "_lists"));
        quote! {
            /// The tree that a pass reads and the one that it builds.
            pub struct Trees<'a> {
                pub from: &'a from::Tree,
                pub to: Tree,
            }

            impl<'a> Trees<'a> {
                /// For translating all of `from`.
                pub fn new(from: &'a from::Tree) -> Self {
                    let mut to = Tree::new(from.tables.clone());
                    #(to.#arenas = crate::tree::Nodes::with_capacity(crate::tree::roomy(from.#arenas.len()));)*
                    #(to.#pools.reserve(crate::tree::roomy(from.#pools.len()));)*
                    Self { from, to }
                }

                /// For translating a small part of `from`.
                pub fn for_part(from: &'a from::Tree) -> Self {
                    Self { from, to: Tree::new(from.tables.clone()) }
                }

                /// Takes the built tree out.
                pub fn finish(&mut self, root: #root) -> Tree {
                    self.to.root = root;
                    std::mem::replace(&mut self.to, Tree::new(Default::default()))
                }
            }
        }
    }

    /// `walk_<sort>` dispatches on the form. It is a free function so that an overriding method can fall back on it.
    fn walk(&self, sort: &Sort) -> TokenStream {
        let name = snake("walk_", &sort.name, "");
        let (input, output) = (self.parent.handle(&sort.name), self.child.handle(&sort.name));
        let (subject, at) =
            if sort.is_record { (quote!(node), None) } else { (quote!(from[node]), Some(quote!(from.at(node),))) };
        let arms = sort.forms.iter().map(|form| {
            let pattern = shape(&self.parent.name, sort, form);
            let method = snake("on_", &form.name, "");
            let fields = form.fields.iter().map(|field| &field.name);
            quote!(#pattern => pass.#method(#at #(#fields),*))
        });
        quote! {
            pub fn #name<'a>(pass: &mut impl Translate<'a>, node: #input) -> #output {
                let from = pass.from();
                match #subject { #(#arms),* }
            }
        }
    }

    fn sort_methods(&self, sort: &Sort) -> TokenStream {
        let (name, walk) = (snake("", &sort.name, ""), snake("walk_", &sort.name, ""));
        let (input, output) = (self.parent.handle(&sort.name), self.child.handle(&sort.name));
        let forms = sort.forms.iter().map(|form| self.form_method(sort, form));
        quote! {
            fn #name(&mut self, node: #input) -> #output { #walk(self, node) }
            #(#forms)*
        }
    }

    fn form_method(&self, sort: &Sort, form: &Form) -> TokenStream {
        let name = snake("on_", &form.name, "");
        let output = self.child.handle(&sort.name);
        let at = (!sort.is_record).then(|| quote!(at: At,));
        let names: Vec<_> = form.fields.iter().map(|field| &field.name).collect();
        let types = form.fields.iter().map(|field| self.parent.rust_type(&field.ty));
        let signature = quote!(fn #name(&mut self, #at #(#names: #types),*) -> #output);

        let mut successors = self.child.sort(&sort.name).into_iter().flat_map(|sort| &sort.forms);
        if !successors.any(|other| other.name == form.name && other.inherited) {
            return quote!(#signature;);
        }
        let values = form.fields.iter().zip(&names).map(|(field, name)| self.translate(&field.ty, quote!(#name)));
        let rebuilt = shape(&self.child.name, sort, form);
        let result = if sort.is_record { rebuilt } else { quote!(self.add(at, #rebuilt)) };
        quote!(#signature { #(let #names = #values;)* #result })
    }

    fn list(&self, item: &Ident) -> TokenStream {
        let name = snake("", item, "s");
        let (input, output) = (self.parent.handle(item), self.child.handle(item));
        let translated = self.translate(&FieldType { base: item.clone(), count: Count::One }, quote!(item));
        quote! {
            fn #name(&mut self, list: crate::tree::List<#input>) -> crate::tree::List<#output> {
                let mut made = crate::tree::List::EMPTY;
                let items = &self.from()[list];
                for position in 0..items.len() {
                    let item = items[position];
                    let item = #translated;
                    made = crate::tree::Lists::fill_list(&mut self.trees().to, made, items.len(), position, item);
                }
                made
            }
        }
    }

    /// Where the family visits a terminal, as the control-flow languages do with values, a pass may map it.
    fn visited_terminal(&self) -> Option<TokenStream> {
        let visited = &self.parent.family.visited;
        let (name, handle) = (snake("", visited, ""), self.parent.handle(visited));
        self.parent.sort(visited).is_none().then(|| quote!(fn #name(&mut self, item: #handle) -> #handle { item }))
    }

    fn translate(&self, ty: &FieldType, value: TokenStream) -> TokenStream {
        let is_mapped = self.parent.sort(&ty.base).is_some() || ty.base == self.parent.family.visited;
        let (one, many) = (snake("", &ty.base, ""), snake("", &ty.base, "s"));
        match ty.count {
            Count::Many => quote!(self.#many(#value)),
            Count::One if is_mapped => quote!(self.#one(#value)),
            Count::Optional if is_mapped => quote!(match #value { Some(item) => Some(self.#one(item)), None => None }),
            Count::One | Count::Optional => value,
        }
    }
}
