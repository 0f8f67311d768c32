//! A typed function under construction.
//!
//! Inference and synthesis both build one, through [`Drafting`] and [`Places`]. Those need types and their layouts,
//! and nothing else of the compiler.

mod grafting;
mod nodes;
mod places;

pub use nodes::Drafting;
pub use places::Places;

use crate::queries::VariableId;
use sx_ir::languages::typed::{ExprId, Tree};
use sx_ir::{Body, Local, LocalKind, Name, Span, Type};

#[derive(Clone, Copy, PartialEq)]
pub enum DraftKind {
    Function,
    Lambda,
    /// An expression that is wanted while compiling. It becomes a function only if it does not fold to a constant.
    CompileTime,
}

/// Where a temporary is kept that something points to. A later one wins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Keeping {
    InFrame,
    /// It may be copied out of the frame. An allocator that the program counts on, or resets, must not see that.
    ForGood,
    /// It is for a global, the elements of an array or a result.
    InAllocator,
}

pub struct Draft {
    pub id: u32,
    pub kind: DraftKind,
    pub name: Name,
    pub tree: Tree,
    pub has_errors: bool,
    /// The sound statements of blocks that were dropped for a faulty value, kept for the later checks.
    pub orphans: Vec<ExprId>,

    /// `None` until a `return` or the body gives it.
    pub result: Option<Type>,
    pub result_span: Span,
    /// The set that `raise` and `try` add to, if they are allowed.
    pub error_set: Option<Type>,

    /// The variable that each local stands for.
    pub variables: Vec<Option<VariableId>>,
    pub captures: Vec<VariableId>,
    /// The locals that compile-time code reads in place of the run-time variables around it.
    pub stand_ins: Vec<(Local, VariableId)>,
    /// Whether this is the value of a local constant, which moves into its function if it cannot be computed now.
    pub is_local_constant: bool,

    /// How many blocks with more than one statement are open.
    pub block_depth: usize,
    /// Whether one default value is being made for many holders: for a global, or for the elements of an array.
    pub is_default_shared: bool,
    /// Where to keep what the literal being inferred points to.
    pub keeping: Keeping,
    /// The temporaries that are on the heap only because this is compile-time code.
    pub baked_temporaries: Vec<ExprId>,
}

impl Draft {
    pub fn new(id: u32, kind: DraftKind, name: Name) -> Self {
        Self {
            id,
            kind,
            name,
            tree: Tree::new(Body::default()),
            has_errors: false,
            orphans: Vec::new(),
            result: None,
            result_span: Span::NONE,
            error_set: None,
            variables: Vec::new(),
            captures: Vec::new(),
            stand_ins: Vec::new(),
            is_local_constant: false,
            block_depth: 0,
            is_default_shared: false,
            keeping: Keeping::InFrame,
            baked_temporaries: Vec::new(),
        }
    }

    pub fn local_kind(&self, local: Local) -> LocalKind {
        self.tree.tables.locals[local].kind
    }

    /// Records that the newest local stands for the variable.
    pub fn hold(&mut self, local: Local, variable: VariableId) {
        self.variables.resize(local.0 as usize, None);
        self.variables.push(Some(variable));
    }
}
