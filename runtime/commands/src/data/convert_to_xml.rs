//! `ConvertTo-Xml`

use psjit_core::command::{Cmdlet, Context, Run, Stage};
use psjit_core::convert::{self, collections};
use psjit_core::error::Result;
use psjit_core::value::{Str, Tag, Value};
use psjit_core::{enumerate, members};
use psjit_dotnet::xml::{self, Kind, Layout, Node};

use crate::property::Expression;

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "ConvertTo-Xml Microsoft.PowerShell.Commands.ConvertToXmlCommand
        -Depth Int32 range=1..
        -InputObject PSObject position=0 mandatory pipeline allow-null allow-empty
        -NoTypeInformation SwitchParameter
        -As String (Stream|String|Document)",
    summary: "Describes objects and their properties in XML.",
    examples: &[(
        "([pscustomobject]@{ A = 1 } | ConvertTo-Xml).Objects.Object.InnerXml",
        "<Property Name=\"A\" Type=\"System.Int32\">1</Property>",
    )],
    run: Run::Stage(|cx| Ok(Box::new(Convert::new(cx)))),
};

/// Collections use up no depth, so this bounds one that holds itself.
const MOST_NESTING: usize = 50;

struct Convert {
    root: Node,
    names_types: bool,
}

impl Convert {
    fn new(cx: &Context) -> Convert {
        let document = Node::new_document();
        let declaration = r#"version="1.0" encoding="utf-8""#;
        document.push(&document.create_leaf(Kind::Declaration, declaration.into()));
        Convert {
            root: append(&document, Kind::Element, "Objects", Str::empty()),
            names_types: !cx.switch("NoTypeInformation"),
        }
    }

    fn describe(&self, element: &Node, value: &Value, depth: i32) -> Result<()> {
        let Some(ty) = value.ty() else {
            return Ok(());
        };
        if self.names_types {
            append(element, Kind::Attribute, "Type", ty.full_name().into());
        }
        let property = |name: Option<Str>, value: &Value, depth| {
            let child = append(element, Kind::Element, "Property", Str::empty());
            if let Some(name) = name {
                append(&child, Kind::Attribute, "Name", name);
            }
            self.describe(&child, value, depth)
        };
        let has_room = element.ancestry().count() < MOST_NESTING;
        if has_room && collections::is_dictionary(value) {
            for (key, item) in collections::entries(value)?.unwrap_or_default() {
                property(Some("Key".into()), &key, depth)?;
                property(Some("Value".into()), &item, depth)?;
            }
            return Ok(());
        }
        if has_room && enumerate::is_enumerable(value) {
            return enumerate::for_each(value, |item| property(None, &item, depth));
        }
        let is_scalar = !matches!(value.tag(), Tag::Object | Tag::Native)
            || matches!(ty.name(), "Guid" | "Uri" | "Version");
        if is_scalar || depth <= 0 || !has_room {
            element.set_inner_text(convert::to_string(value)?);
            return Ok(());
        }
        members::property_names(value)
            .into_iter()
            .try_for_each(|name| {
                let item = Expression::named(name.clone()).get_or_null(value)?;
                property(Some(name), &item, depth - 1)
            })
    }
}

fn append(parent: &Node, kind: Kind, name: &str, value: Str) -> Node {
    let node = parent.create(kind, name.into(), value);
    parent.push(&node);
    node
}

impl Stage for Convert {
    fn process(&mut self, cx: &Context) -> Result<()> {
        let Some(item) = cx.input() else {
            return Ok(());
        };
        let element = append(&self.root, Kind::Element, "Object", Str::empty());
        self.describe(&element, &item, cx.int("Depth").unwrap_or(1))
    }

    fn end(&mut self, cx: &Context) -> Result<()> {
        let document = self.root.document();
        let write = |nodes: &[Node]| cx.write(xml::write(nodes, Layout::Indented));
        match cx.choice("As") {
            Some("String") => write(&document.children()),
            Some("Stream") => {
                write(document.child(0).as_slice())?;
                cx.write("<Objects>")?;
                self.root.children().chunks(1).try_for_each(write)?;
                cx.write("</Objects>")
            }
            _ => cx.write(document),
        }
    }
}
