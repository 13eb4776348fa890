//! Turns a pattern's tree into instructions.
//!
//! Each node is compiled knowing which units can follow it. That lets most loops and alternations
//! decide by looking at one unit, and leave no choice behind.

use super::Options;
use super::class::{Class, ClassTable, Guard};
use super::program::{Branch, Counter, Instruction, Label, Program, Register, Run, Start};
use super::tree::{Anchor, Direction, Node, Quantifier, UNBOUNDED};
use crate::text::Case;

pub(super) fn compile(tree: &Node, group_count: usize, options: Options) -> Program {
    let is_backward = options.contains(Options::RIGHT_TO_LEFT);
    let context = Context {
        direction: if is_backward {
            Direction::Backward
        } else {
            Direction::Forward
        },
        follow: Guard::ANYTHING,
        is_stateless: !tree.reads_captures(),
    };
    let mut compiler = Compiler {
        instructions: Vec::new(),
        register_count: group_count,
    };
    compiler.node(tree, context);
    compiler.emit(Instruction::Match);
    Program {
        instructions: compiler.instructions,
        register_count: compiler.register_count,
        start: start(tree, context),
    }
}

fn start(tree: &Node, context: Context) -> Start {
    let leading_run = match tree.leader() {
        _ if context.direction == Direction::Backward => return Start::Backward,
        Node::Anchor(Anchor::TextStart | Anchor::SearchStart) => return Start::Once,
        Node::Repeat(body, Quantifier { max: UNBOUNDED, .. }) => match &**body {
            Node::Class(class) if context.is_stateless => Some(class.clone()),
            _ => None,
        },
        _ => None,
    };
    let guard = context.guard(tree);
    Start::Forward {
        guard,
        ascii_pair: guard.as_ascii_pair(),
        leading_run,
    }
}

/// What surrounds the node that is being compiled.
#[derive(Clone, Copy)]
struct Context {
    direction: Direction,
    /// The units at which the rest of the pattern can match. Going backward, it admits anything.
    follow: Guard,
    /// Whether the position alone decides if the rest of the pattern matches.
    is_stateless: bool,
}

impl Context {
    /// The units at which `node` and the rest of the pattern can match.
    fn guard(self, node: &Node) -> Guard {
        match self.direction {
            Direction::Forward => node.guard(self.follow),
            Direction::Backward => Guard::ANYTHING,
        }
    }

    /// The context of a body that keeps its first match, whatever follows.
    fn isolated(direction: Direction) -> Context {
        Context {
            direction,
            follow: Guard::ANYTHING,
            is_stateless: false,
        }
    }
}

struct Compiler {
    instructions: Vec<Instruction>,
    register_count: usize,
}

impl Compiler {
    fn here(&self) -> Label {
        self.instructions.len()
    }

    fn emit(&mut self, instruction: Instruction) {
        self.instructions.push(instruction);
    }

    /// Holds a place for an instruction whose target is not yet known.
    fn reserve(&mut self) -> Label {
        self.emit(Instruction::Fail);
        self.here() - 1
    }

    fn register(&mut self) -> Register {
        self.register_count += 1;
        self.register_count - 1
    }

    fn save(&mut self, instruction: fn(Register) -> Instruction) -> Register {
        let register = self.register();
        self.emit(instruction(register));
        register
    }

    /// Fills `place` with a choice between the code after it and the code that comes next.
    fn fork_to_here(&mut self, place: Label, first: Guard, second: Guard) {
        self.instructions[place] = Instruction::Fork {
            first: Branch {
                target: place + 1,
                guard: first,
            },
            second: Branch {
                target: self.here(),
                guard: second,
            },
        };
    }

