//! Building Cranelift IR: blocks, memory, links and calls, in the few forms that translation needs.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I8, I64};
use cranelift_codegen::ir::{
    self, AbiParam, Block, BlockArg, Function, InstBuilder, JumpTableData, MemFlagsData, SigRef,
    Signature, StackSlot, StackSlotData, StackSlotKind, TrapCode, UserFuncName,
};
use cranelift_codegen::isa::CallConv;
use hashbrown::HashMap;

use super::value::Word;
use crate::helpers::Helper;
use crate::links::{Link, LinkId, Links};

/// Emits one instruction at the end of the current block.
macro_rules! ins {
    ($emitter:expr, $opcode:ident($($argument:expr),*)) => {{
        use cranelift_codegen::ir::InstBuilder as _;
        $emitter.cursor().ins().$opcode($($argument),*)
    }};
}
pub(super) use ins;

pub const TRUSTED: MemFlagsData = MemFlagsData::trusted();

/// A place in memory.
#[derive(Clone, Copy)]
pub struct Address {
    pub base: ir::Value,
    pub offset: usize,
}

impl Address {
    pub fn plus(self, offset: usize) -> Address {
        Address {
            base: self.base,
            offset: self.offset + offset,
        }
    }
}

pub fn at(base: ir::Value, offset: usize) -> Address {
    Address { base, offset }
}

pub struct Emitter {
    pub function: Function,
    pub block: Block,
    pub links: Links,
    pub table: ir::Value,
    /// The unit's own frame.
    pub frame: ir::Value,
    signatures: HashMap<(usize, usize), SigRef>,
}

fn signature(parameters: usize, results: usize) -> Signature {
    let mut signature = Signature::new(CallConv::SystemV);
    signature.params.resize(parameters, AbiParam::new(I64));
    signature.returns.resize(results, AbiParam::new(I64));
    signature
}

impl Emitter {
    /// Starts a [`NativeFunction`](psjit_core::tiering::NativeFunction).
    pub fn new() -> Emitter {
        let mut function = Function::with_name_signature(UserFuncName::default(), signature(2, 2));
        let block = function.dfg.make_block();
        function.layout.append_block(block);
        let [table, frame] = [(); 2].map(|()| function.dfg.append_block_param(block, I64));
        Emitter {
            function,
            block,
            links: Links::default(),
            table,
            frame,
            signatures: HashMap::new(),
        }
    }

    /// Ends the blocks that nothing reaches.
    pub fn finish(mut self) -> (Function, Links) {
        for block in self.function.layout.blocks().collect::<Vec<_>>() {
            let last = self.function.layout.last_inst(block);
            if last.is_none_or(|last| !self.function.dfg.insts[last].opcode().is_terminator()) {
                self.block = block;
                self.cursor().ins().trap(TrapCode::unwrap_user(1));
            }
        }
        (self.function, self.links)
    }

