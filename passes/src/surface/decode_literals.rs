//! Gives each literal its value, and rejects a malformed one.
//!
//! ```text
//! 0xFF    'a'    1_5e-1    "\x41"
//! 255     97     1.5       "A"
//! ```

use super::literals::{self, Flaw, Number};
use crate::Context;
use sx_ir::languages::decoded::{Expr, ExprId, Translate, Tree, Trees, from};
use sx_ir::{Bytes, Code, Diagnostic, FloatBits, IntLiteral, LiteralKind, Span, Text};

pub fn run(tree: &from::Tree, context: &mut Context) -> Tree {
    DecodeLiterals { trees: Trees::new(tree), context }.run()
}

struct DecodeLiterals<'a> {
    trees: Trees<'a>,
    context: &'a mut Context,
}

impl<'a> Translate<'a> for DecodeLiterals<'a> {
    fn trees(&mut self) -> &mut Trees<'a> {
        &mut self.trees
    }

    fn on_literal(&mut self, at: Span, kind: LiteralKind, text: Text) -> ExprId {
        let form = decode(kind, text.as_str()).unwrap_or_else(|Flaw { range, title, hint }| {
            let span = Span { start: at.start + range.start as u32, end: at.start + range.end as u32 };
            self.context.report(Diagnostic::new(Code::BadLiteral, span, title).hint(hint));
            Expr::Error
        });
        self.add(at, form)
    }
}

fn decode(kind: LiteralKind, text: &str) -> Result<Expr, Flaw> {
    Ok(match kind {
        LiteralKind::Number => match literals::number(text)? {
            Number::Integer(value) => Expr::Integer { value },
            Number::Float(value) => Expr::Float { value: FloatBits::new(value) },
        },
        LiteralKind::Character => Expr::Integer { value: IntLiteral::new(literals::character(text)?.into(), false) },
        LiteralKind::String => Expr::String { value: Bytes::new(literals::quoted(text)?) },
        LiteralKind::Heredoc => Expr::String { value: Bytes::new(literals::heredoc(text)?) },
    })
}
