//! `Get-ChildItem`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::convert;
use psjit_core::error::Result;
use psjit_core::text::wildcard::Wildcard;
use psjit_core::value::Str;
use psjit_dotnet::io::status::{self, FILE_ATTRIBUTES};

use super::item::{self, Hidden, Item};
use super::selection::{Selection, attempt};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Get-ChildItem Microsoft.PowerShell.Commands.GetChildItemCommand default=Items
        -Path String[] position=0 pipeline by-name in Items
        -LiteralPath|PSPath|LP String[] mandatory by-name in LiteralItems
        -Filter String position=1
        -Include String[]
        -Exclude String[]
        -Recurse|s|r SwitchParameter
        -Depth UInt32
        -Force SwitchParameter
        -Name SwitchParameter
        -Attributes String[]
        -FollowSymlink SwitchParameter
        -Directory|ad SwitchParameter
        -File|af SwitchParameter
        -Hidden|ah|h SwitchParameter
        -ReadOnly|ar SwitchParameter
        -System|as SwitchParameter",
    summary: "Lists the items in a directory or on a drive.",
    examples: &[("Get-ChildItem / -Filter us? -Name", "usr")],
    run: Run::Each(process),
};

/// Attributes that an item must have, and others that it must lack.
#[derive(Clone, Copy, Default)]
struct Wanted {
    set: i64,
    clear: i64,
}

struct Listing<'a> {
    cx: &'a Context<'a>,
    selection: Selection,
    /// An item must meet one of these.
    attributes: Vec<Wanted>,
    /// How many levels below the first are listed.
    depth: u32,
}

fn process(cx: &Context) -> Result<()> {
    let mut selection = Selection::new(cx)?;
    if selection.paths.is_empty() {
        selection.paths.push(".".into());
    }
    let attributes = wanted_attributes(cx)?;
    if attributes
        .iter()
        .any(|wanted| wanted.set & status::HIDDEN != 0)
    {
        selection.hidden = Hidden::Match;
    }
    let endless = if cx.switch("Recurse") { u32::MAX } else { 0 };
    let depth = cx.long("Depth").map_or(endless, |depth| depth as u32);
    let listing = Listing {
        cx,
        selection,
        attributes,
        depth,
    };
    listing
        .selection
        .paths
        .iter()
        .try_for_each(|path| listing.list_path(path))
}

/// In `-Attributes`, a comma is "or", a plus is "and", and `!` is "not".
fn wanted_attributes(cx: &Context) -> Result<Vec<Wanted>> {
    let mut always = Wanted::default();
    let switches = [
        ("Directory", status::DIRECTORY),
        ("Hidden", status::HIDDEN),
        ("ReadOnly", status::READ_ONLY),
        ("System", status::SYSTEM),
    ];
    always.set = switches
        .iter()
        .filter(|(name, _)| cx.switch(name))
        .map(|(_, bit)| bit)
        .sum();
    if cx.switch("File") {
        always.clear = status::DIRECTORY;
    }
    let mut alternatives = Vec::new();
    for text in cx.strings("Attributes") {
        for alternative in text.to_str().split(',') {
            let mut wanted = always;
            for term in alternative.split('+').map(str::trim) {
                let bit = convert::to(&term.trim_start_matches('!').into(), FILE_ATTRIBUTES.ty())?
                    .payload() as i64;
                *(if term.starts_with('!') {
                    &mut wanted.clear
                } else {
                    &mut wanted.set
                }) |= bit;
            }
            alternatives.push(wanted);
        }
    }
    Ok(if alternatives.is_empty() {
        vec![always]
    } else {
        alternatives
    })
}

impl Listing<'_> {
    fn list_path(&self, path: &Str) -> Result<()> {
        let Some(items) = attempt(self.cx, self.selection.expand(path))? else {
            return Ok(());
        };
        let is_wildcard = self.selection.is_wildcard(path);
        let is_recursive = self.cx.switch("Recurse") || self.cx.has("Depth");
        let names_directory = !is_wildcard && items.iter().all(Item::is_container);
        if is_recursive && !names_directory && !self.cx.has("LiteralPath") {
            return self.search(&path.to_str());
        }
        for item in items {
            if !item.exists() {
                self.cx.error(item.not_found())?;
            } else if !names_directory {
                self.offer(&item, "")?;
            } else if is_recursive
                || self.cx.switch("Name")
                || self.selection.include.is_empty()
                || self.selection.admits(&item)
            {
                // Without recursion, `-Include` is tested on the directory itself first.
                self.walk(&item, "", self.depth, None)?;
            }
        }
        Ok(())
    }

    /// With recursion, a last part that names no directory is looked for at every level.
    fn search(&self, path: &str) -> Result<()> {
        let (parent, leaf) =
            path.split_at(path.rfind(['/', '\\', ':']).map_or(0, |index| index + 1));
        let leaf = item::pattern(&leaf.into())?;
        for directory in attempt(self.cx, self.selection.expand(&parent.into()))?
            .into_iter()
            .flatten()
        {
            match directory.is_container() {
                true => self.walk(&directory, "", self.depth, Some(&leaf))?,
                false if !directory.exists() => self.cx.error(directory.not_found())?,
                false => {}
            }
        }
        Ok(())
    }

    fn walk(
        &self,
        directory: &Item,
        prefix: &str,
        depth: u32,
        leaf: Option<&Wildcard>,
    ) -> Result<()> {
        let children = directory
            .children()
            .map_err(|error| directory.failed("Dir", error));
        let children = attempt(self.cx, children)?.unwrap_or_default();
        let descend = |child: &Item| {
            let is_open = depth > 0
                && self.is_visible(child)
                && child.is_container()
                && (!child.is_link() || self.cx.switch("FollowSymlink"));
            if !is_open {
                return Ok(());
            }
            self.walk(
                child,
                &format!("{prefix}{}/", child.name()),
                depth - 1,
                leaf,
            )
        };
        // `-Include` and `-Exclude` make `pwsh` enter each directory as it comes to it.
        let has_patterns = !self.selection.include.is_empty() || !self.selection.exclude.is_empty();
        let is_depth_first = has_patterns && !self.cx.switch("Name");
        for child in &children {
            if leaf.is_none_or(|leaf| leaf.is_match(Str::from(child.name()).text()))
                && self.is_visible(child)
            {
                self.offer(child, prefix)?;
            }
            if is_depth_first {
                descend(child)?;
            }
        }
        if is_depth_first {
            Ok(())
        } else {
            children.iter().try_for_each(descend)
        }
    }

    fn is_visible(&self, item: &Item) -> bool {
        self.selection.hidden == Hidden::Match || !item.is_hidden()
    }

    fn offer(&self, item: &Item, prefix: &str) -> Result<()> {
        let is_met = |wanted: &Wanted| {
            let bits = if wanted.set | wanted.clear == 0 {
                0
            } else {
                status::attributes(&item.path).unwrap_or(0)
            };
            bits & wanted.set == wanted.set && bits & wanted.clear == 0
        };
        if !self.selection.admits(item) || !self.attributes.iter().any(is_met) {
            return Ok(());
        }
        match self.cx.switch("Name") {
            true => self.cx.write(format!("{prefix}{}", item.name())),
            false => self.cx.write(item.object()),
        }
    }
}
