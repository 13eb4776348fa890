//! `Select-String`

pub mod match_info;
mod surroundings;

use std::path::Path;
use std::rc::Rc;

use match_info::{Hit, Place};
use psjit_core::command::{Cmdlet, Context, Run, Stage};
use psjit_core::convert;
use psjit_core::error::{Category, Result, Unwind, exceptions};
use psjit_core::text::Case;
use psjit_core::text::regex::{self, Captures, Options, Regex};
use psjit_core::text::wildcard::Wildcard;
use psjit_core::value::{Object, Str, Value};
use psjit_dotnet::io::text_source::TextSource;
use psjit_dotnet::text::regex::found::Subject;
use surroundings::Surroundings;

use super::sources;
use crate::files::selection;

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Select-String Microsoft.PowerShell.Commands.SelectStringCommand default=File
        -Culture String not-null
        -InputObject PSObject allow-null allow-empty mandatory pipeline in Object|ObjectRaw
        -Pattern String[] position=0 mandatory
        -Path String[] position=1 mandatory by-name in File|FileRaw
        -LiteralPath|PSPath|LP String[] mandatory by-name in LiteralFile|LiteralFileRaw
        -Raw SwitchParameter mandatory in ObjectRaw|FileRaw|LiteralFileRaw
        -SimpleMatch SwitchParameter
        -CaseSensitive SwitchParameter
        -Quiet SwitchParameter in Object|File|LiteralFile
        -List SwitchParameter
        -NoEmphasis SwitchParameter
        -Include String[] not-empty
        -Exclude String[] not-empty
        -NotMatch SwitchParameter
        -AllMatches SwitchParameter
        -Encoding Encoding
        -Context Int32[] not-empty count=1..2 range=0..",
    summary: "Finds the lines of text or of files that match a pattern.",
    examples: &[
        ("('ant', 'bee' | Select-String e+).LineNumber", "2"),
        (
            "('a1 b22' | Select-String '\\d+' -AllMatches).Matches.Value",
            "1\n22",
        ),
    ],
    run: Run::Stage(|cx| Ok(Box::new(SelectString::new(cx)?))),
};

/// What is written for a line that is found.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Report {
    MatchInfo,
    Line,
    Truth,
}

struct Search {
    patterns: Vec<(Str, Rc<Regex>)>,
    case: Case,
    is_simple: bool,
    is_inverted: bool,
    is_emphasized: bool,
    finds_all: bool,
    report: Report,
    /// How many lines of context go before a match, and after it.
    context: (usize, usize),
}

struct SelectString {
    search: Search,
    /// Piped strings are the lines of one text.
    place: Place,
    surroundings: Surroundings,
    is_done: bool,
}

impl Search {
    fn new(cx: &Context) -> Result<Search> {
        if let Some(culture) = cx
            .string("Culture")
            .map(|name| name.to_str().to_lowercase())
            && !matches!(&*culture, "" | "ordinal" | "invariant" | "current")
            && !culture.starts_with("en")
        {
            return Err(Unwind::unsupported(format_args!(
                "Select-String -Culture {culture}"
            )));
        }
        let case = if cx.switch("CaseSensitive") {
            Case::Sensitive
        } else {
            Case::Insensitive
        };
        let is_simple = cx.switch("SimpleMatch");
        let compile = |pattern: Str| {
            let source = if is_simple {
                regex::escape(pattern.text()).into()
            } else {
                pattern.clone()
            };
            let regex = Regex::cached(source.text(), Options::from(case)).map_err(|error| {
                let error = exceptions::ARGUMENT.error(error.to_string());
                error.id("InvalidRegex").category(Category::InvalidArgument)
            })?;
            Ok((pattern, regex))
        };
        let report = match (cx.switch("Raw"), cx.switch("Quiet") && !cx.switch("List")) {
            (true, _) => Report::Line,
            (_, true) => Report::Truth,
            _ => Report::MatchInfo,
        };
        let counts = cx.list("Context");
        let count = |count: Option<&Value>| count.and_then(Value::as_i32).unwrap_or(0) as usize;
        Ok(Search {
            patterns: cx
                .strings("Pattern")
                .into_iter()
                .map(compile)
                .collect::<Result<_>>()?,
            case,
            is_simple,
            is_inverted: cx.switch("NotMatch"),
            is_emphasized: !cx.switch("NoEmphasis"),
            finds_all: cx.switch("AllMatches"),
            report,
            context: (count(counts.first()), count(counts.last())),
        })
    }

    fn surroundings(&self) -> Surroundings {
        match self.report {
            Report::MatchInfo => Surroundings::new(self.context.0, self.context.1),
            _ => Surroundings::new(0, 0),
        }
    }

    /// The `MatchInfo` for a line, if it is one of those wanted.
    fn test(&self, line: &Str, place: &Place) -> Result<Option<Object>> {
        let mut first = None;
        for (pattern, regex) in &self.patterns {
            if let Some(matches) = self.matches(regex, line)? {
                first = Some((pattern, matches));
                break;
            }
        }
        if self.is_inverted {
            let unmatched = self.patterns.first().filter(|_| first.is_none());
            first = unmatched.map(|(pattern, _)| (pattern, Vec::new()));
        }
        Ok(first.map(|(pattern, matches)| {
            let ignores_case = self.case == Case::Insensitive;
            let hit = Hit {
                pattern: pattern.clone(),
                matches,
                ignores_case,
                is_emphasized: self.is_emphasized,
            };
            match_info::new(line, place, hit)
        }))
    }

