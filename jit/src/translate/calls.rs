//! Calls of functions and script blocks: guarding who is meant, binding by the site's plan, and
//! calling native code directly with a frame on the machine stack.

use std::rc::Rc;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I32};
use psjit_core::binder::{self, Feed};
use psjit_core::command::Command;
use psjit_core::frame::Frame;
use psjit_core::frame::machine::{Interrupt, Machine};
use psjit_core::interpreter::Flags;
use psjit_core::interpreter::commands::{CommandCache, Resolution, Visibility};
use psjit_core::interpreter::direct_calls::DirectCall;
use psjit_core::scope;
use psjit_core::script::{Automatic, BlockState, Code, ScriptBlock, Session};
use psjit_core::tiering::Unit;
use psjit_core::value::{Table, Tag, Types, Value};
use psjit_ir::{ArgumentSite, CommandSite, Entry, Out, Reg};

use super::Translator;
use super::emit::{at, ins};
use super::flow::Otherwise;
use super::guards::Truth;
use super::output::Target;
use super::registers::PAYLOAD_OFFSET;
use super::value::{Held, Keeper, Val, Word};
use crate::helpers::Helper;
use crate::links::{Link, lasting};
use crate::stats::Counter;

/// A site with more plans than this calls each, since inlining them all would be too much code.
const MOST_INLINED_PLANS: usize = 3;

/// The scope that a callee runs under.
#[derive(Clone, Copy)]
pub enum Home {
    Caller,
    /// The root of this block, which is a closure.
    Closure(Val),
    /// The root of a module, called from outside it.
    Module(&'static Session),
}

/// A call whose arguments are bound. All its values are borrowed.
#[derive(Clone)]
pub struct Callee {
    pub code: &'static Code,
    pub inputs: Vec<(Reg, Val)>,
    pub out: Target,
    pub home: Home,
    /// The new object, if this is its constructor.
    pub made: Option<Val>,
}

impl Translator<'_> {
    /// The frame that `$script:` means here.
    pub(super) fn script_frame(&mut self) -> cranelift_codegen::ir::Value {
        match self.closure_root() {
            Some(root) => self.e.bits(root),
            None if self.is_in_main_script => self.e.link(Link::GlobalFrame),
            None => self.e.load(at(self.e.frame, Frame::SCRIPT_OFFSET)),
        }
    }

    pub(super) fn closure_root(&self) -> Option<Word> {
        self.activations
            .iter()
            .rev()
            .find_map(|activation| activation.closure)
    }

