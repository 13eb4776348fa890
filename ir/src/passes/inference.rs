//! Type inference: what an instruction can give, from what its operands can be, and the same
//! for a whole function with no profile to go by.

use psjit_frontend::ast::{BinaryOperator as Op, Number, SwitchMode, TypeName, UnaryOperator};

use super::dataflow::{self, Analysis, resumptions};
use crate::types::{Tag, Types};
use crate::{
    Constant, Function, Instr, Operand, Pc, Reg, RegionKind, SlotConstraint, TableKind, TypeId,
};

/// The values that no operator enumerates, and that have no operators of a script's own.
const SCALARS: Types = Types::ANY.without(Types::ENUMERABLE.or(Types::Table).or(Types::NoOutput));

fn arithmetic(operator: Op, left: Types, right: Types) -> Types {
    let is_bitwise = matches!(
        operator,
        Op::BitAnd | Op::BitOr | Op::BitXor | Op::ShiftLeft | Op::ShiftRight
    );
    let both = left | right;
    if is_bitwise && both.is(Types::INTEGERS) {
        return both.bare();
    }
    if is_bitwise || !both.is(Types::NUMBERS) {
        return match (operator, left.tag()) {
            (Op::Add, Some(Tag::String)) => Types::String.maybe_wrapped(),
            _ => Types::ANY,
        };
    }
    // Whatever overflows, or does not divide exactly, becomes a double.
    if left.is(Types::Double) || right.is(Types::Double) {
        Types::Double
    } else {
        both.bare() | Types::Double
    }
}

/// The types of an instruction's result. `operands` follow [`Instr::operands`], and `primitive` gives
/// the tag of a type that is known to have one.
pub fn result_types(
    instr: &Instr,
    operands: &[Types],
    primitive: &dyn Fn(TypeId) -> Option<Tag>,
) -> Types {
    match *instr {
        Instr::Move { .. } => operands[0],
        Instr::Wrap { .. } => operands[0].maybe_wrapped(),
        Instr::Arithmetic { operator, .. } => arithmetic(operator, operands[0], operands[1]),
        Instr::Append { .. } => arithmetic(Op::Add, operands[0], operands[1]),
        Instr::Compare { .. }
        | Instr::Binary {
            operator: Op::Like | Op::NotLike | Op::Match | Op::NotMatch,
            ..
        } if operands[0].is(SCALARS) => Types::Bool,
        Instr::Binary {
            operator:
                Op::Is | Op::IsNot | Op::Contains | Op::NotContains | Op::In | Op::NotIn | Op::Xor,
            ..
        }
        | Instr::Unary {
            operator: UnaryOperator::Not | UnaryOperator::IsNull | UnaryOperator::IsNotNull,
            ..
        } => Types::Bool,
        Instr::Unary {
            operator: UnaryOperator::Split | UnaryOperator::Join | UnaryOperator::BitNot,
            ..
        } => Types::ANY,
        Instr::Unary { .. } if operands[0].is(Types::NUMBERS) => {
            operands[0] | operands[0].bare() | Types::Double
        }
        Instr::Interpolate { .. } | Instr::Format { .. } => Types::String,
        Instr::NewArray { .. }
        | Instr::ToArray { .. }
        | Instr::EndCapture { as_array: true, .. } => Types::Array,
        Instr::NewTable {
            kind: TableKind::CustomObject,
            ..
        } => Types::Object.maybe_wrapped(),
        Instr::NewTable { .. } => Types::Table,
        Instr::ToCollection { .. } => Types::List,
        Instr::NewBlock { .. } => Types::ScriptBlock,
        Instr::LoadType { .. } => Types::Type,
        Instr::BeginPipeline { .. } => Types::Native,
        Instr::Convert { ty, .. } => primitive(ty)
            .filter(|tag| tag.raw_size().is_some())
            .map_or(Types::ANY, |tag| Types::of(tag).maybe_wrapped()),
        Instr::Save { .. } => Types::SLOT,
        _ => Types::ANY,
    }
}

/// The types of each instruction's result: none if it has no result, or nothing reaches it.
///
/// A store is taken to leave its value as it is. That is untrue of a variable that other code has
/// given a constraint, which the compiler guards against.
pub fn infer(function: &Function) -> Vec<Types> {
    let mut inference = Inference {
        function,
        results: vec![Types::NONE; function.code.len()],
    };
    dataflow::solve(
        function,
        &mut inference,
        vec![Types::ANY; function.registers.len()],
    );
    inference.results
}

fn constant_types(constant: &Constant) -> Types {
    match constant {
        Constant::Null => Types::Null,
        Constant::NoOutput => Types::NoOutput,
        Constant::Bool(_) => Types::Bool,
        Constant::String(_) => Types::String,
        Constant::Number(number) => match number {
            Number::I8(_) => Types::SByte,
            Number::U8(_) => Types::Byte,
            Number::I16(_) => Types::Int16,
            Number::U16(_) => Types::UInt16,
            Number::I32(_) => Types::Int32,
            Number::U32(_) => Types::UInt32,
            Number::I64(_) => Types::Int64,
            Number::U64(_) => Types::UInt64,
            Number::F64(_) => Types::Double,
            Number::Decimal(_) => Types::Decimal,
            Number::BigInt(_) => Types::BigInt,
        },
    }
}

