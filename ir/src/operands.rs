//! What each instruction reads, writes and jumps to.

use smallvec::{SmallVec, smallvec};

use crate::{CommandSite, Instr, Operand, Out, Pc, Reg, Service};

/// The patterns that bind an instruction's `dst`, shared by the borrowing and mutating accessors.
macro_rules! with_dst {
    ($dst:ident) => {
        Instr::Move { $dst, .. }
            | Instr::LoadNamed { $dst, .. }
            | Instr::Save { $dst, .. }
            | Instr::Arithmetic { $dst, .. }
            | Instr::Append { $dst, .. }
            | Instr::Compare { $dst, .. }
            | Instr::Binary { $dst, .. }
            | Instr::Unary { $dst, .. }
            | Instr::Convert { $dst, .. }
            | Instr::Wrap { $dst, .. }
            | Instr::LoadType { $dst, .. }
            | Instr::GetMember { $dst, .. }
            | Instr::GetStatic { $dst, .. }
            | Instr::CallMethod { $dst, .. }
            | Instr::GetIndex { $dst, .. }
            | Instr::GetElement { $dst, .. }
            | Instr::NewArray { $dst, .. }
            | Instr::NewTable { $dst, .. }
            | Instr::NewBlock { $dst, .. }
            | Instr::Interpolate { $dst, .. }
            | Instr::Format { $dst, .. }
            | Instr::ToArray { $dst, .. }
            | Instr::ToCollection { $dst, .. }
            | Instr::Unpack { $dst, .. }
            | Instr::EndCapture { $dst, .. }
            | Instr::Invoke { $dst, .. }
            | Instr::BeginPipeline { $dst, .. }
            | Instr::Next { $dst, .. }
            | Instr::Service { $dst, .. }
    };
}

macro_rules! with_target {
    ($target:ident) => {
        Instr::Jump { $target }
            | Instr::Branch { $target, .. }
            | Instr::BranchCompare { $target, .. }
            | Instr::BranchNull { $target, .. }
            | Instr::BranchBound { $target, .. }
            | Instr::BranchUnlessCase { $target, .. }
            | Instr::BranchUnlessBuiltin { $target, .. }
            | Instr::BranchUnlessSequence { $target, .. }
            | Instr::Next { $target, .. }
            | Instr::Feed {
                stopped: $target,
                ..
            }
    };
}

impl CommandSite {
    pub fn operands(&self) -> impl Iterator<Item = Operand> + '_ {
        let arguments = self
            .arguments
            .iter()
            .filter_map(|argument| argument.operand());
        let paths = self
            .redirections
            .iter()
            .filter_map(|redirection| redirection.path);
        [self.name].into_iter().chain(arguments).chain(paths)
    }
}

impl Instr {
    /// The register that gets the result.
    pub fn dst(&self) -> Option<Reg> {
        match self {
            with_dst!(dst) => Some(*dst),
            _ => None,
        }
    }

    pub(crate) fn dst_mut(&mut self) -> Option<&mut Reg> {
        match self {
            with_dst!(dst) => Some(dst),
            _ => None,
        }
    }

    /// Where the instruction may jump.
    pub fn target(&self) -> Option<Pc> {
        match self {
            with_target!(target) => Some(*target),
            _ => None,
        }
    }

    /// Every position that the instruction names.
    pub(crate) fn position_mut(&mut self) -> Option<&mut Pc> {
        match self {
            with_target!(target) | Instr::Loop { end: target, .. } => Some(target),
            _ => None,
        }
    }

    /// Whether the next instruction can run after this one.
    pub fn falls_through(&self) -> bool {
        match self {
            Instr::Jump { .. } | Instr::Return { .. } => false,
            Instr::Service { site, .. } => !site.service.diverges(),
            _ => true,
        }
    }

    /// Where the instruction may write output.
    pub fn out(&self) -> Option<Out> {
        match self {
            Instr::Emit { out, .. }
            | Instr::Write { out, .. }
            | Instr::Invoke { out, .. }
            | Instr::RunPipeline { out, .. }
            | Instr::BeginPipeline { out, .. }
            | Instr::Feed { out, .. }
            | Instr::EndPipeline { out, .. }
            | Instr::Service { out, .. } => Some(*out),
            _ => None,
        }
    }

