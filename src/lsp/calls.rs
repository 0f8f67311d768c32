//! The call that is being typed: its signature, and the parameters that are still to be given.

use super::analysis::Analysis;
use super::describe::{markdown, prose};
use super::unfinished::{Open, ask_with, finishings, open_brackets, word_at};
use super::workspace::{Cursor, Workspace};
use lsp_types::{
    Documentation, ParameterInformation, ParameterLabel, SignatureHelp, SignatureHelpParams, SignatureInformation,
};
use std::ops::Range;
use sx_grammar::{first_word, is_name_like, last_word, tokens};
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
    pub fn at(workspace: &Workspace, cursor: &Cursor, open: &Open) -> Option<Self> {
        let (text, word) = word_at(cursor).filter(|(text, _)| is_call(text, open))?;
        let find = |analysis: &Analysis| Self::of(analysis, analysis.file(&cursor.path)?.base + open.at as u32);
        // The arguments do not matter, so the first stands for all that have been typed.
        let finished = || finishings(text, open.at + 1..word.end).into_iter();
        let mut call = find(&cursor.analysis)
            .or_else(|| finished().find_map(|text| find(&ask_with(workspace, cursor, text, |_, _| Some(()))?.0)))?;
        let path = text[..open.at].trim_end_matches(|it: char| it.is_ascii_alphanumeric() || "_.".contains(it));
        call.arguments.extend(path.trim_end().ends_with("|>").then_some(None));
        call.arguments.extend([&open.at].into_iter().chain(&open.commas).map(|at| argument_name(text, at + 1)));
        Some(call)
    }

    fn of(analysis: &Analysis, parenthesis: u32) -> Option<Self> {
        let index = &analysis.index;
        let (span, callee) = index.name_at(parenthesis).filter(|(span, callee)| *span != callee.name.span)?;
        let function = index.behind_alias(callee, &analysis.program);
        let within = |offset: u32| (offset - function.heading.start) as usize;
        // The methods of a protocol do not list their receiver.
        let owner = function.parent.and_then(|parent| index.declarations.get(&parent));
        let receiver = index.receivers.get(&Ident { span, ..callee.name });
        let passes_receiver =
            matches!(receiver, Some(Receiver::Value(_))) && owner.is_none_or(|it| it.kind != Kind::Protocol);
        (function.kind == Kind::Function || !function.params.is_empty()).then(|| Self {
            heading: analysis.text(function.heading).trim_end().into(),
            prose: prose(analysis, function),
            params: function.params.iter().map(|&Span { start, end }| within(start)..within(end)).collect(),
            arguments: passes_receiver.then_some(None).into_iter().collect(),
        })
    }

    fn written(&self, position: usize) -> &str {
        self.heading.get(self.params[position].clone()).unwrap_or_default()
    }

    fn earlier(&self) -> &[Option<String>] {
        self.arguments.split_last().map_or(&[], |(_, earlier)| earlier)
    }

    pub fn has_named(&self) -> bool {
        self.earlier().iter().any(Option::is_some)
    }

    /// The parameters that the earlier arguments have not given.
    fn remaining(&self) -> impl Iterator<Item = usize> {
        let is_named = |position| self.earlier().iter().flatten().any(|it| it == first_word(self.written(position)));
        (self.earlier().iter().take_while(|it| it.is_none()).count()..self.params.len())
            .filter(move |&it| !is_named(it))
    }

    /// The name and the text of each parameter that the argument with the cursor could name.
    pub fn open_parameters(&self) -> impl Iterator<Item = (&str, &str)> {
        let before = |position: usize| self.heading.get(..self.params[position].start).unwrap_or_default();
        let nameable = self.remaining().filter(move |&it| !before(it).trim_end_matches('$').ends_with(".."));
        nameable.map(|position| (first_word(self.written(position)), self.written(position)))
    }

    fn active_parameter(&self) -> Option<usize> {
        match self.arguments.last()? {
            Some(name) => (0..self.params.len()).find(|&position| first_word(self.written(position)) == name),
            None => self.remaining().next().or(self.params.len().checked_sub(1)),
        }
    }
}

fn is_call(text: &str, open: &Open) -> bool {
    open.bracket == '(' && is_name_like(last_word(&text[..open.at]))
}

fn argument_name(text: &str, start: usize) -> Option<String> {
    let mut words = tokens(text, start).map(|(_, it)| it).filter(|it| !it.trim().is_empty() && !it.starts_with("//"));
    words.next().filter(|name| is_name_like(name) && words.next() == Some("=")).map(String::from)
}

pub fn signature(workspace: &mut Workspace, params: SignatureHelpParams) -> Option<SignatureHelp> {
    let cursor = workspace.cursor(&params.text_document_position_params)?;
    let (text, word) = word_at(&cursor)?;
    let open = open_brackets(text, word.start);
    let call =
        Call::at(workspace, &cursor, open.iter().rev().take_while(|it| !it.is_block).find(|it| is_call(text, it))?)?;
    let units = |offset: usize| call.heading.get(..offset).map(|it| it.encode_utf16().count() as u32);
    let parameter = |param: &Range<usize>| {
        let label = ParameterLabel::LabelOffsets([units(param.start)?, units(param.end)?]);
        Some(ParameterInformation { label, documentation: None })
    };
    let active_parameter = call.active_parameter().map(|position| position as u32);
    let signature = SignatureInformation {
        parameters: call.params.iter().map(parameter).collect(),
        label: call.heading,
        documentation: Some(Documentation::MarkupContent(markdown(call.prose))),
        active_parameter,
    };
    Some(SignatureHelp { signatures: vec![signature], active_signature: Some(0), active_parameter })
}
