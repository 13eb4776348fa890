//! `Import-PowerShellDataFile`

use std::path::Path;

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::convert::{self, numeric_text};
use psjit_core::error::{Category, Result, Unwind, exceptions};
use psjit_core::name::Name;
use psjit_core::pipeline::Capture;
use psjit_core::script::ScriptBlock;
use psjit_core::types::Type;
use psjit_core::value::{Table, Value};
use psjit_core::{operators, scope};
use psjit_frontend::Source;
use psjit_frontend::ast::{Expr, ExprKind, Statement, StatementBlock, UnaryOperator};

use crate::files::opening;

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Import-PowerShellDataFile Microsoft.PowerShell.Commands.ImportPowerShellDataFileCommand default=ByPath
        -Path String[] position=0 mandatory in ByPath
        -LiteralPath|PSPath|LP String[] position=0 mandatory by-name in ByLiteralPath
        -SkipLimitCheck SwitchParameter",
    summary: "Reads the hashtable in a `.psd1` file, without running any code.",
    examples: &[(
        "$f = New-TemporaryFile; '@{ a = 1kb }' > $f; (Import-PowerShellDataFile $f).a; Remove-Item $f",
        "1024",
    )],
    run: Run::Each(process),
};

const MOST_KEYS: usize = 500;
const CONSTANTS: [&str; 7] = [
    "true",
    "false",
    "null",
    "PSScriptRoot",
    "PSCulture",
    "PSUICulture",
    "PSEdition",
];

fn process(cx: &Context) -> Result<()> {
    for path in opening::paths(cx)? {
        match parse(&path) {
            Ok(block) => import(&block, &path, cx)?,
            Err(error) => cx.error(error)?,
        }
    }
    Ok(())
}

fn parse(path: &Path) -> Result<ScriptBlock> {
    let text = opening::read(path)?;
    ScriptBlock::parse(Source::new(Some(path.into()), text))
        .map_err(|error| not_data(path, "", &error.message().to_str()))
}

fn import(block: &ScriptBlock, path: &Path, cx: &Context) -> Result<()> {
    let tree = block.body().whole_tree();
    let statements = tree.end.iter().flat_map(|end| &end.body.statements);
    let mut expressions = statements.filter_map(Statement::as_expression);
    let Some(root) = expressions.find(|root| matches!(root.kind, ExprKind::Hashtable(_))) else {
        return cx.error(not_data(path, "NoHashtableRoot", "It holds no hashtable."));
    };
    let keys_left = if cx.switch("SkipLimitCheck") {
        usize::MAX
    } else {
        MOST_KEYS
    };
    cx.write(
        Constants {
            block,
            path,
            keys_left,
        }
        .expression(root)?,
    )
}

fn not_data(path: &Path, id_suffix: &str, reason: &str) -> Unwind {
    exceptions::INVALID_OPERATION
        .error(format!("'{}' is not a data file. {reason}", path.display()))
        .id(format!("CouldNotParseAsPowerShellDataFile{id_suffix}"))
        .category(Category::InvalidData)
}

/// Evaluates the expressions that are only data.
struct Constants<'a> {
    block: &'a ScriptBlock,
    path: &'a Path,
    keys_left: usize,
}

impl Constants<'_> {
    fn statement(&mut self, statement: &Statement) -> Result<Value> {
        let expression = statement.as_expression();
        self.expression(expression.ok_or_else(|| self.refuse(statement.span.start))?)
    }

    fn array(&mut self, block: &StatementBlock) -> Result<Value> {
        let items = Capture::default();
        for statement in &block.statements {
            items.output().emit(self.statement(statement)?)?;
        }
        Ok(items.finish_array().into())
    }

    fn expression(&mut self, expression: &Expr) -> Result<Value> {
        Ok(match &expression.kind {
            ExprKind::Number(number) => numeric_text::literal(&number.value),
            ExprKind::String { value, .. } => value.as_str().into(),
            ExprKind::Variable(variable) if variable.is("PSScriptRoot") => {
                self.path.parent().and_then(Path::to_str).into()
            }
            ExprKind::Variable(variable) if variable.is("true") => Value::TRUE,
            ExprKind::Variable(variable) if variable.is("false") => Value::FALSE,
            ExprKind::Variable(variable) if CONSTANTS.iter().any(|name| variable.is(name)) => {
                scope::lookup(Name::new(&variable.name)).unwrap_or_default()
            }
            ExprKind::Paren(inner) => self.statement(inner)?,
            ExprKind::ArrayExpression(block) => self.array(block)?,
            ExprKind::ArrayLiteral(items) => {
                let items = items.iter().map(|item| self.expression(item));
                items.collect::<Result<Vec<_>>>()?.into()
            }
            ExprKind::ScriptBlock(ast) => {
                ScriptBlock::from_ast(ast, &self.block.body().script).into()
            }
            ExprKind::Unary { operator, operand }
                if matches!(
                    operator,
                    UnaryOperator::Negate | UnaryOperator::Plus | UnaryOperator::Not
                ) =>
            {
                operators::unary(*operator, &self.expression(operand)?)?
            }
            ExprKind::Convert { target, operand } => {
                let ty = Type::resolve(&target.name, &self.block.body().script)?;
                // Converting to a class could run its constructor.
                if ty.element().unwrap_or(ty).tag().is_none() {
                    return Err(self.refuse(expression.span.start));
                }
                convert::to(&self.expression(operand)?, ty)?
            }
            ExprKind::Hashtable(entries) => {
                self.keys_left = self.keys_left.checked_sub(entries.len()).ok_or_else(|| {
                    let message =
                        format!("The file has over {MOST_KEYS} keys. Use -SkipLimitCheck.");
                    exceptions::INVALID_OPERATION.error(message)
                })?;
                let table = Table::hashtable();
                for entry in entries {
                    table.set(self.expression(&entry.key)?, self.statement(&entry.value)?)?;
                }
                table.into()
            }
            _ => return Err(self.refuse(expression.span.start)),
        })
    }

    fn refuse(&self, offset: u32) -> Unwind {
        let line = self.block.body().script.source.line(offset);
        let message = format!(
            "Line {line} of '{}' has code, and not only data.",
            self.path.display()
        );
        exceptions::INVALID_OPERATION.error(message)
    }
}
