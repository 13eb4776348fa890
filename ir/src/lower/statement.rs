//! Statements, where their output goes, and the jumps that leave them.

use psjit_frontend::ast::{
    self, ChainOperator, Expr, ExprKind, Statement, StatementBlock, StatementKind, TypeName,
};

use super::BodyKind;
use super::builder::{Builder, InlinedBlock, take};
use super::expression::{is_step, unparenthesized};
use crate::{
    Constant, Instr, Operand, Out, Pc, Reg, RegionId, RegionKind, Service, SlotConstraint,
    TypeDefinition,
};

/// Whether anything runs after a statement. The last one returns its value instead of writing it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Position {
    Inner,
    Last,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum LoopJump {
    Break,
    Continue,
}

pub(super) fn type_definition(kind: &StatementKind) -> Option<TypeDefinition> {
    match kind {
        StatementKind::Class(class) => Some(TypeDefinition::Class(class.clone())),
        StatementKind::Enum(definition) => Some(TypeDefinition::Enum(definition.clone())),
        _ => None,
    }
}

/// Whether a statement leaves `$?` to a command in it.
fn status_comes_from_command(statement: &Statement) -> bool {
    if let StatementKind::Assignment(assignment) = &statement.kind {
        return status_comes_from_command(&assignment.value);
    }
    statement
        .as_expression()
        .is_none_or(|expr| match &unparenthesized(expr).kind {
            ExprKind::Paren(inner) => status_comes_from_command(inner),
            ExprKind::SubExpression(block) | ExprKind::ArrayExpression(block) => {
                !block.statements.is_empty()
            }
            _ => false,
        })
}

