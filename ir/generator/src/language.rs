//! Applies each delta to its parent, giving every language in full, and checks the result.

use crate::syntax::{Change, Count, Definition, Family, FieldType, Form, Origin, Sort};
use crate::template;
use heck::ToSnakeCase;
use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote};
use syn::{Attribute, Error, Ident, Result};

pub struct Language {
    pub docs: Vec<Attribute>,
    pub name: Ident,
    pub parent: Option<Ident>,
    pub family: Family,
    pub sorts: Vec<Sort>,
}

/// Returns the languages with every parent before its children.
pub fn elaborate(mut waiting: Vec<Definition>) -> Result<Vec<Language>> {
    let mut done: Vec<Language> = Vec::new();
    while let Some(first) = waiting.first() {
        let is_ready = |definition: &Definition| match &definition.origin {
            Origin::First(_) => true,
            Origin::Extends(parent) => done.iter().any(|language| language.name == *parent),
        };
        let Some(ready) = waiting.iter().position(is_ready) else {
            return Err(fault(&first.name, "it extends a language that is not defined".into()));
        };
        let language = Language::new(waiting.remove(ready), &done)?;
        done.push(language);
    }
    Ok(done)
}

fn fault(language: &Ident, message: String) -> Error {
    Error::new(Span::call_site(), format!("in language `{language}`: {message}"))
}

impl Language {
    fn new(definition: Definition, earlier: &[Language]) -> Result<Self> {
        let Definition { docs, name, origin, changes } = definition;
        let (parent, family, mut sorts) = match origin {
            Origin::First(family) => (None, family, Vec::new()),
            Origin::Extends(parent) => {
                let found = earlier.iter().find(|language| language.name == parent);
                let found = found.ok_or_else(|| fault(&name, format!("`{parent}` is not defined")))?;
                (Some(parent), found.family.clone(), found.sorts.clone())
            }
        };
        sorts.iter_mut().flat_map(|sort| &mut sort.forms).for_each(|form| form.inherited = true);
        let mut language = Self { docs, name, parent, family, sorts };
        let outcome = if changes.is_empty() {
            Err("it changes nothing, so it is not a distinct language".into())
        } else {
            changes.into_iter().try_for_each(|change| language.apply(change)).and_then(|()| language.check())
        };
        outcome.map_err(|message| fault(&language.name, message))?;
        Ok(language)
    }

    fn apply(&mut self, change: Change) -> std::result::Result<(), String> {
        let position = |name: &Ident| self.sorts.iter().position(|sort| sort.name == *name);
        match change {
            Change::Define(sort) => match position(&sort.name) {
                Some(index) => self.sorts[index] = sort,
                None => self.sorts.push(sort),
            },
            Change::Remove(name) => {
                self.sorts.remove(position(&name).ok_or(format!("there is no sort `{name}` to remove"))?);
                if let Some(user) = self.forms().find(|form| form.fields.iter().any(|field| field.ty.base == name)) {
                    return Err(format!("`{name}` is removed while `{}` still uses it", user.name));
                }
            }
            Change::Edit { sort, removed, added } => {
                let index = position(&sort).ok_or(format!("there is no sort `{sort}` to change"))?;
                let forms = &mut self.sorts[index].forms;
                for name in removed {
                    let found = forms.iter().position(|form| form.name == name);
                    forms.remove(found.ok_or(format!("`{sort}` has no form `{name}` to remove"))?);
                }
                forms.extend(added);
            }
        }
        Ok(())
    }

    fn check(&self) -> std::result::Result<(), String> {
        for (index, form) in self.forms().enumerate() {
            if self.forms().take(index).any(|earlier| earlier.name == form.name) {
                return Err(format!("there are two forms named `{}`", form.name));
            }
            template::parse(form).map_err(|message| format!("in the template of `{}`: {message}", form.name))?;
        }
        Ok(())
    }

    fn forms(&self) -> impl Iterator<Item = &Form> {
        self.sorts.iter().flat_map(|sort| &sort.forms)
    }

    /// The sort of that name; a name that is no sort is a terminal.
    pub fn sort(&self, name: &Ident) -> Option<&Sort> {
        self.sorts.iter().find(|sort| sort.name == *name)
    }

    /// The types of which some form holds a list.
    pub fn listed(&self) -> Vec<&Ident> {
        let mut found = Vec::new();
        for ty in self.forms().flat_map(|form| &form.fields).map(|field| &field.ty).chain([&self.family.root]) {
            if ty.count == Count::Many && !found.contains(&&ty.base) {
                found.push(&ty.base);
            }
        }
        found
    }

    /// The Rust type by which a form holds one `base`, valid in any generated module.
    pub fn handle(&self, base: &Ident) -> TokenStream {
        let module = &self.name;
        match self.sort(base) {
            Some(sort) if sort.is_record => quote!(super::#module::#base),
            Some(_) => quote!(crate::tree::Id<super::#module::#base>),
            None => quote!(crate::terminals::#base),
        }
    }

    pub fn rust_type(&self, ty: &FieldType) -> TokenStream {
        let handle = self.handle(&ty.base);
        match ty.count {
            Count::One => handle,
            Count::Optional => quote!(Option<#handle>),
            Count::Many => quote!(crate::tree::List<#handle>),
        }
    }
}

/// `name` in snake case between two affixes, such as `on_` + `ForEach` = `on_for_each`.
pub fn snake(prefix: &str, name: &Ident, suffix: &str) -> Ident {
    format_ident!("{prefix}{}{suffix}", name.to_string().to_snake_case())
}

/// A pattern or literal for `form` in `module`, with every field under its own name.
pub fn shape(module: &Ident, sort: &Sort, form: &Form) -> TokenStream {
    let (sort_name, form_name) = (&sort.name, &form.name);
    let fields = form.fields.iter().map(|field| &field.name);
    if sort.is_record {
        quote!(super::#module::#sort_name { #(#fields),* })
    } else {
        quote!(super::#module::#sort_name::#form_name { #(#fields),* })
    }
}