    /// The values that the instruction reads, in order.
    pub fn operands(&self) -> SmallVec<[Operand; 4]> {
        match self {
            Instr::Move { src, .. }
            | Instr::StoreNamed { src, .. }
            | Instr::Assign { src, .. }
            | Instr::Declare { src, .. }
            | Instr::AssignDefault { src: Some(src), .. }
            | Instr::Unary { src, .. }
            | Instr::Convert { src, .. }
            | Instr::Wrap { src, .. }
            | Instr::ToArray { src, .. }
            | Instr::ToCollection { src, .. }
            | Instr::BranchUnlessSequence { src, .. }
            | Instr::Unpack { src, .. }
            | Instr::Emit { src, .. }
            | Instr::Write { src, .. }
            | Instr::Feed { src, .. }
            | Instr::StartEach { src, .. }
            | Instr::Branch { src, .. }
            | Instr::BranchNull { src, .. }
            | Instr::Return { src } => smallvec![*src],
            Instr::Arithmetic { left, right, .. }
            | Instr::Compare { left, right, .. }
            | Instr::Binary { left, right, .. }
            | Instr::BranchCompare { left, right, .. }
            | Instr::GetMember {
                target: left,
                name: right,
                ..
            }
            | Instr::GetStatic {
                target: left,
                name: right,
                ..
            }
            | Instr::GetIndex {
                target: left,
                index: right,
                ..
            }
            | Instr::StartRange {
                from: left,
                to: right,
                ..
            }
            | Instr::BranchUnlessCase {
                item: left,
                pattern: right,
                ..
            } => smallvec![*left, *right],
            Instr::Append {
                left, right, place, ..
            } => match **place {
                crate::Place::Member(target, key) | crate::Place::Index(target, key) => {
                    smallvec![*left, *right, target, key]
                }
                _ => smallvec![*left, *right],
            },
            Instr::SetMember {
                target,
                name: key,
                src,
            }
            | Instr::SetStatic {
                target,
                name: key,
                src,
            }
            | Instr::SetIndex {
                target,
                index: key,
                src,
            } => smallvec![*target, *key, *src],
            Instr::GetElement { operands, .. }
            | Instr::Format { operands, .. }
            | Instr::NewArray {
                items: operands, ..
            }
            | Instr::NewTable {
                items: operands, ..
            }
            | Instr::Interpolate {
                parts: operands, ..
            } => SmallVec::from_slice(operands),
            Instr::SetElement { src, operands } => operands.iter().chain([src]).copied().collect(),
            Instr::CallMethod { site, .. } => {
                site.operands.iter().chain([&site.name]).copied().collect()
            }
            Instr::Invoke { site, .. } => site.operands().collect(),
            Instr::RunPipeline { site, .. } | Instr::BeginPipeline { site, .. } => {
                let commands = site.commands.iter().flat_map(CommandSite::operands);
                site.input.into_iter().chain(commands).collect()
            }
            Instr::Service { site, .. } => match &site.service {
                Service::Redirected { redirections, .. } => {
                    redirections.iter().filter_map(|it| it.path).collect()
                }
                _ => SmallVec::from_slice(&site.operands),
            },
            Instr::AssignDefault { src: None, .. }
            | Instr::Drop { .. }
            | Instr::LoadNamed { .. }
            | Instr::Save { .. }
            | Instr::Restore { .. }
            | Instr::LoadType { .. }
            | Instr::NewBlock { .. }
            | Instr::BeginCapture { .. }
            | Instr::EndCapture { .. }
            | Instr::EndPipeline { .. }
            | Instr::Next { .. }
            | Instr::Loop { .. }
            | Instr::Jump { .. }
            | Instr::BranchBound { .. }
            | Instr::BranchUnlessBuiltin { .. }
            | Instr::Succeed => SmallVec::new(),
        }
    }

    /// The registers that the instruction reads or changes where they are, besides its operands
    /// and `dst`.
    pub fn updated(&self) -> SmallVec<[Reg; 4]> {
        let mut regs = match self {
            Instr::Drop { reg }
            | Instr::Assign { variable: reg, .. }
            | Instr::Declare { variable: reg, .. }
            | Instr::AssignDefault { variable: reg, .. }
            | Instr::Save { variable: reg, .. }
            | Instr::BeginCapture { capture: reg }
            | Instr::EndCapture { capture: reg, .. }
            | Instr::Feed { pipeline: reg, .. }
            | Instr::EndPipeline { pipeline: reg, .. } => smallvec![*reg],
            Instr::Restore { variable, saved } => smallvec![*variable, *saved],
            Instr::StartEach { cursor, .. }
            | Instr::StartRange { cursor, .. }
            | Instr::Next { cursor, .. } => {
                smallvec![cursor.source, cursor.index, cursor.limit]
            }
            _ => SmallVec::new(),
        };
        if let Some(Out::Capture(capture)) = self.out() {
            regs.push(capture);
        }
        regs
    }
}