/// The tag of a type that is written with one of the common accelerators.
fn primitive(name: &TypeName) -> Option<Tag> {
    let known = [
        ("int", Tag::Int32),
        ("long", Tag::Int64),
        ("double", Tag::Double),
        ("bool", Tag::Bool),
        ("char", Tag::Char),
        ("byte", Tag::Byte),
    ];
    known
        .into_iter()
        .find_map(|(known, tag)| name.is(known).then_some(tag))
}

struct Inference<'a> {
    function: &'a Function,
    results: Vec<Types>,
}

impl Inference<'_> {
    fn operand(&self, state: &[Types], operand: Operand) -> Types {
        match operand.reg() {
            Some(reg) => state[reg.index()],
            None => constant_types(&self.function.constants[operand.index()]),
        }
    }

    fn primitive(&self, ty: TypeId) -> Option<Tag> {
        primitive(&self.function.types[ty.index()])
    }

    /// What a variable holds after an assignment under its constraint.
    fn constrained(&self, variable: Reg) -> Types {
        match self.function.constraint(variable) {
            SlotConstraint::Type(ty) => self.primitive(ty).map_or(Types::ANY, Types::of),
            _ => Types::ANY,
        }
    }

    /// Whether an instruction leaves all variables but its own alone, given what its operands are.
    fn is_quiet(&self, instr: &Instr, operands: &[Types], state: &[Types]) -> bool {
        let are_scalars = operands
            .iter()
            .all(|it| it.is(SCALARS.without(Types::ScriptBlock)));
        match *instr {
            Instr::Binary {
                operator: Op::Match | Op::NotMatch | Op::As,
                ..
            }
            | Instr::BranchUnlessCase {
                mode: SwitchMode::Regex,
                ..
            } => false,
            Instr::Arithmetic { .. }
            | Instr::Append { .. }
            | Instr::Compare { .. }
            | Instr::Binary { .. }
            | Instr::Unary { .. }
            | Instr::Interpolate { .. }
            | Instr::Format { .. }
            | Instr::ToArray { .. }
            | Instr::StartEach { .. }
            | Instr::StartRange { .. }
            | Instr::Branch { .. }
            | Instr::BranchCompare { .. }
            | Instr::BranchUnlessCase { .. } => are_scalars,
            Instr::Convert { ty, .. } | Instr::Declare { ty, .. } => {
                are_scalars && self.primitive(ty).is_some()
            }
            Instr::Assign { variable, .. } => {
                are_scalars && self.constrained(variable) != Types::ANY
            }
            Instr::Next { cursor, .. } => state[cursor.source.index()] == Types::Int32,
            _ => !instr.effects().may_run_script,
        }
    }

    /// The paths that a failure may take. Regions on the way put saved variables back.
    fn unwind(&self, pc: Pc, state: &[Types], edges: &mut Vec<(Pc, Vec<Types>)>) {
        let mut state = state.to_vec();
        for region in self.function.regions_around(pc) {
            if let RegionKind::Saved { variable, .. } = region.kind {
                state[variable.index()] = Types::ANY;
            }
            for (target, filled) in resumptions(region) {
                filled
                    .into_iter()
                    .for_each(|reg| state[reg.index()] = Types::ANY);
                edges.push((target, state.clone()));
            }
        }
    }

    fn forget_variables(&self, state: &mut [Types]) {
        for (reg, types) in (0..).map(Reg).zip(state) {
            if self.function.is_variable(reg) {
                *types = Types::ANY;
            }
        }
    }
}

impl Analysis for Inference<'_> {
    type State = Vec<Types>;

    fn join(state: &mut Self::State, other: &Self::State) {
        state
            .iter_mut()
            .zip(other)
            .for_each(|(own, &other)| *own |= other);
    }

    fn step(&mut self, pc: Pc, state: &mut Self::State, edges: &mut Vec<(Pc, Self::State)>) {
        let instr = &self.function.code[pc.index()];
        let operands: Vec<Types> = instr
            .operands()
            .iter()
            .map(|&it| self.operand(state, it))
            .collect();
        if !self.is_quiet(instr, &operands, state) {
            self.forget_variables(state);
        }
        // A loop's head fails only to stop the script.
        if instr.effects().may_fail && !matches!(instr, Instr::Loop { .. }) {
            self.unwind(pc, state, edges);
        }
        let mut result = result_types(instr, &operands, &|ty| self.primitive(ty)) & Types::ANY;
        match *instr {
            Instr::Next { cursor, .. } if state[cursor.source.index()] == Types::Int32 => {
                result = Types::Int32
            }
            Instr::StartRange { cursor, .. } if operands.iter().all(|it| it.is(Types::NUMBERS)) => {
                state[cursor.source.index()] = Types::Int32
            }
            Instr::Assign { variable, .. } => state[variable.index()] = self.constrained(variable),
            Instr::Declare { variable, ty, .. } => {
                state[variable.index()] = self.primitive(ty).map_or(Types::ANY, Types::of)
            }
            _ => instr
                .updated()
                .into_iter()
                .for_each(|reg| state[reg.index()] = Types::ANY),
        }
        let mut jumped = instr.target().map(|_| state.clone());
        if let Some(dst) = instr.dst() {
            let is_on_jump = matches!(instr, Instr::Next { when: true, .. });
            jumped.as_mut().filter(|_| is_on_jump).unwrap_or(state)[dst.index()] = result;
            self.results[pc.index()] = result;
        }
        edges.extend(instr.target().zip(jumped));
    }
}