    /// The `Match` objects to report, if the pattern matches at all.
    fn matches(&self, regex: &Rc<Regex>, line: &Str) -> Result<Option<Vec<Value>>> {
        Captures::with(|captures| {
            if !regex.find(line.text(), captures)? {
                return Ok(None);
            }
            if self.is_simple || self.is_inverted || self.report != Report::MatchInfo {
                return Ok(Some(Vec::new()));
            }
            let subject = Subject {
                regex: regex.clone(),
                input: line.clone(),
                window: 0..line.len(),
            };
            let mut matches = vec![subject.to_match(captures)];
            while self.finds_all && regex.find_next(line.text(), captures)? {
                matches.push(subject.to_match(captures));
            }
            Ok(Some(matches))
        })
    }

    fn write(&self, found: Object, cx: &Context) -> Result<()> {
        match self.report {
            Report::MatchInfo => cx.write(found),
            Report::Line => cx.write(found.field("Line")),
            Report::Truth => cx.write(true),
        }
    }

    fn write_rest(&self, surroundings: &mut Surroundings, cx: &Context) -> Result<()> {
        std::iter::from_fn(|| surroundings.take_oldest())
            .try_for_each(|found| self.write(found, cx))
    }

    /// Searches a file, and says whether it has a match.
    fn scan(&self, path: &Path, cx: &Context) -> Result<bool> {
        let mut place = Place::file(path);
        let report = |error: Unwind, place: Place| {
            let error = exceptions::ARGUMENT.error(error.message()).caused_by(error);
            cx.error(
                error
                    .id("ProcessingFile")
                    .category(Category::InvalidArgument)
                    .target(place.path),
            )
        };
        let mut file = match TextSource::open(path, sources::encoding(cx)?) {
            Ok(file) => file,
            Err(error) => return report(error, place).map(|()| false),
        };
        let wants_one = cx.switch("List") || cx.switch("Quiet");
        let (mut surroundings, mut has_match) = (self.surroundings(), false);
        while !(wants_one && has_match) || surroundings.is_waiting() {
            let Some(line) = file.read_line()? else { break };
            place.number += 1;
            let found = if wants_one && has_match {
                None
            } else {
                self.test(&line, &place)?
            };
            has_match |= found.is_some();
            surroundings.add(&line, found);
            if let Some(found) = surroundings.take_complete() {
                self.write(found, cx)?;
            }
        }
        self.write_rest(&mut surroundings, cx).map(|()| has_match)
    }
}

impl SelectString {
    fn new(cx: &Context) -> Result<SelectString> {
        let search = Search::new(cx)?;
        Ok(SelectString {
            surroundings: search.surroundings(),
            search,
            place: Place::input(),
            is_done: false,
        })
    }

    fn search_files(&self, paths: &[impl AsRef<Path>], cx: &Context) -> Result<()> {
        for path in paths.iter().map(AsRef::as_ref) {
            if !path.is_dir()
                && is_included(path, cx)?
                && self.search.scan(path, cx)?
                && cx.switch("Quiet")
            {
                return Ok(());
            }
        }
        if self.search.report == Report::Truth {
            cx.write(false)
        } else {
            Ok(())
        }
    }

    fn search_line(&mut self, input: &Value, cx: &Context) -> Result<()> {
        self.place.number += 1;
        if input.is_null() {
            return Ok(());
        }
        let (line, place) = match Place::of(input) {
            Some((line, place)) => (line, Some(place)),
            None => (convert::to_string(input)?, None),
        };
        let found = self
            .search
            .test(&line, place.as_ref().unwrap_or(&self.place))?;
        self.surroundings.add(&line, found);
        if let Some(found) = self.surroundings.take_complete() {
            self.is_done = self.search.report == Report::Truth;
            self.search.write(found, cx)?;
        }
        Ok(())
    }
}

impl Stage for SelectString {
    fn process(&mut self, cx: &Context) -> Result<()> {
        match cx.input() {
            _ if self.is_done => Ok(()),
            Some(input) => match sources::path_of(&input)? {
                Some(path) => self.search_files(&[path], cx),
                None => self.search_line(&input, cx),
            },
            None => self.search_files(&selection::existing_paths(cx)?, cx),
        }
    }

    fn end(&mut self, cx: &Context) -> Result<()> {
        self.search.write_rest(&mut self.surroundings, cx)
    }
}

/// Whether `-Include` and `-Exclude` let a file through, by its name or by its whole path.
fn is_included(path: &Path, cx: &Context) -> Result<bool> {
    let place = Place::file(path);
    let is_named_by = |parameter| -> Result<bool> {
        for pattern in cx.strings(parameter) {
            let wildcard = Wildcard::new(pattern.text(), Case::Insensitive);
            let wildcard =
                wildcard.map_err(|error| exceptions::WILDCARD_PATTERN.error(error.to_string()))?;
            if wildcard.is_match(place.file_name.text()) || wildcard.is_match(place.path.text()) {
                return Ok(true);
            }
        }
        Ok(false)
    };
    Ok((!cx.has("Include") || is_named_by("Include")?) && !is_named_by("Exclude")?)
}
