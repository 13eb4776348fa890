//! `Get-Command`

use std::path::PathBuf;

use psjit_core::command::info::CommandInfo;
use psjit_core::command::{self, Cmdlet, Command, Context, Run, aliases};
use psjit_core::error::Result;
use psjit_core::scope::{Namespace, Scope};
use psjit_core::text::patterns::Patterns;
use psjit_core::value::Str;
use psjit_core::{environment, location};

use super::alias::get_alias;
use super::{names, syntax};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Get-Command Microsoft.PowerShell.Commands.GetCommandCommand default=CmdletSet
        -Name String[] position=0 pipeline by-name not-empty in AllCommandSet
        -Verb String[] by-name in CmdletSet
        -Noun String[] by-name in CmdletSet
        -Module|PSSnapin String[] by-name
        -ExcludeModule String[]
        -FullyQualifiedModule Object[] unsupported
        -CommandType|Type CommandTypes by-name in AllCommandSet
        -TotalCount Int32 by-name
        -Syntax SwitchParameter by-name
        -ShowCommandInfo SwitchParameter unsupported
        -ArgumentList|Args Object[] position=1 remaining unsupported
        -All SwitchParameter by-name
        -ListImported SwitchParameter by-name
        -ParameterName String[] not-empty
        -ParameterType Object[] unsupported
        -UseFuzzyMatching SwitchParameter in AllCommandSet
        -FuzzyMinimumDistance UInt32 in AllCommandSet
        -UseAbbreviationExpansion SwitchParameter by-name in AllCommandSet",
    summary: "Finds aliases, functions, cmdlets, scripts and programs.",
    examples: &[("(Get-Command Sort-Obj*).CommandType", "Cmdlet")],
    run: Run::Each(process),
};

/// `CommandTypes`
const FUNCTIONS: i64 = 2 | 4;
const FILES: i64 = 16 | 32;

const DEFAULT_FUZZINESS: i64 = 5;

fn process(cx: &Context) -> Result<()> {
    let filter = Filter::new(cx)?;
    let mut found = Vec::new();
    for name in names::given_or_all(cx) {
        let is_search = names::is_pattern(&name) || cx.switch("UseAbbreviationExpansion");
        let mut candidates = if cx.switch("UseFuzzyMatching") {
            resembling(cx, &name, &filter)
        } else if is_search {
            search(cx, &name, &filter)?
        } else {
            named(cx, &name)?
        };
        candidates.retain(|candidate| filter.admits(candidate));
        if !is_search && !cx.switch("UseFuzzyMatching") {
            if candidates.is_empty() {
                cx.error(command::not_found(&name))?;
            } else if !cx.switch("All") && !cx.has("CommandType") {
                candidates.truncate(1);
            }
        }
        found.extend(candidates);
    }
    let most = cx.int("TotalCount").and_then(|count| count.try_into().ok());
    for info in found.into_iter().take(most.unwrap_or(usize::MAX)) {
        if cx.switch("Syntax") {
            cx.write(syntax::of(&info)?)?;
        } else {
            cx.write(info)?;
        }
    }
    Ok(())
}

/// Everything that has exactly this name, starting with what a call would run.
fn named(cx: &Context, name: &Str) -> Result<Vec<CommandInfo>> {
    let text = name.to_str();
    let alias = aliases::locate(Scope::current(), name).map(|(_, alias)| CommandInfo::of(&alias));
    let mut commands = Vec::new();
    if !cx.switch("ListImported") || Command::function(name).is_some() {
        commands.extend(Command::find_unaliased(name)?);
    }
    if !matches!(commands.first(), Some(Command::Cmdlet(_))) {
        commands.extend(Cmdlet::find(&text).map(Command::Cmdlet));
    }
    if (cx.switch("All") || cx.has("CommandType")) && !text.contains('/') {
        commands.retain(Command::is_cacheable);
        commands
            .extend(command::find_in_path(&text).filter_map(|path| Command::of_file(&path).ok()));
    }
    Ok(alias
        .into_iter()
        .chain(commands.into_iter().map(CommandInfo::Command))
        .collect())
}

