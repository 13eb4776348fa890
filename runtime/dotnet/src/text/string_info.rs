//! `StringInfo`: strings as the characters that a reader sees.

use std::cell::{Cell, RefCell};

use psjit_core::error::{Result, exceptions};
use psjit_core::text::Text;
use psjit_core::types::{INT32, Members, TypeDef};
use psjit_core::value::{Array, NativeObject, Str, Value};
use unicode_segmentation::UnicodeSegmentation;

use super::string::slice;
use crate::range_check::{below, part, up_to};

pub static STRING_INFO: TypeDef =
    TypeDef::class("System.Globalization.StringInfo").members(members);
pub static ELEMENT_ENUMERATOR: TypeDef =
    TypeDef::class("System.Globalization.TextElementEnumerator")
        .implements("IEnumerator")
        .members(enumerator_members);

struct Elements {
    string: Str,
    /// Where each element starts, and then where the last one ends.
    bounds: Vec<usize>,
}

struct StringInfo(RefCell<Elements>);

struct ElementEnumerator {
    elements: Elements,
    /// How many times it has moved.
    moves: Cell<usize>,
}

impl NativeObject for StringInfo {}
impl NativeObject for ElementEnumerator {}

impl Elements {
    fn new(string: &Str, start: Option<i32>) -> Result<Elements> {
        let mut end = up_to(start.unwrap_or(0), string.len(), "index")?;
        let mut bounds = vec![end];
        for element in string.text().slice(end..).to_str().graphemes(true) {
            end += element.encode_utf16().count();
            bounds.push(end);
        }
        Ok(Elements {
            string: string.clone(),
            bounds,
        })
    }

    fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    fn between(&self, first: usize, end: usize) -> Str {
        slice(&self.string, self.bounds[first]..self.bounds[end])
    }
}

impl ElementEnumerator {
    fn index(&self) -> Result<usize> {
        let index = self
            .moves
            .get()
            .checked_sub(1)
            .filter(|&index| index < self.elements.len());
        index.ok_or_else(|| {
            exceptions::INVALID_OPERATION.error("The enumerator is not at an element.")
        })
    }
}

fn next_element(text: Text, start: Option<i32>) -> Result<Str> {
    let rest = text.slice(up_to(start.unwrap_or(0), text.len(), "index")?..);
    let len = rest
        .to_str()
        .graphemes(true)
        .next()
        .map_or(0, |first| first.encode_utf16().count());
    Ok(Str::new(rest.slice(..len)))
}

fn members(m: &mut Members) {
    m.constructor("new(); new(String)", |string: Option<&Str>| {
        let elements = Elements::new(string.unwrap_or(&Str::empty()), None);
        elements.map(|elements| Value::native(STRING_INFO.ty(), StringInfo(elements.into())))
    });
    m.property("String: String", |this: &StringInfo| {
        this.0.borrow().string.clone()
    });
    m.setter("String: String", |this: &StringInfo, string: &Str| {
        Elements::new(string, None).map(|elements| *this.0.borrow_mut() = elements)
    });
    m.property("LengthInTextElements: Int32", |this: &StringInfo| {
        this.0.borrow().len()
    });
    m.method(
        "SubstringByTextElements(Int32): String; SubstringByTextElements(Int32, Int32): String",
        |this: &StringInfo, start: i32, length: Option<i32>| {
            let elements = this.0.borrow();
            below(start, elements.len(), "startingTextElement")?;
            part(elements.len(), Some(start), length)
                .map(|range| elements.between(range.start, range.end))
        },
    );
    m.static_method(
        "GetNextTextElement(String): String; GetNextTextElement(String, Int32): String",
        next_element,
    );
    m.static_method(
        "GetNextTextElementLength(String): Int32; GetNextTextElementLength(String, Int32): Int32",
        |text: Text, start: Option<i32>| next_element(text, start).map(|element| element.len()),
    );
    m.static_method(
        "ParseCombiningCharacters(String): Int32[]",
        |string: &Str| {
            Elements::new(string, None)
                .map(|all| Array::of(INT32.ty().array(), all.bounds[..all.len()].iter().copied()))
        },
    );
    m.static_method(
        "GetTextElementEnumerator(String): TextElementEnumerator; \
         GetTextElementEnumerator(String, Int32): TextElementEnumerator",
        |string: &Str, start: Option<i32>| -> Result<Value> {
            let state = ElementEnumerator {
                elements: Elements::new(string, start)?,
                moves: Cell::new(0),
            };
            Ok(Value::native(ELEMENT_ENUMERATOR.ty(), state))
        },
    );
}

fn enumerator_members(m: &mut Members) {
    let current = |this: &ElementEnumerator| {
        this.index()
            .map(|index| this.elements.between(index, index + 1))
    };
    m.property("Current: Object", current);
    m.property("ElementIndex: Int32", |this: &ElementEnumerator| {
        this.index().map(|index| this.elements.bounds[index])
    });
    m.method("GetTextElement(): String", current);
    m.method("Reset(): Void", |this: &ElementEnumerator| {
        this.moves.set(0)
    });
    m.method("MoveNext(): Boolean", |this: &ElementEnumerator| {
        this.moves.set(this.moves.get() + 1);
        this.moves.get() <= this.elements.len()
    });
}
