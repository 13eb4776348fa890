//! `Write-Output`, `Write-Verbose` and `Write-Debug` with one argument, lowered in place. Functions
//! are full of them, and a function that calls no cmdlet can itself be inlined.

use psjit_frontend::ast::Invocation;

use super::builder::{Builder, read, take};
use super::loops::Items;
use crate::{ArgumentSite, CommandSite, Constant, Enumeration, Instr, Operand, Out, Pc, Reach};

#[derive(Clone, Copy)]
pub(super) enum Write {
    Output,
    /// To the stream that has this preference variable.
    Message(&'static str),
}

impl Write {
    pub fn of(command: &psjit_frontend::ast::Command) -> Option<Write> {
        use psjit_frontend::ast::{CommandElement, ExprKind};
        let name = command
            .name
            .as_str()
            .filter(|_| command.invocation == Invocation::Direct)?;
        let [CommandElement::Argument(argument)] = &command.elements[..] else {
            return None;
        };
        // Any other message may fail to bind, even when it is not shown.
        let is_text = matches!(
            argument.kind,
            ExprKind::String { .. } | ExprKind::ExpandableString { .. }
        );
        let writes = [
            ("Write-Output", Some(Write::Output)),
            (
                "Write-Verbose",
                is_text.then_some(Write::Message("VerbosePreference")),
            ),
            (
                "Write-Debug",
                is_text.then_some(Write::Message("DebugPreference")),
            ),
        ];
        writes
            .into_iter()
            .find(|(own, _)| own.eq_ignore_ascii_case(name))?
            .1
    }
}

impl Builder<'_> {
    /// Lowers what the command does, and then a jump to `end`. The code after it is reached when the
    /// command has to be called after all, and finds the site's operands as they were.
    pub fn inline_write(&mut self, write: Write, site: &CommandSite, out: Out, end: Pc) {
        let ([ArgumentSite::Value(src)], [], false) = (
            &*site.arguments,
            &*site.redirections,
            site.looks_like_method,
        ) else {
            return;
        };
        let (mark, as_written) = (self.mark(), self.label());
        self.emit(Instr::BranchUnlessBuiltin {
            name: crate::ConstantId(site.name.index() as u32),
            unless_lax: false,
            target: as_written,
        });
        match write {
            Write::Output => self.write_each(*src, out),
            Write::Message(preference) => {
                let (name, reach) = (self.text(preference), Reach::Nearest);
                let action =
                    self.produce(mark, self.span, |dst| Instr::LoadNamed { dst, reach, name });
                // `SilentlyContinue` is zero.
                self.emit(Instr::Branch {
                    src: action,
                    when: true,
                    target: as_written,
                });
                self.discard(*src);
            }
        }
        self.release(mark);
        if self.context.facts.reads_status {
            self.emit(Instr::Succeed);
        }
        self.jump(end);
        self.bind(as_written);
    }

    /// Binding turns "no output" into `$null`, in the argument and among its elements.
    fn write_each(&mut self, src: Operand, out: Out) {
        let (mark, done, by) = (self.mark(), self.label(), Enumeration::Switch);
        let whole = self.temporary();
        self.emit(Instr::Move { dst: whole, src });
        self.no_output_to_null(whole);
        let cursor = self.cursor(Items::Of(take(whole)), by);
        self.each(cursor, whole, by, done, |this| {
            this.no_output_to_null(whole);
            this.emit(Instr::Wrap {
                dst: whole,
                src: take(whole),
            });
            this.emit(Instr::Write {
                out,
                src: take(whole),
            });
        });
        self.bind(done);
        self.drop_down_to(mark);
    }

    /// Puts `$null` in a temporary that holds either null.
    pub fn no_output_to_null(&mut self, reg: crate::Reg) {
        let (end, null) = (self.label(), self.constant(Constant::Null));
        self.emit(Instr::BranchNull {
            src: read(reg),
            when: false,
            target: end,
        });
        self.emit(Instr::Drop { reg });
        self.emit(Instr::Move {
            dst: reg,
            src: null,
        });
        self.bind(end);
    }
}
