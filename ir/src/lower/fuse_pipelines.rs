//! Fusion: a pipeline that starts with a value becomes one loop, with its blocks inlined.
//!
//! The blocks of `ForEach-Object` and `Where-Object` run in the caller's scope, so inlined they
//! simply share its variables. Stages are fused from the left for as long as they can be, and the
//! loop feeds whatever remains as a real pipeline. A guard falls back to the pipeline as written
//! when one of the names has been given another meaning.

use psjit_frontend::Span;
use psjit_frontend::ast::{
    self, BinaryOperator, Case, CommandElement, Expr, ExprKind, Invocation, Number,
    PipelineElement, PipelineElementKind, Statement, StatementKind,
};

use super::builder::{Builder, read, take};
use super::command::command_of;
use super::expression::is_step;
use super::loops::Items;
use super::statement::Position;
use crate::{
    Automatic, Enumeration, Instr, Operand, Out, Pc, PipelineSite, Reg, RegionId, RegionKind,
};

/// Each fused stage is lowered inside the one before, so a very long pipeline keeps the rest unfused.
const MOST_STAGES: usize = 32;

enum Stage<'e> {
    /// `ForEach-Object { ... }`
    Map(&'e [Statement]),
    /// `Where-Object { ... }`
    Filter(&'e [Statement]),
    /// `Where-Object Name`, perhaps with `-eq` or `-ne` and a constant.
    Property(&'e str, Option<(BinaryOperator, &'e Expr)>),
    /// `Select-Object -First n`, with the register that counts down.
    First(i32, Option<Reg>),
    /// `Out-Null`
    Discard,
}

/// What follows the fused stages, and where the loop ends early.
#[derive(Clone, Copy)]
struct Ending {
    out: Out,
    pipeline: Option<Reg>,
    done: Pc,
    region: Option<RegionId>,
    depth: u32,
}

const FILTER_NAMES: &[&str] = &["Where-Object", "where", "?"];

/// The simple forms of `Where-Object` whose test cannot fail.
fn property_test(elements: &[CommandElement]) -> Option<Stage<'_>> {
    let (CommandElement::Argument(property), rest) = elements.split_first()? else {
        return None;
    };
    let property = property
        .as_str()
        .filter(|name| !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || c == '_'))?;
    let comparison = match rest {
        [] => None,
        [
            CommandElement::Parameter(operator),
            CommandElement::Argument(value),
        ] if operator.argument.is_none() => {
            let operators = [
                ("eq", BinaryOperator::Equal),
                ("ne", BinaryOperator::NotEqual),
            ];
            let (_, operator) = operators
                .into_iter()
                .find(|(name, _)| name.eq_ignore_ascii_case(&operator.name))?;
            let is_constant = matches!(value.kind, ExprKind::Number(_) | ExprKind::String { .. });
            Some(is_constant.then_some((operator, value))?)
        }
        _ => return None,
    };
    Some(Stage::Property(property, comparison))
}

fn is_one_of(name: &str, names: &[&str]) -> bool {
    names.iter().any(|it| it.eq_ignore_ascii_case(name))
}

/// Whether a statement surely outputs nothing, and does not `return`.
fn is_silent(statement: &Statement) -> bool {
    match (
        &statement.kind,
        statement.as_expression().map(|it| &it.kind),
    ) {
        (StatementKind::Assignment(_), _) => true,
        (_, Some(ExprKind::Unary { operator, .. })) => is_step(*operator),
        (_, Some(ExprKind::Convert { target, .. })) => target.name.is("void"),
        _ => false,
    }
}

/// Whether a block's whole output is the value of its last statement, so that the stages after it
/// need to be laid out only once.
fn has_one_output(statements: &[Statement]) -> bool {
    statements.split_last().is_some_and(|(last, rest)| {
        last.as_expression().is_some() && !is_silent(last) && rest.iter().all(is_silent)
    })
}