/// The aliases, functions and cmdlets, each kind in order.
pub fn in_memory() -> Vec<CommandInfo> {
    let definitions = Scope::current()
        .outward()
        .flat_map(|scope| scope.definitions(Namespace::Functions));
    let mut functions: Vec<_> = definitions
        .map(|function| CommandInfo::of(&function))
        .collect();
    let mut cmdlets: Vec<_> = Cmdlet::all()
        .map(|cmdlet| CommandInfo::Command(Command::Cmdlet(cmdlet)))
        .collect();
    names::sort_unique(&mut functions, CommandInfo::name);
    names::sort_unique(&mut cmdlets, CommandInfo::name);
    [get_alias::all(None), functions, cmdlets].concat()
}

fn search(cx: &Context, name: &Str, filter: &Filter) -> Result<Vec<CommandInfo>> {
    let pattern = Patterns::new([name])?;
    let mut found = in_memory();
    if cx.switch("UseAbbreviationExpansion") {
        found.retain(|info| {
            let initials = info.name().to_str().replace(char::is_lowercase, "");
            pattern.matches(&initials.into())
        });
        return Ok(found);
    }
    found.retain(|info| pattern.matches(&info.name()));
    if !cx.has("Name") && !cx.has("CommandType") {
        // A plain listing has only the aliases that are named like cmdlets.
        found.retain(|info| {
            matches!(info, CommandInfo::Command(_)) || info.name().to_str().contains('-')
        });
    } else if filter.kinds & FILES != 0 {
        found.extend(
            files(&pattern)
                .iter()
                .filter_map(|path| Command::of_file(path).ok())
                .map(CommandInfo::Command),
        );
    }
    Ok(found)
}

fn files(pattern: &Patterns) -> Vec<PathBuf> {
    let search = environment::get("PATH").unwrap_or_default();
    let directories = std::env::split_paths(&search)
        .filter_map(|directory| location::current().join(directory).read_dir().ok());
    let names = directories
        .flatten()
        .filter_map(|entry| entry.ok()?.file_name().into_string().ok());
    let mut names: Vec<Str> = names
        .map(Str::from)
        .filter(|name| pattern.matches(name))
        .collect();
    names::sort_unique(&mut names, Str::clone);
    let first = |name: &Str| command::find_in_path(&name.to_str()).next();
    names.iter().filter_map(first).collect()
}

/// The commands within a few edits of a name, nearest first.
fn resembling(cx: &Context, name: &Str, filter: &Filter) -> Vec<CommandInfo> {
    let limit = cx.long("FuzzyMinimumDistance").unwrap_or(DEFAULT_FUZZINESS) as usize;
    let distance = |info: &CommandInfo| command::distance(&name.to_str(), &info.name().to_str());
    let mut found = in_memory();
    found.retain(|info| filter.admits(info) && distance(info) <= limit);
    found.sort_by_cached_key(distance);
    found
}

/// The parameters that narrow what a name finds.
struct Filter {
    kinds: i64,
    verbs: Option<Patterns>,
    nouns: Option<Patterns>,
    modules: Option<Patterns>,
    excluded_modules: Patterns,
    parameters: Option<Patterns>,
}

impl Filter {
    fn new(cx: &Context) -> Result<Filter> {
        let kinds = cx.long("CommandType").unwrap_or(i64::MAX);
        Ok(Filter {
            // Functions and filters are found together.
            kinds: if kinds & FUNCTIONS == 0 {
                kinds
            } else {
                kinds | FUNCTIONS
            },
            verbs: names::patterns(cx, "Verb")?,
            nouns: names::patterns(cx, "Noun")?,
            modules: names::patterns(cx, "Module")?,
            excluded_modules: names::patterns(cx, "ExcludeModule")?.unwrap_or_default(),
            parameters: names::patterns(cx, "ParameterName")?,
        })
    }

    fn admits(&self, info: &CommandInfo) -> bool {
        let (name, module) = (info.name(), info.module_name());
        let name = name.to_str();
        let has_wanted_parts = match name.split_once('-') {
            Some((verb, noun)) => {
                names::admits(&self.verbs, &verb.into()) && names::admits(&self.nouns, &noun.into())
            }
            None => self.verbs.is_none() && self.nouns.is_none(),
        };
        self.kinds & info.kind().1 != 0
            && has_wanted_parts
            && names::admits(&self.modules, &module)
            && !self.excluded_modules.matches(&module)
            && self.parameters.as_ref().is_none_or(|wanted| {
                info.signature().is_ok_and(|signature| {
                    let mut all = signature.declared().chain(signature.common_parameters());
                    all.any(|(_, parameter)| wanted.matches(&parameter.name))
                })
            })
    }
}
