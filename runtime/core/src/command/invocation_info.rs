//! `InvocationInfo`: `$MyInvocation`, and the place of an error.

use std::rc::Rc;

use super::{Command, Invocation, Place};
use crate::scope::Scope;
use crate::script::{BodyKind, Origin, ScriptBlock};
use crate::type_list;
use crate::types::{self, Form, Members, TypeDef};
use crate::value::{Array, Keys, NativeObject, Str, Table, Value};

type_list! {
    pub(crate) TYPES;
    INVOCATION_INFO = TypeDef::class("System.Management.Automation.InvocationInfo").members(members);
    BOUND_PARAMETERS = TypeDef::new("System.Management.Automation.PSBoundParametersDictionary", Form::Table)
        .extends(&types::DICTIONARY);
    COMMAND_ORIGIN = TypeDef::enumeration("System.Management.Automation.CommandOrigin", "Runspace=0 Internal=1");
}

#[derive(Clone)]
pub struct InvocationInfo {
    pub origin: Origin,
    pub command: Option<Command>,
    written_name: Option<Str>,
    place: Option<Place>,
    /// The running call. An error's record does without, so that it keeps no arguments alive.
    call: Option<Rc<Invocation>>,
}

impl NativeObject for InvocationInfo {}

impl From<InvocationInfo> for Value {
    fn from(info: InvocationInfo) -> Value {
        Value::native(INVOCATION_INFO.ty(), info)
    }
}

impl InvocationInfo {
    /// A place that is no command's call.
    pub fn at(origin: Origin) -> InvocationInfo {
        InvocationInfo {
            origin,
            command: None,
            written_name: None,
            place: None,
            call: None,
        }
    }

    /// A call of a command that was made without the binder.
    pub fn of_command(command: Command, origin: Origin) -> InvocationInfo {
        // The main script is called as a block, so that its `exit` ends the run.
        let command = match command {
            Command::Function { name: None, block } => match block.body().script.source.path() {
                Some(path) if matches!(block.body().kind, BodyKind::Script) => Command::Script {
                    path: path.into(),
                    block,
                },
                _ => Command::Function { name: None, block },
            },
            named => named,
        };
        InvocationInfo {
            origin,
            written_name: command.name(),
            command: Some(command),
            place: Some(Place::ALONE),
            call: None,
        }
    }

    /// A call, without its arguments.
    pub fn describing(call: &Invocation) -> InvocationInfo {
        let written_name = match &call.written_name {
            _ if call.origin.span.is_empty() => call
                .origin
                .script
                .source
                .path()
                .map(|path| (&*path.to_string_lossy()).into()),
            _ if call.is_dotted => Some(".".into()),
            _ if call
                .origin
                .script
                .source
                .slice(call.origin.span)
                .starts_with('&') =>
            {
                Some("&".into())
            }
            name => name.clone(),
        };
        InvocationInfo {
            written_name,
            place: Some(call.place),
            ..InvocationInfo::of_command(call.command.clone(), call.origin.clone())
        }
    }

    pub fn of_call(call: &Rc<Invocation>) -> InvocationInfo {
        InvocationInfo {
            call: Some(call.clone()),
            ..InvocationInfo::describing(call)
        }
    }

    /// The `$MyInvocation` of a frame, however it was called.
    pub fn of_frame(frame: Scope) -> InvocationInfo {
        if let Some(call) = frame.invocation().and_then(|call| call.downcast().ok()) {
            return InvocationInfo::of_call(&call);
        }
        let body = frame.body();
        let block = ScriptBlock::from_ast(&body.ast, &body.script);
        let command = Command::Function {
            name: body.name.clone(),
            block,
        };
        InvocationInfo::of_command(command, frame.caller().unwrap_or(frame).origin())
    }

    /// The line and column. A call from outside any script has zero for both.
    fn position(&self) -> (usize, usize) {
        if self.origin.span.is_empty() {
            return (0, 0);
        }
        let at = self.origin.script.source.position(self.origin.span.start);
        (at.line as usize, at.column as usize)
    }

    fn path(&self) -> Option<&std::path::Path> {
        self.origin
            .script
            .source
            .path()
            .filter(|_| !self.origin.span.is_empty())
    }

    fn path_text(&self) -> String {
        self.path()
            .map(|path| path.to_string_lossy().into_owned())
            .unwrap_or_default()
    }

    fn line(&self) -> &str {
        let source = &self.origin.script.source;
        match self.position() {
            (0, _) => "",
            (line, _) => source.slice(source.line_span(line as u32)),
        }
    }

    fn statement(&self) -> &str {
        self.origin.script.source.slice(self.origin.span)
    }

    fn position_message(&self) -> String {
        let (line, column) = self.position();
        if line == 0 {
            return String::new();
        }
        let file = self
            .path()
            .map_or("line".into(), |path| path.to_string_lossy());
        let marked = self
            .statement()
            .lines()
            .next()
            .unwrap_or_default()
            .chars()
            .count();
        let (indent, marks) = (" ".repeat(column - 1), "~".repeat(marked));
        format!(
            "At {file}:{line} char:{column}\n+ {}\n+ {indent}{marks}",
            self.line().trim_end()
        )
    }
}

fn members(m: &mut Members) {
    type Info = InvocationInfo;
    m.property("MyCommand: CommandInfo", |this: &Info| this.command.clone());
    m.property("BoundParameters: Object", |this: &Info| match &this.call {
        Some(call) => call.bound_parameters(),
        None => Table::new(BOUND_PARAMETERS.ty(), Keys::IgnoreCase),
    });
    m.property("UnboundArguments: List[Object]", |this: &Info| {
        let rest = this.call.as_ref().map(|call| call.binding().rest.clone());
        Array::of(
            types::LIST.of(&[types::OBJECT.ty()]),
            rest.unwrap_or_default(),
        )
    });
    m.property("ScriptLineNumber: Int32", |this: &Info| this.position().0);
    m.property("OffsetInLine: Int32", |this: &Info| this.position().1);
    m.property("HistoryId: Int64", |_: &Info| -1_i64);
    m.property("ScriptName: String", |this: &Info| this.path_text());
    m.property("Line: String", |this: &Info| Str::from(this.line()));
    m.property("Statement: String", |this: &Info| {
        Str::from(this.statement())
    });
    m.property("PositionMessage: String", |this: &Info| {
        this.position_message()
    });
    m.property("PSScriptRoot: String", |this: &Info| {
        let directory = this.path().and_then(std::path::Path::parent);
        directory
            .map(|directory| directory.to_string_lossy().into_owned())
            .unwrap_or_default()
    });
    m.property("PSCommandPath: String", |this: &Info| {
        this.path().map(|_| this.path_text())
    });
    m.property("InvocationName: String", |this: &Info| {
        this.written_name.clone().unwrap_or_default()
    });
    m.property("PipelineLength: Int32", |this: &Info| {
        this.place.map_or(0, |place| place.length as usize)
    });
    m.property("PipelinePosition: Int32", |this: &Info| {
        this.place.map_or(0, |place| place.index as usize + 1)
    });
    m.property("ExpectingInput: Boolean", |this: &Info| {
        this.place.is_some_and(|place| place.expects_input)
    });
    m.property("CommandOrigin: CommandOrigin", |this: &Info| {
        Value::enumeration(COMMAND_ORIGIN.ty(), (!this.origin.span.is_empty()).into())
    });
    m.property("DisplayScriptPosition: Object", |_: &Info| Value::NULL);
}
