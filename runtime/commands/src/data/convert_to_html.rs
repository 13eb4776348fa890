//! `ConvertTo-Html`

use psjit_core::command::{Cmdlet, Context, Run, Stage};
use psjit_core::convert::{self, collections};
use psjit_core::error::Result;
use psjit_core::value::{Str, Value};
use psjit_dotnet::net::html::encode;

use crate::property::{Calculated, Expression};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "ConvertTo-Html Microsoft.PowerShell.Commands.ConvertToHtmlCommand default=Page
        -InputObject PSObject pipeline
        -Property Object[] position=0
        -Body String[] position=3 in Page
        -Head String[] position=1 in Page
        -Title String position=2 not-empty in Page
        -As String (Table|List)
        -CssUri|cu|uri String not-empty in Page
        -Fragment SwitchParameter in Fragment
        -PostContent String[] not-empty
        -PreContent String[] not-empty
        -Meta Hashtable not-empty in Page
        -Charset String not-empty in Page
        -Transitional SwitchParameter in Page",
    summary: "Writes objects as an HTML table.",
    examples: &[(
        "([pscustomobject]@{ A = '<' } | ConvertTo-Html -Fragment)[2, 3]",
        "<tr><th>A</th></tr>\n<tr><td>&lt;</td></tr>",
    )],
    run: Run::Stage(|_| Ok(Box::new(Table(None)))),
};

/// The columns, once the first object has decided them.
struct Table(Option<Vec<Column>>);

struct Column {
    label: String,
    /// The attributes of its `<col>`.
    layout: String,
    expression: Expression,
}

impl Column {
    fn cell(&self, item: &Value) -> Result<String> {
        let text = convert::to_string(&self.expression.get_or_null(item)?)?;
        Ok(format!("<td>{}</td>", encode(&text.to_str())))
    }
}

fn columns(first: &Value, cx: &Context) -> Result<Vec<Column>> {
    let mut arguments = cx.list("Property");
    if arguments.is_empty() {
        arguments.push("*".into());
    }
    let mut columns = Vec::new();
    for argument in &arguments {
        let property = Calculated::parse(argument, &["Name", "Label", "Alignment", "Width"])?;
        let mut layout = String::new();
        for (key, attribute) in [("Width", "width"), ("Alignment", "align")] {
            if let Some(value) = property.get(key) {
                layout += &format!(" {attribute} = \"{}\"", convert::to_string(value)?);
            }
        }
        let name = property.name().cloned();
        for expression in property.expression.expand(std::slice::from_ref(first)) {
            let label = name.clone().or_else(|| expression.names(first).pop());
            columns.push(Column {
                label: encode(&label.unwrap_or_else(|| expression.text()).to_str()),
                layout: layout.clone(),
                expression,
            });
        }
    }
    Ok(columns)
}

fn write_each(cx: &Context, parameter: &str) -> Result<()> {
    let lines: Vec<Str> = cx.strings(parameter);
    lines.into_iter().try_for_each(|line| cx.write(line))
}

fn write_head(cx: &Context) -> Result<()> {
    let (kind, file) = match cx.switch("Transitional") {
        true => ("Transitional", "transitional"),
        false => ("Strict", "strict"),
    };
    cx.write(format!(
        "<!DOCTYPE html PUBLIC \"-//W3C//DTD XHTML 1.0 {kind}//EN\"  \
         \"http://www.w3.org/TR/xhtml1/DTD/xhtml1-{file}.dtd\">"
    ))?;
    cx.write("<html xmlns=\"http://www.w3.org/1999/xhtml\">")?;
    cx.write("<head>")?;
    if let Some(charset) = cx.string("Charset") {
        cx.write(format!("<meta charset=\"{charset}\">"))?;
    }
    let meta = collections::entries(&cx.get("Meta").unwrap_or_default())?;
    for (name, content) in meta.unwrap_or_default() {
        let (name, content) = (convert::to_string(&name)?, convert::to_string(&content)?);
        let is_header = matches!(
            &*name.to_str().to_lowercase(),
            "content-type" | "default-style" | "x-ua-compatible"
        );
        let attribute = if is_header { "http-equiv" } else { "name" };
        cx.write(format!(
            "<meta {attribute}=\"{name}\" content=\"{content}\">"
        ))?;
    }
    write_each(cx, "Head")?;
    if !cx.has("Head") {
        let title = cx.string("Title").unwrap_or_else(|| "HTML TABLE".into());
        cx.write(format!("<title>{}</title>", encode(&title.to_str())))?;
    }
    if let Some(uri) = cx.string("CssUri") {
        cx.write(format!(
            "<link rel=\"stylesheet\" type=\"text/css\" href=\"{uri}\" />"
        ))?;
    }
    cx.write("</head><body>")?;
    write_each(cx, "Body")
}

fn write_heading(columns: &[Column], cx: &Context) -> Result<()> {
    let (mut layouts, mut labels) = (String::new(), String::new());
    for column in columns {
        layouts += &format!("<col{}/>", column.layout);
        labels += &format!("<th>{}</th>", column.label);
    }
    cx.write(format!("<colgroup>{layouts}</colgroup>"))?;
    cx.write(format!("<tr>{labels}</tr>"))
}

impl Stage for Table {
    fn begin(&mut self, cx: &Context) -> Result<()> {
        if !cx.switch("Fragment") {
            write_head(cx)?;
        }
        write_each(cx, "PreContent")?;
        cx.write("<table>")
    }

    fn process(&mut self, cx: &Context) -> Result<()> {
        let Some(item) = cx.input().filter(|item| !item.is_null()) else {
            return Ok(());
        };
        let is_first = self.0.is_none();
        let columns = match &self.0 {
            Some(columns) => columns,
            None => self.0.insert(columns(&item, cx)?),
        };
        if cx.choice("As") == Some("List") {
            if !is_first {
                cx.write("<tr><td><hr></td></tr>")?;
            }
            return columns.iter().try_for_each(|column| {
                cx.write(format!(
                    "<tr><td>{}:</td>{}</tr>",
                    column.label,
                    column.cell(&item)?
                ))
            });
        }
        if is_first {
            write_heading(columns, cx)?;
        }
        let cells: Result<String> = columns.iter().map(|column| column.cell(&item)).collect();
        cx.write(format!("<tr>{}</tr>", cells?))
    }

    fn end(&mut self, cx: &Context) -> Result<()> {
        cx.write("</table>")?;
        write_each(cx, "PostContent")?;
        match cx.switch("Fragment") {
            true => Ok(()),
            false => cx.write("</body></html>"),
        }
    }
}
