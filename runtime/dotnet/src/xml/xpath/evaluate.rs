//! Evaluates an XPath expression at a node.

use std::collections::HashSet;
use std::iter::successors;

use psjit_core::error::Result;

use super::{Axis, Expression, Operator, Step, Test, XPATH_EXCEPTION};
use crate::xml::tree::{Kind, Node, XMLNS_NAMESPACE};

#[derive(Clone)]
pub(super) enum Datum {
    Nodes(Vec<Node>),
    Boolean(bool),
    Number(f64),
    Text(String),
}

impl Datum {
    pub fn into_nodes(self) -> Result<Vec<Node>> {
        match self {
            Datum::Nodes(nodes) => Ok(nodes),
            _ => Err(XPATH_EXCEPTION
                .error("The XPath expression gives a value, where nodes are needed.")),
        }
    }

    pub fn boolean(&self) -> bool {
        match self {
            Datum::Nodes(nodes) => !nodes.is_empty(),
            Datum::Boolean(truth) => *truth,
            Datum::Number(number) => *number != 0.0 && !number.is_nan(),
            Datum::Text(text) => !text.is_empty(),
        }
    }

    pub fn number(&self) -> f64 {
        match self {
            Datum::Number(number) => *number,
            Datum::Boolean(truth) => f64::from(*truth),
            _ => Some(self.text().trim())
                .filter(|text| !text.contains(char::is_alphabetic))
                .and_then(|text| text.parse().ok())
                .unwrap_or(f64::NAN),
        }
    }

    pub fn text(&self) -> String {
        match self {
            Datum::Nodes(nodes) => nodes
                .first()
                .map(|node| node.inner_text().to_string())
                .unwrap_or_default(),
            Datum::Boolean(truth) => truth.to_string(),
            Datum::Number(number) => number.to_string().replace("inf", "Infinity"),
            Datum::Text(text) => text.clone(),
        }
    }

    /// A set of nodes stands for the text of each.
    pub fn atoms(self) -> Vec<Datum> {
        match self {
            Datum::Nodes(nodes) => nodes
                .iter()
                .map(|node| Datum::Text(node.inner_text().to_string()))
                .collect(),
            atom => vec![atom],
        }
    }
}

/// A node, and its place in the list that a predicate is filtering.
pub(super) struct Focus {
    pub node: Node,
    pub position: usize,
    pub size: usize,
}

impl Focus {
    pub fn evaluate(&self, expression: &Expression) -> Result<Datum> {
        Ok(match expression {
            Expression::Number(number) => Datum::Number(*number),
            Expression::Text(text) => Datum::Text(text.clone()),
            Expression::Context => Datum::Nodes(vec![self.node.clone()]),
            Expression::Root => Datum::Nodes(self.node.ancestry().last().into_iter().collect()),
            Expression::Negate(operand) => Datum::Number(-self.evaluate(operand)?.number()),
            Expression::Chain(first, rest) => rest
                .iter()
                .try_fold(self.evaluate(first)?, |left, (operator, right)| {
                    apply(*operator, left, self.evaluate(right)?)
                })?,
            Expression::Call(function, arguments) => function(
                self,
                &arguments
                    .iter()
                    .map(|argument| self.evaluate(argument))
                    .collect::<Result<Vec<_>>>()?,
            )?,
            Expression::Filter(source, predicates) => {
                Datum::Nodes(filter(self.evaluate(source)?.into_nodes()?, predicates)?)
            }
            Expression::Path(start, steps) => Datum::Nodes(
                steps
                    .iter()
                    .try_fold(self.evaluate(start)?.into_nodes()?, follow)?,
            ),
        })
    }
}

fn apply(operator: Operator, left: Datum, right: Datum) -> Result<Datum> {
    Ok(match operator {
        Operator::Or => Datum::Boolean(left.boolean() || right.boolean()),
        Operator::And => Datum::Boolean(left.boolean() && right.boolean()),
        Operator::Add => Datum::Number(left.number() + right.number()),
        Operator::Subtract => Datum::Number(left.number() - right.number()),
        Operator::Multiply => Datum::Number(left.number() * right.number()),
        Operator::Divide => Datum::Number(left.number() / right.number()),
        Operator::Remainder => Datum::Number(left.number() % right.number()),
        Operator::Union => {
            Datum::Nodes(in_order([left.into_nodes()?, right.into_nodes()?].concat()))
        }
        _ if matches!(
            (&left, &right),
            (Datum::Boolean(_), _) | (_, Datum::Boolean(_))
        ) =>
        {
            Datum::Boolean(compare(
                operator,
                &Datum::Number(left.boolean().into()),
                &Datum::Number(right.boolean().into()),
            ))
        }
        _ => {
            let rights = right.atoms();
            Datum::Boolean(
                left.atoms()
                    .iter()
                    .any(|left| rights.iter().any(|right| compare(operator, left, right))),
            )
        }
    })
}

