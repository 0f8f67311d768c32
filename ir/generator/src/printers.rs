//! A printer for every sort, made from the templates of its forms.

use crate::language::{Language, shape};
use crate::syntax::{Form, Sort};
use crate::template::{self, Piece, Style};
use proc_macro2::TokenStream;
use quote::quote;

pub fn expand(language: &Language, source: &str) -> TokenStream {
    let printers = language.sorts.iter().map(|sort| printer(language, sort));
    quote! {
        #(#printers)*

        impl crate::print::Dump for Tree {
            const DEFINITION: &'static str = #source;

            fn dump(&self, printer: &mut crate::print::Printer) {
                printer.root(self, &self.root, &self.tables);
            }
        }
    }
}

fn printer(language: &Language, sort: &Sort) -> TokenStream {
    let handle = language.handle(&sort.name);
    let subject = if sort.is_record { quote!(*self) } else { quote!(tree[*self]) };
    let span = if sort.is_record { quote!(crate::Span::NONE) } else { quote!(tree.at(*self).into()) };
    let arms = sort.forms.iter().map(|form| {
        let pattern = shape(&language.name, sort, form);
        let pieces = pieces(form);
        quote!(#pattern => printer.form(tree, span, &[#(#pieces),*]))
    });
    quote! {
        impl crate::print::Show<Tree> for #handle {
            fn show(&self, tree: &Tree, printer: &mut crate::print::Printer) {
                use crate::print::Piece::*;
                let span = #span;
                match #subject { #(#arms),* }
            }
        }
    }
}

fn pieces(form: &Form) -> impl Iterator<Item = TokenStream> {
    // A faulty template has already been refused by `Language::check`.
    template::parse(form).into_iter().flatten().map(|piece| match piece {
        Piece::Text(text) => quote!(Text(#text)),
        Piece::Annotation => quote!(Joined(&tree.at(*self), "")),
        Piece::Hole(field, Style::Joined(separator)) => quote!(Joined(&#field, #separator)),
        Piece::Hole(field, Style::IfPresent { before, after }) => quote!(IfPresent(&#field, #before, #after)),
        Piece::Hole(field, Style::IfAbsent(text)) => quote!(IfAbsent(&#field, #text)),
        Piece::Hole(field, Style::Tuple) => quote!(Tuple(&#field)),
        Piece::Hole(field, Style::Braced { otherwise }) => quote!(Braced(&#field, #otherwise)),
        Piece::Hole(field, Style::Lines { before }) => quote!(Lines(&#field, #before)),
        Piece::Hole(field, Style::Statements) => quote!(Statements(&#field)),
    })
}
