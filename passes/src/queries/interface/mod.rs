//! The wall between the compiler's tables and the type checker.
//!
//! Inference and its components hold a [`Queries`], and never the `Compiler` inside it. So the methods in this folder
//! are all that they can ask or change. None of them gives a table, a diagnostic or the text of a source file.

mod memos;
mod program;
mod reports;
mod scopes;

pub use reports::Reported;

use super::{
    Builtin, Entity, Env, Fragment, FunctionSource, Header, Late, Meaning, Parameter, ScopeId, SourceId,
    TemplateArgument,
};
use crate::Compiler;
use crate::index::Event;
use crate::interpreter::{Failure, Purpose};
use crate::types::evaluate::Evaluate;
use crate::types::infer;
use crate::types::synthesis::Widening;
use std::rc::Rc;
use sx_ir::languages::{collected, linked, typed};
use sx_ir::{Bytes, Const, DefId, Global, Ident, Instance, ModuleId, Name, Role, Signature, Span, Type};

pub struct Queries<'c, 'h> {
    compiler: &'c mut Compiler<'h>,
}

impl<'h> Compiler<'h> {
    pub(crate) fn queries(&mut self) -> Queries<'_, 'h> {
        Queries { compiler: self }
    }
}

impl<'h> Queries<'_, 'h> {
    pub fn reborrow(&mut self) -> Queries<'_, 'h> {
        self.compiler.queries()
    }

    /// Has source worked out apart from any function.
    pub fn evaluating<T>(&mut self, env: &Env, work: impl FnOnce(&mut dyn Evaluate) -> T) -> T {
        infer::evaluating(self.compiler.queries(), env, work)
    }

    /// Whether inference is to check its own invariants.
    pub fn verifies(&self) -> bool {
        self.compiler.options.verify
    }
}

