//! The state of lowering one body: code, labels, temporaries, tables and open regions.

use hashbrown::HashMap;
use psjit_frontend::Span;
use psjit_frontend::ast::TypeName;

use super::{BodyKind, Context};
use crate::passes::validate::validate;
use crate::{
    Constant, ConstantId, Entry, Function, Instr, Operand, Out, Pc, Reg, Region, RegionId,
    RegionKind, Register, Service, ServiceSite, Source, TypeId, printer,
};

/// Where a `return` goes inside a block that was inlined.
#[derive(Clone, Copy)]
pub(super) struct InlinedBlock {
    pub end: Pc,
    pub region: Option<RegionId>,
    pub depth: u32,
    /// Whether it would run dot-sourced if it were not inlined.
    pub is_dotted: bool,
}

pub(super) struct Builder<'a> {
    pub function: Function,
    pub context: Context<'a>,
    pub kind: BodyKind,
    /// The source of the instructions being emitted.
    pub span: Span,
    pub region: Option<RegionId>,
    /// Where the statement being lowered sends its output.
    pub out: Out,
    pub inlined: Option<InlinedBlock>,
    /// Variables by their lower-case names.
    pub variables: HashMap<String, Reg>,
    strings: HashMap<Box<str>, ConstantId>,
    /// Until `finish`, every `Pc` in the code is an index into this.
    labels: Vec<Option<Pc>>,
    last_bound: Option<Pc>,
    depth: u32,
}