    fn node(&mut self, node: &Node, context: Context) {
        let direction = context.direction;
        match node {
            Node::Unit(unit, case) => self.emit(match (direction, case) {
                (Direction::Forward, Case::Sensitive) => Instruction::Unit(*unit),
                (Direction::Forward, Case::Insensitive) => Instruction::Letter(*unit),
                (Direction::Backward, _) => {
                    let class = Class::of_unit(*unit, *case == Case::Insensitive);
                    Instruction::ClassBackward(ClassTable::new(class))
                }
            }),
            Node::Class(class) => self.emit(match direction {
                Direction::Forward => Instruction::Class(class.clone()),
                Direction::Backward => Instruction::ClassBackward(class.clone()),
            }),
            Node::Anchor(anchor) => self.emit(Instruction::Anchor(*anchor)),
            &Node::Backreference(group, case) => self.emit(Instruction::Backreference {
                group,
                case,
                direction,
            }),
            Node::Sequence(nodes) => self.sequence(nodes, context),
            Node::Alternation(nodes) => self.alternation(nodes, context),
            Node::Repeat(body, quantifier) => self.repeat(body, *quantifier, context),
            &Node::Capture { group, ref body } => {
                let saved = self.save(Instruction::SavePosition);
                self.node(body, context);
                self.emit(Instruction::Capture { group, saved });
            }
            &Node::Balance {
                group,
                popped,
                ref body,
            } => {
                let saved = self.save(Instruction::SavePosition);
                self.node(body, context);
                self.emit(Instruction::Balance {
                    group,
                    popped,
                    saved,
                });
            }
            Node::Atomic(body) => self.atomic(body, direction),
            Node::Look(direction, body) => {
                let position = self.save(Instruction::SavePosition);
                self.atomic(body, *direction);
                self.emit(Instruction::RestorePosition(position));
            }
            Node::NegativeLook(direction, body) => {
                let fork = self.test(body, *direction);
                self.emit(Instruction::Fail);
                self.fork_to_here(
                    fork,
                    Context::isolated(*direction).guard(body),
                    Guard::ANYTHING,
                );
            }
            &Node::IfCaptured {
                group,
                ref branches,
            } => {
                let test = self.reserve();
                self.branches(branches, context, |compiler| {
                    let target = compiler.here();
                    compiler.instructions[test] = Instruction::JumpUnlessCaptured { group, target };
                });
            }
            Node::IfMatches {
                condition,
                branches,
            } => {
                let position = self.save(Instruction::SavePosition);
                let fork = self.test(condition, direction);
                self.emit(Instruction::RestorePosition(position));
                self.branches(branches, context, |compiler| {
                    compiler.fork_to_here(fork, Guard::ANYTHING, Guard::ANYTHING);
                });
            }
        }
    }

    fn atomic(&mut self, body: &Node, direction: Direction) {
        let choices = self.save(Instruction::SaveChoices);
        self.node(body, Context::isolated(direction));
        self.emit(Instruction::Cut(choices));
    }

    /// Matches `body` once. Returns the place for the fork that is taken only if that fails.
    fn test(&mut self, body: &Node, direction: Direction) -> Label {
        let choices = self.save(Instruction::SaveChoices);
        let fork = self.reserve();
        self.node(body, Context::isolated(direction));
        self.emit(Instruction::Cut(choices));
        fork
    }

    /// The two arms of a conditional. `link` is called where the second one starts.
    fn branches(&mut self, [yes, no]: &[Node; 2], context: Context, link: impl FnOnce(&mut Self)) {
        self.node(yes, context);
        let jump = self.reserve();
        link(self);
        self.node(no, context);
        self.instructions[jump] = Instruction::Jump(self.here());
    }

    fn sequence(&mut self, nodes: &[Node], context: Context) {
        if context.direction == Direction::Backward {
            return nodes.iter().rev().for_each(|node| self.node(node, context));
        }
        let mut contexts = vec![context; nodes.len()];
        for index in (1..nodes.len()).rev() {
            contexts[index - 1].follow = contexts[index].guard(&nodes[index]);
        }
        for (node, context) in nodes.iter().zip(contexts) {
            self.node(node, context);
        }
    }