    /// The module whose function is being inlined here.
    fn known_module(&self) -> Option<&'static Session> {
        self.activations
            .iter()
            .rev()
            .find(|activation| activation.closure.is_some())?
            .module
    }

    /// Guards where a function or method would run, given whether it has been in another session.
    pub(super) fn assume_home_of(
        &mut self,
        block: &ScriptBlock,
        has_crossed: bool,
    ) -> Option<Home> {
        let session = block
            .session()
            .map_or(0, |session| Rc::as_ptr(session).addr());
        let is_same = match (self.closure_root(), self.known_module()) {
            _ if block.is_closure() => return None,
            (Some(_), module) => {
                Truth::Known(module.is_some_and(|it| std::ptr::from_ref(it).addr() == session))
            }
            _ if self.is_in_main_script => Truth::Known(session == 0),
            _ => {
                let script = self.script_frame();
                let own = self.e.load(at(script, Frame::SESSION_OFFSET));
                self.e.equals_link(own, Link::Number(session as u64)).into()
            }
        };
        if !matches!(is_same, Truth::Known(false)) && !has_crossed
            || matches!(is_same, Truth::Known(true))
        {
            self.guard(is_same, Counter::ExitCommand);
            return Some(Home::Caller);
        }
        let module = block.session()?.assume_only_entered_at_root()?;
        let is_outside = self.not(is_same);
        self.guard(is_outside, Counter::ExitCommand);
        Some(Home::Module(module))
    }

    /// The root frame that a callee runs under, unless that is its caller.
    pub(super) fn root_of(&mut self, home: Home) -> Option<Word> {
        match home {
            Home::Caller => None,
            Home::Module(module) => Some(Word::Link(self.e.links.add(Link::Data(module.root())))),
            Home::Closure(block) => {
                let cell = self.e.bits(block.payload);
                Some(Word::Computed(
                    self.e.load(at(cell, BlockState::ROOT_OFFSET)),
                ))
            }
        }
    }

    /// Guards that a name still means what it did, if that can be told from the name's cells.
    fn assume_resolution(&mut self, cache: &CommandCache, resolution: &Resolution) -> Option<()> {
        (cache.is_steady() && resolution.is_current() && self.speculates()).then_some(())?;
        match resolution.reach {
            Visibility::Everywhere => {}
            Visibility::InScript(address) => {
                let script = self.script_frame();
                let is_same = self.e.equals_link(script, Link::Number(address as u64));
                self.guard(is_same, Counter::ExitCommand);
            }
            Visibility::InCall(_) => return None,
        }
        resolution
            .versions
            .iter()
            .for_each(|&(name, _)| name.cells().is_command_assumed.set(true));
        Some(())
    }

    /// `BranchUnlessBuiltin`
    pub(super) fn assume_builtin(&mut self, unless_lax: bool) -> Option<()> {
        (!unless_lax || !scope::has_been_strict()).then_some(())?;
        let cache: &CommandCache = self.site().cache();
        (!self.site().has(Flags::JUMPED) && !binder::may_have_default_values()).then_some(())?;
        let resolution = cache
            .last()
            .filter(|it| matches!(it.command, Command::Cmdlet(_)))?;
        self.assume_resolution(cache, &resolution)
    }

    pub(super) fn invoke(&mut self, dst: Reg, out: Out, call: &'static CommandSite) -> Option<()> {
        let cache: &'static CommandCache = self.site().cache();
        let mut plans = cache.plans.all();
        let is_refused =
            binder::may_have_default_values() || call.looks_like_method && scope::has_been_strict();
        if is_refused
            || !self.speculates()
            || !self.mode.calls_directly
            || scope::has_all_scope_variables()
        {
            return None;
        }
        let name = self.operand(call.name, self.site().left.get());
        let mut named_home = None;
        if let Some(written) = name.constant().filter(|_| call.name.is_constant()) {
            let (body, home) = self.assume_function(
                cache,
                written,
                plans.iter().any(|it| it.crossed_sessions.get()),
            )?;
            named_home = Some(home);
            plans.retain(|direct| std::ptr::eq(direct.code.body, body));
        }
        plans.sort_by_key(|direct| std::cmp::Reverse(direct.calls.get()));
        let otherwise = if self.site().has(Flags::IRREGULAR) || plans.len() > 12 {
            Otherwise::General
        } else {
            Otherwise::Exit
        };
        plans.truncate(12);
        let may_inline = plans.len() <= MOST_INLINED_PLANS;
        let test = |this: &mut Self, direct: &Rc<DirectCall>| {
            (
                named_home.or_else(|| this.assume_block(name, direct)),
                this.splatted(call, direct),
            )
        };
        self.alternatives(&plans, otherwise, test, |this, direct, (home, splatted)| {
            let home = home?;
            this.can_call(direct.code)?;
            // Compiled numbers have no room for a spelling.
            direct.spelt.iter().all(Option::is_none).then_some(())?;
            let inputs = this.bind_all(call, direct, &splatted)?;
            let callee = Callee {
                code: direct.code,
                inputs,
                out: this.target(out),
                home,
                made: None,
            };
            if may_inline {
                this.call_script(dst, callee)
            } else {
                this.call_directly(dst, callee)
            }
        })
    }

    /// Guards that a name means a function with the body that it had last, and gives that body.
    fn assume_function(
        &mut self,
        cache: &'static CommandCache,
        name: &'static Value,
        has_crossed: bool,
    ) -> Option<(&'static psjit_core::script::Body, Home)> {
        let resolution = cache.last()?;
        let Command::Function { block, .. } = &resolution.command else {
            return None;
        };
        if self.assume_resolution(cache, &resolution).is_some() {
            Some((block.body(), self.assume_home_of(block, has_crossed)?))
        } else {
            // A nested function is defined anew by each call of the outer one, but has one body.
            (!self.is_inlined() && !block.is_closure() && !has_crossed).then_some(())?;
            self.expose();
            let arguments = [
                self.e.frame,
                self.e.link(Link::Data(cache)),
                self.e.link(Link::Data(name)),
            ];
            let body = self.e.call(Helper::ResolveBody, &arguments)[0];
            let is_same = self.e.equals_link(body, Link::Body(block.body()));
            self.guard(is_same, Counter::ExitCommand);
            Some((block.body(), Home::Caller))
        }
    }

    /// Guards that a value is a block with a plan's body, and gives where it runs if that is known.
    fn assume_block(&mut self, name: Val, direct: &DirectCall) -> Option<Home> {
        let block = self.narrow_to(name, Types::ScriptBlock);
        let cell = self.e.bits(block.payload);
        let body = self.e.load(at(cell, BlockState::BODY_OFFSET));
        let is_same = self.e.equals_link(body, Link::Body(direct.code.body));
        self.guard(is_same, Counter::ExitCommand);
        let is_closure = direct.was_closure.get();
        if !is_closure && (direct.crossed_sessions.get() || self.closure_root().is_some()) {
            return None;
        }
        let is_bound_alike = if is_closure {
            let binding = self.e.load_as(I8, at(cell, BlockState::BINDING_OFFSET));
            self.e.equals(binding, BlockState::CLOSURE.into())
        } else {
            let root = self.e.load(at(cell, BlockState::ROOT_OFFSET));
            self.session_root_is(root)
        };
        self.guard(is_bound_alike, Counter::ExitCommand);
        Some(if is_closure {
            Home::Closure(block)
        } else {
            Home::Caller
        })
    }

    /// Whether a block's root is that of the current session. Zero stands for the main one.
    fn session_root_is(
        &mut self,
        root: cranelift_codegen::ir::Value,
    ) -> cranelift_codegen::ir::Value {
        if self.is_in_main_script {
            return self.e.equals(root, 0);
        }
        let script = self.script_frame();
        let session = self.e.load(at(script, Frame::SESSION_OFFSET));
        let own = ins!(self.e, select(session, script, session));
        ins!(self.e, icmp(IntCC::Equal, root, own))
    }

    /// Guards that a splatted table has just the keys of a plan, and gives its values' places.
    fn splatted(&mut self, call: &CommandSite, direct: &DirectCall) -> Vec<super::emit::Address> {
        let mut splats = call.arguments.iter().filter_map(|it| {
            if let ArgumentSite::Splat(table) = it {
                Some(*table)
            } else {
                None
            }
        });
        let Some(table) = splats.next() else {
            return Vec::new();
        };
        self.guard(Truth::Known(splats.next().is_none()), Counter::ExitCommand);
        let table = self.operand(table, Types::NONE);
        let table = self.narrow_to(table, Types::Table);
        let cell = self.e.bits(table.payload);
        for offset in [Table::USED_OFFSET, Table::LEN_OFFSET] {
            let count = self.e.load_as(I32, at(cell, offset));
            let is_same = self.e.equals(count, direct.splatted.len() as i64);
            self.guard(is_same, Counter::ExitShape);
        }
        let entries = self.e.load(at(cell, Table::ENTRIES_OFFSET));
        let places = direct.splatted.iter().enumerate().map(|(index, key)| {
            let entry = at(entries, index * Table::ENTRY_SIZE);
            let held = self.e.load(entry.plus(PAYLOAD_OFFSET));
            let is_same = self.e.equals_link(held, Link::Payload(lasting(key.into())));
            self.guard(is_same, Counter::ExitShape);
            entry.plus(Table::ENTRY_VALUE_OFFSET)
        });
        places.collect()
    }

    fn bind_all(
        &mut self,
        call: &CommandSite,
        direct: &DirectCall,
        splatted: &[super::emit::Address],
    ) -> Option<Vec<(Reg, Val)>> {
        let (caller, function) = (self.code(), &direct.code.function);
        let argument = |this: &mut Self, at: usize, seen: Types| match call.arguments.get(at) {
            Some(argument) => Some(this.operand(argument.operand()?, seen)),
            None => Some(this.load_value(
                splatted[at - call.arguments.len()],
                Types::ANY,
                this.expected(Types::ANY, seen),
                Keeper::Heap,
            )),
        };
        let mut inputs = Vec::new();
        for (index, &feed) in direct.plan.feeds.iter().enumerate() {
            let (seen, shape) = direct.passed[index].get();
            let value = match feed {
                Feed::Absent => continue,
                Feed::Present => Val::immediate(Tag::Switch, 1),
                Feed::Argument(at) => {
                    let text = direct
                        .text_for(caller, call, index, at)
                        .map(|text| self.constant(text));
                    let given = text.or_else(|| argument(self, at, seen))?;
                    self.bind(&direct.signature.parameters[index], given, shape)?
                }
            };
            inputs.push((function.parameters[index], self.held_view(value)));
        }
        if let Some(template) = &direct.bound {
            let bound = direct
                .plan
                .bound
                .iter()
                .map(|&index| function.parameters[index]);
            let given = bound.filter_map(|reg| inputs.iter().find(|(own, _)| *own == reg));
            let values: Vec<Val> = given.map(|&(_, value)| self.retain(value)).collect();
            let table = self.fill_template(template, Link::keeping(template), &values);
            inputs.push((
                function.automatic(Automatic::PsBoundParameters)?,
                self.held_view(table),
            ));
        }
        if let Some(reg) = function.automatic(Automatic::Args) {
            let rest: Option<Vec<Val>> = direct
                .plan
                .rest
                .iter()
                .map(|&at| argument(self, at, Types::NONE))
                .collect();
            let rest: Vec<Val> = rest?
                .into_iter()
                .map(|it| self.replace_tag(it, Tag::NoOutput, Tag::Null))
                .collect();
            let rest: Vec<Val> = rest.into_iter().map(|it| self.retain(it)).collect();
            let rest = self.array_of(&rest);
            inputs.push((reg, self.held_view(rest)));
        }
        Some(inputs)
    }

    /// Whether a body can be inlined or called directly here.
    pub(super) fn can_call(&self, code: &'static Code) -> Option<()> {
        let is_simple = code.function.entry(Entry::Call).is_some()
            && self.mode.calls_directly
            && !scope::has_all_scope_variables();
        (is_simple && (!self.is_inlined() || self.should_inline(code))).then_some(())
    }

    pub(super) fn call_script(&mut self, dst: Reg, callee: Callee) -> Option<()> {
        self.can_call(callee.code)?;
        if self.should_inline(callee.code) {
            self.inline(dst, callee);
            return Some(());
        }
        self.call_directly(dst, callee)
    }

    pub(super) fn call_directly(&mut self, dst: Reg, callee: Callee) -> Option<()> {
        (!self.is_inlined()).then_some(())?;
        let Callee {
            code,
            inputs,
            out,
            home,
            made,
        } = callee;
        let (root, closure) = (
            self.root_of(home),
            if let Home::Closure(block) = home {
                Some(block)
            } else {
                None
            },
        );
        self.counts.push(Counter::DirectCalls);
        let frame = self.e.stack_space(self.call_space, Frame::size(code));
        let interrupt = self.e.link(Link::Interrupt);
        let limit = self.e.load(at(interrupt, Interrupt::STACK_LIMIT_OFFSET));
        let has_room = ins!(self.e, icmp(IntCC::UnsignedGreaterThan, frame, limit));
        self.guard(has_room, Counter::ExitPoll);

        let kept = closure.or(made).map(|value| self.hold(value));
        let values = self.claim_all(&inputs.iter().map(|&(_, value)| value).collect::<Vec<_>>());
        for &reg in &code.inputs {
            let given = inputs
                .iter()
                .position(|&(own, _)| own == reg)
                .map_or(Val::UNSET, |index| values[index]);
            self.store_value(at(frame, Frame::slot_offset(reg)), given);
        }
        self.expose();
        self.fill_header(frame, code, out, root);
        let unit = self.e.link(Link::Unit(code.unit(Entry::Call)));
        let (function, links) = (
            self.e.load(at(unit, Unit::FUNCTION_OFFSET)),
            self.e.load(at(unit, Unit::LINKS_OFFSET)),
        );
        let result = self
            .e
            .call_address(function, &[links, frame], 2)
            .try_into()
            .expect("native code gives two words");
        // The callee's frame is gone, and a helper that exposes nothing may still ask for the current one.
        let machine = self.e.link(Link::Machine);
        self.e
            .store(at(machine, Machine::CURRENT_OFFSET), self.e.frame);
        if let Target::Capture(capture) = out {
            self.state.registers[capture] = Held::stored(Types::ANY | Types::Collected);
        }
        let result = match (made, kept) {
            (Some(_), Some(kept)) => {
                let object = self.held(kept, Types::SLOT);
                self.after_construction(result, object)
            }
            _ => {
                let result = self.after_call(result, Types::ANY);
                self.expect_result(result)
            }
        };
        self.finish_call(dst, result);
        Some(())
    }

    /// Checks a constructor's result, and gives the object in its place.
    fn after_construction(
        &mut self,
        [word, payload]: [cranelift_codegen::ir::Value; 2],
        object: Val,
    ) -> Val {
        let [object_word, cell] = self.words(object);
        let has_worked = Truth::Computed(self.e.compare(IntCC::NotEqual, word, 0));
        self.when(has_worked, |this| _ = this.retain(object));
        let result = [
            ins!(self.e, select(word, object_word, word)),
            ins!(self.e, select(word, cell, payload)),
        ];
        self.after_call(result, Types::Object)
    }

    fn fill_header(
        &mut self,
        frame: cranelift_codegen::ir::Value,
        code: &'static Code,
        out: Target,
        root: Option<Word>,
    ) {
        let own = self.e.frame;
        let (parent, script) = match root.map(|root| self.e.bits(root)) {
            Some(root) => (root, root),
            None => (own, self.script_frame()),
        };
        let (code, out, zero) = (
            self.e.link(Link::Code(code)),
            self.output_word(out),
            self.e.number(0),
        );
        let fields = [
            (Frame::CODE_OFFSET, code),
            (Frame::PARENT_OFFSET, parent),
            (Frame::CALLER_OFFSET, own),
            (Frame::SCRIPT_OFFSET, script),
            (Frame::OUT_OFFSET, out),
            (Frame::EXTRAS_OFFSET, zero),
            (Frame::PC_OFFSET, zero),
        ];
        fields
            .into_iter()
            .for_each(|(offset, value)| self.e.store(at(frame, offset), value));
    }

    pub(super) fn finish_call(&mut self, dst: Reg, result: Val) {
        if matches!(self.instr(), psjit_ir::Instr::Invoke { .. })
            && self.code().body.script.facts().reads_status
        {
            self.succeed();
        }
        self.produce(dst, result);
    }
}