impl<'a> Builder<'a> {
    pub fn new(context: Context<'a>, kind: BodyKind, span: Span) -> Builder<'a> {
        Builder {
            function: Function::default(),
            context,
            kind,
            span,
            region: None,
            out: Out::Discard,
            inlined: None,
            variables: HashMap::new(),
            strings: HashMap::new(),
            labels: Vec::new(),
            last_bound: None,
            depth: 0,
        }
    }

    fn here(&self) -> Pc {
        Pc(self.function.code.len() as u32)
    }

    pub fn start(&mut self, entry: Entry) {
        self.function.entries[entry as usize] = Some(self.here());
    }

    pub fn emit(&mut self, instr: Instr) {
        self.function.code.push(instr);
        self.function.spans.push(self.span);
        self.function.region_at.push(self.region);
    }

    pub fn label(&mut self) -> Pc {
        self.labels.push(None);
        Pc(self.labels.len() as u32 - 1)
    }

    pub fn bind(&mut self, label: Pc) {
        self.last_bound = Some(self.here());
        self.labels[label.index()] = self.last_bound;
    }

    pub fn jump(&mut self, target: Pc) {
        self.emit(Instr::Jump { target });
    }

    /// How many temporaries are in use.
    pub fn mark(&self) -> u32 {
        self.depth
    }

    /// Makes the temporaries above a mark available again. They must have been taken or dropped.
    pub fn release(&mut self, mark: u32) {
        self.depth = mark;
    }

    pub fn temporary(&mut self) -> Reg {
        if self.depth as usize == self.function.temporaries.len() {
            let reg = self.register(Register::Temporary);
            self.function.temporaries.push(reg);
        }
        self.depth += 1;
        self.function.temporaries[self.depth as usize - 1]
    }

    pub fn register(&mut self, register: Register) -> Reg {
        self.function.registers.push(register);
        Reg(self.function.registers.len() as u32 - 1)
    }

    /// Emits an instruction that consumes the temporaries above `mark`, and gives its result.
    pub fn produce(&mut self, mark: u32, span: Span, make: impl FnOnce(Reg) -> Instr) -> Operand {
        self.release(mark);
        let dst = self.temporary();
        self.span = span;
        self.emit(make(dst));
        take(dst)
    }

    /// Stores a value in a register, by having the instruction that made it write there if it can.
    pub fn move_to(&mut self, dst: Reg, src: Operand) {
        let is_join = self.last_bound == Some(self.here());
        let last = self
            .function
            .code
            .last_mut()
            .filter(|last| !is_join && last.target().is_none());
        match last.and_then(Instr::dst_mut) {
            Some(made) if take(*made) == src => *made = dst,
            _ if take(dst) == src => {}
            _ => self.emit(Instr::Move { dst, src }),
        }
    }

    /// A copy of a variable's present value, which later assignments leave alone.
    pub fn stabilize(&mut self, operand: Operand) -> Operand {
        if operand
            .reg()
            .is_some_and(|reg| self.function.is_variable(reg))
        {
            return self.produce(self.mark(), self.span, |dst| Instr::Move {
                dst,
                src: operand,
            });
        }
        operand
    }

    /// Ends the life of a value that was only read, or not used at all.
    pub fn discard(&mut self, operand: Operand) {
        if let Source::Take(reg) = operand.source() {
            self.emit(Instr::Drop { reg });
        }
    }

    /// Drops the temporaries from `depth` up, for a jump to where they are not in use.
    pub fn drop_down_to(&mut self, depth: u32) {
        for index in (depth..self.depth).rev() {
            self.emit(Instr::Drop {
                reg: self.function.temporaries[index as usize],
            });
        }
    }

    pub fn constant(&mut self, constant: Constant) -> Operand {
        let recent = self
            .function
            .constants
            .iter()
            .take(16)
            .position(|known| *known == constant);
        // `0.0` equals `-0.0`, so doubles are not shared.
        let is_double = matches!(
            constant,
            Constant::Number(psjit_frontend::ast::Number::F64(_))
        );
        let index = recent.filter(|_| !is_double).unwrap_or_else(|| {
            self.function.constants.push(constant);
            self.function.constants.len() - 1
        });
        Source::Constant(ConstantId(index as u32)).into()
    }

    pub fn integer(&mut self, number: i32) -> Operand {
        self.constant(Constant::Number(psjit_frontend::ast::Number::I32(number)))
    }

    pub fn text(&mut self, text: &str) -> ConstantId {
        let constants = &mut self.function.constants;
        *self.strings.entry_ref(text).or_insert_with(|| {
            constants.push(Constant::String(text.into()));
            ConstantId(constants.len() as u32 - 1)
        })
    }

    pub fn string(&mut self, text: &str) -> Operand {
        Source::Constant(self.text(text)).into()
    }

    pub fn type_id(&mut self, name: &TypeName) -> TypeId {
        let types = &mut self.function.types;
        let index = types
            .iter()
            .position(|known| known == name)
            .unwrap_or_else(|| {
                types.push(name.clone());
                types.len() - 1
            });
        TypeId(index as u32)
    }

    /// Lowers something inside a new region.
    pub fn within<R>(&mut self, kind: RegionKind, lower: impl FnOnce(&mut Self) -> R) -> R {
        let parent = self.region;
        self.region = Some(RegionId(self.function.regions.len() as u32));
        self.function.regions.push(Region {
            parent,
            depth: self.depth,
            kind,
        });
        let result = lower(self);
        self.region = parent;
        result
    }

    /// The open regions, innermost first.
    pub fn open_regions(&self) -> impl Iterator<Item = (RegionId, &Region)> {
        let region = |id: Option<RegionId>| id.map(|id| (id, &self.function.regions[id.index()]));
        std::iter::successors(region(self.region), move |(_, inner)| region(inner.parent))
    }

    /// Emits a service that consumes the temporaries above `mark`.
    pub fn service(
        &mut self,
        mark: u32,
        service: Service,
        operands: impl IntoIterator<Item = Operand>,
    ) -> Operand {
        let out = if matches!(service, Service::Redirected { .. }) {
            self.out
        } else {
            Out::Discard
        };
        let site = Box::new(ServiceSite {
            service,
            operands: operands.into_iter().collect(),
        });
        self.produce(mark, self.span, |dst| Instr::Service { dst, out, site })
    }

    /// Emits a service whose result is not wanted.
    pub fn service_statement(
        &mut self,
        service: Service,
        operands: impl IntoIterator<Item = Operand>,
    ) {
        let (mark, diverges) = (self.mark(), service.diverges());
        let result = self.service(mark, service, operands);
        if !diverges {
            self.discard(result);
        }
        self.release(mark);
    }

    pub fn finish(mut self) -> Function {
        self.settle_variables();
        let resolve =
            |label: &mut Pc| *label = self.labels[label.index()].expect("every label is bound");
        self.function
            .code
            .iter_mut()
            .filter_map(Instr::position_mut)
            .for_each(resolve);
        for region in &mut self.function.regions {
            match &mut region.kind {
                RegionKind::Statement { resume: label }
                | RegionKind::Finally { handler: label, .. } => resolve(label),
                RegionKind::Loop {
                    on_break,
                    on_continue,
                    ..
                } => [on_break, on_continue].into_iter().for_each(resolve),
                RegionKind::Try { clauses, .. } => {
                    clauses.iter_mut().for_each(|(_, label)| resolve(label))
                }
                _ => {}
            }
        }
        if cfg!(debug_assertions)
            && let Err(fault) = validate(&self.function)
        {
            panic!("invalid IR {fault}\n{}", printer::function(&self.function));
        }
        self.function
    }
}

pub(super) fn take(reg: Reg) -> Operand {
    Source::Take(reg).into()
}

pub(super) fn read(reg: Reg) -> Operand {
    Source::Read(reg).into()
}
