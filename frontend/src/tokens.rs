//! The tokens of a script, for tools that ask for them.
//!
//! The parser keeps no token stream, so they are recovered from its tree: the leaves are the tokens
//! whose reading depends on the grammar, and the text between leaves reads the same everywhere.

use std::rc::Rc;

use crate::Span;
use crate::ast::{ExprKind, Quoting, ScriptBlock, StatementKind};
use crate::lexer::characters::{
    continues_name, first, is_blank, is_dash, is_newline, prefix, starts_name,
};
use crate::visit::{Node, Walk};

#[derive(Clone, Debug)]
pub struct Token {
    pub span: Span,
    /// The name of a member of PowerShell's `TokenKind`, in any case.
    pub kind: String,
}

/// Each comes before those that it starts with.
const PUNCTUATION: &[(&str, &str)] = &[
    ("??=", "QuestionQuestionEquals"),
    ("??", "QuestionQuestion"),
    ("?.", "QuestionDot"),
    ("?[", "QuestionLBracket"),
    ("@(", "AtParen"),
    ("@{", "AtCurly"),
    ("$(", "DollarParen"),
    ("&&", "AndAnd"),
    ("||", "OrOr"),
    ("--", "MinusMinus"),
    ("++", "PlusPlus"),
    ("..", "DotDot"),
    ("::", "ColonColon"),
    ("+=", "PlusEquals"),
    ("-=", "MinusEquals"),
    ("*=", "MultiplyEquals"),
    ("/=", "DivideEquals"),
    ("%=", "RemainderEquals"),
    ("(", "LParen"),
    (")", "RParen"),
    ("{", "LCurly"),
    ("}", "RCurly"),
    ("[", "LBracket"),
    ("]", "RBracket"),
    (";", "Semi"),
    ("&", "Ampersand"),
    ("|", "Pipe"),
    (",", "Comma"),
    (".", "Dot"),
    ("!", "Exclaim"),
    ("*", "Multiply"),
    ("/", "Divide"),
    ("%", "Rem"),
    ("+", "Plus"),
    ("-", "Minus"),
    ("=", "Equals"),
    (":", "Colon"),
    ("?", "QuestionMark"),
];

const UNCASED_OPERATORS: &str = "not bnot and or xor band bor bxor join is isnot as shl shr";
const CASED_OPERATORS: &str =
    "eq ne ge gt lt le like notlike match notmatch replace contains notcontains in notin split";
const KEYWORDS: &str = "base begin break catch class clean continue data default do dynamicparam else elseif end enum exit \
    filter finally for foreach function hidden if in param process return static switch throw trap try until using while";

/// All tokens in order, with comments, line breaks and a last one for the end of the input.
pub fn tokens(script: &Rc<ScriptBlock>, text: &str) -> Vec<Token> {
    let mut tokens = Vec::new();
    let mut offset = 0;
    let end = text.len() as u32;
    let last = Token {
        span: Span::new(end, end),
        kind: "EndOfInput".into(),
    };
    for leaf in leaves(script, text).into_iter().chain([last]) {
        while offset < leaf.span.start {
            let gap = &text[offset as usize..leaf.span.start as usize];
            let rest = gap.trim_start_matches(is_blank);
            let start = offset + (gap.len() - rest.len()) as u32;
            offset = start;
            if !rest.is_empty() {
                let (kind, length) = scan(rest);
                offset += length as u32;
                tokens.push(Token {
                    span: Span::new(start, offset),
                    kind,
                });
            }
        }
        if offset == leaf.span.start {
            offset = leaf.span.end;
            tokens.push(leaf);
        }
    }
    tokens
}

/// The kind of an operator, from its text.
pub fn operator_kind(text: &str) -> String {
    scan(text).0
}

