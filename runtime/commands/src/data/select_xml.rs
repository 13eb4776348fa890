//! `Select-Xml`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::{Category, Result, exceptions};
use psjit_core::types::TypeDef;
use psjit_core::value::{Object, Value};
use psjit_core::{convert, enumerate, members};
use psjit_dotnet::xml::{NAMESPACE_MANAGER, XML_DOCUMENT};

use crate::files::selection::existing_paths;

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Select-Xml Microsoft.PowerShell.Commands.SelectXmlCommand default=Xml
        -Path String[] position=1 mandatory by-name in Path
        -LiteralPath|PSPath|LP String[] mandatory by-name in LiteralPath
        -Xml|Node System.Xml.XmlNode[] position=1 mandatory pipeline by-name in Xml
        -Content String[] mandatory pipeline in Content
        -XPath String position=0 mandatory
        -Namespace Hashtable",
    summary: "Finds the nodes of XML that an XPath expression selects.",
    examples: &[(
        "(Select-Xml //b -Content '<a><b>1</b><b>2</b></a>').Node.InnerText",
        "1\n2",
    )],
    run: Run::Each(process),
};

pub static SELECT_XML_INFO: TypeDef = TypeDef::class("Microsoft.PowerShell.Commands.SelectXmlInfo")
    .fields(&["Node: XmlNode", "Path: String", "Pattern: String"])
    .members(|m| m.method("ToString(): String", describe));

/// The path of XML that came from no file.
const NO_FILE: &str = "InputStream";

fn process(cx: &Context) -> Result<()> {
    for node in cx.list("Xml") {
        search(cx, &node, NO_FILE)?;
    }
    for content in cx.list("Content") {
        match convert::to(&content, XML_DOCUMENT.ty()) {
            Ok(document) => search(cx, &document, NO_FILE)?,
            Err(error) => cx.error(error)?,
        }
    }
    for path in existing_paths(cx)? {
        let path = &*path.to_string_lossy();
        let document = members::construct(XML_DOCUMENT.ty(), &[])?;
        members::set(&document, &"PreserveWhitespace".into(), true.into())?;
        match members::call(&document, "Load", &[path.into()]) {
            Ok(_) => search(cx, &document, path)?,
            Err(cause) => {
                let error = exceptions::ARGUMENT
                    .error(format!("Cannot read '{path}': {}", cause.message()));
                cx.error(
                    error
                        .id("ProcessingFile")
                        .category(Category::InvalidArgument)
                        .target(path),
                )?;
            }
        }
    }
    Ok(())
}

fn search(cx: &Context, node: &Value, path: &str) -> Result<()> {
    let pattern = cx.get("XPath").unwrap_or_default();
    let namespaces = members::construct(NAMESPACE_MANAGER.ty(), &[Value::NULL])?;
    if let Some(table) = cx.get("Namespace") {
        enumerate::for_each(&members::get(&table, &"Keys".into())?, |prefix| {
            let namespace = members::get_index(&table, &prefix)?;
            members::call(&namespaces, "AddNamespace", &[prefix, namespace]).map(drop)
        })?;
    }
    let found = members::call(node, "SelectNodes", &[pattern.clone(), namespaces])?;
    enumerate::for_each(&found, |node| {
        cx.write(Object::new(
            SELECT_XML_INFO.ty().shape(),
            [node, path.into(), pattern.clone()],
        ))
    })
}

fn describe(info: &Object) -> Result<String> {
    let node = members::get(&info.get(0), &"psbase".into())?;
    let mut text = members::get(&node, &"Value".into())?;
    if text.is_null() {
        text = members::get(&node, &"InnerXml".into())?;
    }
    let (text, path) = (
        convert::to_string(&text)?.to_string(),
        convert::to_string(&info.get(1))?.to_string(),
    );
    Ok(if path == NO_FILE {
        text.trim().into()
    } else {
        format!("{}:{path}", text.trim())
    })
}
