//! The memoised questions that make the pipeline demand-driven.
//!
//! From `infer` on, passes run on one function instance at a time, and only when something asks. Inference may itself
//! ask: for a declaration's value, a signature, a layout, or the result of running other code, which sends that code
//! through the whole pipeline first. A question that comes up while it is being answered is a cycle, and an error.

mod arguments;
mod bodies;
mod constants;
mod cycles;
mod entry;
mod evaluation;
mod exports;
mod globals;
mod impls;
mod instances;
mod items;
mod late;
mod layouts;
mod loading;
mod nominals;
mod reach;
mod scopes;
mod stack;
mod test_blocks;

pub(crate) use cycles::{Memo, Question};
pub(crate) use evaluation::Output;
pub(crate) use impls::{ConformanceId, ImplId};
pub(crate) use instances::{FunctionSource, Header, InstanceInfo, ParamKind, Parameter};
pub(crate) use items::{Def, DefSource, Fragment, Items, Task};
pub(crate) use late::{Late, LateArg, LateCall, TypeFilter};
pub(crate) use nominals::{Nominal, ProtocolMember};
pub(crate) use scopes::{Entity, Env, Pack, PackElement, ScopeId, Variable, VariableId};
pub use test_blocks::Test;