/// Offers methods of `Compiler` as they are. Their documentation is there.
macro_rules! offer {
    ($(fn $name:ident(&mut self $(, $arg:ident: $ty:ty)*) $(-> $result:ty)?;)*) => {
        impl Queries<'_, '_> {
            $(#[inline] pub fn $name(&mut self $(, $arg: $ty)*) $(-> $result)? { self.compiler.$name($($arg),*) })*
        }
    };
    ($(fn $name:ident(&self $(, $arg:ident: $ty:ty)*) -> $result:ty;)*) => {
        impl Queries<'_, '_> {
            $(#[inline] pub fn $name(&self $(, $arg: $ty)*) -> $result { self.compiler.$name($($arg),*) })*
        }
    };
}

offer! {
    // Declarations
    fn resolved(&mut self, module: ModuleId, node: linked::ExprId) -> Fragment;
    fn inserted(&mut self, at: Span, text: Bytes, scope: ScopeId) -> Env;
    fn inner_def(&mut self, name: Ident, owner: Option<Name>, declaration: Fragment) -> DefId;
    fn definition(&mut self, def: DefId) -> Fragment;
    fn def_value(&mut self, def: DefId) -> Entity;
    fn resolve_entity(&mut self, entity: Entity) -> Entity;
    fn role_value(&mut self, role: Role) -> Entity;
    fn freeze(&mut self, value: Const, declared: Span);
    fn open_constant(&mut self, env: &Env, place: SourceId) -> Option<(SourceId, DefId, Global)>;
    fn builtin(&mut self, def: DefId) -> Option<Builtin>;

    // Names
    fn child_scope(&mut self, parent: ScopeId) -> ScopeId;
    fn bind(&mut self, scope: ScopeId, name: Ident, entity: Entity);
    fn look_up(&mut self, name: Ident, scope: ScopeId, sees_outer_constants: bool) -> Option<Meaning>;
    fn module_member(&mut self, at: Span, module: ModuleId, name: Name, scope: ScopeId) -> Option<Meaning>;
    fn top_level(&mut self, scope: ScopeId, name: Name) -> Option<DefId>;
    fn gives_way(&mut self, scope: ScopeId, name: Name) -> bool;
    fn is_lent_whole(&mut self, env: &Env, call: SourceId, operand: SourceId) -> bool;
    fn beside_type(&mut self, ty: Type, name: Name) -> Option<DefId>;
    fn named_constant(&mut self, env: &Env, source: SourceId) -> Option<(Const, Type)>;
    fn named_template(&mut self, env: &Env, call: SourceId) -> Option<DefId>;
    fn names_type(&mut self, env: &Env, source: SourceId) -> bool;
    fn tell_index(&mut self, scope: ScopeId, event: Event);

    // Types
    fn define(&mut self, ty: Type);
    fn complete(&mut self, ty: Type) -> bool;
    fn is_too_large(&mut self, ty: Type) -> bool;
    fn position_of(&mut self, ty: Type, name: Name) -> Option<usize>;
    fn field_path(&mut self, ty: Type, name: Name) -> Option<Vec<usize>>;
    fn has_defaults(&mut self, ty: Type) -> bool;
    fn type_in_place(&mut self, code: Fragment, name: Option<Name>) -> Type;
    fn with_own_set(&mut self, result: Type, owner: Name, span: Span) -> Type;
    fn without_own_set(&mut self, result: Type) -> Type;
    fn result_of_shape(&mut self, signature: Signature) -> Type;

    // Templates
    fn canonical_argument(&mut self, value: Const, ty: Type, parameter: Span) -> Const;
    fn apply(&mut self, template: DefId, arguments: Vec<TemplateArgument>, site: Span, user: ScopeId) -> Option<Const>;
    fn instantiate(&mut self, code: &Fragment, name: Name, args: Vec<TemplateArgument>, site: Span, user: ScopeId)
        -> Option<Fragment>;
    fn instance_scope(&mut self, parent: ScopeId, name: Name, site: Span, user: ScopeId) -> Option<ScopeId>;

    // Functions
    fn new_instance(&mut self, name: Name, span: Span, scope: ScopeId) -> Instance;
    fn source_instance(&mut self, name: Name, span: Span, source: FunctionSource) -> Instance;
    fn header(&mut self, instance: Instance) -> Option<Rc<Header>>;
    fn set_header(&mut self, instance: Instance, params: Vec<Parameter>, result: Type, span: Span) -> Rc<Header>;
    fn mention(&mut self, instance: Instance);
    fn accept_body(&mut self, tree: &typed::Tree, has_errors: bool, is_shown: bool) -> Option<Rc<collected::Tree>>;
    fn evaluate(&mut self, function: Instance, purpose: Purpose, site: Span) -> Result<Const, Failure>;

    // Functions without source
    fn made_up_instance(&mut self, name: Name, at: Span, scope: ScopeId, params: &[Type], result: Type) -> Instance;
    fn adapter(&mut self, at: Span, callee: Option<Const>, from: Type, to: Type, scope: ScopeId) -> Instance;
    fn widening(&mut self, at: Span, to: Type, scope: ScopeId) -> Option<Widening>;
    fn default_function(&mut self, ty: Type) -> Option<Instance>;
    fn method_adapter(&mut self, method: Instance, target: Type, wanted: &Header, is_erased: &[bool], scope: ScopeId)
        -> Instance;
    fn late_function(&mut self, late: Late, name: Name, at: Span, scope: ScopeId, params: &[Type], result: Type)
        -> Instance;
    fn start_up(&mut self, scope: ScopeId) -> Instance;
    fn check_main(&mut self) -> Option<Instance>;
    fn bridge_to_main(&mut self, at: Span, scope: ScopeId) -> Option<Instance>;
}

offer! {
    fn bound(&self, scope: ScopeId, binder: Ident) -> Option<Entity>;
    fn visible_entity(&self, scope: ScopeId, name: Name) -> Option<Entity>;
    fn nested(&self, ty: Type, name: Name) -> Option<DefId>;
    fn is_instance_of(&self, ty: Type, role: Role) -> bool;
    fn points_to_optional(&self, ty: Type) -> bool;
    fn is_laid_out_freely(&self) -> bool;
    fn arguments_giving(&self, template: DefId, ty: Type) -> Option<Vec<Const>>;
    fn promised_protocols(&self, ty: Type, scope: ScopeId) -> Vec<Const>;
}
