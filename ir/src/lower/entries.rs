//! A body's entries: one for each named block, for a pipeline to run in turn, and one for a whole call.

use psjit_frontend::ast::{self, NamedBlock};

use super::builder::Builder;
use super::statement::Position;
use super::{BodyKind, type_definitions};
use crate::{Automatic, Constant, Entry, Instr, Out, Service, TypeDefinition};

fn is_empty(block: &NamedBlock) -> bool {
    block.body.statements.is_empty() && block.body.traps.is_empty()
}

impl Builder<'_> {
    pub(super) fn entries(&mut self, block: &ast::ScriptBlock) {
        let types: Box<[_]> = type_definitions(block).collect();
        let has_prelude =
            !types.is_empty() || !block.usings.is_empty() || !block.requires.is_empty();
        let prelude = has_prelude.then_some(&types[..]);
        if !self.is_method() && !block.parameters().is_empty() {
            self.start(Entry::Defaults);
            self.defaults(block);
            self.finish_entry();
        }
        let named = [
            (Entry::DynamicParam, &block.dynamic_param),
            (Entry::Begin, &block.begin),
            (Entry::Process, &block.process),
            (Entry::End, &block.end),
            (Entry::Clean, &block.clean),
        ];
        let mut named: Vec<(Entry, &NamedBlock)> = named
            .into_iter()
            .filter_map(|(entry, block)| Some((entry, block.as_ref()?)))
            .collect();
        // A call runs on into the last block that does anything, so that one is laid out last.
        named.sort_by_key(|(_, block)| !is_empty(block));
        let Some((&(last_entry, last), earlier)) = named.split_last() else {
            return;
        };
        for &(entry, named_block) in earlier {
            self.named_block(entry, named_block, prelude);
        }
        let is_callable = block.dynamic_param.is_none()
            && block.clean.is_none()
            && earlier
                .iter()
                .all(|(_, block)| !has_prelude && self.can_return_by_jump(&block.body));
        if is_callable {
            self.start_call(block, earlier);
        }
        self.named_block(last_entry, last, prelude);
    }

    fn is_method(&self) -> bool {
        matches!(self.kind, BodyKind::Method { .. })
    }

    fn named_block(&mut self, entry: Entry, block: &NamedBlock, types: Option<&[TypeDefinition]>) {
        self.start(entry);
        if let Some(types) = types {
            self.service_statement(Service::Prepare(types.into()), []);
        }
        let out = if self.is_method() {
            Out::Discard
        } else {
            Out::Caller
        };
        self.block(&block.body, out, Position::Last);
        self.finish_entry();
    }

    /// All that a call does before its last block, with a copy of each earlier one.
    fn start_call(&mut self, block: &ast::ScriptBlock, earlier: &[(Entry, &NamedBlock)]) {
        self.start(Entry::Call);
        if block.process.is_some() {
            // With nothing piped in, a process block does not see its caller's `$_`.
            let (variable, given) = (self.automatic(Automatic::Item), self.label());
            let null = self.constant(Constant::Null);
            self.emit(Instr::BranchBound {
                variable,
                target: given,
            });
            self.move_to(variable, null);
            self.bind(given);
        }
        if !self.is_method() {
            self.defaults(block);
        }
        for (_, copied) in earlier {
            self.copied_block(|this| this.block(&copied.body, Out::Caller, Position::Inner));
        }
    }

    fn defaults(&mut self, block: &ast::ScriptBlock) {
        for (index, parameter) in block.parameters().iter().enumerate() {
            let variable = self.function.parameters[index];
            let (bound, mark) = (self.label(), self.mark());
            self.span = parameter.span;
            self.emit(Instr::BranchBound {
                variable,
                target: bound,
            });
            let src = parameter
                .default
                .as_ref()
                .map(|default| self.expression(default));
            self.emit(Instr::AssignDefault { variable, src });
            self.release(mark);
            self.bind(bound);
        }
    }

    pub(super) fn finish_entry(&mut self) {
        let src = self.constant(Constant::NoOutput);
        self.emit(Instr::Return { src });
    }
}
