//! Reads the text of one language definition.

use syn::parse::{Parse, ParseStream};
use syn::punctuated::Punctuated;
use syn::{Attribute, Ident, LitStr, Result, Token, braced, bracketed, token};

mod keyword {
    syn::custom_keyword!(language);
    syn::custom_keyword!(extends);
    syn::custom_keyword!(at);
    syn::custom_keyword!(with);
    syn::custom_keyword!(root);
    syn::custom_keyword!(visits);
}

pub struct Definition {
    pub docs: Vec<Attribute>,
    pub name: Ident,
    pub origin: Origin,
    pub changes: Vec<Change>,
}

pub enum Origin {
    First(Family),
    Extends(Ident),
}

/// What all the languages that descend from one written-out language have in common.
#[derive(Clone)]
pub struct Family {
    /// The type that every node carries beside its form.
    pub annotation: Ident,
    /// The type of the side tables that a tree carries, if any.
    pub tables: Option<Ident>,
    pub root: FieldType,
    /// The sort or terminal that `for_each_in_…` finds.
    pub visited: Ident,
}

pub enum Change {
    Define(Sort),
    Remove(Ident),
    Edit { sort: Ident, removed: Vec<Ident>, added: Vec<Form> },
}

/// An `enum` lives in an arena and is referred to by id; a `struct` has one form and is stored in place.
#[derive(Clone)]
pub struct Sort {
    pub docs: Vec<Attribute>,
    pub name: Ident,
    pub is_record: bool,
    pub forms: Vec<Form>,
}

#[derive(Clone)]
pub struct Form {
    pub docs: Vec<Attribute>,
    pub name: Ident,
    pub fields: Vec<Field>,
    pub template: LitStr,
    /// Whether the parent language has this very form.
    pub inherited: bool,
}

#[derive(Clone)]
pub struct Field {
    pub docs: Vec<Attribute>,
    pub name: Ident,
    pub ty: FieldType,
}

#[derive(Clone)]
pub struct FieldType {
    pub base: Ident,
    pub count: Count,
}

/// `T`, `T?` or `[T]`.
#[derive(Clone, Copy, PartialEq)]
pub enum Count {
    One,
    Optional,
    Many,
}

impl Parse for Definition {
    fn parse(input: ParseStream) -> Result<Self> {
        let docs = input.call(Attribute::parse_outer)?;
        input.parse::<keyword::language>()?;
        let name = input.parse()?;
        let origin = match input.parse::<Option<keyword::extends>>()? {
            Some(_) => Origin::Extends(input.parse()?),
            None => Origin::First(input.parse()?),
        };
        let body;
        braced!(body in input);
        let mut changes = Vec::new();
        while !body.is_empty() {
            changes.push(body.parse()?);
        }
        Ok(Self { docs, name, origin, changes })
    }
}

impl Parse for Family {
    fn parse(input: ParseStream) -> Result<Self> {
        input.parse::<keyword::at>()?;
        let annotation = input.parse()?;
        let tables = input.parse::<Option<keyword::with>>()?.map(|_| input.parse()).transpose()?;
        input.parse::<keyword::root>()?;
        let root = input.parse()?;
        input.parse::<keyword::visits>()?;
        Ok(Self { annotation, tables, root, visited: input.parse()? })
    }
}

impl Parse for Change {
    fn parse(input: ParseStream) -> Result<Self> {
        let docs = input.call(Attribute::parse_outer)?;
        if input.parse::<Option<Token![-]>>()?.is_some() {
            return Ok(Self::Remove(input.parse()?));
        }
        if input.parse::<Option<Token![struct]>>()?.is_some() {
            let form: Form = input.parse()?;
            return Ok(Self::Define(Sort { docs, name: form.name.clone(), is_record: true, forms: vec![form] }));
        }
        let is_new = input.parse::<Option<Token![enum]>>()?.is_some();
        let name = input.parse()?;
        let body;
        braced!(body in input);
        if is_new {
            let forms = Punctuated::<Form, Token![,]>::parse_terminated(&body)?.into_iter().collect();
            return Ok(Self::Define(Sort { docs, name, is_record: false, forms }));
        }
        parse_edit(name, &body)
    }
}

fn parse_edit(sort: Ident, body: ParseStream) -> Result<Change> {
    let (mut removed, mut added) = (Vec::new(), Vec::new());
    while !body.is_empty() {
        let docs = body.call(Attribute::parse_outer)?;
        if body.parse::<Option<Token![-]>>()?.is_some() {
            removed.push(body.parse()?);
        } else {
            body.parse::<Token![+]>()?;
            added.push(Form { docs, ..body.parse()? });
        }
        body.parse::<Option<Token![,]>>()?;
    }
    Ok(Change::Edit { sort, removed, added })
}

impl Parse for Form {
    fn parse(input: ParseStream) -> Result<Self> {
        let docs = input.call(Attribute::parse_outer)?;
        let name = input.parse()?;
        let mut fields = Vec::new();
        if input.peek(token::Brace) {
            let body;
            braced!(body in input);
            fields.extend(Punctuated::<Field, Token![,]>::parse_terminated(&body)?);
        }
        input.parse::<Token![=]>()?;
        Ok(Self { docs, name, fields, template: input.parse()?, inherited: false })
    }
}

impl Parse for Field {
    fn parse(input: ParseStream) -> Result<Self> {
        let docs = input.call(Attribute::parse_outer)?;
        let name = input.parse()?;
        input.parse::<Token![:]>()?;
        Ok(Self { docs, name, ty: input.parse()? })
    }
}

impl Parse for FieldType {
    fn parse(input: ParseStream) -> Result<Self> {
        if input.peek(token::Bracket) {
            let element;
            bracketed!(element in input);
            return Ok(Self { base: element.parse()?, count: Count::Many });
        }
        let base = input.parse()?;
        let count = input.parse::<Option<Token![?]>>()?.map_or(Count::One, |_| Count::Optional);
        Ok(Self { base, count })
    }
}
