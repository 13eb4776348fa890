//! `ErrorRecord` and the types that describe it, as scripts use them.

use super::Category;
use super::record::Record;
use crate::convert;
use crate::error::Result;
use crate::type_list;
use crate::types::{Members, TypeDef};
use crate::value::{Object, Str, Value};

type_list! {
    pub(crate) TYPES;
    ERROR_RECORD = TypeDef::class("System.Management.Automation.ErrorRecord").members(record_members);
    ERROR_CATEGORY = TypeDef::enumeration(
        "System.Management.Automation.ErrorCategory",
        "NotSpecified=0 OpenError=1 CloseError=2 DeviceError=3 DeadlockDetected=4 InvalidArgument=5
        InvalidData=6 InvalidOperation=7 InvalidResult=8 InvalidType=9 MetadataError=10
        NotImplemented=11 NotInstalled=12 ObjectNotFound=13 OperationStopped=14 OperationTimeout=15
        SyntaxError=16 ParserError=17 PermissionDenied=18 ResourceBusy=19 ResourceExists=20
        ResourceUnavailable=21 ReadError=22 WriteError=23 FromStdErr=24 SecurityError=25
        ProtocolError=26 ConnectionError=27 AuthenticationError=28 LimitsExceeded=29
        QuotaExceeded=30 NotEnabled=31",
    );
    ERROR_CATEGORY_INFO = TypeDef::class("System.Management.Automation.ErrorCategoryInfo")
        .fields(&[
            "Category: ErrorCategory", "Activity: String settable", "Reason: String settable",
            "TargetName: String settable", "TargetType: String settable",
        ])
        .members(|m| m.method("ToString(): String; GetMessage(): String", describe_category));
    ERROR_DETAILS = TypeDef::class("System.Management.Automation.ErrorDetails")
        .fields(&["Message: String", "RecommendedAction: String settable"])
        .members(|m| {
            m.constructor("new(String)", |message: &Str| details(message.clone()));
            m.method("ToString(): String", |this: &Object| this.get(0));
        });
    ERROR_VIEW = TypeDef::enumeration(
        "System.Management.Automation.ErrorView",
        "NormalView=0 CategoryView=1 ConciseView=2 DetailedView=3",
    );
}

/// An `ErrorDetails`.
pub fn details(message: Str) -> Object {
    Object::new(
        ERROR_DETAILS.ty().shape(),
        [message.into(), Str::empty().into()],
    )
}

fn record_members(m: &mut Members) {
    m.constructor(
        "new(Exception, String, ErrorCategory, Object)",
        |exception: &Object, id: &Str, category: i64, target: Value| {
            let category = Category::numbered(category).unwrap_or(Category::NotSpecified);
            Record::new(exception.clone(), id.clone(), category, target)
        },
    );
    m.constructor(
        "new(ErrorRecord, Exception)",
        |record: &Record, exception: Option<&Object>| {
            record.with_exception(exception.unwrap_or(&record.exception).clone())
        },
    );
    m.property("Exception: Exception", |this: &Record| {
        this.exception.clone()
    });
    m.property("TargetObject: Object", |this: &Record| this.target.clone());
    m.property("CategoryInfo: ErrorCategoryInfo", |this: &Record| {
        this.category_info()
    });
    m.property("FullyQualifiedErrorId: String", |this: &Record| {
        this.qualified_id()
    });
    m.property("ErrorDetails: ErrorDetails", |this: &Record| {
        this.details.borrow().clone()
    });
    m.setter(
        "ErrorDetails: ErrorDetails",
        |this: &Record, details: Value| {
            this.details.replace(details);
        },
    );
    m.property("InvocationInfo: InvocationInfo", |this: &Record| {
        this.invocation.borrow().clone()
    });
    m.property("ScriptStackTrace: String", |this: &Record| {
        this.stack_trace()
    });
    m.property("PipelineIterationInfo: Object", |_: &Record| {
        Vec::<Value>::new()
    });
    m.method("ToString(): String", |this: &Record| this.message());
}

impl Record {
    /// `CategoryInfo`, whose texts a script may replace.
    pub fn category_info(&self) -> Result<Object> {
        if let Some(info) = self.category_info.get() {
            return Ok(info.clone());
        }
        let command = self
            .invocation
            .borrow()
            .as_ref()
            .and_then(|invocation| invocation.command.clone());
        let activity = match command {
            Some(cmdlet @ crate::command::Command::Cmdlet(_)) => cmdlet.name(),
            _ => None,
        };
        let fields = [
            Value::enumeration(ERROR_CATEGORY.ty(), self.category as i64),
            activity.unwrap_or_default().into(),
            self.exception.ty().name().into(),
            if self.target.is_null() {
                Str::empty()
            } else {
                convert::dotnet_string(&self.target)?
            }
            .into(),
            self.target.ty().map_or("", |ty| ty.name()).into(),
        ];
        Ok(self
            .category_info
            .get_or_init(|| Object::new(ERROR_CATEGORY_INFO.ty().shape(), fields))
            .clone())
    }
}

fn describe_category(info: &Object) -> Result<String> {
    let [category, activity, reason, name, ty] =
        [0, 1, 2, 3, 4].map(|slot| convert::to_string(&info.get(slot)));
    Ok(format!(
        "{}: ({}:{}) [{}], {}",
        category?, name?, ty?, activity?, reason?
    ))
}
