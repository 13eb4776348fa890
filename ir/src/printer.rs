//! The IR as text, for people.
//!
//! A line is a position and an instruction, and a position that is jumped to has a colon. Variables
//! are `$name`, and temporaries `t0`, or `^t0` where they are taken. A result shows its inferred type,
//! unless that is any. Regions indent what they hold, but for that of each statement, which is left out.

use std::collections::HashSet;
use std::fmt::Debug;

use psjit_frontend::Source as Text;
use psjit_frontend::ast::{self, Case, Number};

use crate::lower::{self, BodyKind, Context, Facts};
use crate::passes::inference::infer;
use crate::types::Types;
use crate::{
    ArgumentSite, CommandSite, Constant, ConstantId, Dispatch, Entry, Function, Instr, Operand,
    Out, Pc, Reach, Reg, RegionId, RegionKind, Register, Service, TypeDefinition, TypeId,
};

/// Lowers and prints a script, and then every function, block, method and trap in it.
pub fn script(root: &ast::ScriptBlock, source: &Text) -> String {
    let facts = Facts::scan(source.text());
    let mut listing = Listing {
        context: Context {
            source,
            facts: &facts,
        },
        sections: Vec::new(),
    };
    listing.body("script", root, &BodyKind::Script);
    listing.sections.join("\n")
}

/// Prints one body.
pub fn function(function: &Function) -> String {
    let (printer, results) = (Printer(function), infer(function));
    let labels = printer.labels();
    let (mut text, mut open) = (String::new(), Vec::new());
    for (pc, instr) in (0..).map(Pc).zip(&function.code) {
        for entry in Entry::ALL
            .into_iter()
            .filter(|&it| function.entry(it) == Some(pc))
        {
            text += &format!("{entry:?}:\n");
        }
        let regions = printer.regions(pc);
        for (depth, (id, heading)) in regions.iter().enumerate() {
            if open.get(depth) != Some(id) {
                text += &format!("{:width$}[{heading}]\n", "", width = 6 + 2 * depth);
            }
        }
        open = regions.into_iter().map(|(id, _)| id).collect();
        let mark = if labels.contains(&pc) { ':' } else { ' ' };
        let (indent, line) = (
            "  ".repeat(open.len()),
            printer.line(instr, results[pc.index()]),
        );
        text += &format!("{:4}{mark} {indent}{line}\n", pc.0);
    }
    text
}

struct Listing<'a> {
    context: Context<'a>,
    sections: Vec<String>,
}

impl Listing<'_> {
    fn body(&mut self, title: &str, block: &ast::ScriptBlock, kind: &BodyKind) {
        let line = self.context.source.line(block.span.start);
        self.add(
            &format!("{title}, line {line}"),
            &lower::body(block, kind, self.context),
        );
    }

    fn add(&mut self, title: &str, lowered: &Function) {
        self.sections
            .push(format!("== {title}\n{}", function(lowered)));
        for instr in &lowered.code {
            match instr {
                Instr::NewBlock { block, .. } => self.body(
                    &format!("block {}", block.0),
                    &lowered.blocks[block.index()],
                    &BodyKind::Literal,
                ),
                Instr::Service { site, .. } => self.add_service(&site.service, lowered),
                _ => {}
            }
        }
        for region in &lowered.regions {
            if let RegionKind::Traps { clauses, .. } = &region.kind {
                clauses.iter().for_each(|(_, trap)| self.add("trap", trap));
            }
        }
    }

    fn add_service(&mut self, service: &Service, owner: &Function) {
        match service {
            Service::DefineFunction { name, block } => {
                let title = format!("function {}", Printer(owner).name(*name));
                self.body(&title, &owner.blocks[block.index()], &BodyKind::Function);
            }
            Service::Redirected { code, .. } => self.add("redirected expression", code),
            Service::Prepare(definitions) => {
                for definition in definitions {
                    if let TypeDefinition::Class(class) = definition {
                        self.add_class(class);
                    }
                }
            }
            _ => {}
        }
    }

    fn add_class(&mut self, class: &ast::ClassDefinition) {
        for property in &class.properties {
            if let Some(value) = &property.initializer {
                self.add(
                    &format!("property {}.{}", class.name, property.name),
                    &lower::expression(value, self.context),
                );
            }
        }
        for method in &class.methods {
            self.body(
                &format!("method {}.{}", class.name, method.name),
                &method.body,
                &BodyKind::of_method(method),
            );
        }
    }
}

