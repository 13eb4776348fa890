//! Assignment in all its forms: plain, typed, multiple, compound, and the increments.

use psjit_frontend::Span;
use psjit_frontend::ast::{
    self, Assignment, AssignmentOperator, BinaryOperator as Op, Expr, ExprKind, UnaryOperator,
    Variable,
};

use super::builder::{Builder, read, take};
use super::expression::{is_inert, is_inert_statement, unparenthesized};
use super::variables::{Home, reach};
use crate::{Constant, Instr, Operand, Place, Reach, Service, SlotConstraint, Source};

/// The left side of an assignment, with its parts evaluated.
enum Target<'e> {
    Variable(&'e Variable, Home),
    Member {
        target: Operand,
        name: Operand,
        is_static: bool,
    },
    Index {
        target: Operand,
        indices: Vec<Operand>,
        /// Whether a lone index was cast to `[object]`.
        is_key: bool,
    },
    /// Something that can be read but not assigned.
    Fixed(Operand),
}

/// Splits `[A] [B()] $x` into its annotations, outermost first, and `$x`.
fn annotated(mut expr: &Expr) -> (Vec<&Expr>, &Expr) {
    let mut annotations = Vec::new();
    loop {
        expr = unparenthesized(expr);
        let (ExprKind::Convert { operand, .. } | ExprKind::Attributed { operand, .. }) = &expr.kind
        else {
            return (annotations, expr);
        };
        annotations.push(expr);
        expr = operand;
    }
}

