//! The memoised questions that make the pipeline demand-driven.
//!
//! From `infer` on, passes run on one function instance at a time, and only when something asks. Inference may itself
//! ask: for a declaration's value, a signature, a layout, or the result of running other code, which sends that code
//! through the whole pipeline first. A question that comes up while it is being answered is a cycle, and an error.

mod arguments;
mod bodies;
mod builtins;
mod constants;
mod cycles;
mod entry;
mod evaluation;
mod exports;
mod fragments;
mod globals;
mod headers;
mod instances;
mod interface;
mod items;
mod late;
mod layouts;
mod lending;
mod loading;
mod lookup;
mod made_up;
mod nominals;
mod reach;
mod read_only;
mod scopes;
mod stack;
mod surroundings;
mod templates;
mod test_blocks;

pub(crate) use builtins::Builtin;
pub(crate) use cycles::{Memo, Question};
pub(crate) use evaluation::{Evaluated, Output};
pub(crate) use fragments::{Env, Fragment, SourceId};
pub(crate) use headers::{Arity, Header, ParamKind, Parameter};
pub(crate) use instances::{FunctionSource, InstanceInfo};
pub(crate) use interface::{Queries, Reported};
pub(crate) use items::{Def, DefSource, Items, Task};
pub(crate) use late::{Late, LateArg, LateCall, TypeFilter};
pub(crate) use lookup::Meaning;
pub(crate) use nominals::Nominal;
pub(crate) use scopes::{Entity, Pack, PackElement, ScopeId, Variable, VariableId};
pub(crate) use templates::TemplateArgument;
pub use test_blocks::Test;
