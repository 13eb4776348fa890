//! Reads CLIXML. Scalars and collections come back alive, and other objects as bags of notes.

use hashbrown::HashMap;
use psjit_core::error::{Result, Unwind};
use psjit_core::types::{Type, TypeDef};
use psjit_core::value::{NativeObject, Object, Str, Table, Value};
use psjit_core::{convert, members};
use psjit_dotnet::xml::{Kind, Node, XML_EXCEPTION, parse_into};

use super::scalar::{self, known, unescape};

const MOST_NESTING: usize = 200;

/// What stands for an object whose type was not rebuilt. It prints as the original did.
static PROPERTY_BAG: TypeDef = TypeDef::class("System.Management.Automation.PSObject")
    .members(|m| m.method("ToString(): String", |this: &Printed| this.0.clone()));

struct Printed(Str);

impl NativeObject for Printed {}

pub fn read(markup: &str) -> Result<Vec<Value>> {
    let document = Node::new_document();
    document.tree.preserves_whitespace.set(true);
    parse_into(&document, markup)?;
    let root = child(&document, "Objs").ok_or_else(|| malformed("its root is not <Objs>"))?;
    Reader::default().values(&root)
}

#[derive(Default)]
struct Reader {
    objects: HashMap<Str, Value>,
    type_names: HashMap<Str, Vec<Str>>,
    nesting: usize,
}

impl Reader {
    fn values(&mut self, parent: &Node) -> Result<Vec<Value>> {
        elements(parent).map(|node| self.value(&node)).collect()
    }

    fn value(&mut self, node: &Node) -> Result<Value> {
        match &*node.local_name().to_str() {
            "Nil" => Ok(Value::NULL),
            "Ref" => (self.objects.get(&attribute(node, "RefId")).cloned())
                .ok_or_else(|| malformed("a <Ref> names no earlier object")),
            "Obj" if self.nesting >= MOST_NESTING => Err(malformed("it is nested too deeply")),
            "Obj" => {
                self.nesting += 1;
                let object = self.object(node);
                self.nesting -= 1;
                object
            }
            other => scalar::read(other, || node.inner_text())?
                .ok_or_else(|| malformed(&format!("<{other}> is not a value"))),
        }
    }

    fn object(&mut self, node: &Node) -> Result<Value> {
        let names = self.names(node)?;
        let type_name = names.first().cloned().unwrap_or_default();
        let content = elements(node).find(|part| {
            !["TN", "TNRef", "ToString", "Props", "MS"].contains(&&*part.local_name().to_str())
        });
        let mut object = match &content {
            Some(content) => self.start(content, &type_name.to_str())?,
            None => property_bag(node, &names),
        };
        // Registered before it is filled, since what it holds may refer back to it.
        let id = attribute(node, "RefId");
        self.objects.insert(id.clone(), object.clone());
        for part in elements(node) {
            self.fill(&mut object, &part)?;
        }
        if type_name.as_ascii() == Some("System.Management.Automation.PSCredential") {
            let part = |name: &str| members::get(&object, &name.into());
            let parts = [part("UserName")?, part("Password")?];
            object = members::construct(known(&type_name.to_str()), &parts)?;
        }
        self.objects.insert(id, object.clone());
        Ok(object)
    }

    fn names(&mut self, object: &Node) -> Result<Vec<Str>> {
        if let Some(reference) = child(object, "TNRef") {
            let names = self.type_names.get(&attribute(&reference, "RefId"));
            return (names.cloned()).ok_or_else(|| malformed("a <TNRef> names no earlier types"));
        }
        let Some(list) = child(object, "TN") else {
            return Ok(Vec::new());
        };
        let names: Vec<Str> = elements(&list)
            .map(|name| unescape(&name.inner_text()))
            .collect();
        self.type_names
            .insert(attribute(&list, "RefId"), names.clone());
        Ok(names)
    }

    /// An empty collection, or the whole of a scalar or an enum value.
    fn start(&mut self, content: &Node, type_name: &str) -> Result<Value> {
        let empty = |name| members::construct(known(name), &[]);
        match &*content.local_name().to_str() {
            "DCT" if type_name.ends_with(".OrderedDictionary") => Ok(Table::ordered().into()),
            "DCT" => Ok(Table::hashtable().into()),
            "LST" | "IE" => empty("System.Collections.ArrayList"),
            "QUE" => empty("System.Collections.Queue"),
            "STK" => empty("System.Collections.Stack"),
            _ => match Type::named(type_name).filter(|ty| ty.enum_info().is_some()) {
                Some(enumeration) => convert::to(&self.value(content)?, enumeration),
                None => self.value(content),
            },
        }
    }

    fn fill(&mut self, object: &mut Value, part: &Node) -> Result<()> {
        let add_all = |method, items: Vec<Value>| {
            let add = |item| members::call(object, method, &[item]).map(drop);
            items.into_iter().try_for_each(add)
        };
        match &*part.local_name().to_str() {
            "LST" | "IE" => add_all("Add", self.values(part)?),
            "QUE" => add_all("Enqueue", self.values(part)?),
            "STK" => add_all("Push", self.values(part)?.into_iter().rev().collect()),
            "DCT" => elements(part).try_for_each(|entry| {
                match (object.as_table(), &self.values(&entry)?[..]) {
                    (Some(table), [key, value]) if !key.is_null() => {
                        table.store(key, value.clone())
                    }
                    _ => Err(malformed("an <En> needs a key and a value")),
                }
            }),
            "Props" | "MS" => {
                // A nested <MS> is a member set, which holds no data of the object's.
                let is_note = |note: &Node| note.local_name().as_ascii() != Some("MS");
                for note in elements(part).filter(is_note) {
                    members::add_note(object, unescape(&attribute(&note, "N")), self.value(&note)?);
                }
                Ok(())
            }
            _ => Ok(()),
        }
    }
}

fn property_bag(node: &Node, names: &[Str]) -> Value {
    let mut bag = match child(node, "ToString") {
        Some(text) => Value::native(PROPERTY_BAG.ty(), Printed(unescape(&text.inner_text()))),
        None => Object::custom(Vec::<(Str, Value)>::new()).into(),
    };
    if !names.is_empty() {
        let marked = names.iter().map(|name| {
            format!(
                "Deserialized.{}",
                name.to_str().trim_start_matches("Deserialized.")
            )
            .into()
        });
        members::set_type_names(&mut bag, marked.collect());
    }
    bag
}

fn elements(parent: &Node) -> impl Iterator<Item = Node> + use<> {
    let children = parent.children().into_iter();
    children.filter(|node| node.kind() == Kind::Element)
}

fn child(parent: &Node, name: &str) -> Option<Node> {
    elements(parent).find(|node| node.local_name().as_ascii() == Some(name))
}

fn attribute(node: &Node, name: &str) -> Str {
    let attribute = node.attribute(&name.into());
    attribute.map(|found| found.value()).unwrap_or_default()
}

fn malformed(problem: &str) -> Unwind {
    XML_EXCEPTION.error(format!("The text is not CLIXML: {problem}."))
}