impl Builder<'_> {
    pub fn block(&mut self, block: &StatementBlock, out: Out, position: Position) {
        if block.traps.is_empty() {
            self.statements(&block.statements, out, position);
        } else {
            self.trapped(block, out);
        }
    }

    pub fn statements(&mut self, statements: &[Statement], out: Out, position: Position) {
        for (index, statement) in statements.iter().enumerate() {
            let position = if index + 1 == statements.len() {
                position
            } else {
                Position::Inner
            };
            self.resumable(statement, out, position);
        }
    }

    /// A statement after which the code goes on if it fails.
    fn resumable(&mut self, statement: &Statement, out: Out, position: Position) {
        let resume = self.label();
        self.within(RegionKind::Statement { resume }, |this| {
            this.statement(statement, out, position);
            if this.context.facts.reads_status && !status_comes_from_command(statement) {
                this.emit(Instr::Succeed);
            }
        });
        self.bind(resume);
    }

    pub fn statement(&mut self, statement: &Statement, out: Out, position: Position) {
        let (mark, span) = (self.mark(), statement.span);
        let outer = std::mem::replace(&mut self.out, out);
        self.span = span;
        match &statement.kind {
            StatementKind::Pipeline(pipeline) => match pipeline.as_expression() {
                Some(expr) => self.expression_statement(expr, out, position),
                None => self.pipeline(pipeline, span, out, position),
            },
            StatementKind::Chain(chain) => self.chain(chain, out),
            StatementKind::Assignment(assignment) => self.assignment(assignment, span),
            StatementKind::If(conditional) => self.conditional(conditional, out, position),
            StatementKind::While(it) => self.test_first_loop(
                it.label.as_deref(),
                Some(&it.condition),
                &it.body,
                None,
                out,
            ),
            StatementKind::DoWhile(it) => self.test_last_loop(it, true, out),
            StatementKind::DoUntil(it) => self.test_last_loop(it, false, out),
            StatementKind::For(it) => {
                if let Some(initializer) = &it.initializer {
                    self.statement(initializer, Out::Discard, Position::Inner);
                }
                self.test_first_loop(
                    it.label.as_deref(),
                    it.condition.as_ref(),
                    &it.body,
                    it.iterator.as_ref(),
                    out,
                );
            }
            StatementKind::ForEach(each) => self.for_each(each, out),
            StatementKind::Switch(switch) => self.switch(switch, out),
            StatementKind::Try(attempt) => self.attempt(attempt, out),
            StatementKind::Break(label) => self.loop_jump(LoopJump::Break, label.as_deref()),
            StatementKind::Continue(label) => self.loop_jump(LoopJump::Continue, label.as_deref()),
            StatementKind::Return(value) => self.return_statement(value.as_deref(), out),
            StatementKind::Throw(value) | StatementKind::Exit(value) => {
                let operand = value.as_ref().map(|value| self.statement_value(value));
                let is_throw = matches!(statement.kind, StatementKind::Throw(_));
                self.span = span;
                self.service_statement(
                    if is_throw {
                        Service::Throw
                    } else {
                        Service::Exit
                    },
                    operand,
                );
            }
            StatementKind::Function(function) => {
                let (name, block) = (self.text(&function.name), self.block_id(&function.body));
                self.service_statement(Service::DefineFunction { name, block }, []);
            }
            StatementKind::Class(_) | StatementKind::Enum(_) => {}
            StatementKind::Data(data) => match &data.variable {
                Some(name) => {
                    let src =
                        self.captured(|this, out| this.block(&data.body, out, Position::Inner));
                    let variable = self.variable(name, SlotConstraint::None);
                    self.store(super::variables::Home::Slot(variable), src);
                }
                None => self.block(&data.body, out, Position::Inner),
            },
        }
        self.out = outer;
        self.release(mark);
    }

    pub fn expression_statement(&mut self, expr: &Expr, out: Out, position: Position) {
        if let ExprKind::Unary { operator, operand } = &expr.kind
            && is_step(*operator)
        {
            return self.step(*operator, operand, expr.span);
        }
        let src = self.expression(expr);
        self.span = expr.span;
        self.output(src, out, position);
    }

    pub fn output(&mut self, src: Operand, out: Out, position: Position) {
        let is_nothing =
            src.is_constant() && self.function.constants[src.index()] == Constant::NoOutput;
        match out {
            _ if is_nothing => {}
            Out::Discard => self.evaluate_only(src),
            Out::Caller if position == Position::Last => self.emit(Instr::Return { src }),
            _ => self.emit(Instr::Emit { out, src }),
        }
    }

    /// What a statement gives to an assignment or to parentheses.
    pub fn statement_value(&mut self, statement: &Statement) -> Operand {
        match (&statement.kind, statement.as_expression()) {
            (_, Some(expr)) => self.expression(expr),
            (StatementKind::Assignment(assignment), _) => {
                self.assignment_value(assignment, statement.span)
            }
            _ => self.captured(|this, out| this.statement(statement, out, Position::Inner)),
        }
    }

    /// Collects what some code outputs, and gives the register that still has to be ended.
    pub fn capture(&mut self, lower: impl FnOnce(&mut Self, Out)) -> Reg {
        let capture = self.temporary();
        self.emit(Instr::BeginCapture { capture });
        self.within(
            RegionKind::Capture {
                capture,
                out: self.out,
            },
            |this| lower(this, Out::Capture(capture)),
        );
        capture
    }

    pub fn captured(&mut self, lower: impl FnOnce(&mut Self, Out)) -> Operand {
        let (mark, span) = (self.mark(), self.span);
        let capture = self.capture(lower);
        self.produce(mark, span, |dst| Instr::EndCapture {
            dst,
            capture,
            as_array: false,
        })
    }

    fn conditional(&mut self, conditional: &ast::If, out: Out, position: Position) {
        let end = self.label();
        for (index, clause) in conditional.clauses.iter().enumerate() {
            let next = self.label();
            self.branch_on_statement(&clause.condition, false, next);
            self.block(&clause.body, out, position);
            if index + 1 < conditional.clauses.len() || conditional.else_body.is_some() {
                self.jump(end);
            }
            self.bind(next);
        }
        if let Some(body) = &conditional.else_body {
            self.block(body, out, position);
        }
        self.bind(end);
    }

    fn chain(&mut self, chain: &ast::PipelineChain, out: Out) {
        if chain.background {
            return self.service_statement(Service::Unsupported("background jobs".into()), []);
        }
        self.resumable(&chain.first, out, Position::Inner);
        for (operator, statement) in &chain.rest {
            let (mark, skip) = (self.mark(), self.label());
            let src = self.service(mark, Service::Status, []);
            self.emit(Instr::Branch {
                src,
                when: *operator == ChainOperator::Or,
                target: skip,
            });
            self.release(mark);
            self.resumable(statement, out, Position::Inner);
            self.bind(skip);
        }
    }

    /// Whether a jump out to just inside `outer` can be compiled, with no handler to run on the way.
    fn can_jump_to(&self, outer: Option<RegionId>) -> bool {
        let mut crossed = self.open_regions().take_while(|&(id, _)| Some(id) != outer);
        crossed.all(|(_, region)| {
            !matches!(
                region.kind,
                RegionKind::Finally { .. } | RegionKind::Pipeline { .. }
            )
        })
    }

    /// Emits what the regions inside `outer` want done when they are left.
    fn leave_regions(&mut self, outer: Option<RegionId>) {
        let crossed = self.open_regions().take_while(|&(id, _)| Some(id) != outer);
        let mut steps = Vec::new();
        for (_, region) in crossed {
            match region.kind {
                RegionKind::Saved { variable, saved } => {
                    steps.push(Instr::Restore { variable, saved })
                }
                RegionKind::Capture { capture, out } => {
                    steps.push(Instr::EndCapture {
                        dst: capture,
                        capture,
                        as_array: true,
                    });
                    steps.push(Instr::Emit {
                        out,
                        src: take(capture),
                    });
                }
                _ => {}
            }
        }
        steps.into_iter().for_each(|step| self.emit(step));
    }

    /// Jumps to a label that lies directly in the region `outer`, with `depth` temporaries in use.
    pub fn jump_out(&mut self, outer: Option<RegionId>, depth: u32, target: Pc) {
        self.leave_regions(outer);
        self.drop_down_to(depth);
        self.jump(target);
    }

    fn loop_jump(&mut self, jump: LoopJump, label: Option<&Expr>) {
        // Outer `None`: the label is only known at run time.
        let wanted = label.map_or(Some(None), |label| label.as_str().map(Some));
        let found = self.open_regions().find_map(|(id, region)| {
            let RegionKind::Loop {
                label,
                on_break,
                on_continue,
            } = &region.kind
            else {
                return None;
            };
            let is_meant = wanted?.is_none_or(|name| {
                label
                    .as_ref()
                    .is_some_and(|own| own.eq_ignore_ascii_case(name))
            });
            is_meant.then_some((
                id,
                region.depth,
                if jump == LoopJump::Break {
                    *on_break
                } else {
                    *on_continue
                },
            ))
        });
        match found {
            Some((id, depth, target)) if self.can_jump_to(Some(id)) => {
                self.jump_out(Some(id), depth, target)
            }
            _ => {
                let operand = label.map(|label| self.expression(label));
                self.service_statement(
                    if jump == LoopJump::Break {
                        Service::Break
                    } else {
                        Service::Continue
                    },
                    operand,
                );
            }
        }
    }

    /// Whether the block can be lowered in place. A `return` out of a `finally`'s protection is
    /// raised, as is one in a trap, and would leave the whole frame.
    pub fn can_return_by_jump(&self, block: &StatementBlock) -> bool {
        let text = self.context.source.slice(block.span).to_ascii_lowercase();
        block.traps.is_empty() && !(text.contains("finally") && text.contains("return"))
    }

    /// Lowers a block that a command would dot-source in place. A `return` in it goes to its end.
    pub fn inlined_block(&mut self, lower: impl FnOnce(&mut Self)) {
        self.copied_block(|this| {
            this.inlined.iter_mut().for_each(|it| it.is_dotted = true);
            lower(this);
        });
    }

    /// The same for one of the body's own named blocks.
    pub fn copied_block(&mut self, lower: impl FnOnce(&mut Self)) {
        let block = InlinedBlock {
            end: self.label(),
            region: self.region,
            depth: self.mark(),
            is_dotted: false,
        };
        let outer = self.inlined.replace(block);
        lower(self);
        self.inlined = outer;
        self.bind(block.end);
    }

    fn return_statement(&mut self, value: Option<&Statement>, out: Out) {
        let is_method = matches!(self.kind, BodyKind::Method { .. }) && self.inlined.is_none();
        let mut src = self.constant(Constant::NoOutput);
        match value {
            Some(value) if is_method => src = self.method_result(value),
            Some(value) => {
                let is_plain = self.open_regions().all(|(_, region)| {
                    matches!(
                        region.kind,
                        RegionKind::Statement { .. } | RegionKind::Loop { .. }
                    )
                });
                let position = if is_plain && self.inlined.is_none() {
                    Position::Last
                } else {
                    Position::Inner
                };
                // A `return` whose value fails still returns.
                self.resumable(value, out, position);
            }
            None => {}
        }
        if let Some(block) = self.inlined {
            return self.jump_out(block.region, block.depth, block.end);
        }
        if self.can_jump_to(None) {
            let is_restoring = self
                .open_regions()
                .any(|(_, region)| matches!(region.kind, RegionKind::Saved { .. }));
            let src = if is_restoring {
                self.stabilize(src)
            } else {
                src
            };
            self.leave_regions(None);
            self.emit(Instr::Return { src });
        } else {
            self.service_statement(Service::Return, [src]);
        }
    }

    fn method_result(&mut self, value: &Statement) -> Operand {
        let mark = self.mark();
        let src = self.statement_value(value);
        let name = match &self.kind {
            BodyKind::Method {
                returns: Some(name),
            } => name.clone(),
            _ => TypeName::Simple("object".into()),
        };
        if name.is("object") || name.is("System.Object") {
            // A method always returns a value, so "no output" becomes `$null`.
            self.release(mark);
            let dst = self.temporary();
            self.move_to(dst, src);
            self.no_output_to_null(dst);
            return take(dst);
        }
        let ty = self.type_id(&name);
        self.produce(mark, value.span, |dst| Instr::Convert { dst, src, ty })
    }
}
