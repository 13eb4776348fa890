//! `System.Array`, and the members that each array type adds to it.

use psjit_core::error::{Result, Unwind, exceptions};
use psjit_core::scope::Reference;
use psjit_core::types::{Call, Delegate, Kind, Members, Type};
use psjit_core::value::{Array, Value};
use psjit_core::{convert, enumerate};

use super::copying::{self, element_type};
use super::{bounds, items, list_view, searching, sorting};

const MOST_DIMENSIONS: usize = 32;

/// The members of one array type, such as `int[,]`.
pub fn typed_members(m: &mut Members) {
    let ty = m.ty();
    let Kind::Array { element, rank } = ty.kind() else {
        return;
    };
    let indexes = |count| vec!["Int32"; count].join(", ");
    // A jagged array's constructor may take the lengths of its inner arrays as well.
    let inner = std::iter::successors(Some(element), |ty| ty.element());
    let depth = inner
        .take_while(|ty| rank == 1 && matches!(ty.kind(), Kind::Array { rank: 1, .. }))
        .count();
    for extra in 0..=depth {
        let signature = format!("new({})", indexes(usize::from(rank) + extra));
        m.raw(signature.leak(), move |call: Call| {
            construct(ty, call.arguments)
        });
    }
    let indexes = indexes(rank.into());
    m.raw(
        format!("Get({indexes}): Object; Address({indexes}): Object").leak(),
        get_value,
    );
    m.raw(
        format!("Set({indexes}, Object): Void").leak(),
        move |call: Call| {
            let array = this_array(call)?;
            let (indexes, value) = call.arguments.split_at(rank.into());
            array.set(
                flat_index(array, indexes)?,
                convert::to(&value[0], element)?,
            );
            Ok(())
        },
    );
}

fn construct(ty: Type, lengths: &[Value]) -> Result<Array> {
    let Kind::Array { element, rank } = ty.kind() else {
        return Err(exceptions::ARGUMENT.error(format!("[{ty}] is not an array type.")));
    };
    let Some((own, inner)) = lengths.split_at_checked(rank.into()) else {
        return Err(exceptions::ARGUMENT.error("Each dimension needs a length."));
    };
    let length = |value: &Value| {
        usize::try_from(value.payload() as i64)
            .map_err(|_| exceptions::OVERFLOW.error("An array cannot have a negative length."))
    };
    let dimensions = own
        .iter()
        .map(length)
        .collect::<Result<smallvec::SmallVec<[usize; 4]>>>()?;
    let array = Array::filled(ty, &dimensions, &convert::default_of(element))?;
    if !inner.is_empty() {
        for index in 0..array.len() {
            array.set(index, construct(element, inner)?.into());
        }
    }
    Ok(array)
}

/// Indexes or lengths, which come one by one or as a `params` array.
fn numbers(arguments: &[Value]) -> std::borrow::Cow<'_, [Value]> {
    match arguments.first().and_then(Value::as_sequence) {
        Some(packed) => packed.to_vec().into(),
        None => arguments.into(),
    }
}

fn create_instance(call: Call) -> Result<Array> {
    let element = call
        .argument(0)
        .as_type()
        .ok_or_else(|| bounds::null_argument("elementType"))?;
    let lengths = numbers(&call.arguments[1..]);
    if !(1..=MOST_DIMENSIONS).contains(&lengths.len()) {
        return Err(exceptions::ARGUMENT.error("An array has between 1 and 32 dimensions."));
    }
    for length in lengths.iter() {
        bounds::non_negative(length.as_integer().unwrap_or(-1), "length")?;
    }
    construct(element.array_of_rank(lengths.len() as u8), &lengths)
}

#[cold]
fn outside() -> Unwind {
    exceptions::INDEX_OUT_OF_RANGE.error("The index is outside the array.")
}

fn flat_index(array: &Array, indexes: &[Value]) -> Result<usize> {
    if indexes.len() != array.rank() {
        return Err(exceptions::ARGUMENT.error("The array needs one index for each dimension."));
    }
    indexes
        .iter()
        .enumerate()
        .try_fold(0, |flat, (dimension, index)| {
            let (len, index) = (
                array.dimension(dimension).unwrap_or(0),
                index.payload() as usize,
            );
            (index < len)
                .then(|| flat * len + index)
                .ok_or_else(outside)
        })
}

fn this_array(call: Call<'_>) -> Result<&Array> {
    call.this
        .as_sequence()
        .ok_or_else(|| bounds::null_argument("array"))
}

fn get_value(call: Call) -> Result<Option<Value>> {
    let array = this_array(call)?;
    Ok(array.get(flat_index(array, &numbers(call.arguments))?))
}

fn set_value(call: Call) -> Result<()> {
    let array = this_array(call)?;
    let index = flat_index(array, &numbers(&call.arguments[1..]))?;
    array.set(
        index,
        copying::element(call.argument(0), element_type(array))?,
    );
    Ok(())
}