impl Builder<'_> {
    /// The statements of a block that needs no frame of its own.
    pub fn inlinable_statements<'e>(&self, block: &'e ast::ScriptBlock) -> Option<&'e [Statement]> {
        let end = block
            .end
            .as_ref()
            .filter(|end| end.unnamed && self.can_return_by_jump(&end.body))?;
        let needs_frame = block.holds_types || self.context.facts.mentions_own_call(block.span);
        (block.param_block.is_none() && !needs_frame).then_some(&end.body.statements)
    }

    fn stage<'e>(&self, element: &'e PipelineElement) -> Option<(&'e str, Stage<'e>)> {
        let command = command_of(element)
            .filter(|it| it.invocation == Invocation::Direct && element.redirections.is_empty())?;
        let name = command.name.as_str()?;
        if let Some(stage) =
            property_test(&command.elements).filter(|_| is_one_of(name, FILTER_NAMES))
        {
            return Some((name, stage));
        }
        let (parameter, argument) = match &command.elements[..] {
            [] if is_one_of(name, &["Out-Null"]) => return Some((name, Stage::Discard)),
            [CommandElement::Argument(argument)] => ("", argument),
            [
                CommandElement::Parameter(it),
                CommandElement::Argument(argument),
            ] if it.argument.is_none() => (&*it.name, argument),
            _ => return None,
        };
        let stage = match &argument.kind {
            ExprKind::ScriptBlock(block)
                if is_one_of(name, &["ForEach-Object", "foreach", "%"])
                    && is_one_of(parameter, &["", "Process"]) =>
            {
                Stage::Map(self.inlinable_statements(block)?)
            }
            ExprKind::ScriptBlock(block)
                if is_one_of(name, FILTER_NAMES) && is_one_of(parameter, &["", "FilterScript"]) =>
            {
                Stage::Filter(self.inlinable_statements(block)?)
            }
            ExprKind::Number(ast::NumberLiteral {
                value: Number::I32(count @ 1..),
                ..
            }) if is_one_of(name, &["Select-Object", "select"])
                && is_one_of(parameter, &["First"]) =>
            {
                Stage::First(*count, None)
            }
            _ => return None,
        };
        Some((name, stage))
    }

    /// Lowers the pipeline fused, if any of it can be.
    pub fn fused(&mut self, elements: &[PipelineElement], span: Span, out: Out) -> bool {
        let (first, commands) = elements.split_first().expect("a pipeline has an element");
        let PipelineElementKind::Expression(source) = &first.kind else {
            return self.fused_out_null(elements, span, out);
        };
        let (mut names, mut stages) = (Vec::new(), Vec::new());
        for (index, element) in commands.iter().enumerate().take(MOST_STAGES) {
            let Some((name, stage)) = self.stage(element) else {
                break;
            };
            let next = commands.get(index + 1);
            let ends_discarded = index + 2 == commands.len()
                && matches!(
                    next.and_then(|it| self.stage(it)),
                    Some((_, Stage::Discard))
                );
            let fits = match stage {
                Stage::Map(statements) => {
                    next.is_none() || ends_discarded || has_one_output(statements)
                }
                Stage::Discard => next.is_none(),
                _ => true,
            };
            if !fits {
                break;
            }
            names.push(name);
            stages.push(stage);
        }
        if stages.is_empty() || !first.redirections.is_empty() {
            return false;
        }
        self.fused_loop(source, &names, stages, commands, span, out);
        true
    }

    /// `command | Out-Null` is the command with its output discarded.
    fn fused_out_null(&mut self, elements: &[PipelineElement], span: Span, out: Out) -> bool {
        let Some((last, [only])) = elements.split_last() else {
            return false;
        };
        let Some((name, Stage::Discard)) = self.stage(last) else {
            return false;
        };
        let (as_written, end) = (self.label(), self.label());
        let name = self.text(name);
        self.emit(Instr::BranchUnlessBuiltin {
            name,
            unless_lax: false,
            target: as_written,
        });
        self.unfused(
            std::slice::from_ref(only),
            span,
            Out::Discard,
            Position::Inner,
        );
        self.jump(end);
        self.bind(as_written);
        self.unfused(elements, span, out, Position::Inner);
        self.bind(end);
        true
    }

    fn fused_loop(
        &mut self,
        source: &Expr,
        names: &[&str],
        mut stages: Vec<Stage>,
        commands: &[PipelineElement],
        span: Span,
        out: Out,
    ) {
        let (base, as_written, end) = (self.mark(), self.label(), self.label());
        let items = self.items(source);
        let evaluated = self.mark();
        self.span = span;
        for (name, stage) in names.iter().zip(&stages) {
            // A missing property is the cmdlet's own error in strict mode.
            let (name, unless_lax) = (self.text(name), matches!(stage, Stage::Property(..)));
            self.emit(Instr::BranchUnlessBuiltin {
                name,
                unless_lax,
                target: as_written,
            });
        }
        let rest = &commands[stages.len()..];
        let fused_out = if stages
            .pop_if(|stage| matches!(stage, Stage::Discard))
            .is_some()
        {
            Out::Discard
        } else {
            out
        };
        match items {
            Items::Of(src) if stages.is_empty() => self.evaluate_only(src),
            _ => self.feeding(items, &mut stages, rest, fused_out),
        }
        if rest.is_empty() && self.context.facts.reads_status {
            self.emit(Instr::Succeed);
        }
        self.release(evaluated);
        self.jump(end);

        self.bind(as_written);
        let input = match items {
            Items::Of(input) => input,
            Items::Range(left, right) => self.produce(base, span, |dst| Instr::Binary {
                operator: BinaryOperator::Range,
                case: Case::Insensitive,
                dst,
                left,
                right,
            }),
        };
        self.run_pipeline(Some(input), commands, span, out);
        self.release(base);
        self.bind(end);
    }

    /// The loop, inside the life of the real stages that follow it.
    fn feeding(&mut self, items: Items, stages: &mut [Stage], rest: &[PipelineElement], out: Out) {
        let (mark, span) = (self.mark(), self.span);
        let cursor = self.cursor(items, Enumeration::Pipeline);
        for stage in stages.iter_mut() {
            if let Stage::First(count, counter) = stage {
                let (dst, src) = (self.temporary(), self.integer(*count));
                self.emit(Instr::Move { dst, src });
                *counter = Some(dst);
            }
        }
        let run = |this: &mut Self, pipeline| {
            let item = this.automatic(Automatic::Item);
            this.preserving(item, |this| {
                let ending = Ending {
                    out,
                    pipeline,
                    done: this.label(),
                    region: this.region,
                    depth: this.mark(),
                };
                this.each_item(cursor, ending.done, stages, ending);
                this.bind(ending.done);
            });
        };
        if rest.is_empty() {
            run(self, None);
        } else {
            let before = self.mark();
            let site = Box::new(PipelineSite {
                input: None,
                fused: stages.len() as u32,
                commands: self.command_sites(rest).into(),
            });
            let pipeline =
                self.produce(before, span, |dst| Instr::BeginPipeline { dst, out, site });
            let pipeline = pipeline.reg().expect("a result is in a register");
            self.within(RegionKind::Pipeline { pipeline }, |this| {
                run(this, Some(pipeline));
                this.span = span;
                this.emit(Instr::EndPipeline { pipeline, out });
            });
        }
        self.drop_down_to(mark);
    }

    fn each_item(&mut self, cursor: crate::Cursor, done: Pc, stages: &[Stage], ending: Ending) {
        let (mark, item) = (self.mark(), self.temporary());
        self.each(cursor, item, Enumeration::Pipeline, done, |this| {
            this.pass_on(take(item), stages, ending)
        });
        self.release(mark);
    }

    /// Sends one object, which is in a temporary, through the stages.
    fn pass_on(&mut self, src: Operand, stages: &[Stage], ending: Ending) {
        let (mark, item) = (self.mark(), self.automatic(Automatic::Item));
        let reg = src.reg().expect("items are in temporaries");
        let Some((stage, rest)) = stages.split_first() else {
            return self.deliver(src, ending);
        };
        match *stage {
            Stage::Map(statements) if rest.is_empty() && ending.pipeline.is_none() => {
                self.emit(Instr::Wrap { dst: item, src });
                self.within(RegionKind::Map, |this| {
                    this.inlined_block(|this| {
                        this.statements(statements, ending.out, Position::Inner)
                    })
                });
            }
            Stage::Map(statements) => {
                self.emit(Instr::Wrap { dst: item, src });
                self.within(RegionKind::Map, |this| {
                    this.map_and_pass_on(statements, rest, ending)
                });
            }
            Stage::Filter(statements) => {
                let (rejected, end) = (self.label(), self.label());
                self.emit(Instr::Wrap { dst: reg, src });
                self.emit(Instr::Move {
                    dst: item,
                    src: read(reg),
                });
                self.within(RegionKind::Filter, |this| {
                    this.filter_test(statements, rejected)
                });
                self.pass_on(src, rest, ending);
                self.jump(end);
                self.bind(rejected);
                self.discard(src);
                self.bind(end);
            }
            Stage::Property(name, comparison) => {
                let (rejected, end, name) = (self.label(), self.label(), self.string(name));
                let left = self.produce(mark, self.span, |dst| Instr::GetMember {
                    dst,
                    target: read(reg),
                    name,
                });
                let test =
                    match comparison.map(|(operator, value)| (operator, self.expression(value))) {
                        Some((operator, right)) => Instr::BranchCompare {
                            operator,
                            case: Case::Insensitive,
                            left,
                            right,
                            when: false,
                            target: rejected,
                        },
                        None => Instr::Branch {
                            src: left,
                            when: false,
                            target: rejected,
                        },
                    };
                self.emit(test);
                self.release(mark);
                self.emit(Instr::Wrap { dst: reg, src });
                self.pass_on(src, rest, ending);
                self.jump(end);
                self.bind(rejected);
                self.discard(src);
                self.bind(end);
            }
            Stage::First(_, counter) => {
                let (counter, more) = (
                    counter.expect("counters are made before the loop"),
                    self.label(),
                );
                // `Select-Object` neither counts a null nor passes it on.
                self.emit(Instr::BranchNull {
                    src: read(reg),
                    when: true,
                    target: more,
                });
                self.emit(Instr::Wrap { dst: reg, src });
                self.pass_on(src, rest, ending);
                let (one, zero, case) = (self.integer(1), self.integer(0), Case::Insensitive);
                self.emit(Instr::Arithmetic {
                    operator: BinaryOperator::Subtract,
                    dst: counter,
                    left: take(counter),
                    right: one,
                });
                self.emit(Instr::BranchCompare {
                    operator: BinaryOperator::Greater,
                    case,
                    left: read(counter),
                    right: zero,
                    when: true,
                    target: more,
                });
                self.jump_out(ending.region, ending.depth, ending.done);
                self.bind(more);
            }
            Stage::Discard => unreachable!("a final Out-Null became the destination"),
        }
        self.release(mark);
    }

    fn deliver(&mut self, src: Operand, ending: Ending) {
        let Some(pipeline) = ending.pipeline else {
            return self.emit(Instr::Write {
                out: ending.out,
                src,
            });
        };
        let (stopped, end) = (self.label(), self.label());
        self.emit(Instr::Feed {
            pipeline,
            src,
            out: ending.out,
            stopped,
        });
        self.jump(end);
        self.bind(stopped);
        self.jump_out(ending.region, ending.depth, ending.done);
        self.bind(end);
    }

    fn map_and_pass_on(&mut self, statements: &[Statement], rest: &[Stage], ending: Ending) {
        let (last, silent) = statements.split_last().expect("the block has one output");
        let (mark, done, resume) = (self.mark(), self.label(), self.label());
        self.inlined_block(|this| {
            this.statements(silent, Out::Discard, Position::Inner);
            // Only the block's own errors resume here: those of later stages end the pipeline.
            let src = this.within(RegionKind::Statement { resume }, |this| {
                this.statement_value(last)
            });
            let cursor = this.cursor(Items::Of(src), Enumeration::Pipeline);
            this.each_item(cursor, done, rest, ending);
            this.bind(done);
            this.drop_down_to(mark);
            this.release(mark);
            this.bind(resume);
        });
    }

    pub fn filter_test(&mut self, statements: &[Statement], rejected: Pc) {
        if let [only] = statements
            && let Some(condition) = only.as_expression().filter(|_| !is_silent(only))
        {
            let statement = RegionKind::Statement { resume: rejected };
            return self.within(statement, |this| {
                this.inlined_block(|this| this.branch(condition, false, rejected))
            });
        }
        let mark = self.mark();
        let src = self.captured(|this, out| {
            this.inlined_block(|this| this.statements(statements, out, Position::Inner))
        });
        self.emit(Instr::Branch {
            src,
            when: false,
            target: rejected,
        });
        self.release(mark);
    }
}