    pub fn cursor(&mut self) -> FuncCursor<'_> {
        FuncCursor::new(&mut self.function).at_bottom(self.block)
    }

    pub fn new_block(&mut self) -> Block {
        let block = self.function.dfg.make_block();
        self.function.layout.append_block(block);
        block
    }

    pub fn cold_block(&mut self) -> Block {
        let block = self.new_block();
        self.function.layout.set_cold(block);
        block
    }

    pub fn parameter(&mut self, block: Block, ty: ir::Type) -> ir::Value {
        self.function.dfg.append_block_param(block, ty)
    }

    pub fn jump(&mut self, block: Block, arguments: &[ir::Value]) {
        let arguments: Vec<BlockArg> = arguments.iter().map(|&value| value.into()).collect();
        self.cursor().ins().jump(block, &arguments);
    }

    /// Goes on in a new block if the condition is not zero, and otherwise jumps.
    pub fn unless(&mut self, condition: ir::Value, otherwise: Block, arguments: &[ir::Value]) {
        let arguments: Vec<BlockArg> = arguments.iter().map(|&value| value.into()).collect();
        let next = self.new_block();
        self.cursor()
            .ins()
            .brif(condition, next, &[], otherwise, &arguments);
        self.block = next;
    }

    /// Jumps to the block at an index of a table.
    pub fn jump_through(&mut self, index: ir::Value, blocks: &[Block], otherwise: Block) {
        let mut call = |&block: &Block| self.function.dfg.block_call(block, &[]);
        let (otherwise, calls) = (call(&otherwise), Vec::from_iter(blocks.iter().map(call)));
        let table = self
            .function
            .create_jump_table(JumpTableData::new(otherwise, &calls));
        ins!(self, br_table(index, table));
    }

    pub fn type_of(&self, value: ir::Value) -> ir::Type {
        self.function.dfg.value_type(value)
    }

    pub fn number(&mut self, number: i64) -> ir::Value {
        ins!(self, iconst(I64, number))
    }

    pub fn link(&mut self, link: Link) -> ir::Value {
        let id = self.links.add(link);
        self.linked(id)
    }

    /// Like [`Emitter::link`], for an entry that is worth a register across a loop.
    pub fn invariant_link(&mut self, link: Link) -> ir::Value {
        let (id, table) = (self.links.add(link), self.table);
        ins!(
            self,
            load(
                I64,
                TRUSTED.with_readonly().with_can_move(),
                table,
                id.0 as i32 * 8
            )
        )
    }

    pub fn linked(&mut self, id: LinkId) -> ir::Value {
        self.load(at(self.table, id.0 as usize * 8))
    }

    /// A word as an integer.
    pub fn bits(&mut self, word: Word) -> ir::Value {
        match word {
            Word::Number(number) => self.number(number as i64),
            Word::Link(id) => self.linked(id),
            Word::Computed(value) if self.type_of(value) == F64 => {
                ins!(self, bitcast(I64, MemFlagsData::new(), value))
            }
            Word::Computed(value) => value,
            Word::Varying => unreachable!("only the patterns of joins have varying words"),
        }
    }

    /// A word that holds a double.
    pub fn float(&mut self, word: Word) -> ir::Value {
        match word {
            Word::Number(bits) => ins!(self, f64const(f64::from_bits(bits))),
            Word::Computed(value) if self.type_of(value) == F64 => value,
            _ => {
                let bits = self.bits(word);
                ins!(self, bitcast(F64, MemFlagsData::new(), bits))
            }
        }
    }

    pub fn load(&mut self, from: Address) -> ir::Value {
        self.load_as(I64, from)
    }

    pub fn load_as(&mut self, ty: ir::Type, from: Address) -> ir::Value {
        ins!(self, load(ty, TRUSTED, from.base, from.offset as i32))
    }

    /// Loads a narrower integer, and extends it with zeros.
    pub fn load_unsigned(&mut self, ty: ir::Type, from: Address) -> ir::Value {
        let narrow = self.load_as(ty, from);
        ins!(self, uextend(I64, narrow))
    }

    pub fn store(&mut self, to: Address, value: ir::Value) {
        ins!(self, store(TRUSTED, value, to.base, to.offset as i32));
    }

    pub fn store_word(&mut self, to: Address, word: Word) {
        let value = if let Word::Computed(value) = word {
            value
        } else {
            self.bits(word)
        };
        self.store(to, value);
    }

    pub fn store_number(&mut self, ty: ir::Type, to: Address, number: i64) {
        let value = ins!(self, iconst(ty, number));
        self.store(to, value);
    }

    /// Adds to an integer in memory, and gives the sum.
    pub fn add_in_place(&mut self, ty: ir::Type, place: Address, amount: i64) -> ir::Value {
        let old = self.load_as(ty, place);
        let new = ins!(self, iadd_imm_s(old, amount));
        self.store(place, new);
        new
    }

    pub fn address(&mut self, of: Address) -> ir::Value {
        ins!(self, iadd_imm_s(of.base, of.offset as i64))
    }

    pub fn compare(&mut self, condition: IntCC, value: ir::Value, number: i64) -> ir::Value {
        ins!(self, icmp_imm_s(condition, value, number))
    }

    pub fn equals(&mut self, value: ir::Value, number: i64) -> ir::Value {
        self.compare(IntCC::Equal, value, number)
    }

    pub fn equals_link(&mut self, value: ir::Value, link: Link) -> ir::Value {
        let expected = self.link(link);
        ins!(self, icmp(IntCC::Equal, value, expected))
    }

    /// Whether none of the bits of a mask is set in a byte of memory.
    pub fn lacks_flags(&mut self, flags: Address, mask: u8) -> ir::Value {
        let flags = self.load_as(I8, flags);
        let set = ins!(self, band_imm_u(flags, i64::from(mask)));
        self.equals(set, 0)
    }

    pub fn stack_slot(&mut self, size: usize) -> StackSlot {
        self.function.create_sized_stack_slot(StackSlotData::new(
            StackSlotKind::ExplicitSlot,
            size as u32,
            4,
        ))
    }

    /// The address of a stack slot, which is made at least this large.
    pub fn stack_space(&mut self, slot: StackSlot, size: usize) -> ir::Value {
        let data = &mut self.function.sized_stack_slots[slot];
        data.size = data.size.max(size as u32);
        ins!(self, stack_addr(I64, slot, 0))
    }

    pub fn call_address(
        &mut self,
        callee: ir::Value,
        arguments: &[ir::Value],
        results: usize,
    ) -> &[ir::Value] {
        let Emitter {
            signatures,
            function,
            ..
        } = self;
        let shape = (arguments.len(), results);
        let signature = *signatures
            .entry(shape)
            .or_insert_with(|| function.import_signature(signature(shape.0, shape.1)));
        let call = ins!(self, call_indirect(signature, callee, arguments));
        self.function.dfg.inst_results(call)
    }

    pub fn call(&mut self, helper: Helper, arguments: &[ir::Value]) -> &[ir::Value] {
        let (parameters, results) = helper.arity();
        assert_eq!(
            arguments.len(),
            parameters,
            "{helper:?} is called as it is declared"
        );
        let callee = self.link(Link::Helper(helper));
        self.call_address(callee, arguments, results)
    }
}