fn dimension(array: &Array, index: i32) -> Result<usize> {
    array.dimension(index as usize).ok_or_else(outside)
}

fn clear(array: &Array, start: Option<i32>, count: Option<i32>) -> Result<()> {
    let range = bounds::span_or_all(start, count, array.len()).map_err(|_| outside())?;
    array.fill(range, &convert::default_of(element_type(array)));
    Ok(())
}

pub fn members(m: &mut Members) {
    instance_members(m);
    list_members(m);
    creation_members(m);
    search_members(m);
    sort_members(m);
}

fn instance_members(m: &mut Members) {
    m.property("Length: Int32", Array::len);
    m.property("LongLength: Int64", |this: &Array| this.len() as i64);
    m.property("Rank: Int32", Array::rank);
    m.property("SyncRoot: Object", |this: Value| this);
    m.property("IsReadOnly: Boolean", |_: &Value| false);
    m.property("IsFixedSize: Boolean", |_: &Value| true);
    m.property("IsSynchronized: Boolean", |_: &Value| false);
    m.property("Count: Int32", Array::len);
    m.constant("MaxLength: Int32", 0x7FFF_FFC7);
    m.method("GetLength(Int32): Int32", dimension);
    m.method("GetLongLength(Int32): Int64", |this: &Array, index: i32| {
        Ok(dimension(this, index)? as i64)
    });
    m.method("GetLowerBound(Int32): Int32", |this: &Array, index: i32| {
        dimension(this, index).map(|_| 0)
    });
    m.method("GetUpperBound(Int32): Int32", |this: &Array, index: i32| {
        Ok(dimension(this, index)? as i32 - 1)
    });
    m.raw("GetValue(Int32): Object; GetValue(Int32, Int32): Object; GetValue(Int32, Int32, Int32): Object;
         GetValue(params Int32[]): Object", get_value);
    m.raw(
        "SetValue(Object, Int32): Void; SetValue(Object, Int32, Int32): Void;
         SetValue(Object, Int32, Int32, Int32): Void; SetValue(Object, params Int32[]): Void",
        set_value,
    );
    m.method("Clone(): Object", Array::duplicate);
    m.method("CopyTo(Array, Int32): Void", items::copy_to);
    m.method("GetEnumerator(): IEnumerator", enumerate::enumerator_of);
}

/// PowerShell shows the members that an array has only as an `IList`.
fn list_members(m: &mut Members) {
    m.method("Contains(Object): Boolean", searching::contains);
    m.method("IndexOf(Object): Int32", searching::index_of);
    m.method("Clear(): Void", clear);
    m.method("Add(Object): Int32; Insert(Int32, Object): Void; Remove(Object): Void; RemoveAt(Int32): Void", || -> Result<()> {
        Err(exceptions::NOT_SUPPORTED.error("An array has a fixed size."))
    });
    m.indexer("Item(Int32): Object", |this: &Array, index: i32| {
        this.get(index as usize).ok_or_else(outside)
    });
    m.index_setter(
        "Item(Int32): Object",
        |this: &Array, index: Value, value: &Value| {
            this.set(
                flat_index(this, &[index])?,
                copying::element(value, element_type(this))?,
            );
            Ok(())
        },
    );
}

fn creation_members(m: &mut Members) {
    m.raw("static CreateInstance(Type, Int32): Array; static CreateInstance(Type, Int32, Int32): Array;
         static CreateInstance(Type, Int32, Int32, Int32): Array;
         static CreateInstance(Type, params Int32[]): Array", create_instance);
    m.static_method(
        "CreateInstanceFromArrayType(Type, params Int32[]): Array",
        |ty: Type, lengths: &Array| construct(ty, &lengths.to_vec()),
    );
    m.raw("static Empty(): T[]", |call: Call| {
        Array::with_capacity(call.overload.returns, 0)
    });
    m.static_method(
        "AsReadOnly(T[]): ReadOnlyCollection[T]",
        list_view::read_only,
    );
    m.raw("static Resize(ref T[], Int32): Void", |call: Call| {
        let reference: &Reference = items::state(call.argument(0))?;
        let len = bounds::non_negative(call.argument(1).payload() as i64, "newSize")?;
        let ty = call.overload.parameters[0].ty;
        let resized = construct(ty, &call.arguments[1..])?;
        if let Some(old) = convert::to(&reference.get(), ty)?.as_array() {
            resized.copy_from(0, old, 0..len.min(old.len()));
        }
        reference.set(resized.into())
    });
    m.raw(
        "static ConvertAll(TInput[], Converter[TInput,TOutput]): TOutput[]",
        |call: Call| convert_all(call.argument(0), call.argument(1), call.overload.returns),
    );
    m.static_method(
        "Copy(Array, Array, Int32): Void; Copy(Array, Array, Int64): Void",
        |source: &Array, target: &Array, count: i64| copying::copy(source, 0, target, 0, count),
    );
    m.static_method("Copy(Array, Int32, Array, Int32, Int32): Void; Copy(Array, Int64, Array, Int64, Int64): Void;
         ConstrainedCopy(Array, Int32, Array, Int32, Int32): Void", copying::copy);
    m.static_method(
        "Clear(Array): Void; Clear(Array, Int32, Int32): Void",
        clear,
    );
    m.static_method(
        "Fill(T[], T): Void; Fill(T[], T, Int32, Int32): Void",
        |array: &Array, value: &Value, start: Option<i32>, count: Option<i32>| {
            // Covariance lets `T` be wider than the array's own element type.
            let value = copying::cast(value.clone(), element_type(array))?;
            array.fill(bounds::forward(start, count, array.len())?, &value);
            Ok(())
        },
    );
}

/// A new array or list of a type, with what a delegate makes of each item.
pub fn convert_all(source: &Value, converter: &Value, ty: Type) -> Result<Array> {
    let converter: &Delegate = items::state(bounds::non_null(converter, "converter")?)?;
    let items = items::of(source)?;
    let converted = Array::with_capacity(ty, items.len());
    for item in items {
        converted.push(converter.call(&[item])?);
    }
    Ok(converted)
}

/// Where .NET has a method both for `Array` and for `T[]`, they agree, and the first is enough.
fn search_members(m: &mut Members) {
    m.static_method(
        "IndexOf(Array, Object): Int32; IndexOf(Array, Object, Int32): Int32;
         IndexOf(Array, Object, Int32, Int32): Int32",
        searching::index_of,
    );
    m.static_method(
        "LastIndexOf(Array, Object): Int32; LastIndexOf(Array, Object, Int32): Int32;
         LastIndexOf(Array, Object, Int32, Int32): Int32",
        searching::last_index_of,
    );
    m.static_method(
        "BinarySearch(Array, Object): Int32; BinarySearch(Array, Object, IComparer): Int32;
         BinarySearch(T[], T, IComparer[T]): Int32",
        searching::binary_search,
    );
    m.static_method(
        "BinarySearch(Array, Int32, Int32, Object): Int32;
         BinarySearch(Array, Int32, Int32, Object, IComparer): Int32;
         BinarySearch(T[], Int32, Int32, T, IComparer[T]): Int32",
        searching::binary_search_in,
    );
    m.static_method("Exists(T[], Predicate[T]): Boolean", searching::exists);
    m.static_method(
        "TrueForAll(T[], Predicate[T]): Boolean",
        searching::true_for_all,
    );
    m.static_method("Find(T[], Predicate[T]): T", searching::find);
    m.static_method("FindLast(T[], Predicate[T]): T", searching::find_last);
    m.static_method("FindAll(T[], Predicate[T]): T[]", searching::find_all);
    m.static_method(
        "FindIndex(T[], Predicate[T]): Int32; FindIndex(T[], Int32, Predicate[T]): Int32;
         FindIndex(T[], Int32, Int32, Predicate[T]): Int32",
        searching::find_index,
    );
    m.static_method(
        "FindLastIndex(T[], Predicate[T]): Int32; FindLastIndex(T[], Int32, Predicate[T]): Int32;
         FindLastIndex(T[], Int32, Int32, Predicate[T]): Int32",
        searching::find_last_index,
    );
    m.static_method(
        "ForEach(T[], Action[T]): Void",
        |array: &Array, action: &Delegate| {
            array
                .iter()
                .try_for_each(|item| action.call(&[item]).map(drop))
        },
    );
}

fn sort_members(m: &mut Members) {
    m.static_method(
        "Reverse(Array): Void; Reverse(Array, Int32, Int32): Void",
        |array: &Array, start: Option<i32>, count: Option<i32>| {
            sorting::reverse(flat(array)?, start, count)
        },
    );
    m.static_method(
        "Sort(Array): Void; Sort(Array, IComparer): Void; Sort(T[], IComparer[T]): Void;
         Sort(T[], Comparison[T]): Void",
        |array: &Array, comparer: &Value| sorting::sort(flat(array)?, comparer),
    );
    m.static_method(
        "Sort(Array, Int32, Int32): Void; Sort(Array, Int32, Int32, IComparer): Void;
         Sort(T[], Int32, Int32, IComparer[T]): Void",
        sorting::sort_in,
    );
    m.static_method(
        "Sort(Array, Array): Void; Sort(Array, Array, IComparer): Void;
         Sort(TKey[], TValue[], IComparer[TKey]): Void",
        sorting::sort_pairs,
    );
    m.static_method(
        "Sort(Array, Array, Int32, Int32): Void; Sort(Array, Array, Int32, Int32, IComparer): Void;
         Sort(TKey[], TValue[], Int32, Int32, IComparer[TKey]): Void",
        sorting::sort_pairs_in,
    );
}

fn flat(array: &Array) -> Result<&Array> {
    (array.rank() == 1)
        .then_some(array)
        .ok_or_else(|| exceptions::RANK.error("The array must have just one dimension."))
}
