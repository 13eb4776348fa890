//! `PSCredential` and `NetworkCredential`: a user's name with a password.

use psjit_core::error::{Result, exceptions};
use psjit_core::types::{Members, TypeDef};
use psjit_core::value::{Object, Str, Value};

use super::secure_string::SecureString;
use crate::value_type::for_types;

pub static PS_CREDENTIAL: TypeDef = TypeDef::class("System.Management.Automation.PSCredential")
    .fields(&["UserName: String", "Password: SecureString"])
    .members(members);
pub static NETWORK_CREDENTIAL: TypeDef = TypeDef::class("System.Net.NetworkCredential")
    .fields(&[
        "UserName: String settable",
        "Password: String settable hidden",
        "Domain: String settable",
    ])
    .members(network_members);

const USER_NAME: usize = 0;
const PASSWORD: usize = 1;

/// The text of a string or of a secure one.
fn plain_text(value: &Value) -> Result<Str> {
    value.as_native().map_or_else(
        || Ok(value.as_str().cloned().unwrap_or_default()),
        SecureString::reveal,
    )
}

fn network_credential(user: &Value, password: &Value, domain: &Value) -> Result<Object> {
    let fields = [
        plain_text(user)?,
        plain_text(password)?,
        plain_text(domain)?,
    ];
    Ok(Object::new(
        NETWORK_CREDENTIAL.ty().shape(),
        fields.map(Value::from),
    ))
}

fn members(m: &mut Members) {
    let credential =
        |user: Value, password: Value| Object::new(PS_CREDENTIAL.ty().shape(), [user, password]);
    m.constructor(
        "new(String, SecureString)",
        move |user: &Str, password: Value| match password.is_null() {
            _ if user.is_empty() => Err(exceptions::PS_ARGUMENT.error("The user's name is empty.")),
            true => Err(exceptions::PS_ARGUMENT_NULL.error("The password is null.")),
            false => Ok(credential(user.into(), password)),
        },
    );
    m.constant("Empty: Self", credential(Value::NULL, Value::NULL));
    m.method(
        "GetNetworkCredential(): NetworkCredential",
        |this: &Object| {
            let name = plain_text(&this.get(USER_NAME))?.to_string();
            let (domain, user) = name.split_once('\\').unwrap_or(("", &name));
            network_credential(&user.into(), &this.get(PASSWORD), &domain.into())
        },
    );
}

fn network_members(m: &mut Members) {
    m.constructor(
        for_types(
            "new(); new(String, #); new(String, #, String)",
            "String SecureString",
        ),
        network_credential,
    );
    m.property("SecurePassword: SecureString hidden", |this: &Object| {
        plain_text(&this.get(PASSWORD)).map(|text| SecureString::create(text.text()))
    });
}
