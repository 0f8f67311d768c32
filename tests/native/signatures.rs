//! A seeded set of function signatures, each as sx types and as C declarations.

use std::fmt::Write;
use sx_ir::{Definition, Name, Span, Type, TypeKind, Types};

#[derive(Clone)]
pub struct Shape {
    pub ty: Type,
    pub c_name: String,
    /// What to append to a C variable to reach each scalar or vector in it.
    pub paths: Vec<String>,
}

pub struct Case {
    pub params: Vec<Shape>,
    pub result: Shape,
    pub fixed: Option<u32>,
}

pub struct Generator<'a> {
    types: &'a mut Types,
    state: u64,
    /// The C declarations of every shape so far.
    pub declarations: String,
}

const SCALARS: [(Type, &str); 11] = [
    (Type::F64, "double"),
    (Type::S32, "int"),
    (Type::S64, "long long"),
    (Type::RAW_POINTER, "void *"),
    (Type::F32, "float"),
    (Type::F32, "float"),
    (Type::BOOL, "_Bool"),
    (Type::U8, "unsigned char"),
    (Type::int(true, 8), "signed char"),
    (Type::int(true, 16), "short"),
    (Type::int(false, 16), "unsigned short"),
];

/// The first of `SCALARS` that C's varargs take as they are.
const PROMOTED: usize = 4;

/// The lane, as an index into `SCALARS`, and the count.
const VECTORS: [(usize, u32); 5] = [(4, 2), (4, 4), (0, 2), (1, 4), (9, 4)];

impl<'a> Generator<'a> {
    pub fn new(types: &'a mut Types) -> Self {
        Self { types, state: 1, declarations: String::new() }
    }

    fn below(&mut self, limit: usize) -> usize {
        self.state = self.state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.state >> 33) as usize % limit
    }

    pub fn case(&mut self) -> Case {
        let count = 1 + self.below(12);
        let fixed = (self.below(5) == 0).then(|| 1 + self.below(count) as u32);
        let param = |index: u32| match self.below(2) {
            _ if fixed.is_none_or(|fixed| index + 1 < fixed) => self.whole(),
            0 => scalar(self.below(PROMOTED)),
            _ => self.record(1, None),
        };
        Case { params: (0..count as u32).map(param).collect(), result: self.whole(), fixed }
    }

    /// What C can pass, which leaves out an array.
    fn whole(&mut self) -> Shape {
        match self.below(12) {
            0..4 => scalar(self.below(SCALARS.len())),
            4 => self.vector(),
            5 | 6 => {
                let only = if self.below(4) == 0 { self.vector() } else { scalar([0, 3, 4][self.below(3)]) };
                self.record(1, Some(&only))
            }
            _ => self.record(1, None),
        }
    }

    fn member(&mut self, depth: u32, only: Option<&Shape>) -> Shape {
        match (self.below(12), only) {
            (0 | 1, _) if depth > 0 => self.record(depth - 1, only),
            (2 | 3, _) => {
                let (element, len) = (self.member(0, only), 1 + self.below(3));
                let paths = (0..len).flat_map(|index| element.paths.iter().map(move |path| format!("[{index}]{path}")));
                let ty = self.types.intern(TypeKind::Array(len as u64, element.ty));
                self.name(ty, &element.c_name, &format!("[{len}]"), paths.collect())
            }
            (_, Some(only)) => only.clone(),
            (4, None) => self.vector(),
            _ => scalar(self.below(SCALARS.len())),
        }
    }

    fn vector(&mut self) -> Shape {
        let (lane, count) = VECTORS[self.below(VECTORS.len())];
        let ty = self.types.intern(TypeKind::Vector(count, SCALARS[lane].0));
        let attribute = format!(" __attribute__((vector_size({})))", self.types.layout(ty).size);
        self.name(ty, SCALARS[lane].1, &attribute, vec![String::new()])
    }

    /// With `only`, that is its one kind of leaf.
    fn record(&mut self, depth: u32, only: Option<&Shape>) -> Shape {
        let members: Vec<_> = (0..1 + self.below(3)).map(|_| self.member(depth, only)).collect();
        let (kind, keyword, is_packed) = match self.below(8) {
            0 => (TypeKind::Union, "union", false),
            1 if only.is_none() => (TypeKind::Struct, "struct __attribute__((packed))", true),
            _ => (TypeKind::Struct, "struct", false),
        };
        let ty = self.types.declare(kind, Name::new("Record"), Span::NONE);
        let fields = members.iter().map(|member| (Name::new("field"), member.ty)).collect();
        self.types.define(ty, Definition::Record { fields, is_packed });
        let numbered = || members.iter().enumerate();
        let body: String = numbered().map(|(index, member)| format!("{} f{index}; ", member.c_name)).collect();
        let paths =
            numbered().flat_map(|(index, member)| member.paths.iter().map(move |path| format!(".f{index}{path}")));
        self.name(ty, &format!("{keyword} {{ {body}}}"), "", paths.collect())
    }

    fn name(&mut self, ty: Type, before: &str, after: &str, paths: Vec<String>) -> Shape {
        let c_name = format!("t{}", self.declarations.len());
        writeln!(self.declarations, "typedef {before} {c_name}{after};").unwrap();
        Shape { ty, c_name, paths }
    }
}

fn scalar(index: usize) -> Shape {
    Shape { ty: SCALARS[index].0, c_name: SCALARS[index].1.into(), paths: vec![String::new()] }
}
