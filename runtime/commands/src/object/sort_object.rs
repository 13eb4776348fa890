//! `Sort-Object`

use psjit_core::command::{Cmdlet, Context, Run, Stage};
use psjit_core::convert;
use psjit_core::error::Result;
use psjit_core::value::Value;

use super::order::{self, Column, Rows};
use crate::property::{Calculated, Expression};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Sort-Object Microsoft.PowerShell.Commands.SortObjectCommand default=Default
        -Stable SwitchParameter in Default
        -Descending SwitchParameter
        -Unique SwitchParameter
        -Top Int32 mandatory in Top range=1..
        -Bottom Int32 mandatory in Bottom range=1..
        -InputObject PSObject pipeline
        -Property Object[] position=0
        -Culture String
        -CaseSensitive SwitchParameter",
    summary: "Sorts objects by their values or by their properties.",
    examples: &[
        ("3, 1, 2 | Sort-Object -Descending", "3\n2\n1"),
        ("'ccc', 'a', 'bb' | Sort-Object Length -Top 2", "a\nbb"),
    ],
    run: Run::Stage(|_| Ok(Box::new(Sort::default()))),
};

#[derive(Default)]
struct Sort {
    items: Vec<Value>,
}

impl Stage for Sort {
    fn process(&mut self, cx: &Context) -> Result<()> {
        self.items.extend(cx.input().filter(|item| !item.is_null()));
        Ok(())
    }

    fn end(&mut self, cx: &Context) -> Result<()> {
        let rows = Rows {
            columns: self.columns(cx)?,
            case: order::case_rule(cx)?,
        };
        let (top, bottom) = (cx.int("Top"), cx.int("Bottom"));
        let mut sorted = if cx.switch("Stable") || top.or(bottom).is_some() {
            rows.sorted_stably()?
        } else {
            rows.sorted()?
        };
        if cx.switch("Unique") {
            sorted = without_repeats(&sorted, &rows)?;
        }
        drop(rows);
        let skipped = bottom.map_or(0, |count| sorted.len().saturating_sub(count as usize));
        sorted.truncate(top.map_or(usize::MAX, |count| count as usize));
        sorted[skipped..]
            .iter()
            .try_for_each(|&row| cx.write(std::mem::take(&mut self.items[row])))
    }
}

impl Sort {
    /// Every key of every item, each computed once and in input order.
    fn columns(&self, cx: &Context) -> Result<Vec<Column>> {
        let is_descending = cx.switch("Descending");
        let mut keys = Vec::new();
        for argument in cx.list("Property") {
            let property = Calculated::parse(&argument, &["Ascending", "Descending"])?;
            let flag = |key| property.get(key).map(convert::to_bool);
            let is_descending =
                (flag("Descending").or(flag("Ascending").map(|up| !up))).unwrap_or(is_descending);
            for expression in property.expression.expand(&self.items) {
                keys.push((expression, is_descending));
            }
        }
        if let Some(first) = self.items.first().filter(|_| keys.is_empty()) {
            let defaults = Expression::default_keys(first).into_iter();
            keys.extend(defaults.map(|expression| (expression, is_descending)));
        }
        if keys.is_empty() {
            let selves = self.items.iter().cloned().map(Some).collect();
            return Ok(vec![Column::new(selves, is_descending)]);
        }
        let empty_column = |_| Vec::with_capacity(self.items.len());
        let mut columns: Vec<_> = keys.iter().map(empty_column).collect();
        for item in &self.items {
            for ((expression, _), column) in keys.iter().zip(&mut columns) {
                column.push(expression.key(item, cx)?);
            }
        }
        let columns = columns.into_iter().zip(keys);
        Ok(columns
            .map(|(column, (_, is_descending))| Column::new(column, is_descending))
            .collect())
    }
}

fn without_repeats(sorted: &[usize], rows: &Rows) -> Result<Vec<usize>> {
    let mut kept: Vec<usize> = Vec::new();
    for &row in sorted {
        match kept.last() {
            Some(&last) if rows.compare(row, last)?.is_eq() => {}
            _ => kept.push(row),
        }
    }
    Ok(kept)
}
