//! The constructors and members of exceptions.

use super::exceptions::*;
use super::record::Record;
use crate::types::{Call, Members, Type};
use crate::value::{Keys, Object, Str, Table, Value};

/// Declares an exception type's constructors, which are those that its kind has in .NET.
pub fn constructors(m: &mut Members) {
    let ty = m.ty();
    let mut declare = |signatures, fields: &'static [&'static str]| {
        m.raw(signatures, move |call: Call| {
            construct(ty, fields, call.arguments)
        });
    };
    if ty.is_a(&ARGUMENT_NULL) || ty.is_a(&ARGUMENT_OUT_OF_RANGE) {
        declare(
            "new(String); new(String, String)",
            &["ParamName", "Message"],
        );
        if ty.is_a(&ARGUMENT_OUT_OF_RANGE) {
            declare(
                "new(String, Object, String)",
                &["ParamName", "ActualValue", "Message"],
            );
        }
    } else if ty.is_a(&ARGUMENT) {
        declare(
            "new(String, String); new(String, String, Exception)",
            &["Message", "ParamName", "InnerException"],
        );
    } else if ty.is_a(&FILE_NOT_FOUND) {
        declare(
            "new(String, String); new(String, String, Exception)",
            &["Message", "FileName", "InnerException"],
        );
    } else if ty.is_a(&OBJECT_DISPOSED) {
        declare(
            "new(String); new(String, String)",
            &["ObjectName", "Message"],
        );
    } else if ty.is_a(&IO) {
        declare("new(String, Int32)", &["Message", "_result"]);
    }
    declare(
        "new(); new(String); new(String, Exception)",
        &["Message", "InnerException"],
    );
    if ty.is(&AGGREGATE) {
        m.raw(
            "new(params Exception[]); new(String, params Exception[])",
            aggregate,
        );
    } else if ty.is(&EXCEPTION) {
        exception_members(m);
    } else if ty.is(&RUNTIME) {
        m.property("ErrorRecord: ErrorRecord", |this: &Object| {
            Record::of_exception(this)
        });
        // A thrown value that is no exception gives its text to both the message and the id.
        m.property("WasThrownFromThrowStatement: Boolean", |this: &Object| {
            let text = |name| this.field(name).and_then(|text| text.as_str().cloned());
            text("_id").is_some_and(|id| Some(id) == text("Message"))
        });
    }
}

fn construct(ty: Type, fields: &[&str], arguments: &[Value]) -> Object {
    let exception = Object::new(ty.shape(), []);
    for (field, value) in fields.iter().zip(arguments) {
        exception.set_field(*field, value.clone());
    }
    let text = |name| {
        exception
            .field(name)
            .and_then(|text| text.as_str().cloned())
    };
    let mut message =
        text("Message").unwrap_or_else(|| format!("An error of type {ty} occurred.").into());
    if let Some(parameter) = text("ParamName").filter(|name| !name.is_empty()) {
        message = format!("{message} (Parameter '{parameter}')").into();
    }
    exception.set_field("Message", message.into());
    exception
}

fn aggregate(call: Call) -> Object {
    let (causes, message) = call
        .arguments
        .split_last()
        .expect("the causes are a parameter");
    let exception = construct(AGGREGATE.ty(), &["Message"], message);
    exception.set_field(
        "InnerException",
        causes.as_array().and_then(|all| all.get(0)).into(),
    );
    exception.set_field("InnerExceptions", causes.clone());
    exception
}

fn inner(exception: &Object) -> Option<Object> {
    exception.field("InnerException")?.as_object().cloned()
}

fn exception_members(m: &mut Members) {
    m.property("Data: IDictionary", |this: &Object| {
        this.field("_data")
            .filter(|data| !data.is_null())
            .unwrap_or_else(|| {
                let data = Value::from(Table::new(crate::types::HASHTABLE.ty(), Keys::Exact));
                this.set_field("_data", data.clone());
                data
            })
    });
    m.property("HResult: Int32", |this: &Object| {
        this.field("_result")
            .and_then(|set| set.as_i32())
            .unwrap_or_else(|| result_code(this.ty()))
    });
    m.setter("HResult: Int32", |this: &Object, code: i32| {
        this.set_field("_result", code.into())
    });
    // No .NET code runs, so there are no frames of it to show.
    m.property("StackTrace: String", |_: &Object| Value::NULL);
    m.property("TargetSite: Object", |_: &Object| Value::NULL);
    m.method("GetBaseException(): Exception", |this: &Object| {
        std::iter::successors(Some(this.clone()), inner).last()
    });
    m.method("ToString(): String", |this: &Object| {
        let describe = |exception: Object| {
            let message = exception
                .field("Message")
                .and_then(|text| text.as_str().cloned());
            match message.filter(|message: &Str| !message.is_empty()) {
                Some(message) => format!("{}: {message}", exception.ty()),
                None => exception.ty().to_string(),
            }
        };
        let chain: Vec<_> = std::iter::successors(Some(this.clone()), inner)
            .map(describe)
            .collect();
        chain.join("\n ---> ")
    });
}

fn result_code(ty: Type) -> i32 {
    static CODES: &[(&crate::types::TypeDef, u32)] = &[
        (&ARGUMENT_NULL, 0x8000_4003),
        (&ARGUMENT_OUT_OF_RANGE, 0x8013_1502),
        (&ARGUMENT, 0x8007_0057),
        (&DIVIDE_BY_ZERO, 0x8002_0012),
        (&OVERFLOW, 0x8013_1516),
        (&FORMAT, 0x8013_1537),
        (&INDEX_OUT_OF_RANGE, 0x8013_1508),
        (&INVALID_CAST, 0x8000_4002),
        (&INVALID_OPERATION, 0x8013_1509),
        (&NOT_IMPLEMENTED, 0x8000_4001),
        (&NOT_SUPPORTED, 0x8013_1515),
        (&NULL_REFERENCE, 0x8000_4003),
        (&TIMEOUT, 0x8013_1505),
        (&UNAUTHORIZED_ACCESS, 0x8007_0005),
        (&KEY_NOT_FOUND, 0x8013_1577),
        (&FILE_NOT_FOUND, 0x8007_0002),
        (&DIRECTORY_NOT_FOUND, 0x8007_0003),
        (&IO, 0x8013_1620),
        (&SYSTEM, 0x8013_1501),
        (&APPLICATION, 0x8013_1600),
    ];
    CODES
        .iter()
        .find(|(def, _)| ty.is_a(def))
        .map_or(0x8013_1500, |&(_, code)| code) as i32
}
