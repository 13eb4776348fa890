//! The .NET methods that are compiled to a few instructions instead of a call.

use cranelift_codegen::ir;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I32;
use psjit_core::interpreter::indexing::is_writable;
use psjit_core::types::{Kind, Overload};
use psjit_core::value::{Array, Shape, Tag, Types};
use psjit_ir::Reg;

use super::Translator;
use super::emit::{at, ins};
use super::value::Val;
use crate::helpers::Helper;
use crate::stats::Counter;

impl Translator<'_> {
    pub(super) fn intrinsic(
        &mut self,
        dst: Reg,
        overload: &Overload,
        values: &[Val],
    ) -> Option<()> {
        let target = values[0];
        let result = match (overload.declaring.full_name(), overload.name) {
            // An integer has no overload but `Decimal`'s, which a cast that follows would only undo.
            ("System.Math", "Floor" | "Ceiling" | "Truncate" | "Round")
                if values.len() == 2 && values[1].is(Types::INTEGERS) && self.is_cast_next() =>
            {
                values[1].unwrapped()
            }
            ("System.Math", name) => {
                let tag = overload.returns.tag().filter(|&tag| {
                    overload
                        .parameters
                        .iter()
                        .all(|it| it.ty.tag() == Some(tag))
                })?;
                self.math(name, tag, overload, &values[1..])?
            }
            (
                "System.Char",
                name @ ("IsDigit" | "IsLetter" | "IsLetterOrDigit" | "IsUpper" | "IsLower"
                | "IsWhiteSpace"),
            ) => {
                let [_, unit] = *values else { return None };
                let truth = unit
                    .is(Types::Char)
                    .then(|| self.character_class(name, unit))?;
                self.boolean(truth.into())
            }
            (_, "Add")
                if matches!(target.shape?.ty.kind(), Kind::List { .. })
                    && is_writable(target.shape?) =>
            {
                let [item] = self.arguments(overload, &values[1..])?[..] else {
                    return None;
                };
                let position = self.push(target, target.shape?, item);
                if overload.returns.tag().is_some() {
                    Val::computed(Tag::Int32, position)
                } else {
                    Val::NO_OUTPUT
                }
            }
            (_, "ContainsKey" | "Contains") if target.is(Types::Table) && values.len() == 2 => {
                let found = self.look_up(target, target.shape?, values[1])?;
                let truth = self.has_tag(found, Types::ANY);
                self.boolean(truth)
            }
            _ => return None,
        };
        self.produce(dst, result);
        Some(())
    }

    /// Whether the next instruction takes the result, and makes a plain number of it.
    fn is_cast_next(&self) -> bool {
        let code = self.code();
        let Some(&psjit_ir::Instr::Convert { src, ty, .. }) =
            code.function.code.get(self.pc().next().index())
        else {
            return false;
        };
        let is_number = code
            .known_type(ty)
            .and_then(|ty| ty.tag())
            .is_some_and(|tag| Types::NUMBERS.may_be(Types::of(tag)));
        is_number && src.is_taken() && src.reg() == self.instr().dst()
    }

    fn math(&mut self, name: &str, tag: Tag, overload: &Overload, values: &[Val]) -> Option<Val> {
        let is_known = [
            "Sqrt", "Abs", "Floor", "Ceiling", "Truncate", "Round", "Min", "Max",
        ]
        .contains(&name);
        (is_known && matches!(tag, Tag::Int32 | Tag::Int64 | Tag::Double)).then_some(())?;
        let arguments = self.arguments(overload, values)?;
        let numbers: Vec<ir::Value> = arguments
            .iter()
            .map(|it| {
                if tag == Tag::Double {
                    self.e.float(it.payload)
                } else {
                    self.e.bits(it.payload)
                }
            })
            .collect();
        let result = match (name, tag, &numbers[..]) {
            ("Sqrt", Tag::Double, &[x]) => ins!(self.e, sqrt(x)),
            ("Abs", Tag::Double, &[x]) => ins!(self.e, fabs(x)),
            ("Floor", Tag::Double, &[x]) => ins!(self.e, floor(x)),
            ("Ceiling", Tag::Double, &[x]) => ins!(self.e, ceil(x)),
            ("Truncate", Tag::Double, &[x]) => ins!(self.e, trunc(x)),
            ("Round", Tag::Double, &[x]) => ins!(self.e, nearest(x)),
            ("Min", Tag::Double, &[x, y]) => ins!(self.e, fmin(x, y)),
            ("Max", Tag::Double, &[x, y]) => ins!(self.e, fmax(x, y)),
            ("Min", _, &[x, y]) => ins!(self.e, smin(x, y)),
            ("Max", _, &[x, y]) => ins!(self.e, smax(x, y)),
            ("Abs", _, &[x]) => {
                let has_opposite = self.e.compare(
                    IntCC::NotEqual,
                    x,
                    if tag == Tag::Int32 {
                        i32::MIN.into()
                    } else {
                        i64::MIN
                    },
                );
                self.guard(has_opposite, Counter::ExitOverflow);
                ins!(self.e, iabs(x))
            }
            _ => return None,
        };
        Some(Val::computed(tag, result))
    }

    fn character_class(&mut self, name: &str, unit: Val) -> ir::Value {
        let unit = self.e.bits(unit.payload);
        let is_ascii = self.e.compare(IntCC::UnsignedLessThan, unit, 128);
        self.guard(is_ascii, Counter::ExitDeclined);
        let ranges: &[(u8, u8)] = match name {
            "IsDigit" => &[(b'0', b'9')],
            "IsUpper" => &[(b'A', b'Z')],
            "IsLower" => &[(b'a', b'z')],
            "IsLetter" => &[(b'a', b'z'), (b'A', b'Z')],
            "IsLetterOrDigit" => &[(b'a', b'z'), (b'A', b'Z'), (b'0', b'9')],
            _ => &[(b' ', b' '), (b'\t', b'\r')],
        };
        let tests: Vec<ir::Value> = ranges
            .iter()
            .map(|&(first, last)| self.is_between(unit, first.into(), last.into()))
            .collect();
        tests
            .into_iter()
            .reduce(|a, b| ins!(self.e, bor(a, b)))
            .expect("a class has a range")
    }

    /// Appends a borrowed value that is not "no output" to a list or a growing array, and gives its position.
    pub(super) fn push(&mut self, items: Val, shape: &'static Shape, item: Val) -> ir::Value {
        let (item, cell) = (self.claim(item), self.e.bits(items.payload));
        let (len, capacity) = (
            self.sequence_length(items),
            self.e.load_unsigned(I32, at(cell, Array::CAPACITY_OFFSET)),
        );
        let (full, done) = (self.e.cold_block(), self.e.new_block());
        let has_room = ins!(self.e, icmp(IntCC::UnsignedLessThan, len, capacity));
        self.e.unless(has_room, full, &[]);
        let place = self.element_place(
            Val {
                shape: Some(shape),
                ..items
            },
            len,
        );
        self.initialize_element(place, shape, item);
        let longer = ins!(self.e, iadd_imm_s(len, 1));
        self.e.store(at(cell, Array::LEN_OFFSET), longer);
        if items.is(Types::List) {
            self.e.add_in_place(I32, at(cell, Array::VERSION_OFFSET), 1);
        }
        self.e.jump(done, &[]);
        self.e.block = full;
        let [word, payload] = self.words(item);
        self.e.call(Helper::Push, &[cell, word, payload]);
        self.e.jump(done, &[]);
        self.e.block = done;
        len
    }
}
