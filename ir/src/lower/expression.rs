//! Expressions as values.

use psjit_frontend::Span;
use psjit_frontend::ast::{
    self, BinaryOperator as Op, Expr, ExprKind, Statement, StatementBlock, StringPart, TypeName,
    UnaryOperator,
};

use super::builder::{Builder, take};
use super::statement::Position;
use super::variables::reach;
use crate::{BlockId, Constant, Dispatch, Instr, MethodSite, Operand, Service, TableKind};

/// Whether evaluating the expression surely assigns to no variable.
pub(super) fn is_inert(mut expr: &Expr) -> bool {
    loop {
        expr = match &expr.kind {
            ExprKind::Number(_)
            | ExprKind::String { .. }
            | ExprKind::Variable(_)
            | ExprKind::Type(_)
            | ExprKind::ScriptBlock(_) => return true,
            ExprKind::ArrayLiteral(items) => return items.iter().all(is_inert),
            ExprKind::ExpandableString { parts, .. } => {
                return parts
                    .iter()
                    .all(|part| !matches!(part, StringPart::Expression(it) if !is_inert(it)));
            }
            ExprKind::Paren(inner) => return is_inert_statement(inner),
            ExprKind::Convert { operand, .. } => operand,
            ExprKind::Unary { operator, operand } if !is_step(*operator) => operand,
            ExprKind::Binary(binary) if !may_assign(binary.operator) && is_inert(&binary.right) => {
                &binary.left
            }
            ExprKind::Member(member) if is_inert(&member.name) => &member.target,
            ExprKind::Index(index) if is_inert(&index.index) => &index.target,
            // A static method of .NET, such as `[math]::Abs`, cannot reach a variable that it is not given.
            ExprKind::Invoke(call) if is_plain_library_call(call) => {
                return call.arguments.iter().all(is_inert);
            }
            _ => return false,
        };
    }
}

fn is_plain_library_call(call: &ast::Invoke) -> bool {
    matches!(&call.member.target.kind, ExprKind::Type(ty) if ty.is("math") || ty.is("char"))
        && call.arguments.len() < 3
        && call
            .member
            .name
            .as_str()
            .is_some_and(|name| !name.eq_ignore_ascii_case("TryParse"))
}

pub(super) fn is_inert_statement(statement: &Statement) -> bool {
    statement.as_expression().is_some_and(is_inert)
}

fn may_assign(operator: Op) -> bool {
    matches!(operator, Op::Match | Op::NotMatch)
}

pub(super) fn is_step(operator: UnaryOperator) -> bool {
    use UnaryOperator::*;
    matches!(
        operator,
        PreIncrement | PreDecrement | PostIncrement | PostDecrement
    )
}

pub(super) fn unparenthesized(mut expr: &Expr) -> &Expr {
    while let ExprKind::Paren(inner) = &expr.kind
        && let Some(inner) = inner.as_expression()
    {
        expr = inner;
    }
    expr
}