fn compare(operator: Operator, left: &Datum, right: &Datum) -> bool {
    let is_equal = || match (left, right) {
        (Datum::Text(left), Datum::Text(right)) => left == right,
        _ => left.number() == right.number(),
    };
    match operator {
        Operator::Less => left.number() < right.number(),
        Operator::LessOrEqual => left.number() <= right.number(),
        Operator::Greater => left.number() > right.number(),
        Operator::GreaterOrEqual => left.number() >= right.number(),
        _ => is_equal() == (operator == Operator::Equal),
    }
}

fn filter(mut nodes: Vec<Node>, predicates: &[Expression]) -> Result<Vec<Node>> {
    for predicate in predicates {
        let size = nodes.len();
        for (node, position) in std::mem::take(&mut nodes).into_iter().zip(1..) {
            let focus = Focus {
                node,
                position,
                size,
            };
            let is_kept = match focus.evaluate(predicate)? {
                Datum::Number(wanted) => wanted == position as f64,
                result => result.boolean(),
            };
            nodes.extend(is_kept.then_some(focus.node));
        }
    }
    Ok(nodes)
}

fn follow(from: Vec<Node>, step: &Step) -> Result<Vec<Node>> {
    let mut found = Vec::new();
    for node in &from {
        let mut candidates = along(node, step.axis);
        candidates.retain(|candidate| passes(candidate, step));
        found.extend(filter(candidates, &step.predicates)?);
    }
    let is_reverse = matches!(
        step.axis,
        Axis::Ancestor | Axis::AncestorOrSelf | Axis::Preceding | Axis::PrecedingSibling
    );
    Ok(
        if from.len() > 1 && step.axis != Axis::Attribute || is_reverse {
            in_order(found)
        } else {
            found
        },
    )
}

/// The nodes of an axis, nearest first.
fn along(node: &Node, axis: Axis) -> Vec<Node> {
    let siblings =
        |node: Node, offset| successors(node.sibling(offset), move |node| node.sibling(offset));
    match axis {
        Axis::Ancestor => node.ancestry().skip(1).collect(),
        Axis::AncestorOrSelf => node.ancestry().collect(),
        Axis::Attribute => node.attributes(),
        Axis::Child => node.children(),
        Axis::Descendant => node.subtree().skip(1).collect(),
        Axis::DescendantOrSelf => node.subtree().collect(),
        Axis::Following => node
            .ancestry()
            .flat_map(|above| siblings(above, 1))
            .flat_map(|node| node.subtree())
            .collect(),
        Axis::FollowingSibling => siblings(node.clone(), 1).collect(),
        Axis::Parent => node.parent().into_iter().collect(),
        Axis::Preceding => {
            let earlier = node.ancestry().flat_map(|above| siblings(above, -1));
            earlier
                .flat_map(|node| node.subtree().collect::<Vec<_>>().into_iter().rev())
                .collect()
        }
        Axis::PrecedingSibling => siblings(node.clone(), -1).collect(),
        Axis::Itself => vec![node.clone()],
    }
}

fn passes(node: &Node, step: &Step) -> bool {
    match &step.test {
        Test::Any => !matches!(node.kind(), Kind::Declaration | Kind::DocumentType),
        Test::Text => node.kind().is_text(),
        Test::Kind(kind, name) => {
            node.kind() == *kind && name.as_ref().is_none_or(|name| node.name() == *name)
        }
        Test::Name { namespace, local } => {
            node.kind()
                == if step.axis == Axis::Attribute {
                    Kind::Attribute
                } else {
                    Kind::Element
                }
                && local
                    .as_ref()
                    .is_none_or(|local| node.local_name() == *local)
                && match namespace {
                    Some(namespace) => node.namespace() == *namespace,
                    None => node.namespace().as_ascii() != Some(XMLNS_NAMESPACE),
                }
        }
    }
}

/// Each node once, in the document's order, where attributes come before children.
fn in_order(mut nodes: Vec<Node>) -> Vec<Node> {
    let mut seen = HashSet::new();
    nodes.retain(|node| seen.insert(node.id));
    nodes.sort_by_cached_key(|node| {
        let mut way: Vec<_> = node
            .ancestry()
            .map(|node| (node.kind() != Kind::Attribute, node.index() as u32))
            .collect();
        way.reverse();
        way
    });
    nodes
}