    fn alternation(&mut self, nodes: &[Node], context: Context) {
        let (last, earlier) = nodes.split_last().expect("an alternation has branches");
        let guards: Vec<Guard> = nodes.iter().map(|node| context.guard(node)).collect();
        let mut from_here_on = guards.clone();
        for index in (0..earlier.len()).rev() {
            from_here_on[index] = guards[index].union(from_here_on[index + 1]);
        }
        let mut jumps = Vec::new();
        for (index, node) in earlier.iter().enumerate() {
            let fork = self.reserve();
            self.node(node, context);
            jumps.push(self.reserve());
            self.fork_to_here(fork, guards[index], from_here_on[index + 1]);
        }
        self.node(last, context);
        for jump in jumps {
            self.instructions[jump] = Instruction::Jump(self.here());
        }
    }

    fn repeat(&mut self, body: &Node, quantifier: Quantifier, context: Context) {
        match (body, quantifier.min, quantifier.max) {
            (Node::Class(class), ..) if context.direction == Direction::Forward => {
                self.run(class, quantifier, context.follow);
            }
            (_, 0, 1) => {
                let fork = self.reserve();
                self.node(body, context);
                self.instructions[fork] = self.loop_fork(body, fork + 1, quantifier, context);
            }
            (_, 0 | 1, UNBOUNDED) if !body.may_be_empty() => {
                self.plain_loop(body, quantifier, context)
            }
            _ => self.counted_loop(body, quantifier, context),
        }
    }

    fn run(&mut self, class: &ClassTable, quantifier: Quantifier, follow: Guard) {
        let is_flexible = quantifier.min < quantifier.max;
        let run = Run {
            class: Box::new(class.clone()),
            min: quantifier.min as usize,
            max: quantifier.max as usize,
            follow,
            gives_back_ascii: is_flexible && class.guard().overlaps_in_ascii(follow),
            gives_back_wide: is_flexible && class.guard().overlaps(follow),
        };
        // A lazy run that can stop at only one place is no different from a greedy one.
        if quantifier.is_lazy && run.gives_back_wide {
            self.emit(Instruction::LazyRun(run));
        } else {
            self.emit(Instruction::Run(run));
        }
    }

    /// The choice between the body at `target` and leaving for the code that comes next.
    fn loop_fork(
        &self,
        body: &Node,
        target: Label,
        quantifier: Quantifier,
        context: Context,
    ) -> Instruction {
        let enter = Branch {
            target,
            guard: context.guard(body),
        };
        let leave = Branch {
            target: self.here(),
            guard: context.follow,
        };
        let (first, second) = if quantifier.is_lazy {
            (leave, enter)
        } else {
            (enter, leave)
        };
        Instruction::Fork { first, second }
    }

    fn loop_body(&mut self, body: &Node, quantifier: Quantifier, context: Context) {
        let is_stateless =
            context.is_stateless && quantifier.min <= 1 && quantifier.max == UNBOUNDED;
        if is_stateless {
            self.emit(Instruction::Visit);
        }
        let follow = context.guard(body).union(context.follow);
        self.node(
            body,
            Context {
                follow,
                is_stateless,
                ..context
            },
        );
    }

    /// `*` or `+` on a body that always moves, which needs no registers.
    fn plain_loop(&mut self, body: &Node, quantifier: Quantifier, context: Context) {
        let entry = (quantifier.min == 0).then(|| self.reserve());
        let top = self.here();
        self.loop_body(body, quantifier, context);
        let fork = self.reserve();
        self.instructions[fork] = self.loop_fork(body, top, quantifier, context);
        if let Some(entry) = entry {
            self.instructions[entry] = Instruction::Jump(fork);
        }
    }

    fn counted_loop(&mut self, body: &Node, quantifier: Quantifier, context: Context) {
        let counter = Counter {
            count: self.register(),
            entered_at: self.register(),
        };
        self.emit(Instruction::ResetLoop(counter));
        let test = self.reserve();
        self.emit(Instruction::EnterLoop(counter));
        self.loop_body(body, quantifier, context);
        self.emit(Instruction::Jump(test));
        self.instructions[test] = Instruction::TestLoop {
            counter,
            quantifier,
            exit: self.here(),
        };
    }
}