impl Builder<'_> {
    pub fn expression(&mut self, expr: &Expr) -> Operand {
        let (mark, span) = (self.mark(), expr.span);
        self.span = span;
        match &expr.kind {
            ExprKind::Number(literal) => self.constant(Constant::Number(literal.value.clone())),
            ExprKind::String { value, .. } => self.string(value),
            ExprKind::ExpandableString { parts, .. } => self.interpolation(parts, span),
            ExprKind::Variable(variable) => self.load_variable(variable),
            ExprKind::Using(_) => {
                self.service(mark, Service::Unsupported("$using: variables".into()), [])
            }
            ExprKind::Error => self.service(
                mark,
                Service::Unsupported("code with syntax errors".into()),
                [],
            ),
            ExprKind::Type(name) => {
                let ty = self.type_id(name);
                self.produce(mark, span, |dst| Instr::LoadType { dst, ty })
            }
            ExprKind::ArrayLiteral(items) => {
                let items = self.expressions(items).into();
                self.produce(mark, span, |dst| Instr::NewArray { dst, items })
            }
            ExprKind::ArrayExpression(block) => self.array_expression(block, span),
            ExprKind::SubExpression(block) => {
                self.captured(|this, out| this.block(block, out, Position::Inner))
            }
            ExprKind::Paren(inner) => self.statement_value(inner),
            ExprKind::Hashtable(entries) => self.table(TableKind::Hashtable, entries, span),
            ExprKind::ScriptBlock(block) => {
                let block = self.block_id(block);
                self.produce(mark, span, |dst| Instr::NewBlock { dst, block })
            }
            ExprKind::Unary { operator, operand } if is_step(*operator) => {
                self.step_value(*operator, operand, span)
            }
            &ExprKind::Unary {
                operator,
                ref operand,
            } => {
                let src = self.expression(operand);
                self.produce(mark, span, |dst| Instr::Unary { operator, dst, src })
            }
            ExprKind::Binary(_) => self.binary_chain(expr),
            ExprKind::Ternary(ternary) => {
                let (dst, otherwise, end) = (self.temporary(), self.label(), self.label());
                self.branch(&ternary.condition, false, otherwise);
                self.expression_into(&ternary.if_true, dst);
                self.jump(end);
                self.bind(otherwise);
                self.expression_into(&ternary.if_false, dst);
                self.bind(end);
                take(dst)
            }
            ExprKind::Convert { target, operand } => self.conversion(&target.name, operand, span),
            ExprKind::Attributed { operand, .. } => self.expression(operand),
            ExprKind::Member(member) => self.access(
                &member.target,
                member.null_conditional,
                is_inert(&member.name),
                |this, target| {
                    let name = this.expression(&member.name);
                    this.produce(mark, span, |dst| match member.is_static {
                        true => Instr::GetStatic { dst, target, name },
                        false => Instr::GetMember { dst, target, name },
                    })
                },
            ),
            ExprKind::Index(index) => self.access(
                &index.target,
                index.null_conditional,
                is_inert(&index.index),
                |this, target| {
                    let indices = this.indices(&index.index);
                    this.produce(mark, span, |dst| match indices[..] {
                        [only] if !is_cast_to_object(&index.index) => Instr::GetIndex {
                            dst,
                            target,
                            index: only,
                        },
                        _ => Instr::GetElement {
                            dst,
                            operands: [target].into_iter().chain(indices).collect(),
                        },
                    })
                },
            ),
            ExprKind::Invoke(call) => self.method_call(call, span),
            ExprKind::BaseConstructorCall(arguments) => {
                let target = super::builder::read(self.automatic(crate::Automatic::This));
                let name = self.string("new");
                self.call(
                    mark,
                    span,
                    Dispatch::BaseConstructor,
                    [target, name],
                    arguments,
                    &[],
                )
            }
        }
    }

    pub fn expression_into(&mut self, expr: &Expr, dst: crate::Reg) {
        let mark = self.mark();
        let src = self.expression(expr);
        self.move_to(dst, src);
        self.release(mark);
    }

    /// Evaluates from left to right, copying a variable that a later expression might assign.
    pub fn expressions<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) -> Vec<Operand> {
        let exprs: Vec<&Expr> = exprs.into_iter().collect();
        let last_active = exprs.iter().rposition(|expr| !is_inert(expr)).unwrap_or(0);
        let mut operands = Vec::with_capacity(exprs.len());
        for (index, expr) in exprs.into_iter().enumerate() {
            let operand = self.expression(expr);
            operands.push(if index < last_active {
                self.stabilize(operand)
            } else {
                operand
            });
        }
        operands
    }

    /// One index, or the several of `[a, b]`.
    pub fn indices(&mut self, index: &Expr) -> Vec<Operand> {
        match &index.kind {
            ExprKind::ArrayLiteral(items) if items.len() > 1 => self.expressions(items),
            _ => vec![self.expression(index)],
        }
    }

    pub fn block_id(&mut self, block: &std::rc::Rc<ast::ScriptBlock>) -> BlockId {
        self.function.blocks.push(block.clone());
        BlockId(self.function.blocks.len() as u32 - 1)
    }

    fn interpolation(&mut self, parts: &[StringPart], span: Span) -> Operand {
        let mark = self.mark();
        let inner = parts.iter().filter_map(|part| match part {
            StringPart::Expression(expr) => Some(expr),
            StringPart::Text(_) => None,
        });
        let inner: Vec<&Expr> = inner.collect();
        let last_active = inner.iter().rposition(|expr| !is_inert(expr)).unwrap_or(0);
        let mut values = Vec::with_capacity(inner.len());
        for (index, expr) in inner.into_iter().enumerate() {
            let mark = self.mark();
            let mut value = self.expression(expr);
            // A part is text before a later one can change it, as in `"$stack $($stack.Pop())"`.
            if index < last_active {
                let parts = [value].into();
                value = self.produce(mark, span, |dst| Instr::Interpolate { dst, parts });
            }
            values.push(value);
        }
        let mut values = values.into_iter();
        let parts = parts.iter().filter_map(|part| match part {
            StringPart::Text(text) => Some(self.string(text)),
            StringPart::Expression(_) => values.next(),
        });
        let parts = parts.collect();
        self.produce(mark, span, |dst| Instr::Interpolate { dst, parts })
    }

    fn array_expression(&mut self, block: &StatementBlock, span: Span) -> Operand {
        let mark = self.mark();
        let only = match &block.statements[..] {
            [] => {
                return self.produce(mark, span, |dst| Instr::NewArray {
                    dst,
                    items: [].into(),
                });
            }
            [only] if block.traps.is_empty() => only.as_expression(),
            _ => None,
        };
        match only {
            Some(
                literal @ Expr {
                    kind: ExprKind::ArrayLiteral(_),
                    ..
                },
            ) => self.expression(literal),
            Some(expr) => {
                let src = self.expression(expr);
                self.produce(mark, span, |dst| Instr::ToArray { dst, src })
            }
            None => {
                let capture = self.capture(|this, out| this.block(block, out, Position::Inner));
                self.produce(mark, span, |dst| Instr::EndCapture {
                    dst,
                    capture,
                    as_array: true,
                })
            }
        }
    }

    fn table(&mut self, kind: TableKind, entries: &[ast::HashEntry], span: Span) -> Operand {
        let mark = self.mark();
        let is_active =
            |entry: &ast::HashEntry| !is_inert(&entry.key) || !is_inert_statement(&entry.value);
        let settled = entries
            .iter()
            .rposition(is_active)
            .map_or(0, |last| last + 1);
        let mut items = Vec::new();
        for (index, entry) in entries.iter().enumerate() {
            let key = self.expression(&entry.key);
            items.push(if index < settled {
                self.stabilize(key)
            } else {
                key
            });
            let value = self.statement_value(&entry.value);
            items.push(if index + 1 < settled {
                self.stabilize(value)
            } else {
                value
            });
        }
        self.produce(mark, span, |dst| Instr::NewTable {
            kind,
            dst,
            items: items.into(),
        })
    }

    fn conversion(&mut self, name: &TypeName, operand: &Expr, span: Span) -> Operand {
        let mark = self.mark();
        match &operand.kind {
            ExprKind::Hashtable(entries) if name.is("ordered") => {
                return self.table(TableKind::Ordered, entries, span);
            }
            ExprKind::Hashtable(entries)
                if name.is("pscustomobject")
                    || name.is("System.Management.Automation.PSCustomObject") =>
            {
                return self.table(TableKind::CustomObject, entries, span);
            }
            ExprKind::Variable(variable) if name.is("ref") && !variable.is("null") => {
                let name = self.text(&variable.name);
                return self.service(
                    mark,
                    Service::ReferenceTo {
                        reach: reach(variable),
                        name,
                    },
                    [],
                );
            }
            _ => {}
        }
        let src = self.expression(operand);
        if name.is("void") || name.is("System.Void") {
            self.evaluate_only(src);
            self.release(mark);
            return self.constant(Constant::NoOutput);
        }
        if name.is("ref") {
            return self.service(mark, Service::NewReference, [src]);
        }
        // Everywhere but in a cast, `[pscustomobject]` is just another name for `[psobject]`.
        let ty = if name.is("pscustomobject") {
            self.type_id(&TypeName::Simple(
                "System.Management.Automation.PSCustomObject".into(),
            ))
        } else {
            self.type_id(name)
        };
        self.produce(mark, span, |dst| Instr::Convert { dst, src, ty })
    }

    /// Evaluates a target and then an access to it, which `?.` and `?[` skip for a null.
    fn access(
        &mut self,
        target: &Expr,
        is_conditional: bool,
        rest_is_inert: bool,
        access: impl FnOnce(&mut Self, Operand) -> Operand,
    ) -> Operand {
        if !is_conditional {
            let target = self.expression(target);
            let target = if rest_is_inert {
                target
            } else {
                self.stabilize(target)
            };
            return access(self, target);
        }
        let (dst, is_null, end) = (self.temporary(), self.label(), self.label());
        self.expression_into(target, dst);
        self.emit(Instr::BranchNull {
            src: take(dst).kept(),
            when: true,
            target: is_null,
        });
        let result = access(self, take(dst));
        self.move_to(dst, result);
        self.jump(end);
        self.bind(is_null);
        self.emit(Instr::Drop { reg: dst });
        let src = self.constant(Constant::Null);
        self.emit(Instr::Move { dst, src });
        self.bind(end);
        take(dst)
    }

    fn method_call(&mut self, call: &ast::Invoke, span: Span) -> Operand {
        let (mark, member) = (self.mark(), &call.member);
        let dispatch = match self.cast_of(&member.target) {
            _ if member.is_static => Dispatch::Static,
            Some(ty) => Dispatch::As(ty),
            None => Dispatch::Instance,
        };
        let rest_is_inert = is_inert(&member.name) && call.arguments.iter().all(is_inert);
        self.access(
            &member.target,
            member.null_conditional,
            rest_is_inert,
            |this, target| {
                let as_written = |this: &mut Self, target| {
                    let name = this.expression(&member.name);
                    let name = this.stabilize(name);
                    this.call(
                        mark,
                        span,
                        dispatch,
                        [target, name],
                        &call.arguments,
                        &call.type_arguments,
                    )
                };
                match this.fusable_method(call).zip(member.name.as_str()) {
                    Some((statements, name)) => {
                        this.fused_method(mark, span, name, target, statements, as_written)
                    }
                    None => as_written(this, target),
                }
            },
        )
    }

    fn call(
        &mut self,
        mark: u32,
        span: Span,
        dispatch: Dispatch,
        [target, name]: [Operand; 2],
        arguments: &[Expr],
        type_arguments: &[TypeName],
    ) -> Operand {
        let operands = [target]
            .into_iter()
            .chain(self.expressions(arguments))
            .collect();
        let mut casts: Vec<_> = arguments
            .iter()
            .map(|argument| self.cast_of(argument))
            .collect();
        if casts.iter().all(Option::is_none) {
            casts.clear();
        }
        let type_arguments = type_arguments
            .iter()
            .map(|name| self.type_id(name))
            .collect();
        let site = Box::new(MethodSite {
            name,
            dispatch,
            operands,
            type_arguments,
            casts: casts.into(),
        });
        self.produce(mark, span, |dst| Instr::CallMethod { dst, site })
    }

    fn cast_of(&mut self, expr: &Expr) -> Option<crate::TypeId> {
        let ExprKind::Convert { target, .. } = &unparenthesized(expr).kind else {
            return None;
        };
        let is_syntax = ["ref", "void", "ordered", "pscustomobject"]
            .iter()
            .any(|name| target.name.is(name));
        (!is_syntax).then(|| self.type_id(&target.name))
    }
}

/// An ordered dictionary takes such an index as a key, even if it is a number.
pub(super) fn is_cast_to_object(index: &Expr) -> bool {
    matches!(&index.kind, ExprKind::Convert { target, .. } if target.name.is("object") || target.name.is("System.Object"))
}
