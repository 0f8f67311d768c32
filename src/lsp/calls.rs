//! The call that is being typed: its signature, and the parameters that are still to be given.

use super::analysis::Analysis;
use super::describe::prose;
use super::text::{code_tokens, without_last_path};
use super::unfinished::{OpenBracket, ask_with_text, finished_statements, open_brackets, word_at};
use super::workspace::{Cursor, Workspace};
use lsp_types::{ParameterInformation, ParameterLabel, SignatureHelp, SignatureHelpParams, SignatureInformation};
use std::ops::Range;
use sx_grammar::{first_word, is_name_like, last_word};
use sx_ir::{Ident, Span};
use sx_passes::index::{Kind, Receiver};

pub struct Call {
    heading: String,
    prose: String,
    /// Where each parameter is in `heading`, from its name on.
    params: Vec<Range<usize>>,
    /// The name, if any, of each argument up to the one with the cursor. A receiver or a piped value is the first.
    arguments: Vec<Option<String>>,
}

impl Call {
    /// `None` unless `open` is the parenthesis of a call.
    pub fn at(workspace: &Workspace, cursor: &Cursor, open: &OpenBracket) -> Option<Self> {
        let (text, word) = word_at(cursor)?;
        if !is_call(text, open) {
            return None;
        }
        let find = |analysis: &Analysis| Self::of(analysis, analysis.file(&cursor.path)?.base + open.at as u32);
        let find_in_finished = |text: &String| find(&ask_with_text(workspace, cursor, text, |_, _| Some(()))?.0);
        // The arguments do not decide which function is called, so one blank replaces all that have been typed.
        let mut call = find(&cursor.analysis)
            .or_else(|| finished_statements(text, open.at + 1..word.end).iter().find_map(find_in_finished))?;
        if without_last_path(&text[..open.at]).trim_end().ends_with("|>") {
            call.arguments.push(None);
        }
        for separator in [&open.at].into_iter().chain(&open.commas) {
            call.arguments.push(argument_name(text, separator + 1));
        }
        Some(call)
    }

    fn of(analysis: &Analysis, parenthesis: u32) -> Option<Self> {
        let index = &analysis.index;
        let (span, callee) = index.name_at(parenthesis)?;
        let function = index.behind_alias(callee, &analysis.program);
        let is_declaration = span == callee.name.span;
        if is_declaration || (function.kind != Kind::Function && function.params.is_empty()) {
            return None;
        }
        let has_receiver = matches!(index.receivers.get(&Ident { span, ..callee.name }), Some(Receiver::Value(_)));
        let owner = function.parent.and_then(|parent| index.declarations.get(&parent));
        // The methods of a protocol do not list their receiver.
        let lists_receiver = owner.is_none_or(|owner| owner.kind != Kind::Protocol);
        let in_heading = |offset: u32| (offset - function.heading.start) as usize;
        Some(Self {
            heading: analysis.text(function.heading).trim_end().into(),
            prose: prose(analysis, function),
            params: function.params.iter().map(|&Span { start, end }| in_heading(start)..in_heading(end)).collect(),
            arguments: if has_receiver && lists_receiver { vec![None] } else { Vec::new() },
        })
    }

    fn parameter_text(&self, position: usize) -> &str {
        self.heading.get(self.params[position].clone()).unwrap_or_default()
    }

    fn parameter_name(&self, position: usize) -> &str {
        first_word(self.parameter_text(position))
    }

    fn is_variadic(&self, position: usize) -> bool {
        let before = self.heading.get(..self.params[position].start).unwrap_or_default();
        before.trim_end_matches('$').ends_with("..")
    }

    fn earlier_arguments(&self) -> &[Option<String>] {
        self.arguments.split_last().map_or(&[], |(_, earlier)| earlier)
    }

    pub fn follows_named_argument(&self) -> bool {
        self.earlier_arguments().iter().any(Option::is_some)
    }

    /// The positions of the parameters that the earlier arguments have not given.
    fn remaining(&self) -> impl Iterator<Item = usize> {
        let earlier = self.earlier_arguments();
        let positional = earlier.iter().take_while(|name| name.is_none()).count();
        let is_named = |position| earlier.iter().flatten().any(|name| name == self.parameter_name(position));
        (positional..self.params.len()).filter(move |&position| !is_named(position))
    }

    /// The name and the text of each parameter that the argument with the cursor could name.
    pub fn nameable_parameters(&self) -> impl Iterator<Item = (&str, &str)> {
        let nameable = self.remaining().filter(|&position| !self.is_variadic(position));
        nameable.map(|position| (self.parameter_name(position), self.parameter_text(position)))
    }

    fn active_parameter(&self) -> Option<usize> {
        match self.arguments.last()? {
            Some(name) => (0..self.params.len()).find(|&position| self.parameter_name(position) == name),
            None => self.remaining().next().or(self.params.len().checked_sub(1)),
        }
    }

    fn label(&self, position: usize, as_offsets: bool) -> Option<ParameterLabel> {
        if !as_offsets {
            return Some(ParameterLabel::Simple(self.parameter_text(position).into()));
        }
        let units_before = |offset: usize| Some(self.heading.get(..offset)?.encode_utf16().count() as u32);
        let Range { start, end } = self.params[position];
        Some(ParameterLabel::LabelOffsets([units_before(start)?, units_before(end)?]))
    }
}

fn is_call(text: &str, open: &OpenBracket) -> bool {
    open.bracket == '(' && is_name_like(last_word(&text[..open.at]))
}

fn argument_name(text: &str, start: usize) -> Option<String> {
    let mut tokens = code_tokens(text, start).map(|(_, token)| token);
    match (tokens.next()?, tokens.next()?) {
        (name, "=") if is_name_like(name) => Some(name.into()),
        _ => None,
    }
}

pub fn signature(workspace: &mut Workspace, params: SignatureHelpParams) -> Option<SignatureHelp> {
    let cursor = workspace.cursor(&params.text_document_position_params)?;
    let (text, word) = word_at(&cursor)?;
    let open = open_brackets(text, word.start);
    let parenthesis = open.iter().rev().take_while(|open| !open.is_block).find(|open| is_call(text, open))?;
    let (call, client) = (Call::at(workspace, &cursor, parenthesis)?, workspace.client);
    let parameter = |position| {
        Some(ParameterInformation { label: call.label(position, client.takes_label_offsets)?, documentation: None })
    };
    let active_parameter = call.active_parameter().map(|position| position as u32);
    let signature = SignatureInformation {
        parameters: (0..call.params.len()).map(parameter).collect(),
        label: call.heading,
        documentation: Some(client.signature_markup.documentation(call.prose)),
        active_parameter,
    };
    Some(SignatureHelp { signatures: vec![signature], active_signature: Some(0), active_parameter })
}
