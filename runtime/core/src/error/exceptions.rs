//! The exception hierarchy. Exceptions are plain objects, so that script classes can extend them.

use super::Unwind;
use crate::types::TypeDef;
use crate::value::{Object, Str};

pub use super::exception_members::constructors;

pub static EXCEPTION: TypeDef = TypeDef::class("System.Exception")
    .fields(&[
        "Message: String",
        "InnerException: Exception",
        "HelpLink: String settable",
        "Source: String settable",
        "_data: Object hidden",
        "_result: Object hidden",
    ])
    .members(constructors);

macro_rules! exceptions {
    ($($def:ident $name:literal: $base:ident $($field:literal)*;)*) => {
        $(pub static $def: TypeDef = TypeDef::class($name).extends(&$base).fields(&[$($field),*]).members(constructors);)*

        /// Every exception type that the engine defines.
        pub static ALL: &[&TypeDef] = &[&EXCEPTION, $(&$def),*];
    };
}

exceptions! {
    SYSTEM "System.SystemException": EXCEPTION;
    APPLICATION "System.ApplicationException": EXCEPTION;
    ARGUMENT "System.ArgumentException": SYSTEM "ParamName: String";
    ARGUMENT_NULL "System.ArgumentNullException": ARGUMENT;
    ARGUMENT_OUT_OF_RANGE "System.ArgumentOutOfRangeException": ARGUMENT "ActualValue: Object";
    ARITHMETIC "System.ArithmeticException": SYSTEM;
    DIVIDE_BY_ZERO "System.DivideByZeroException": ARITHMETIC;
    OVERFLOW "System.OverflowException": ARITHMETIC;
    FORMAT "System.FormatException": SYSTEM;
    URI_FORMAT "System.UriFormatException": FORMAT;
    INDEX_OUT_OF_RANGE "System.IndexOutOfRangeException": SYSTEM;
    INVALID_CAST "System.InvalidCastException": SYSTEM;
    INVALID_OPERATION "System.InvalidOperationException": SYSTEM;
    OBJECT_DISPOSED "System.ObjectDisposedException": INVALID_OPERATION "ObjectName: String";
    NOT_IMPLEMENTED "System.NotImplementedException": SYSTEM;
    NOT_SUPPORTED "System.NotSupportedException": SYSTEM;
    NULL_REFERENCE "System.NullReferenceException": SYSTEM;
    OUT_OF_MEMORY "System.OutOfMemoryException": SYSTEM;
    RANK "System.RankException": SYSTEM;
    TIMEOUT "System.TimeoutException": SYSTEM;
    TYPE_INITIALIZATION "System.TypeInitializationException": SYSTEM;
    UNAUTHORIZED_ACCESS "System.UnauthorizedAccessException": SYSTEM;
    KEY_NOT_FOUND "System.Collections.Generic.KeyNotFoundException": SYSTEM;
    IO "System.IO.IOException": SYSTEM;
    FILE_NOT_FOUND "System.IO.FileNotFoundException": IO "FileName: String";
    DIRECTORY_NOT_FOUND "System.IO.DirectoryNotFoundException": IO;
    END_OF_STREAM "System.IO.EndOfStreamException": IO;
    REGEX_MATCH_TIMEOUT "System.Text.RegularExpressions.RegexMatchTimeoutException": TIMEOUT;
    REGEX_PARSE "System.Text.RegularExpressions.RegexParseException": ARGUMENT;
    PATH_TOO_LONG "System.IO.PathTooLongException": IO;
    FILE_LOAD "System.IO.FileLoadException": IO;
    IO_DRIVE_NOT_FOUND "System.IO.DriveNotFoundException": IO;
    NOT_FINITE_NUMBER "System.NotFiniteNumberException": ARITHMETIC;
    ACCESS_VIOLATION "System.AccessViolationException": SYSTEM;
    DATA_MISALIGNED "System.DataMisalignedException": SYSTEM;
    INVALID_PROGRAM "System.InvalidProgramException": SYSTEM;
    TYPE_LOAD "System.TypeLoadException": SYSTEM;
    MEMBER_ACCESS "System.MemberAccessException": SYSTEM;
    MISSING_MEMBER "System.MissingMemberException": MEMBER_ACCESS;
    MISSING_METHOD "System.MissingMethodException": MISSING_MEMBER;
    MISSING_FIELD "System.MissingFieldException": MISSING_MEMBER;
    INVALID_ENUM_ARGUMENT "System.ComponentModel.InvalidEnumArgumentException": ARGUMENT;
    EXTERNAL "System.Runtime.InteropServices.ExternalException": SYSTEM;
    COM "System.Runtime.InteropServices.COMException": EXTERNAL;
    WIN32 "System.ComponentModel.Win32Exception": EXTERNAL;
    SOCKET "System.Net.Sockets.SocketException": WIN32;
    WEB "System.Net.WebException": INVALID_OPERATION;
    HTTP_REQUEST "System.Net.Http.HttpRequestException": EXCEPTION;
    HTTP_RESPONSE "Microsoft.PowerShell.Commands.HttpResponseException": HTTP_REQUEST;
    DATA "System.Data.DataException": SYSTEM;
    DUPLICATE_NAME "System.Data.DuplicateNameException": DATA;
    CONSTRAINT "System.Data.ConstraintException": DATA;
    SERIALIZATION "System.Runtime.Serialization.SerializationException": SYSTEM;
    AUTHENTICATION "System.Security.Authentication.AuthenticationException": SYSTEM;
    TASK_CANCELED "System.Threading.Tasks.TaskCanceledException": OPERATION_CANCELED;
    PS_SECURITY "System.Management.Automation.PSSecurityException": RUNTIME;
    HOST "System.Management.Automation.Host.HostException": RUNTIME;
    HALT_COMMAND "System.Management.Automation.HaltCommandException": SYSTEM;
    PARENT_CONTAINS_ERROR_RECORD "System.Management.Automation.ParentContainsErrorRecordException": SYSTEM;
    RUNTIME "System.Management.Automation.RuntimeException": SYSTEM "_id: Object hidden" "_category: Object hidden" "_target: Object hidden";
    PARSE "System.Management.Automation.ParseException": RUNTIME "Errors: Object";
    EXTENDED_TYPE_SYSTEM "System.Management.Automation.ExtendedTypeSystemException": RUNTIME;
    METHOD "System.Management.Automation.MethodException": EXTENDED_TYPE_SYSTEM;
    METHOD_INVOCATION "System.Management.Automation.MethodInvocationException": METHOD;
    GET_VALUE "System.Management.Automation.GetValueException": EXTENDED_TYPE_SYSTEM;
    GET_VALUE_INVOCATION "System.Management.Automation.GetValueInvocationException": GET_VALUE;
    SET_VALUE "System.Management.Automation.SetValueException": EXTENDED_TYPE_SYSTEM;
    SET_VALUE_INVOCATION "System.Management.Automation.SetValueInvocationException": SET_VALUE;
    PROPERTY_NOT_FOUND "System.Management.Automation.PropertyNotFoundException": EXTENDED_TYPE_SYSTEM;
    COMMAND_NOT_FOUND "System.Management.Automation.CommandNotFoundException": RUNTIME "CommandName: String";
    PARAMETER_BINDING "System.Management.Automation.ParameterBindingException": RUNTIME "ParameterName: String" "ErrorId: String";
    PARAMETER_BINDING_VALIDATION "System.Management.Automation.ParameterBindingValidationException": PARAMETER_BINDING;
    PARAMETER_BINDING_ARGUMENT_TRANSFORMATION "System.Management.Automation.ParameterBindingArgumentTransformationException": PARAMETER_BINDING;
    CMDLET_INVOCATION "System.Management.Automation.CmdletInvocationException": RUNTIME;
    PIPELINE_STOPPED "System.Management.Automation.PipelineStoppedException": RUNTIME;
    APPLICATION_FAILED "System.Management.Automation.ApplicationFailedException": RUNTIME;
    NATIVE_COMMAND_EXIT "System.Management.Automation.NativeCommandExitException": RUNTIME "Path: String" "ExitCode: Int32" "ProcessId: Int32";
    REMOTE "System.Management.Automation.RemoteException": RUNTIME;
    WRITE_ERROR "Microsoft.PowerShell.Commands.WriteErrorException": SYSTEM;
    AGGREGATE "System.AggregateException": EXCEPTION "InnerExceptions: Object";
    OPERATION_CANCELED "System.OperationCanceledException": SYSTEM;
    SECURITY "System.Security.SecurityException": SYSTEM;
    STACK_OVERFLOW "System.StackOverflowException": SYSTEM;
    INVALID_DATA "System.IO.InvalidDataException": SYSTEM;
    PLATFORM_NOT_SUPPORTED "System.PlatformNotSupportedException": NOT_SUPPORTED;
    PS_NOT_IMPLEMENTED "System.Management.Automation.PSNotImplementedException": NOT_IMPLEMENTED;
    METADATA "System.Management.Automation.MetadataException": RUNTIME;
    VALIDATION_METADATA "System.Management.Automation.ValidationMetadataException": METADATA;
    ARGUMENT_TRANSFORMATION_METADATA "System.Management.Automation.ArgumentTransformationMetadataException": METADATA;
    SESSION_STATE "System.Management.Automation.SessionStateException": RUNTIME "ItemName: String";
    ITEM_NOT_FOUND "System.Management.Automation.ItemNotFoundException": SESSION_STATE;
    DRIVE_NOT_FOUND "System.Management.Automation.DriveNotFoundException": SESSION_STATE;
    SESSION_STATE_UNAUTHORIZED_ACCESS "System.Management.Automation.SessionStateUnauthorizedAccessException": SESSION_STATE;
    ACTION_PREFERENCE_STOP "System.Management.Automation.ActionPreferenceStopException": RUNTIME;
    WILDCARD_PATTERN "System.Management.Automation.WildcardPatternException": RUNTIME;
    SCRIPT_REQUIRES "System.Management.Automation.ScriptRequiresException": RUNTIME;
    SCRIPT_CALL_DEPTH "System.Management.Automation.ScriptCallDepthException": SYSTEM;
    PS_ARGUMENT "System.Management.Automation.PSArgumentException": ARGUMENT;
    PS_ARGUMENT_NULL "System.Management.Automation.PSArgumentNullException": ARGUMENT_NULL;
    PS_ARGUMENT_OUT_OF_RANGE "System.Management.Automation.PSArgumentOutOfRangeException": ARGUMENT_OUT_OF_RANGE;
    PS_INVALID_CAST "System.Management.Automation.PSInvalidCastException": INVALID_CAST;
    PS_INVALID_OPERATION "System.Management.Automation.PSInvalidOperationException": INVALID_OPERATION;
    PS_NOT_SUPPORTED "System.Management.Automation.PSNotSupportedException": NOT_SUPPORTED;
}

impl TypeDef {
    /// An error with a new exception of this type.
    #[cold]
    pub fn error(&'static self, message: impl Into<Str>) -> Unwind {
        Unwind::raise(Object::new(self.ty().shape(), [message.into().into()]))
    }
}
