//! The habits that show in how a statement starts: `switch`, `retrun`, a literal that reads as a block.

use crate::lexical::{self, first_word, last_word};
use crate::nodes::{Node, Rule, is_keyword};
use crate::tree_builder::Builder;
use sx_ir::{Code, Diagnostic};

pub const MATCH: &str = "match with `if value == { case 1: …; else: …; }`";

/// Words that start a statement elsewhere, and what sx has in their place.
const STATEMENT_WORDS: &[(&[&str], &str)] = &[
    (&["switch", "match"], MATCH),
    (&["elif", "elsif", "elseif"], "write `else if`"),
    (&["loop", "do"], "write `while true { … }`, and leave it with `break`"),
    (&["foreach"], "write `for items: (item) { … }`"),
    (&["goto"], "label a loop, as in `outer: while …`, and leave it with `break outer;`"),
    (&["import", "use", "#include", "#load"], "write `#import \"modules/std.sx\";`"),
    (&["package", "mod", "namespace"], "a file is a module as it stands; `name :: #import \"file.sx\";` names one"),
    (&["extern"], "write `name :: (n: s32) -> s32 #foreign libc;`, with `libc :: #library \"c\";`"),
    (&["using"], "`#using Other;` gives a struct the fields of another"),
    (&["throw"], "write `raise error.Name;`"),
    (&["errdefer"], "write `onfail`"),
    (&["typedef"], "name a type with `Name :: Type;`"),
    (&["#define"], "declare a constant with `NAME :: value;`"),
    (&["#if", "#ifdef"], "write `inline if condition { … }`"),
    (&["#scope_file", "#scope_module"], "write `#private` before each declaration that importers must not see"),
];

impl Builder<'_> {
    pub(super) fn statement_habit(&self, at: usize) -> Option<Diagnostic> {
        let start = self.statement_start;
        let first = lexical::token_at(self.code, start);
        let (word, next) = (start..start + first.len(), lexical::skip_space(self.code, start + first.len()));
        let rest = &self.code[next..];
        if let Some((_, hint)) = STATEMENT_WORDS.iter().find(|(words, _)| words.contains(&first))
            && !rest.starts_with([':', '=', '.', ',', '['])
        {
            return Some(self.other_language(word, format!("sx has no `{first}`"), *hint));
        }
        // Anywhere but among members, the grammar reads on past the name of the protocol.
        if first == "impl" && at == next && rest.starts_with(char::is_uppercase) {
            let diagnostic =
                Diagnostic::new(Code::Misplaced, self.span(word), "`impl` belongs at the top level of a file");
            return Some(diagnostic.hint("move it out of the type, after the closing `}`"));
        }
        if at <= next && rest.starts_with(':') && is_keyword(first) && first != "else" {
            let label = first_word(&rest[1..]);
            let is_label = matches!(first, "break" | "continue") && !label.is_empty();
            let bare = || self.respell(next..next + 1 + label.len(), "a jump names its loop without a `:`", label);
            return Some(if is_label { bare() } else { self.keyword_as_name(start) });
        }
        if word.end < next
            && (at == next || rest.starts_with('('))
            && let Some(keyword) = misspelt_keyword(first)
        {
            let (span, title) = (self.span(word), format!("`{first}` is not a keyword"));
            return Some(Diagnostic::new(Code::Syntax, span, title).fix(
                format!("did you mean `{keyword}`?"),
                span,
                keyword,
            ));
        }
        self.literal_as_block(at).or_else(|| self.declaration_habit()).or_else(|| self.head_habit(at))
    }

    /// `{1, 2}` and `{ .x = 1, .y = 2 }` read as a block with one odd statement.
    fn literal_as_block(&self, at: usize) -> Option<Diagnostic> {
        let before = self.code[..self.statement_start].trim_end().strip_suffix('{')?;
        let (brace, owner) = (before.len(), before.trim_end());
        let is_value = owner.ends_with(['=', '(', ',']) || last_word(owner) == "return";
        let is_typed = before.ends_with(|last| lexical::is_letter(last) || last == ')');
        let inside = &self.code[brace..lexical::partner(self.code, brace)?];
        let is_list = self.code[at..].starts_with(['}', '=', ',']) && inside.contains(',') && !inside.contains(';');
        ((is_value || is_typed) && is_list).then(|| {
            self.respell(brace..brace + 1, "a literal has a `.` before its brace", ".{").hint("an array is `.[1, 2]`")
        })
    }

    /// Breaks the statement around `block` if that was meant as a literal. `earlier` reports were made before it.
    pub fn check_literal_block(&mut self, block: Node, earlier: usize) {
        let brace = self.span(block.start..block.start + 1);
        let is_literal = |report: &Diagnostic| report.code == Code::OtherLanguage && report.primary.span == brace;
        self.is_broken |= self.reports.diagnostics[earlier..].iter().any(is_literal);
    }

    /// A `default:` that is lined up with the `case`s reads as a declaration in the last of them.
    pub fn check_default_arm(&mut self, arm: Node) {
        let margin = |node: Node| self.code[..node.start].trim_end_matches([' ', '\t']).len();
        let indent = |node: Node| self.code[..margin(node)].ends_with('\n').then(|| node.start - margin(node));
        let is_default = |node: &Node| {
            node.rule == Rule::declaration
                && self.text(*node).strip_prefix("default:").is_some_and(|rest| !rest.starts_with([':', '=']))
                && indent(*node).is_some_and(|own| Some(own) == indent(arm))
        };
        if let Some(node) = arm.children.iter().find(is_default) {
            let word = node.start..node.start + first_word(self.text(node)).len();
            self.fault(self.respell(word, "the arm that takes the rest is `else:`", "else"));
        }
    }
}

/// Whether a statement that starts with this word is taken for one of another language, or for a slip.
pub fn is_meant_as_keyword(word: &str) -> bool {
    misspelt_keyword(word).is_some() || STATEMENT_WORDS.iter().any(|(words, _)| words.contains(&word))
}

fn misspelt_keyword(word: &str) -> Option<&'static str> {
    // Too many names are one letter away from a short keyword.
    match word {
        "fi" => Some("if"),
        "fro" | "ofr" => Some("for"),
        _ => ["return", "while", "else", "defer", "raise", "onfail", "inline"]
            .into_iter()
            .find(|keyword| strsim::osa_distance(word, keyword) == 1),
    }
}