/// The name of an enum's variant, without its fields.
fn variant(value: &impl Debug) -> String {
    format!("{value:?}")
        .chars()
        .take_while(char::is_ascii_alphanumeric)
        .collect()
}

fn cased(operator: impl Debug, case: Case) -> String {
    let suffix = if case == Case::Sensitive {
        ".cased"
    } else {
        ""
    };
    format!("{operator:?}{suffix}")
}

fn number(number: &Number) -> String {
    match number {
        Number::I8(n) => format!("{n}y"),
        Number::U8(n) => format!("{n}uy"),
        Number::I16(n) => format!("{n}s"),
        Number::U16(n) => format!("{n}us"),
        Number::I32(n) => format!("{n}"),
        Number::U32(n) => format!("{n}u"),
        Number::I64(n) => format!("{n}l"),
        Number::U64(n) => format!("{n}ul"),
        Number::F64(n) => format!("{n:?}"),
        Number::Decimal(n) => format!("{n}d"),
        Number::BigInt(n) => format!("{n}n"),
    }
}

struct Printer<'a>(&'a Function);

impl Printer<'_> {
    fn labels(&self) -> HashSet<Pc> {
        let mut labels: HashSet<Pc> = self.0.code.iter().filter_map(Instr::target).collect();
        for region in &self.0.regions {
            match &region.kind {
                RegionKind::Try { clauses, .. } => {
                    labels.extend(clauses.iter().map(|&(_, start)| start))
                }
                RegionKind::Finally { handler, .. } => labels.extend([handler]),
                _ => {}
            }
        }
        labels
    }

    /// The regions to show around an instruction, outermost first.
    fn regions(&self, pc: Pc) -> Vec<(RegionId, String)> {
        let regions = &self.0.regions;
        let around = std::iter::successors(self.0.region_at[pc.index()], |id| {
            regions[id.index()].parent
        });
        let mut shown: Vec<_> = around
            .filter_map(|id| Some((id, self.heading(&regions[id.index()].kind)?)))
            .collect();
        shown.reverse();
        shown
    }

    fn heading(&self, kind: &RegionKind) -> Option<String> {
        Some(match *kind {
            RegionKind::Statement { .. } => return None,
            RegionKind::Loop {
                ref label,
                on_break,
                on_continue,
            } => {
                let label = label
                    .as_ref()
                    .map_or(String::new(), |label| format!(":{label} "));
                format!(
                    "{label}break -> {}, continue -> {}",
                    on_break.0, on_continue.0
                )
            }
            RegionKind::Try {
                ref clauses,
                record,
            } => {
                let clause = |(types, start): &(Vec<TypeId>, Pc)| {
                    let types: String = types.iter().map(|&ty| self.ty(ty) + " ").collect();
                    format!(", catch {types}-> {}", start.0)
                };
                format!(
                    "try {}{}",
                    self.reg(record),
                    clauses.iter().map(clause).collect::<String>()
                )
            }
            RegionKind::Catch { record } => format!("catch {}", self.reg(record)),
            RegionKind::Finally { pending, handler } => {
                format!("finally {} -> {}", self.reg(pending), handler.0)
            }
            RegionKind::Capture { capture, .. } => format!("capture {}", self.reg(capture)),
            RegionKind::Saved { variable, .. } => format!("saved {}", self.reg(variable)),
            RegionKind::Pipeline { pipeline } => format!("pipeline {}", self.reg(pipeline)),
            RegionKind::Traps { .. } => "traps".into(),
            RegionKind::Filter => "Where-Object".into(),
            RegionKind::Map => "ForEach-Object".into(),
        })
    }

    fn reg(&self, reg: Reg) -> String {
        match self.0.registers.get(reg.index()) {
            Some(Register::Variable { name, .. }) => format!("${name}"),
            _ => format!("t{}", self.0.temporaries.partition_point(|&it| it < reg)),
        }
    }

    fn ty(&self, ty: TypeId) -> String {
        format!("[{}]", self.0.types[ty.index()])
    }

    fn name(&self, name: ConstantId) -> &str {
        match &self.0.constants[name.index()] {
            Constant::String(text) => text,
            _ => "?",
        }
    }

    fn named(&self, reach: Reach, name: ConstantId) -> String {
        match reach {
            Reach::Nearest => format!("${}", self.name(name)),
            _ => format!("${}:{}", variant(&reach).to_lowercase(), self.name(name)),
        }
    }

    fn operand(&self, operand: Operand) -> String {
        if let Some(reg) = operand.reg() {
            return format!(
                "{}{}",
                if operand.is_taken() { "^" } else { "" },
                self.reg(reg)
            );
        }
        match &self.0.constants[operand.index()] {
            Constant::Null => "$null".into(),
            Constant::NoOutput => "nothing".into(),
            Constant::Bool(truth) => format!("${truth}"),
            Constant::Number(value) => number(value),
            Constant::String(text) => format!("{text:?}"),
        }
    }

    fn command(&self, site: &CommandSite) -> String {
        let arguments = site.arguments.iter().map(|argument| match *argument {
            ArgumentSite::Parameter { name, value } => {
                let value = value.map_or(String::new(), |it| format!(":{}", self.operand(it)));
                format!(" -{}{value}", self.name(name))
            }
            ArgumentSite::Value(value) | ArgumentSite::Word { value, .. } => {
                format!(" {}", self.operand(value))
            }
            ArgumentSite::Splat(value) => format!(" @{}", self.operand(value)),
            ArgumentSite::EndOfParameters => " --".into(),
            ArgumentSite::Verbatim(text) => format!(" --% {}", self.name(text)),
        });
        let redirections = site.redirections.iter().map(|it| {
            let path = it.path.map_or("&1".into(), |path| self.operand(path));
            format!(" {:?}{}{path}", it.from, if it.append { ">>" } else { ">" })
        });
        let dot = if site.is_dotted { ". " } else { "" };
        format!(
            "{dot}{}{}",
            self.operand(site.name),
            arguments.chain(redirections).collect::<String>()
        )
    }

    /// What an instruction is called, which for an operator is the operator.
    fn mnemonic(&self, instr: &Instr) -> String {
        let sense = |when: bool| if when { "If" } else { "Unless" };
        match *instr {
            Instr::Arithmetic { operator, .. } => variant(&operator),
            Instr::Unary { operator, .. } => variant(&operator),
            Instr::Compare { operator, case, .. } | Instr::Binary { operator, case, .. } => {
                cased(operator, case)
            }
            Instr::Branch { when, .. } => sense(when).into(),
            Instr::BranchCompare {
                operator,
                case,
                when,
                ..
            } => format!("{}{}", sense(when), cased(operator, case)),
            Instr::BranchNull { when, .. } => format!("{}Null", sense(when)),
            Instr::BranchBound { .. } => "IfBound".into(),
            Instr::BranchUnlessCase { mode, case, .. } => {
                format!("UnlessCase.{}", cased(mode, case))
            }
            Instr::BranchUnlessSequence { .. } => "UnlessSequence".into(),
            Instr::BranchUnlessBuiltin { .. } => "UnlessBuiltin".into(),
            Instr::Next { when, .. } => format!("{}Next", sense(when)),
            Instr::NewTable { kind, .. } => format!("New{kind:?}"),
            Instr::EndCapture { as_array: true, .. } => "EndArrayCapture".into(),
            Instr::CallMethod { ref site, .. } => match site.dispatch {
                Dispatch::Instance => "CallMethod".into(),
                Dispatch::As(ty) => format!("CallMethod{}", self.ty(ty)),
                dispatch => format!("Call{dispatch:?}"),
            },
            Instr::Service { ref site, .. } => variant(&site.service),
            _ => variant(instr),
        }
    }

    fn service_details(&self, service: &Service) -> Vec<String> {
        match *service {
            Service::Unsupported(ref what) => vec![format!("{what:?}")],
            Service::LoadDrive { drive, name } | Service::StoreDrive { drive, name } => {
                vec![format!("${}:{}", self.name(drive), self.name(name))]
            }
            Service::Declare { reach, name } | Service::ReferenceTo { reach, name } => {
                vec![self.named(reach, name)]
            }
            Service::NewAttribute { ref ty, .. } => vec![format!("[{ty}]")],
            Service::DefineFunction { name, .. } => vec![self.name(name).into()],
            _ => Vec::new(),
        }
    }

    /// What an instruction names besides its operands.
    fn details(&self, instr: &Instr) -> Vec<String> {
        match *instr {
            Instr::Drop { reg }
            | Instr::Assign { variable: reg, .. }
            | Instr::AssignDefault { variable: reg, .. }
            | Instr::Save { variable: reg, .. }
            | Instr::BranchBound { variable: reg, .. }
            | Instr::BeginCapture { capture: reg }
            | Instr::EndCapture { capture: reg, .. }
            | Instr::Feed { pipeline: reg, .. }
            | Instr::EndPipeline { pipeline: reg, .. } => vec![self.reg(reg)],
            Instr::StartEach { cursor, .. }
            | Instr::StartRange { cursor, .. }
            | Instr::Next { cursor, .. } => {
                vec![format!(
                    "{}..{}",
                    self.reg(cursor.source),
                    self.reg(cursor.limit)
                )]
            }
            Instr::Restore { variable, saved } => {
                vec![self.reg(variable), format!("^{}", self.reg(saved))]
            }
            Instr::Declare { variable, ty, .. } => vec![self.ty(ty) + &self.reg(variable)],
            Instr::Convert { ty, .. } | Instr::LoadType { ty, .. } => vec![self.ty(ty)],
            Instr::LoadNamed { reach, name, .. } | Instr::StoreNamed { reach, name, .. } => {
                vec![self.named(reach, name)]
            }
            Instr::BranchUnlessBuiltin { name, .. } => vec![self.name(name).into()],
            Instr::NewBlock { block, .. } => vec![format!("block {}", block.0)],
            Instr::Unpack { index, is_last, .. } => {
                vec![format!("#{index}{}", if is_last { ".." } else { "" })]
            }
            Instr::Loop { end, .. } => vec![format!("to {}", end.0)],
            Instr::Service { ref site, .. } => self.service_details(&site.service),
            _ => Vec::new(),
        }
    }

    fn arguments(&self, instr: &Instr) -> String {
        match instr {
            Instr::Invoke { site, .. } => self.command(site),
            Instr::RunPipeline { site, .. } | Instr::BeginPipeline { site, .. } => {
                let input = site.input.map(|input| self.operand(input));
                let commands = site.commands.iter().map(|it| self.command(it));
                input
                    .into_iter()
                    .chain(commands)
                    .collect::<Vec<_>>()
                    .join(" | ")
            }
            _ => {
                let mut parts = self.details(instr);
                parts.extend(instr.operands().into_iter().map(|it| self.operand(it)));
                parts.join(", ")
            }
        }
    }

    fn line(&self, instr: &Instr, result: Types) -> String {
        let mut parts = Vec::new();
        if let Some(dst) = instr.dst().filter(|_| instr.falls_through()) {
            let is_any = Types::ANY.bare().within(result.bare());
            parts.push(if is_any {
                format!("{} =", self.reg(dst))
            } else {
                format!("{}: {result} =", self.reg(dst))
            });
        }
        parts.extend([self.mnemonic(instr), self.arguments(instr)]);
        parts.extend(match instr.out() {
            Some(Out::Capture(capture)) => Some(format!("into {}", self.reg(capture))),
            Some(Out::Discard) if !matches!(instr, Instr::Service { .. }) => {
                Some("into $null".into())
            }
            _ => None,
        });
        parts.extend(instr.target().map(|target| format!("-> {}", target.0)));
        parts.retain(|part| !part.is_empty());
        parts.join(" ")
    }
}
