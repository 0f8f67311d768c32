//! The terminals and side tables of the typed languages.

use crate::print::{Heading, Printer, Show, WithTables, show_by_program};
use crate::{Category, Const, Instance, Name, Span, Table, Type, keys};

/// What every typed node carries.
#[derive(Clone, Copy)]
pub struct Typed {
    pub span: Span,
    pub ty: Type,
}

impl From<Typed> for Span {
    fn from(at: Typed) -> Self {
        at.span
    }
}

impl Typed {
    /// The same place in the source, with another type.
    pub fn typed(self, ty: Type) -> Self {
        Self { ty, ..self }
    }
}

keys!(Local, Label);

/// A `Local` where it is declared.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Binding(pub Local);

#[derive(Clone, Copy)]
pub struct LocalInfo {
    pub name: Name,
    pub span: Span,
    pub ty: Type,
    pub kind: LocalKind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LocalKind {
    /// A parameter or a `:=`.
    Variable,
    /// A `#noescape` parameter.
    NoEscape,
    /// Made by the compiler.
    Temporary,
    /// A `::` whose value is computed in place.
    Constant,
    /// A loop's counter or index.
    Cursor,
    /// Points to the element that a `for` names. Its uses are dereferenced, and it is never null.
    Element,
    /// The `*element` of a `for`, which is never null.
    ElementPointer,
}

#[derive(Clone, Default)]
pub struct Body {
    pub instance: Instance,
    pub params: Vec<Local>,
    pub locals: Table<Local, LocalInfo>,
    /// The type that the function returns, with its error slot.
    pub result: Type,
    /// The tuple of a closure's captures.
    pub environment: Option<Type>,
    /// Where faulty code was left out. Such a body is checked for other errors, and never lowered.
    pub gaps: Vec<Span>,
    labels: u32,
}

impl Body {
    pub fn new(instance: Instance) -> Self {
        Self { instance, ..Self::default() }
    }

    pub fn new_label(&mut self) -> Label {
        self.labels += 1;
        Label(self.labels - 1)
    }

    pub fn label_count(&self) -> usize {
        self.labels as usize
    }

    pub fn temporary(&mut self, at: Typed) -> Local {
        self.locals.push(LocalInfo { name: Name::EMPTY, span: at.span, ty: at.ty, kind: LocalKind::Temporary })
    }

    fn local_name(&self, local: Local) -> String {
        let name = self.locals[local].name;
        if name == Name::EMPTY {
            format!("t{}", local.0)
        } else if self.locals.keys().take(local.0 as usize).any(|earlier| self.locals[earlier].name == name) {
            format!("{name}'{}", local.0)
        } else {
            name.to_string()
        }
    }

    fn declaration(&self, local: Local, printer: &Printer) -> String {
        format!("{}: {}", self.local_name(local), printer.program.types.name(self.locals[local].ty))
    }
}

/// A field, variant or protocol member: its position, and its name for dumps.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Part {
    pub index: u32,
    pub name: Name,
}

/// What one `case` matches.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Pattern {
    /// A constant of the subject's type: an integer, `bool`, payload-less enum, tag, type or string.
    Value(Const),
    /// The variant at this position of an enum with payloads.
    Variant(Type, u32),
    /// The integers from the first to the second, both included.
    Range(Const, Const),
    Category(Category),
    Present,
    Absent,
}

impl Pattern {
    /// The least and the greatest integer that it matches, if it matches integers.
    pub fn bounds(self) -> Option<(i128, i128)> {
        match self {
            Self::Value(value) => value.as_int().map(|value| (value, value)),
            Self::Range(first, last) => first.as_int().zip(last.as_int()),
            Self::Variant(..) | Self::Category(_) | Self::Present | Self::Absent => None,
        }
    }

    pub fn describe(self, program: &crate::Program) -> String {
        match self {
            Self::Value(value) => value.describe(program),
            Self::Variant(ty, index) => format!(".{}", program.types.variants(ty)[index as usize].name),
            Self::Range(first, last) => format!("{}..={}", first.describe(program), last.describe(program)),
            Self::Category(category) => category.to_string(),
            Self::Present => ".some".into(),
            Self::Absent => ".none".into(),
        }
    }
}

impl Heading for Body {
    fn around<T>(&self, tree: &T, root: &dyn Show<T>, printer: &mut Printer) {
        let program = printer.program;
        let params: Vec<_> = self.params.iter().map(|&param| self.declaration(param, printer)).collect();
        printer.comes_from(program.functions[self.instance].span);
        printer.write(format_args!("{} :: ({}) ", program.functions[self.instance].name, params.join(", ")));
        if self.result != Type::VOID {
            printer.write(format_args!("-> {} ", program.types.name(self.result)));
        }
        root.show(tree, printer);
        printer.write('\n');
    }
}

impl<T: WithTables<Tables = Body>> Show<T> for Local {
    fn show(&self, tree: &T, printer: &mut Printer) {
        printer.write(tree.tables().local_name(*self));
    }
}

impl<T: WithTables<Tables = Body>> Show<T> for Binding {
    fn show(&self, tree: &T, printer: &mut Printer) {
        printer.write(tree.tables().declaration(self.0, printer));
    }
}

show_by_program! {
    Typed => |at, program| program.types.name(at.ty),
    Label => |label, _program| format_args!("L{}", label.0),
    Part => |part, _program| if part.name == Name::EMPTY { part.index.to_string() } else { part.name.to_string() },
    Pattern => |pattern, program| pattern.describe(program),
}
