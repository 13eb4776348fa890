//! `ConvertFrom-SecureString`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::{Result, exceptions};
use psjit_core::value::Value;
use psjit_dotnet::security::secure_string::SecureString;

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "ConvertFrom-SecureString Microsoft.PowerShell.Commands.ConvertFromSecureStringCommand default=Secure
        -SecureString SecureString position=0 mandatory pipeline
        -AsPlainText SwitchParameter in AsPlainText
        -SecureKey SecureString unsupported position=1 in Secure
        -Key Byte[] unsupported in Open",
    summary: "Gives a secure string's text, as it is or in hexadecimal. Nothing is encrypted.",
    examples: &[("ConvertTo-SecureString a -AsPlainText | ConvertFrom-SecureString", "6100")],
    run: Run::Each(process),
};

fn process(cx: &Context) -> Result<()> {
    let input = cx.input();
    let secure = input.as_ref().and_then(Value::as_native::<SecureString>);
    let text = secure
        .map(SecureString::reveal)
        .transpose()?
        .unwrap_or_default();
    if text.is_empty() {
        return Err(exceptions::PS_ARGUMENT
            .error("The secure string is empty.")
            .id("Argument"));
    }
    if cx.switch("AsPlainText") {
        return cx.write(text);
    }
    let units = text
        .text()
        .units()
        .map(|unit| format!("{:04x}", unit.swap_bytes()));
    cx.write(units.collect::<String>())
}
