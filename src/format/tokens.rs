//! Flattens the grammar's pairs into tokens. What lies between the children of a pair is that pair's own tokens.

use sx_grammar::{Node, Rule, skip_space, token_at};

pub struct Token<'a> {
    pub text: &'a str,
    /// Its offset in the text.
    pub at: usize,
    /// How many line ends separate it from the token or comment before it.
    pub breaks: usize,
    /// The comments between it and the token before it.
    pub comments: Vec<Comment<'a>>,
    /// The innermost pair that holds it.
    pub pair: Pair,
    /// Whether it is the first token of that pair.
    pub is_first: bool,
    pub is_last: bool,
    /// The rule of the list in which it starts a statement, member or arm.
    pub starts_item_of: Option<Rule>,
}

pub struct Comment<'a> {
    pub text: &'a str,
    pub breaks: usize,
}

#[derive(Clone, Copy)]
pub struct Pair {
    pub rule: Rule,
    pub parent: Rule,
    /// The sibling before it.
    pub follows: Option<Rule>,
    pub last_child: Option<Rule>,
    /// The indexes of its first token, and of its parent's.
    pub start: usize,
    pub parent_start: usize,
    pub spans_lines: bool,
}

/// The tokens of a text without syntax errors. The last is empty, and carries the comments at the end.
pub fn tokens(text: &str) -> Vec<Token<'_>> {
    let line_ends = text.match_indices('\n').map(|(at, _)| at).collect();
    let mut reader = Reader { text, line_ends, at: 0, breaks: 0, comments: Vec::new(), list: None, tokens: Vec::new() };
    let rule = Rule::file;
    let file =
        Pair { rule, parent: rule, follows: None, last_child: None, start: 0, parent_start: 0, spans_lines: true };
    sx_grammar::for_each_declaration(text, |node| reader.child(node, file, None));
    reader.own_tokens(text.len(), file);
    reader.list = Some(Rule::file);
    reader.push("", file);
    reader.tokens
}

struct Reader<'a> {
    text: &'a str,
    line_ends: Vec<usize>,
    at: usize,
    /// What has been read since the last token.
    breaks: usize,
    comments: Vec<Comment<'a>>,
    /// The rule of the list in which the next token starts an item.
    list: Option<Rule>,
    tokens: Vec<Token<'a>>,
}

impl<'a> Reader<'a> {
    fn child(&mut self, node: Node, parent: Pair, follows: Option<Rule>) {
        self.own_tokens(node.start, parent);
        if holds_items(parent.rule) && self.list.is_none() {
            self.list = Some(parent.rule);
        }
        if (parent.rule, node.rule) == (Rule::for_loop, Rule::block) && follows == Some(Rule::range_end) {
            self.tell_cursor_from_call(parent);
        }
        let line = |at: usize| self.line_ends.partition_point(|&end| end < at);
        let pair = Pair {
            rule: node.rule,
            parent: parent.rule,
            follows,
            last_child: node.children.iter().last().map(|child| child.rule),
            start: self.tokens.len(),
            parent_start: parent.start,
            spans_lines: line(node.start) != line(node.end),
        };
        let mut follows = None;
        for child in node.children.iter() {
            self.child(child, pair, follows.replace(child.rule));
        }
        // `token_at` would cut a number at its point or at the sign of its exponent.
        if node.rule == Rule::number {
            self.push(&self.text[node.range()], pair);
        }
        self.own_tokens(node.end, pair);
        if let Some(last) = self.tokens.last_mut()
            && last.pair.start == pair.start
        {
            last.is_last = true;
        }
    }

    /// The grammar reads the end of `inline for 0..n (i)` as a call, and only the space tells it from one.
    fn tell_cursor_from_call(&mut self, the_loop: Pair) {
        if let [first, .., open, _, close] = &mut self.tokens[the_loop.start..]
            && (first.text, open.text, close.text, close.pair.rule) == ("inline", "(", ")", Rule::call)
            && self.text[..open.at].ends_with(char::is_whitespace)
        {
            open.pair.rule = Rule::captures;
        }
    }

    /// Reads the tokens up to `end`, which belong to `pair` itself and to none of its children.
    fn own_tokens(&mut self, end: usize, pair: Pair) {
        let text = &self.text[..end];
        while self.at < end {
            let start = skip_space(text, self.at);
            self.breaks += text[self.at..start].matches('\n').count();
            self.at = start;
            match token_at(text, start) {
                "" => {}
                comment if comment.starts_with("//") || comment.starts_with("#!") => {
                    self.at += comment.len();
                    self.comments.push(Comment { text: comment.trim_end(), breaks: std::mem::take(&mut self.breaks) });
                }
                token => self.push(token, pair),
            }
        }
    }

    fn push(&mut self, text: &'a str, pair: Pair) {
        let at = self.at;
        self.at += text.len();
        // The grammar reads the `:=` of a parameter as two tokens.
        if let Some(last) = self.tokens.last_mut()
            && (last.text, text) == (":", "=")
        {
            (last.text, self.breaks) = (":=", 0);
            return;
        }
        self.tokens.push(Token {
            text,
            at,
            breaks: std::mem::take(&mut self.breaks),
            comments: std::mem::take(&mut self.comments),
            pair,
            is_first: pair.start == self.tokens.len(),
            is_last: false,
            starts_item_of: self.list.take(),
        });
    }
}

/// Whether the braces of this rule hold statements, members or arms, rather than values with commas between them.
pub fn is_body(rule: Rule) -> bool {
    matches!(rule, Rule::block | Rule::arms | Rule::members | Rule::variants)
}

fn holds_items(rule: Rule) -> bool {
    is_body(rule) || matches!(rule, Rule::file | Rule::arm | Rule::marked | Rule::error_set)
}
