//! The short names that PowerShell has for types.

use std::cell::RefCell;

use super::Type;
use crate::value::Str;

/// Each accelerator with the type that it means. Of two for one type, the first is the one shown.
pub(super) static ACCELERATORS: &[(&str, &str)] = &[
    ("float", "System.Single"),
    ("int", "System.Int32"),
    ("long", "System.Int64"),
    ("psobject", "System.Management.Automation.PSObject"),
    ("short", "System.Int16"),
    ("uint", "System.UInt32"),
    ("ulong", "System.UInt64"),
    ("ushort", "System.UInt16"),
    ("Alias", "System.Management.Automation.AliasAttribute"),
    (
        "AllowEmptyCollection",
        "System.Management.Automation.AllowEmptyCollectionAttribute",
    ),
    (
        "AllowEmptyString",
        "System.Management.Automation.AllowEmptyStringAttribute",
    ),
    (
        "AllowNull",
        "System.Management.Automation.AllowNullAttribute",
    ),
    (
        "ArgumentCompleter",
        "System.Management.Automation.ArgumentCompleterAttribute",
    ),
    (
        "ArgumentCompletions",
        "System.Management.Automation.ArgumentCompletionsAttribute",
    ),
    ("array", "System.Array"),
    ("bigint", "System.Numerics.BigInteger"),
    ("bool", "System.Boolean"),
    ("byte", "System.Byte"),
    ("char", "System.Char"),
    ("cimclass", "Microsoft.Management.Infrastructure.CimClass"),
    (
        "cimconverter",
        "Microsoft.Management.Infrastructure.CimConverter",
    ),
    (
        "ciminstance",
        "Microsoft.Management.Infrastructure.CimInstance",
    ),
    (
        "CimSession",
        "Microsoft.Management.Infrastructure.CimSession",
    ),
    ("cimtype", "Microsoft.Management.Infrastructure.CimType"),
    (
        "CmdletBinding",
        "System.Management.Automation.CmdletBindingAttribute",
    ),
    ("cultureinfo", "System.Globalization.CultureInfo"),
    ("datetime", "System.DateTime"),
    ("decimal", "System.Decimal"),
    ("double", "System.Double"),
    (
        "DscLocalConfigurationManager",
        "System.Management.Automation.DscLocalConfigurationManagerAttribute",
    ),
    (
        "DscProperty",
        "System.Management.Automation.DscPropertyAttribute",
    ),
    (
        "DscResource",
        "System.Management.Automation.DscResourceAttribute",
    ),
    (
        "ExperimentAction",
        "System.Management.Automation.ExperimentAction",
    ),
    (
        "Experimental",
        "System.Management.Automation.ExperimentalAttribute",
    ),
    (
        "ExperimentalFeature",
        "System.Management.Automation.ExperimentalFeature",
    ),
    ("guid", "System.Guid"),
    ("hashtable", "System.Collections.Hashtable"),
    (
        "initialsessionstate",
        "System.Management.Automation.Runspaces.InitialSessionState",
    ),
    ("int16", "System.Int16"),
    ("int32", "System.Int32"),
    ("int64", "System.Int64"),
    ("ipaddress", "System.Net.IPAddress"),
    ("IPEndpoint", "System.Net.IPEndPoint"),
    ("mailaddress", "System.Net.Mail.MailAddress"),
    (
        "NoRunspaceAffinity",
        "System.Management.Automation.Language.NoRunspaceAffinityAttribute",
    ),
    (
        "AutomationNull",
        "System.Management.Automation.Internal.AutomationNull",
    ),
    (
        "NullString",
        "System.Management.Automation.Language.NullString",
    ),
    (
        "ObjectSecurity",
        "System.Security.AccessControl.ObjectSecurity",
    ),
    (
        "ordered",
        "System.Collections.Specialized.OrderedDictionary",
    ),
    (
        "OutputType",
        "System.Management.Automation.OutputTypeAttribute",
    ),
    (
        "Parameter",
        "System.Management.Automation.ParameterAttribute",
    ),
    (
        "PhysicalAddress",
        "System.Net.NetworkInformation.PhysicalAddress",
    ),
    ("powershell", "System.Management.Automation.PowerShell"),
    (
        "psaliasproperty",
        "System.Management.Automation.PSAliasProperty",
    ),
    ("pscredential", "System.Management.Automation.PSCredential"),
    ("pscustomobject", "System.Management.Automation.PSObject"),
    (
        "PSDefaultValue",
        "System.Management.Automation.PSDefaultValueAttribute",
    ),
    (
        "pslistmodifier",
        "System.Management.Automation.PSListModifier",
    ),
    ("psmoduleinfo", "System.Management.Automation.PSModuleInfo"),
    (
        "psnoteproperty",
        "System.Management.Automation.PSNoteProperty",
    ),
    (
        "psprimitivedictionary",
        "System.Management.Automation.PSPrimitiveDictionary",
    ),
    (
        "pspropertyexpression",
        "Microsoft.PowerShell.Commands.PSPropertyExpression",
    ),
    (
        "psscriptmethod",
        "System.Management.Automation.PSScriptMethod",
    ),
    (
        "psscriptproperty",
        "System.Management.Automation.PSScriptProperty",
    ),
    (
        "PSTypeNameAttribute",
        "System.Management.Automation.PSTypeNameAttribute",
    ),
    ("psvariable", "System.Management.Automation.PSVariable"),
    (
        "psvariableproperty",
        "System.Management.Automation.PSVariableProperty",
    ),
    ("ref", "System.Management.Automation.PSReference"),
    ("regex", "System.Text.RegularExpressions.Regex"),
    (
        "runspace",
        "System.Management.Automation.Runspaces.Runspace",
    ),
    (
        "runspacefactory",
        "System.Management.Automation.Runspaces.RunspaceFactory",
    ),
    ("sbyte", "System.SByte"),
    ("scriptblock", "System.Management.Automation.ScriptBlock"),
    ("securestring", "System.Security.SecureString"),
    ("semver", "System.Management.Automation.SemanticVersion"),
    ("single", "System.Single"),
    ("string", "System.String"),
    (
        "SupportsWildcards",
        "System.Management.Automation.SupportsWildcardsAttribute",
    ),
    ("switch", "System.Management.Automation.SwitchParameter"),
    ("timespan", "System.TimeSpan"),
    ("type", "System.Type"),
    ("uint16", "System.UInt16"),
    ("uint32", "System.UInt32"),
    ("uint64", "System.UInt64"),
    ("uri", "System.Uri"),
    (
        "ValidateCount",
        "System.Management.Automation.ValidateCountAttribute",
    ),
    (
        "ValidateDrive",
        "System.Management.Automation.ValidateDriveAttribute",
    ),
    (
        "ValidateLength",
        "System.Management.Automation.ValidateLengthAttribute",
    ),
    (
        "ValidateNotNull",
        "System.Management.Automation.ValidateNotNullAttribute",
    ),
    (
        "ValidateNotNullOrEmpty",
        "System.Management.Automation.ValidateNotNullOrEmptyAttribute",
    ),
    (
        "ValidateNotNullOrWhiteSpace",
        "System.Management.Automation.ValidateNotNullOrWhiteSpaceAttribute",
    ),
    (
        "ValidatePattern",
        "System.Management.Automation.ValidatePatternAttribute",
    ),
    (
        "ValidateRange",
        "System.Management.Automation.ValidateRangeAttribute",
    ),
    (
        "ValidateScript",
        "System.Management.Automation.ValidateScriptAttribute",
    ),
    (
        "ValidateSet",
        "System.Management.Automation.ValidateSetAttribute",
    ),
    (
        "ValidateTrustedData",
        "System.Management.Automation.ValidateTrustedDataAttribute",
    ),
    (
        "ValidateUserDrive",
        "System.Management.Automation.ValidateUserDriveAttribute",
    ),
    ("version", "System.Version"),
    ("void", "System.Void"),
    (
        "WildcardPattern",
        "System.Management.Automation.WildcardPattern",
    ),
    (
        "X500DistinguishedName",
        "System.Security.Cryptography.X509Certificates.X500DistinguishedName",
    ),
    (
        "X509Certificate",
        "System.Security.Cryptography.X509Certificates.X509Certificate",
    ),
    ("xml", "System.Xml.XmlDocument"),
];

thread_local! {
    /// Those that scripts have added.
    static ADDED: RefCell<Vec<(String, Type)>> = const { RefCell::new(Vec::new()) };
}

pub fn add(name: &Str, ty: Type) {
    remove(name);
    ADDED.with_borrow_mut(|added| added.push((name.to_string(), ty)));
}

/// Removes one that a script has added, and tells whether there was one.
pub fn remove(name: &Str) -> bool {
    let name = name.to_str();
    ADDED.with_borrow_mut(|added| {
        let position = added
            .iter()
            .position(|(own, _)| own.eq_ignore_ascii_case(&name));
        position.map(|position| added.remove(position)).is_some()
    })
}

pub(super) fn added(name: &str) -> Option<Type> {
    ADDED.with_borrow(|added| {
        Some(
            added
                .iter()
                .find(|(own, _)| own.eq_ignore_ascii_case(name))?
                .1,
        )
    })
}

/// Every accelerator whose type psjit has.
pub fn all() -> Vec<(String, Type)> {
    let known = |&(name, _): &(&str, &str)| Some((name.into(), Type::find(name, None)?));
    let built_in = ACCELERATORS.iter().filter_map(known);
    built_in.chain(ADDED.with_borrow(Vec::clone)).collect()
}
