//! `Group-Object`

use hashbrown::HashMap;
use psjit_core::command::{Cmdlet, Context, Run, Stage};
use psjit_core::error::{Category, Result, Unwind, exceptions};
use psjit_core::text::{Case, TextBuf};
use psjit_core::types::{self, Type, TypeDef};
use psjit_core::value::{Array, Keys, Object, Str, Table, Value};
use psjit_core::{convert, enumerate};

use super::key_classes::{self, KeyClasses};
use super::order::{self, Column, Key, Rows};
use crate::property::{Calculated, Expression};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Group-Object Microsoft.PowerShell.Commands.GroupObjectCommand
        -NoElement SwitchParameter
        -AsHashTable|AHT SwitchParameter in HashTable
        -AsString SwitchParameter in HashTable
        -InputObject PSObject pipeline
        -Property Object[] position=0
        -Culture String
        -CaseSensitive SwitchParameter",
    summary: "Gathers the objects that have equal values or properties.",
    examples: &[
        (
            "'b', 'a', 'b' | Group-Object | % { $_.Name + $_.Count }",
            "a1\nb2",
        ),
        ("(1..5 | Group-Object { $_ % 2 } -AsHashTable)[0]", "2\n4"),
    ],
    run: Run::Stage(|cx| Ok(Box::new(Grouping::new(cx)?))),
};

pub static GROUP_INFO: TypeDef =
    TypeDef::class("Microsoft.PowerShell.Commands.GroupInfo").fields(&[
        "Values: ArrayList",
        "Count: Int32",
        "Group: Collection[PSObject]",
        "Name: String",
    ]);
pub static GROUP_INFO_NO_ELEMENT: TypeDef =
    TypeDef::class("Microsoft.PowerShell.Commands.GroupInfoNoElement").extends(&GROUP_INFO);

struct Grouping {
    /// With none, an object is its own key.
    expressions: Vec<Expression>,
    case: Case,
    keeps_members: bool,
    classes: KeyClasses,
    /// One for each class.
    groups: Vec<Members>,
    /// The type of the keys in each column, while they have just one.
    key_types: Vec<Option<Type>>,
    has_mixed_types: bool,
    row: Vec<Key>,
}

#[derive(Default)]
struct Members {
    count: usize,
    items: Vec<Value>,
}

impl Stage for Grouping {
    fn process(&mut self, cx: &Context) -> Result<()> {
        let Some(item) = cx.input().filter(|item| !item.is_null()) else {
            return Ok(());
        };
        if self.groups.is_empty() {
            self.start(&item, cx)?;
        }
        self.row.clear();
        for expression in &self.expressions {
            self.row.push(expression.key(&item, cx)?);
        }
        if self.expressions.is_empty() {
            self.row.push(Some(item.clone()));
        }
        for (key, column) in self.row.iter().zip(&mut self.key_types) {
            if let Some(ty) = key.as_ref().and_then(Value::ty) {
                self.has_mixed_types |= *column.get_or_insert(ty) != ty;
            }
        }
        let class = self.classes.classify(&self.row)?;
        self.groups
            .resize_with(self.classes.len(), Members::default);
        let group = &mut self.groups[class];
        group.count += 1;
        group
            .items
            .extend(self.keeps_members.then(|| item.wrapped()));
        Ok(())
    }

    fn end(&mut self, cx: &Context) -> Result<()> {
        if self.groups.is_empty() {
            return Ok(());
        }
        let classes = self.classes_in_order()?;
        let collection = types::COLLECTION.of(&[types::PS_OBJECT.ty()]);
        if cx.switch("AsHashTable") {
            return self.write_table(&classes, collection, cx);
        }
        let info = if self.keeps_members {
            &GROUP_INFO
        } else {
            &GROUP_INFO_NO_ELEMENT
        };
        let (shape, list) = (info.ty().shape(), types::ARRAY_LIST.ty());
        for class in classes {
            let (keys, group) = (
                self.classes.first(class),
                std::mem::take(&mut self.groups[class]),
            );
            let values = keys
                .iter()
                .map(|key| key.clone().unwrap_or_default().or_null());
            let fields = [
                Array::of(list, values).into(),
                group.count.into(),
                Array::of(collection, group.items).into(),
                name(keys)?.into(),
            ];
            cx.write(Object::new(shape, fields))?;
        }
        Ok(())
    }
}

impl Grouping {
    fn new(cx: &Context) -> Result<Grouping> {
        let parse = |argument| Ok(Calculated::parse(argument, &[])?.expression);
        let case = order::case_rule(cx)?;
        Ok(Grouping {
            expressions: cx
                .list("Property")
                .iter()
                .map(parse)
                .collect::<Result<_>>()?,
            case,
            keeps_members: !cx.switch("NoElement"),
            classes: KeyClasses::new(0, case),
            groups: Vec::new(),
            key_types: Vec::new(),
            has_mixed_types: false,
            row: Vec::new(),
        })
    }

