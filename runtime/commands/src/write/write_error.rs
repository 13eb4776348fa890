//! `Write-Error`

use psjit_core::command::{Cmdlet, Context, InvocationInfo, Run};
use psjit_core::error::record::Record;
use psjit_core::error::{Category, Result, exceptions, record_members};
use psjit_core::scope::Scope;
use psjit_core::value::{Object, Str, Value};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Write-Error Microsoft.PowerShell.Commands.WriteErrorCommand default=NoException
        -Exception Exception position=0 mandatory in WithException
        -Message|Msg String in WithException; position=0 mandatory pipeline allow-null allow-empty in NoException
        -ErrorRecord ErrorRecord position=0 mandatory in ErrorRecord
        -Category ErrorCategory in NoException|WithException
        -ErrorId String in NoException|WithException
        -TargetObject Object in NoException|WithException
        -RecommendedAction String
        -CategoryActivity|Activity String
        -CategoryReason|Reason String
        -CategoryTargetName|TargetName String
        -CategoryTargetType|TargetType String",
    summary: "Writes a non-terminating error.",
    examples: &[("(Write-Error 'bad' -Category InvalidData 2>&1).CategoryInfo.Category", "InvalidData")],
    run: Run::Each(process),
};

fn process(cx: &Context) -> Result<()> {
    let record = match cx
        .get("ErrorRecord")
        .as_ref()
        .and_then(Value::as_native::<Record>)
    {
        Some(given) => given.with_exception(given.exception.clone()),
        None => new_record(cx),
    };
    if let Some(advice) = cx.string("RecommendedAction") {
        let details = record_members::details(record.message());
        details.set_field("RecommendedAction", advice.into());
        record.details.replace(details.into());
    }
    // The error is not this command's, but that of the function or script that called it.
    record
        .invocation
        .replace(Some(InvocationInfo::of_frame(Scope::current())));
    let info = record.category_info()?;
    info.set_field("Activity", "Write-Error".into());
    for field in ["Activity", "Reason", "TargetName", "TargetType"] {
        if let Some(text) = cx.string(&format!("Category{field}")) {
            info.set_field(field, text.into());
        }
    }
    cx.invocation().write_error(record.into())
}

fn new_record(cx: &Context) -> Record {
    let message = cx.string("Message").filter(|message| !message.is_empty());
    let given = cx
        .get("Exception")
        .and_then(|exception| exception.as_object().cloned());
    let details = message
        .clone()
        .filter(|_| given.is_some())
        .map(record_members::details);
    let exception = given.unwrap_or_else(|| {
        let message = message.unwrap_or_else(|| "Write-Error was called with no message.".into());
        Object::new(exceptions::WRITE_ERROR.ty().shape(), [message.into()])
    });
    let id = cx.string("ErrorId").filter(|id| !id.is_empty());
    let id = id.unwrap_or_else(|| Str::from(exception.ty().full_name()));
    let category = cx
        .long("Category")
        .and_then(Category::numbered)
        .unwrap_or(Category::NotSpecified);
    let record = Record::new(exception, id, category, cx.get("TargetObject").into());
    record.details.replace(details.into());
    record
}