fn leaves(script: &Rc<ScriptBlock>, text: &str) -> Vec<Token> {
    let mut leaves = Vec::new();
    let mut add = |span: Span, kind: &str| {
        if !span.is_empty() && text.get(span.range()).is_some() {
            leaves.push(Token {
                span,
                kind: kind.into(),
            });
        }
    };
    Node::ScriptBlock(script).walk(|node| {
        let written = text.get(node.span().range()).unwrap_or_default();
        match node {
            Node::DeclaredVariable(variable) => add(variable.span, "Variable"),
            Node::CommandParameter(parameter) => {
                let argument = parameter.argument.as_ref();
                let end = argument.map_or(parameter.span.end, |argument| argument.span.start);
                add(Span::new(parameter.span.start, end), "Parameter");
            }
            Node::Redirection(redirection) => {
                let operator = prefix(written, |c| c.is_ascii_digit() || c == '*').len();
                let arrows = [">&1", ">>", ">"]
                    .into_iter()
                    .find(|it| written[operator..].starts_with(it));
                let start = redirection.span.start;
                add(
                    Span::new(
                        start,
                        start + (operator + arrows.map_or(0, str::len)) as u32,
                    ),
                    "Redirection",
                );
            }
            Node::Statement(statement) => match &statement.kind {
                StatementKind::Function(function) => {
                    let keyword = prefix(written, |c| c.is_ascii_alphabetic()).len();
                    if let Some(at) = written[keyword..].find(&function.name) {
                        let start = statement.span.start + (keyword + at) as u32;
                        add(
                            Span::new(start, start + function.name.len() as u32),
                            word_kind(&function.name),
                        );
                    }
                }
                _ if written.starts_with(':') => {
                    let length = 1 + prefix(&written[1..], continues_name).len() as u32;
                    add(
                        Span::new(statement.span.start, statement.span.start + length),
                        "Label",
                    );
                }
                _ => {}
            },
            Node::Expr(expr) => {
                let kind = match &expr.kind {
                    ExprKind::Number(_) => "Number",
                    ExprKind::Variable(variable) if variable.splatted => "SplattedVariable",
                    ExprKind::Variable(_) | ExprKind::Using(_) => "Variable",
                    ExprKind::String { quoting, .. }
                    | ExprKind::ExpandableString { quoting, .. } => match quoting {
                        Quoting::BareWord => word_kind(written),
                        Quoting::Single => "StringLiteral",
                        Quoting::Double => "StringExpandable",
                        Quoting::SingleHere => "HereStringLiteral",
                        Quoting::DoubleHere => "HereStringExpandable",
                    },
                    _ => return Walk::Descend,
                };
                add(expr.span, kind);
                return Walk::SkipChildren;
            }
            _ => {}
        }
        Walk::Descend
    });
    leaves.sort_by_key(|leaf| leaf.span.start);
    leaves
}

fn word_kind(word: &str) -> &'static str {
    if starts_name(first(word)) && word.chars().all(continues_name) {
        "Identifier"
    } else {
        "Generic"
    }
}

fn is_listed(list: &str, word: &str) -> bool {
    list.split(' ')
        .any(|listed| listed.eq_ignore_ascii_case(word))
}

/// The kind and the length of the token that starts some text between leaves.
fn scan(text: &str) -> (String, usize) {
    let line_break = |text: &str| if text.starts_with("\r\n") { 2 } else { 1 };
    let c = first(text);
    let after = text.get(c.len_utf8()..).unwrap_or_default();
    let (kind, length) = match c {
        '#' => ("Comment", prefix(text, |c| !is_newline(c)).len()),
        '<' if after.starts_with('#') => {
            ("Comment", text.find("#>").map_or(text.len(), |at| at + 2))
        }
        '`' if is_newline(first(after)) => ("LineContinuation", 1 + line_break(after)),
        '$' if starts_name(first(after)) => ("Variable", 1 + prefix(after, continues_name).len()),
        c if is_newline(c) => ("NewLine", line_break(text)),
        c if is_dash(c) && first(after).is_ascii_alphabetic() => {
            let word = prefix(after, |c| c.is_ascii_alphabetic());
            return (dashed_kind(word), c.len_utf8() + word.len());
        }
        c if starts_name(c) => {
            // Outside a leaf, a name with dots is a type's.
            let word = prefix(text, |c| continues_name(c) || c == '.');
            (
                if is_listed(KEYWORDS, word) {
                    word
                } else {
                    "Identifier"
                },
                word.len(),
            )
        }
        c => PUNCTUATION
            .iter()
            .find(|(symbol, _)| text.starts_with(symbol))
            .map_or(
                (if is_dash(c) { "Minus" } else { "Unknown" }, c.len_utf8()),
                |&(symbol, kind)| (kind, symbol.len()),
            ),
    };
    (kind.into(), length)
}

fn dashed_kind(word: &str) -> String {
    let has_case =
        matches!(first(word), 'c' | 'C' | 'i' | 'I') && is_listed(CASED_OPERATORS, &word[1..]);
    match word {
        "f" | "F" => "Format".into(),
        _ if is_listed(CASED_OPERATORS, word) => format!("I{word}"),
        _ if has_case || is_listed(UNCASED_OPERATORS, word) => word.into(),
        _ => "Parameter".into(),
    }
}
