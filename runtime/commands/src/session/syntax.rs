//! A command's syntax diagram: a line for each parameter set.

use psjit_core::binder::{Parameter, Sets, Signature, Usage};
use psjit_core::command::Command;
use psjit_core::command::info::CommandInfo;
use psjit_core::error::Result;
use psjit_core::types;

/// What `Get-Command -Syntax` gives.
pub fn of(info: &CommandInfo) -> Result<String> {
    if let CommandInfo::Command(Command::Program(path)) = info {
        return Ok(path.display().to_string());
    }
    let lines = lines(&info.name().to_str(), &*info.signature()?);
    Ok(lines.iter().flat_map(|line| ["\n", line, "\n"]).collect())
}

pub fn lines(name: &str, signature: &Signature) -> Vec<String> {
    let sets = (0..signature.set_names.len().max(1)).map(Sets::numbered);
    sets.map(|set| line(name, signature, set)).collect()
}

fn line(name: &str, signature: &Signature, set: Sets) -> String {
    let mut members: Vec<_> = signature
        .declared()
        .filter_map(|(_, parameter)| {
            Some((
                parameter,
                parameter
                    .usages
                    .iter()
                    .find(|usage| usage.sets.meets(set))?,
            ))
        })
        .collect();
    members.sort_by_key(|(_, usage)| (usage.position.unwrap_or(i32::MAX), !usage.is_mandatory));
    let mut words = vec![name.to_owned()];
    words.extend(
        members
            .into_iter()
            .map(|(parameter, usage)| element(parameter, usage)),
    );
    if signature.supports_should_process {
        words.push("[-WhatIf] [-Confirm]".into());
    }
    if signature.is_advanced() {
        words.push("[<CommonParameters>]".into());
    }
    words.join(" ")
}

fn element(parameter: &Parameter, usage: &Usage) -> String {
    let name = &parameter.name;
    let ty = parameter
        .ty()
        .unwrap_or(types::OBJECT.ty())
        .script_name()
        .to_string();
    let ty = ty.rsplit('.').next().unwrap_or_default();
    let text = match usage.position {
        _ if parameter.is_switch => format!("-{name}"),
        Some(_) => format!("[-{name}] <{ty}>"),
        None => format!("-{name} <{ty}>"),
    };
    if usage.is_mandatory {
        text
    } else {
        format!("[{text}]")
    }
}
