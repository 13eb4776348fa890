//! Lazy sequences, and how operators are declared and read their arguments.
//!
//! A lazy operator keeps its arguments, and runs afresh on each enumeration of its result. So a
//! script sees its delegates run late and repeatedly, and sees changes to the source, as in .NET.

use psjit_core::enumerate::{self, Enumerator};
use psjit_core::error::Result;
use psjit_core::frame::machine;
use psjit_core::types::{self, Call, Delegate, Kind, Members, Outcome, Type, TypeDef};
use psjit_core::value::{Keys, NativeObject, Value};

use crate::collections::{bounds, equality, items};

static ITERATOR: TypeDef = TypeDef::class("System.Linq.Enumerable+Iterator`1")
    .generic(&["T"])
    .implements("IEnumerable[T]")
    .members(|m| m.enumerable(|this| items::state::<Sequence>(this)?.0()));

struct Sequence(Box<dyn Fn() -> Result<Box<dyn Enumerator>>>);

impl NativeObject for Sequence {}

/// An `IEnumerable[T]` that calls a closure for each enumeration.
pub fn sequence(element: Type, start: impl Fn() -> Result<Box<dyn Enumerator>> + 'static) -> Value {
    Value::native(ITERATOR.of(&[element]), Sequence(Box::new(start)))
}

pub type Items = Box<dyn Iterator<Item = Result<Value>>>;

pub fn boxed(items: impl Iterator<Item = Result<Value>> + 'static) -> Result<Items> {
    Ok(Box::new(items))
}

pub fn from_vec(items: Vec<Value>) -> Result<Items> {
    boxed(items.into_iter().map(Ok))
}

/// The items that a step keeps, each as the step has made it.
pub fn filter_map(
    items: Items,
    mut step: impl FnMut(Value) -> Result<Option<Value>> + 'static,
) -> Result<Items> {
    boxed(items.filter_map(move |item| item.and_then(&mut step).transpose()))
}

pub fn open(source: &Value) -> Result<Items> {
    // A query opens the one that it was made from, and so on.
    machine::check_nesting()?;
    boxed(items::iterate(items::open(source)?))
}

/// The arguments of an operator, found by their declared types so that overloads can share code.
pub trait Operands<'a> {
    /// The items of the sequence at an index.
    fn items(self, index: usize) -> Result<Items>;
    fn number(self, index: usize) -> i32;
    /// The delegates among the arguments, in order.
    fn functions(self) -> impl Iterator<Item = Function>;
    /// The first delegate, or one that gives back its argument if there is none.
    fn selector(self) -> Function;
    /// The argument that is declared as an instance of a generic interface, or null.
    fn declared_as(self, def: &TypeDef) -> &'a Value;
    /// How keys of a type compare: by the comparer among the arguments, or by default.
    fn equality(self, key: Type) -> Result<Keys>;
    /// The element type of the resulting sequence.
    fn result_element(self) -> Type;
    /// The element type of the sequence that comes first.
    fn source_element(self) -> Type;
}

impl<'a> Operands<'a> for Call<'a> {
    fn items(self, index: usize) -> Result<Items> {
        open(self.argument(index))
    }

    fn number(self, index: usize) -> i32 {
        self.argument(index).as_i32().unwrap_or(0)
    }

    fn functions(self) -> impl Iterator<Item = Function> {
        let arguments = self.overload.parameters.iter().zip(self.arguments);
        arguments
            .filter(|(parameter, _)| parameter.ty.kind() == Kind::Delegate)
            .map(|(parameter, argument)| Function {
                delegate: argument.as_native().cloned(),
                arity: parameter.ty.arguments().len().saturating_sub(1),
            })
    }

    fn selector(self) -> Function {
        self.functions().next().unwrap_or_default()
    }

    fn declared_as(self, def: &TypeDef) -> &'a Value {
        let index = self
            .overload
            .parameters
            .iter()
            .position(|parameter| parameter.ty.is(def));
        self.argument(index.unwrap_or(usize::MAX))
    }

    fn equality(self, key: Type) -> Result<Keys> {
        equality::of(self.declared_as(&types::IEQUALITY_COMPARER_OF), key)
    }

    fn result_element(self) -> Type {
        last_argument(self.overload.returns)
    }

    fn source_element(self) -> Type {
        last_argument(self.overload.parameters[0].ty)
    }
}

fn last_argument(ty: Type) -> Type {
    ty.arguments()
        .last()
        .copied()
        .unwrap_or_else(|| types::OBJECT.ty())
}

/// A `Func` argument. The default one gives back what it is given.
#[derive(Clone, Default)]
pub struct Function {
    delegate: Option<Delegate>,
    pub arity: usize,
}

impl Function {
    /// Passes as many of the arguments as it takes, so that an index can always be offered.
    pub fn call(&self, arguments: &[Value]) -> Result<Value> {
        match &self.delegate {
            Some(delegate) => delegate.call(&arguments[..self.arity.min(arguments.len())]),
            None => Ok(arguments[0].clone()),
        }
    }

    pub fn apply(&self, item: &Value) -> Result<Value> {
        self.call(std::slice::from_ref(item))
    }

    /// Turns a function of an item, and perhaps its index, into one that counts the items itself.
    pub fn counting(self) -> impl FnMut(&Value) -> Result<Value> {
        let mut index = -1i32;
        move |item| {
            index = index.wrapping_add(1);
            self.call(&[item.clone(), index.into()])
        }
    }

    /// The type of its results, when it is applied to items of a type.
    pub fn returns(&self, item: Type) -> Type {
        self.delegate.as_ref().map_or(item, Delegate::returns)
    }
}

/// Fails on a null sequence or delegate, which even a lazy operator does at once.
pub fn check(call: Call) -> Result<()> {
    for (parameter, argument) in call.overload.parameters.iter().zip(call.arguments) {
        let ty = parameter.ty;
        if ty.kind() == Kind::Delegate
            || (ty.kind() == Kind::Interface && ty.is_a(&types::IENUMERABLE))
        {
            bounds::non_null(argument, "source")?;
        }
    }
    Ok(())
}

/// Declares operators that give their result at once.
pub fn eager<R: Outcome + 'static>(
    m: &mut Members,
    signatures: &'static str,
    run: fn(Call) -> Result<R>,
) {
    m.static_raw(signatures, move |call: Call| {
        check(call).and_then(|()| run(call))
    });
}

/// Declares operators that run when their result is enumerated.
pub fn lazy(m: &mut Members, signatures: &'static str, run: fn(Call) -> Result<Items>) {
    m.static_raw(signatures, move |call: Call| defer(call, run));
}

pub fn defer(call: Call, run: fn(Call) -> Result<Items>) -> Result<Value> {
    check(call)?;
    let (overload, arguments) = (call.overload, call.arguments.to_vec());
    Ok(sequence(call.result_element(), move || {
        let mut items = run(Call {
            this: &Value::NULL,
            arguments: &arguments,
            overload,
        })?;
        Ok(enumerate::from_fn(move || items.next().transpose()))
    }))
}