    /// The first object decides which properties the wildcards stand for.
    fn start(&mut self, first: &Value, cx: &Context) -> Result<()> {
        if cx.switch("AsString") && !cx.switch("AsHashTable") {
            return Err(misuse("-AsString needs -AsHashTable."));
        }
        if cx.switch("AsHashTable") && !cx.switch("AsString") && self.expressions.len() > 1 {
            return Err(misuse(
                "With several properties, -AsHashTable needs -AsString.",
            ));
        }
        for expression in std::mem::take(&mut self.expressions) {
            self.expressions
                .extend(expression.expand(std::slice::from_ref(first)));
        }
        if self.expressions.is_empty() {
            self.expressions = Expression::default_keys(first);
        }
        let width = self.expressions.len().max(1);
        self.classes = KeyClasses::new(width, self.case);
        self.key_types = vec![None; width];
        Ok(())
    }

    /// Groups are sorted by key, unless the keys differ in type.
    fn classes_in_order(&mut self) -> Result<Vec<usize>> {
        let all = 0..self.classes.len();
        let classes = if self.has_mixed_types {
            all.collect()
        } else {
            let column = |at: usize| {
                let keys = all
                    .clone()
                    .map(|class| self.classes.first(class)[at].clone());
                Column::new(keys.collect(), false)
            };
            let columns = (0..self.key_types.len()).map(column).collect();
            Rows {
                columns,
                case: self.case,
            }
            .sorted_stably()?
        };
        self.merge_alike(classes)
    }

    /// Keys that have no order of their own share a group when .NET prints them alike, as it does
    /// all arrays. So do null and missing keys.
    fn merge_alike(&mut self, classes: Vec<usize>) -> Result<Vec<usize>> {
        let is_ordered = |key: &Key| {
            key.as_ref()
                .is_some_and(|key| !key.is_null() && key_classes::is_comparable(key))
        };
        let mut hosts: HashMap<Vec<Option<Str>>, usize> = HashMap::new();
        let mut kept = Vec::with_capacity(classes.len());
        for class in classes {
            let keys = self.classes.first(class);
            let host = if keys.iter().all(is_ordered) {
                class
            } else {
                let present = keys
                    .iter()
                    .map(|key| key.as_ref().filter(|key| !key.is_null()));
                let texts = present.map(|key| key.map(convert::dotnet_string).transpose());
                *hosts.entry(texts.collect::<Result<_>>()?).or_insert(class)
            };
            if host == class {
                kept.push(class);
            } else {
                let guest = std::mem::take(&mut self.groups[class]);
                self.groups[host].count += guest.count;
                self.groups[host].items.extend(guest.items);
            }
        }
        Ok(kept)
    }

    fn write_table(&mut self, classes: &[usize], collection: Type, cx: &Context) -> Result<()> {
        let rule = match self.case {
            Case::Sensitive => Keys::Exact,
            Case::Insensitive => Keys::IgnoreCase,
        };
        let table = Table::with_capacity(types::HASHTABLE.ty(), rule, classes.len());
        let has_text_keys = cx.switch("AsString");
        for &class in classes {
            let key = match self.classes.first(class) {
                keys if has_text_keys => name(keys)?.into(),
                [key] => key.clone().unwrap_or_default().unwrapped(),
                _ => {
                    return Err(misuse(
                        "With several properties, -AsHashTable needs -AsString.",
                    ));
                }
            };
            let members = Array::of(collection, std::mem::take(&mut self.groups[class].items));
            if key.is_null() || !table.add(&key, members.into())? {
                return cx.error(misuse("A group's key is null, or repeats another's."));
            }
        }
        cx.write(table)
    }
}

fn name(keys: &[Key]) -> Result<Str> {
    if let [Some(key)] = keys
        && let Some(text) = key.as_str()
    {
        return Ok(text.clone());
    }
    let mut name = TextBuf::new();
    for (index, key) in keys
        .iter()
        .flatten()
        .filter(|key| !key.is_null())
        .enumerate()
    {
        name.push_str(if index > 0 { ", " } else { "" });
        if enumerate::is_enumerable(key) {
            name.push_str("{");
            for (index, item) in enumerate::to_vec(key)?.iter().enumerate() {
                name.push_str(if index > 0 { ", " } else { "" });
                name.push_text(convert::dotnet_string(item)?.text());
            }
            name.push_str("}");
        } else if key.as_object().is_some() {
            convert::write_string(key, &mut name)?;
        } else {
            name.push_text(convert::dotnet_string(key)?.text());
        }
    }
    Ok(name.into())
}

fn misuse(message: &str) -> Unwind {
    let error = exceptions::ARGUMENT.error(message);
    error
        .id("ArgumentException")
        .category(Category::InvalidArgument)
}
