//! `ConvertTo-SecureString`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::{Category, Result, exceptions};
use psjit_core::text::TextBuf;
use psjit_dotnet::security::secure_string::SecureString;

// `-Force` has meant nothing since PowerShell 7.
pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "ConvertTo-SecureString Microsoft.PowerShell.Commands.ConvertToSecureStringCommand default=Secure
        -String String position=0 mandatory pipeline
        -AsPlainText SwitchParameter in PlainText
        -Force SwitchParameter in PlainText
        -SecureKey SecureString unsupported position=1 in Secure
        -Key Byte[] unsupported in Open",
    summary: "Makes a secure string of plain text, or of what ConvertFrom-SecureString gave.",
    examples: &[("(ConvertTo-SecureString 61006200).Length", "2")],
    run: Run::Each(process),
};

fn process(cx: &Context) -> Result<()> {
    let given = cx.string("String").unwrap_or_default();
    if cx.switch("AsPlainText") {
        return cx.write(SecureString::create(given.text()));
    }
    match given.as_ascii().and_then(decode) {
        Some(text) => cx.write(SecureString::create(text.as_text())),
        None => {
            let error = exceptions::PS_ARGUMENT
                .error("The text is not a stored secure string. Is -AsPlainText missing?");
            cx.error(
                error
                    .id("ImportSecureString_InvalidArgument")
                    .category(Category::InvalidArgument),
            )
        }
    }
}

fn decode(digits: &str) -> Option<TextBuf> {
    let unit = |start| u16::from_str_radix(digits.get(start..start + 4)?, 16).ok();
    (0..digits.len())
        .step_by(4)
        .map(|start| unit(start).map(u16::swap_bytes))
        .collect()
}