impl Builder<'_> {
    pub fn assignment(&mut self, assignment: &Assignment, span: Span) {
        let mark = self.mark();
        match assignment.operator {
            AssignmentOperator::Assign if self.swap(assignment) => {}
            AssignmentOperator::Assign => {
                let src = self.right_side(assignment);
                self.assign(&assignment.target, src, span);
            }
            AssignmentOperator::Compound(Op::Coalesce) => self.coalescing(assignment, span),
            AssignmentOperator::Compound(operator) => {
                let (target, src) = self.compound(assignment, operator, span);
                self.write_annotated(&assignment.target, target, src, span);
            }
        }
        self.release(mark);
    }

    /// An assignment whose value is used. That of a variable is read back, so it is the converted one.
    pub fn assignment_value(&mut self, assignment: &Assignment, span: Span) -> Operand {
        let target = annotated(&assignment.target).1;
        let is_variable = |target: &Expr| matches!(&annotated(target).1.kind, ExprKind::Variable(variable) if !variable.is("null"));
        let are_variables = matches!(&target.kind, ExprKind::ArrayLiteral(targets) if targets.iter().all(is_variable));
        if is_variable(target)
            || are_variables
            || assignment.operator == AssignmentOperator::Compound(Op::Coalesce)
        {
            self.assignment(assignment, span);
            return self.expression(target);
        }
        let (dst, mark) = (self.temporary(), self.mark());
        if let AssignmentOperator::Compound(operator) = assignment.operator {
            let (target, src) = self.compound(assignment, operator, span);
            self.move_to(dst, src);
            self.write_annotated(&assignment.target, target, read(dst), span);
        } else {
            let src = self.statement_value(&assignment.value);
            self.move_to(dst, src);
            self.assign(&assignment.target, read(dst), span);
        }
        self.release(mark);
        take(dst)
    }

    /// The right side is evaluated before any part of the left.
    fn right_side(&mut self, assignment: &Assignment) -> Operand {
        let src = self.statement_value(&assignment.value);
        let is_multiple = matches!(
            annotated(&assignment.target).1.kind,
            ExprKind::ArrayLiteral(_)
        );
        if is_inert(&assignment.target) && !is_multiple {
            src
        } else {
            self.stabilize(src)
        }
    }

    /// `$a, $b = $b, $a`, which needs no array.
    fn swap(&mut self, assignment: &Assignment) -> bool {
        let values = assignment.value.as_expression().map(|value| &value.kind);
        let (ExprKind::ArrayLiteral(targets), Some(ExprKind::ArrayLiteral(values))) =
            (&assignment.target.kind, values)
        else {
            return false;
        };
        if targets.len() != values.len() {
            return false;
        }
        let mut sources = Vec::new();
        for value in values {
            let src = self.expression(value);
            sources.push(self.stabilize(src));
        }
        for (target, src) in targets.iter().zip(sources) {
            self.assign(target, src, target.span);
        }
        true
    }

    fn assign(&mut self, left: &Expr, src: Operand, span: Span) {
        let mark = self.mark();
        if let ExprKind::ArrayLiteral(targets) = &unparenthesized(left).kind {
            for (index, target) in (0..).zip(targets) {
                let is_last = index as usize + 1 == targets.len();
                let src = if is_last { src } else { src.kept() };
                let item = self.produce(mark, span, |dst| Instr::Unpack {
                    dst,
                    src,
                    index,
                    is_last,
                });
                self.assign(target, item, span);
            }
        } else {
            let target = self.target(left);
            self.write_annotated(left, target, src, span);
        }
        self.release(mark);
    }

    fn target<'e>(&mut self, left: &'e Expr) -> Target<'e> {
        let (annotations, left) = annotated(left);
        match &left.kind {
            ExprKind::Variable(variable) => {
                let constraint = match annotations[..] {
                    [
                        Expr {
                            kind: ExprKind::Convert { target, .. },
                            ..
                        },
                    ] => SlotConstraint::Type(self.type_id(&target.name)),
                    _ => SlotConstraint::None,
                };
                Target::Variable(variable, self.home(variable, constraint))
            }
            ExprKind::Member(member) => {
                let operands = self.expressions([&member.target, &member.name]);
                Target::Member {
                    target: operands[0],
                    name: operands[1],
                    is_static: member.is_static,
                }
            }
            ExprKind::Index(index) => {
                let target = self.expression(&index.target);
                let target = if is_inert(&index.index) {
                    target
                } else {
                    self.stabilize(target)
                };
                Target::Index {
                    target,
                    indices: self.indices(&index.index),
                    is_key: super::expression::is_cast_to_object(&index.index),
                }
            }
            // `$list.Item(0) = $x` assigns through the indexer.
            ExprKind::Invoke(call)
                if !call.arguments.is_empty()
                    && call
                        .member
                        .name
                        .as_str()
                        .is_some_and(|name| name.eq_ignore_ascii_case("Item")) =>
            {
                let mut indices =
                    self.expressions([&call.member.target].into_iter().chain(&call.arguments));
                Target::Index {
                    target: indices.remove(0),
                    indices,
                    is_key: false,
                }
            }
            _ => Target::Fixed(self.expression(left)),
        }
    }

    /// Reads a target and leaves its parts in place.
    fn read_target(&mut self, target: &Target, span: Span) -> Operand {
        let mark = self.mark();
        match *target {
            Target::Variable(variable, _) => self.load_variable(variable),
            Target::Fixed(value) => value.kept(),
            Target::Member {
                target,
                name,
                is_static,
            } => {
                let (target, name) = (target.kept(), name.kept());
                self.produce(mark, span, |dst| match is_static {
                    true => Instr::GetStatic { dst, target, name },
                    false => Instr::GetMember { dst, target, name },
                })
            }
            Target::Index {
                target,
                ref indices,
                is_key,
            } => self.produce(mark, span, |dst| match indices[..] {
                [index] if !is_key => Instr::GetIndex {
                    dst,
                    target: target.kept(),
                    index: index.kept(),
                },
                _ => Instr::GetElement {
                    dst,
                    operands: [&target]
                        .into_iter()
                        .chain(indices)
                        .map(|it| it.kept())
                        .collect(),
                },
            }),
        }
    }

    /// Like `read_target`, for `+=` and its kin.
    fn read_for_compound(&mut self, target: &Target, span: Span) -> Operand {
        match *target {
            Target::Variable(_, Home::Slot(reg))
                if !self.inlined.is_some_and(|it| it.is_dotted) =>
            {
                Source::Own(reg).into()
            }
            _ => self.read_target(target, span),
        }
    }

    fn write_target(&mut self, target: Target, src: Operand) {
        match target {
            Target::Variable(_, home) => self.store(home, src),
            Target::Member {
                target,
                name,
                is_static: true,
            } => self.emit(Instr::SetStatic { target, name, src }),
            Target::Member { target, name, .. } => {
                self.emit(Instr::SetMember { target, name, src })
            }
            Target::Index {
                target,
                indices,
                is_key,
            } => self.emit(match indices[..] {
                [index] if !is_key => Instr::SetIndex { target, index, src },
                _ => Instr::SetElement {
                    src,
                    operands: [target].into_iter().chain(indices).collect(),
                },
            }),
            Target::Fixed(value) => self.service_statement(
                Service::Unsupported("assigning to the result of a call".into()),
                [value, src],
            ),
        }
    }

    /// Writes a target. Annotations constrain a variable, and only convert for anything else.
    fn write_annotated(&mut self, left: &Expr, target: Target, mut src: Operand, span: Span) {
        let annotations = annotated(left).0;
        self.span = span;
        match (&target, &annotations[..]) {
            (_, []) => {}
            (
                &Target::Variable(_, Home::Slot(variable)),
                [
                    Expr {
                        kind: ExprKind::Convert { target, .. },
                        ..
                    },
                ],
            ) => {
                let ty = self.type_id(&target.name);
                return self.emit(Instr::Declare { variable, ty, src });
            }
            (Target::Variable(variable, Home::Slot(_) | Home::Named(..)), _) => {
                let mut operands = vec![src];
                operands.extend(
                    annotations
                        .iter()
                        .map(|annotation| self.annotation(annotation)),
                );
                let name = self.text(&variable.name);
                self.span = span;
                return self.service_statement(
                    Service::Declare {
                        reach: reach(variable),
                        name,
                    },
                    operands,
                );
            }
            _ => {
                for annotation in annotations.iter().rev() {
                    if let ExprKind::Convert { target, .. } = &annotation.kind {
                        let ty = self.type_id(&target.name);
                        src =
                            self.produce(self.mark(), span, |dst| Instr::Convert { dst, src, ty });
                    }
                }
            }
        }
        self.write_target(target, src);
    }

    /// The type or attribute object of an annotated expression.
    fn annotation(&mut self, annotated: &Expr) -> Operand {
        match &annotated.kind {
            ExprKind::Attributed { attribute, .. } => self.attribute(attribute),
            ExprKind::Convert { target, .. } => {
                let ty = self.type_id(&target.name);
                self.produce(self.mark(), target.span, |dst| Instr::LoadType { dst, ty })
            }
            _ => unreachable!("annotations are casts or attributes"),
        }
    }

    fn attribute(&mut self, attribute: &ast::Attribute) -> Operand {
        let mark = self.mark();
        let mut operands = self.expressions(&attribute.positional);
        for argument in &attribute.named {
            operands.push(match &argument.value {
                Some(value) => self.expression(value),
                None => self.constant(Constant::Bool(true)),
            });
        }
        let named = attribute
            .named
            .iter()
            .map(|argument| self.text(&argument.name))
            .collect();
        self.service(
            mark,
            Service::NewAttribute {
                ty: attribute.type_name.clone(),
                named,
            },
            operands,
        )
    }

    /// A target whose parts keep their values while `value` is evaluated.
    fn steady_target<'e>(&mut self, assignment: &'e Assignment) -> Target<'e> {
        let mut target = self.target(&assignment.target);
        if !is_inert_statement(&assignment.value) {
            match &mut target {
                Target::Member { target, name, .. } => [target, name]
                    .into_iter()
                    .for_each(|it| *it = self.stabilize(*it)),
                Target::Index {
                    target, indices, ..
                } => [target]
                    .into_iter()
                    .chain(indices)
                    .for_each(|it| *it = self.stabilize(*it)),
                _ => {}
            }
        }
        target
    }

    /// Evaluates `target op value`, and gives the target and the result.
    fn compound<'e>(
        &mut self,
        assignment: &'e Assignment,
        operator: Op,
        span: Span,
    ) -> (Target<'e>, Operand) {
        let target = self.steady_target(assignment);
        let mark = self.mark();
        let left = self.read_for_compound(&target, span);
        let left = if is_inert_statement(&assignment.value) {
            left
        } else {
            self.stabilize(left)
        };
        let right = self.statement_value(&assignment.value);
        let place = match target {
            _ if operator != Op::Add => None,
            Target::Variable(_, Home::Slot(reg)) => Some(Place::Local(reg)),
            Target::Variable(_, Home::Named(reach @ (Reach::Script | Reach::Global), name)) => {
                Some(Place::Named(reach, name))
            }
            Target::Member {
                target,
                name,
                is_static: false,
            } => Some(Place::Member(target.kept(), name.kept())),
            Target::Index {
                target,
                ref indices,
                is_key: false,
            } if indices.len() == 1 => Some(Place::Index(target.kept(), indices[0].kept())),
            _ => None,
        };
        let result = self.produce(mark, span, |dst| match place {
            Some(place) => Instr::Append {
                dst,
                left,
                right,
                place: Box::new(place),
            },
            None => Instr::Arithmetic {
                operator,
                dst,
                left,
                right,
            },
        });
        (target, result)
    }

    fn coalescing(&mut self, assignment: &Assignment, span: Span) {
        let (base, has_value, end) = (self.mark(), self.label(), self.label());
        let target = self.steady_target(assignment);
        let mark = self.mark();
        let src = self.read_for_compound(&target, span);
        self.emit(Instr::BranchNull {
            src,
            when: false,
            target: has_value,
        });
        self.release(mark);
        let src = self.statement_value(&assignment.value);
        self.write_annotated(&assignment.target, target, src, span);
        self.jump(end);
        self.bind(has_value);
        self.release(mark);
        self.drop_down_to(base);
        self.bind(end);
    }

    /// `$x++` or its like, as a statement.
    pub fn step(&mut self, operator: UnaryOperator, operand: &Expr, span: Span) {
        let base = self.mark();
        let target = self.target(operand);
        let mark = self.mark();
        let src = self.read_target(&target, span);
        let new = self.produce(mark, span, |dst| Instr::Unary { operator, dst, src });
        self.write_target(target, new);
        self.release(base);
    }

    pub fn step_value(&mut self, operator: UnaryOperator, operand: &Expr, span: Span) -> Operand {
        let (result, base) = (self.temporary(), self.mark());
        let target = self.target(operand);
        let mark = self.mark();
        let mut src = self.read_target(&target, span);
        let gives_old = matches!(
            operator,
            UnaryOperator::PostIncrement | UnaryOperator::PostDecrement
        );
        if gives_old {
            // The old value of something unset is zero.
            let has_value = self.label();
            self.move_to(result, src);
            self.emit(Instr::BranchNull {
                src: read(result),
                when: false,
                target: has_value,
            });
            self.emit(Instr::Drop { reg: result });
            let zero = self.integer(0);
            self.emit(Instr::Move {
                dst: result,
                src: zero,
            });
            self.bind(has_value);
            src = read(result);
        }
        let mut new = self.produce(mark, span, |dst| Instr::Unary { operator, dst, src });
        if !gives_old {
            self.move_to(result, new);
            new = read(result);
        }
        self.write_target(target, new);
        self.release(base);
        take(result)
    }
}
