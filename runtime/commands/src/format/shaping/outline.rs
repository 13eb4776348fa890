//! The nested outline of an object that `Format-Custom` shows.

use psjit_core::error::Result;
use psjit_core::value::{Str, Value};

use super::column::Column;
use super::summary;
use crate::format::layout::cells::{self, ELLIPSIS};

const INDENT: usize = 2;
/// Objects can refer to themselves, and `-Depth` can be anything.
const DEEPEST: usize = 100;

struct Outline {
    text: String,
    limit: usize,
}

/// The outline of these properties of an object, down to some depth.
pub fn of(item: &Value, columns: &[Column], depth: usize) -> Result<Str> {
    let mut outline = Outline {
        text: String::new(),
        limit: summary::enumeration_limit(),
    };
    outline.object(item, columns, 0, depth.min(DEEPEST))?;
    Ok(outline.text.into())
}

impl Outline {
    fn line(&mut self, indent: usize, line: &str) {
        cells::pad(&mut self.text, indent);
        self.text.push_str(line);
        self.text.push('\n');
    }

    fn object(
        &mut self,
        item: &Value,
        columns: &[Column],
        indent: usize,
        depth: usize,
    ) -> Result<()> {
        let name = crate::property::type_name(item);
        let name = name.to_str();
        self.line(
            indent,
            &format!("class {}", name.rsplit('.').next().unwrap_or_default()),
        );
        self.line(indent, "{");
        for column in columns {
            let (label, value) = (column.label(), column.value(item).unwrap_or_default());
            let depth = column.depth.map_or(depth, |own| own.min(DEEPEST));
            if is_leaf(&value, depth) {
                self.line(
                    indent + INDENT,
                    &format!("{label} = {}", summary::of(&value)?),
                );
            } else {
                self.line(indent + INDENT, &format!("{label} = "));
                self.nested(&value, indent + 2 * INDENT, depth - 1)?;
            }
        }
        self.line(indent, "}");
        Ok(())
    }

    fn nested(&mut self, value: &Value, indent: usize, depth: usize) -> Result<()> {
        let Some(mut items) = summary::items(value)? else {
            return self.object(value, &super::default_columns(value), indent, depth);
        };
        self.line(indent, "[");
        let mut count = 0;
        while let Some(item) = items.next()? {
            if count == self.limit {
                self.line(indent + INDENT, &ELLIPSIS.to_string());
                break;
            }
            count += 1;
            if is_leaf(&item, depth + 1) {
                self.line(indent + INDENT, &summary::of(&item)?.to_str());
            } else {
                self.nested(&item, indent + INDENT, depth - 1)?;
            }
        }
        self.line(indent, "]");
        self.line(indent, "");
        Ok(())
    }
}

fn is_leaf(value: &Value, depth: usize) -> bool {
    depth <= 1 || value.is_null() || summary::is_scalar(value)
}
