//! `psjit inspect`: what an artifact or a built program holds.

use std::path::Path;

use psjit_core::artifact::{self, Artifact, FORMAT_VERSION, File};
use psjit_core::script::BodyKind;
use psjit_frontend::ast::StatementKind;
use psjit_frontend::{Options, Source};
use psjit_jit::stored;

use super::{code_of, has_extension, standalone};
use crate::cli::print;

pub fn run(path: &str) -> i32 {
    let bytes = std::fs::read(path).map(|bytes| match standalone::artifact_in(&bytes) {
        Some(inner) if !artifact::is_artifact(path.as_ref()) => inner.to_vec().into(),
        _ => bytes.into(),
    });
    let outcome = artifact::load(path.as_ref(), bytes).and_then(|artifact| {
        artifact
            .verify()
            .map_err(|flaw| flaw.error(path.as_ref()))?;
        print(&(describe(&artifact).join("\n") + "\n"));
        Ok(())
    });
    code_of(outcome.map_err(|cause| cause.message().to_string()))
}

fn describe(artifact: &Artifact) -> Vec<String> {
    let or_none = |text: &str| if text.is_empty() { "none" } else { text }.to_owned();
    let features = Vec::from_iter(artifact.features.enabled()).join(" ");
    let usable = match artifact.is_from_this_engine() {
        false => "sources only (another engine wrote it)",
        true if !stored::can_run(artifact) => "no machine code (it is for another machine)",
        true => "everything",
    };
    let mut lines = vec![
        format!("format    {FORMAT_VERSION}"),
        format!("engine    {}", artifact.engine),
        format!("target    {}", artifact.target),
        format!("cpu       {}", or_none(&artifact.cpu)),
        format!("features  {}", or_none(&features)),
        format!("entry     {}", artifact.entry),
        format!("usable    {usable}"),
    ];
    for (name, file) in &artifact.files {
        let kind = if file.is_included { "included" } else { "file" };
        lines.push(format!("{kind:<10}{name} ({} bytes)", file.bytes.len()));
        if has_extension(Path::new(name), &["ps1", "psm1"]) {
            lines.extend(functions(artifact, file));
        }
    }
    let code = artifact.code.values();
    let mut code = Vec::from_iter(
        code.map(|it| format!("trained   {} ({} bytes)", it.description, it.bytes.len())),
    );
    code.sort();
    [lines, code].concat()
}

fn functions(artifact: &Artifact, file: &File) -> Vec<String> {
    let source = Source::from_bytes(None, file.bytes.clone());
    let features = artifact.features.clone();
    let root = psjit_frontend::parse_with_recovery(&source, Options { features }).script;
    let statements = root.named_blocks().flat_map(|it| &it.body.statements);
    Vec::from_iter(statements.filter_map(|statement| match &statement.kind {
        StatementKind::Function(it) => {
            let line = source.line(it.span.start);
            let place = artifact::place(it.body.span, &BodyKind::Function);
            let record = file.bodies.as_ref().and_then(|all| all.record(place).ok()?);
            let sizes = record.map_or(String::new(), |it| {
                format!(
                    ": {} bytes of IR, {} of machine code",
                    it.ir.len(),
                    it.native.len()
                )
            });
            Some(format!("  function  {} (line {line}){sizes}", it.name))
        }
        _ => None,
    }))
}
