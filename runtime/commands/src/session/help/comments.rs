//! Comment-based help: finding the comment that belongs to some code, and its sections.

use psjit_core::script::{Body, BodyKind};

const KEYWORDS: &str =
    "SYNOPSIS DESCRIPTION PARAMETER EXAMPLE INPUTS OUTPUTS NOTES LINK COMPONENT ROLE FUNCTIONALITY";

/// A line such as `.PARAMETER Path`, and the text under it.
pub struct Section {
    pub keyword: &'static str,
    pub argument: String,
    pub text: String,
}

/// Help stands just before a function, or at the start or the end of a body.
pub fn of(body: &Body) -> Vec<Section> {
    let source = body.script.source.text();
    let span = body.ast.span;
    let mut inside = &source[span.start as usize..span.end as usize];
    let mut candidates = Vec::new();
    if !matches!(body.kind, BodyKind::Script) {
        inside = inside
            .strip_prefix('{')
            .and_then(|text| text.strip_suffix('}'))
            .unwrap_or(inside);
        let parameters = body.ast.param_block.as_ref().map(|block| block.span.start);
        let heading = parameters.map_or(span.start, |start| start.min(span.start));
        let before = source[..heading as usize].to_ascii_lowercase();
        let keyword = ["function ", "filter "]
            .iter()
            .filter_map(|word| before.rfind(word))
            .max();
        candidates.extend(keyword.map(|start| last_comment(&source[..start])));
    }
    candidates.extend(leading_comments(inside));
    candidates.push(last_comment(inside.trim_end()));
    let mut parsed = candidates.iter().map(|comment| sections(comment));
    parsed
        .find(|sections| !sections.is_empty())
        .unwrap_or_default()
}

/// The comment that ends a text, with at most one blank line after it.
pub fn last_comment(text: &str) -> String {
    let trimmed = text.trim_end();
    if text[trimmed.len()..].matches('\n').count() > 2 {
        return String::new();
    }
    if let Some((_, block)) = trimmed
        .strip_suffix("#>")
        .and_then(|rest| rest.rsplit_once("<#"))
    {
        return block.into();
    }
    let mut lines: Vec<_> = trimmed
        .lines()
        .rev()
        .map_while(|line| line.trim_start().strip_prefix('#'))
        .collect();
    lines.reverse();
    lines.join("\n")
}

/// The blocks and runs of lines that a text starts with.
fn leading_comments(mut text: &str) -> Vec<String> {
    let mut comments = Vec::new();
    loop {
        text = text.trim_start();
        if let Some((block, rest)) = text
            .strip_prefix("<#")
            .and_then(|rest| rest.split_once("#>"))
        {
            comments.push(block.into());
            text = rest;
        } else if text.starts_with('#') {
            let run = text
                .split_inclusive('\n')
                .take_while(|line| line.trim_start().starts_with('#'));
            let (run, rest) = text.split_at(run.map(str::len).sum());
            comments.push(last_comment(run));
            text = rest;
        } else {
            return comments;
        }
    }
}

fn sections(comment: &str) -> Vec<Section> {
    let mut sections: Vec<Section> = Vec::new();
    for line in comment.lines() {
        let heading = line.trim().strip_prefix('.').and_then(|heading| {
            let (word, argument) = heading
                .split_once(char::is_whitespace)
                .unwrap_or((heading, ""));
            let keyword = KEYWORDS
                .split(' ')
                .find(|own| own.eq_ignore_ascii_case(word))?;
            Some(Section {
                keyword,
                argument: argument.trim().into(),
                text: String::new(),
            })
        });
        match (heading, sections.last_mut()) {
            (Some(section), _) => sections.push(section),
            (None, Some(section)) => section.text.extend([line, "\n"]),
            (None, None) => {}
        }
    }
    for section in &mut sections {
        section.text = unindented(&section.text);
    }
    sections
}

/// Takes the first line's indentation off every line.
fn unindented(text: &str) -> String {
    let lines = text.lines().skip_while(|line| line.trim().is_empty());
    let indent = lines
        .clone()
        .next()
        .map_or("", |first| &first[..first.len() - first.trim_start().len()]);
    let lines: Vec<_> = lines
        .map(|line| line.strip_prefix(indent).unwrap_or(line.trim_start()))
        .collect();
    lines.join("\n").trim_end().into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_comment_splits_into_sections() {
        let comment =
            last_comment("1\n# .synopsis\n#  One.\n#    Two.\n# .PARAMETER Path\n# ./a\n");
        let found: Vec<_> = sections(&comment)
            .iter()
            .map(|it| format!("{} {}: {}", it.keyword, it.argument, it.text))
            .collect();
        assert_eq!(found, ["SYNOPSIS : One.\n  Two.", "PARAMETER Path: ./a"]);
    }
}
