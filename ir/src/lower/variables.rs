//! Variables: which get a slot, and how each kind is read and written.

use psjit_frontend::ast::{Qualifier, Variable};

use super::BodyKind;
use super::builder::{Builder, read};
use crate::{
    Automatic, Constant, ConstantId, Instr, Operand, Reach, Reg, Register, Service, SlotConstraint,
};

/// Built-in variables with options or a type. They are always stored by name, which honours those.
const GUARDED: &[&str] = &[
    "?",
    "true",
    "false",
    "PID",
    "Host",
    "HOME",
    "PSHOME",
    "PSVersionTable",
    "PSEdition",
    "PSCulture",
    "PSUICulture",
    "ShellId",
    "ExecutionContext",
    "IsLinux",
    "IsMacOS",
    "IsWindows",
    "IsCoreCLR",
    "EnabledExperimentalFeatures",
    "Error",
    "PSStyle",
    "ErrorActionPreference",
    "WarningPreference",
    "VerbosePreference",
    "DebugPreference",
    "InformationPreference",
    "ProgressPreference",
    "ConfirmPreference",
    "PSDefaultParameterValues",
    "ErrorView",
];

/// Where an assignment to a variable goes.
#[derive(Clone, Copy)]
pub(super) enum Home {
    /// `$null` takes anything, and keeps nothing.
    Nowhere,
    Slot(Reg),
    Named(Reach, ConstantId),
    Drive {
        drive: ConstantId,
        name: ConstantId,
    },
}

fn is_guarded(name: &str) -> bool {
    GUARDED
        .iter()
        .any(|guarded| guarded.eq_ignore_ascii_case(name))
}

pub(super) fn reach(variable: &Variable) -> Reach {
    match variable.qualifier {
        Some(Qualifier::Global) => Reach::Global,
        Some(Qualifier::Script) => Reach::Script,
        Some(Qualifier::Local) => Reach::Local,
        Some(Qualifier::Private) => Reach::Private,
        None | Some(Qualifier::Variable | Qualifier::Drive(_)) => Reach::Nearest,
    }
}

impl Builder<'_> {
    /// The slot of a variable. `constraint` counts only if this is its first mention.
    pub fn variable(&mut self, name: &str, constraint: SlotConstraint) -> Reg {
        let automatic = Automatic::named(name);
        let name = automatic.map_or(name, |it| it.name());
        let key = name.to_lowercase();
        if let Some(&reg) = self.variables.get(&key) {
            return reg;
        }
        let reg = self.register(Register::Variable {
            name: name.into(),
            constraint,
        });
        self.variables.insert(key, reg);
        if let Some(automatic) = automatic {
            self.function.automatics[automatic as usize] = Some(reg);
        }
        reg
    }

    pub fn automatic(&mut self, variable: Automatic) -> Reg {
        self.variable(variable.name(), SlotConstraint::None)
    }

    /// Reserves `$Matches`, which a match is about to set by name.
    pub fn expect_matches(&mut self) {
        self.variable("Matches", SlotConstraint::None);
    }

    pub fn load_variable(&mut self, variable: &Variable) -> Operand {
        let (mark, span) = (self.mark(), variable.span);
        self.span = span;
        if let Some(Qualifier::Drive(drive)) = &variable.qualifier {
            let (drive, name) = (self.text(drive), self.text(&variable.name));
            return self.service(mark, Service::LoadDrive { drive, name }, []);
        }
        let key = variable.name.to_lowercase();
        let reach = reach(variable);
        match key.as_str() {
            "null" => return self.constant(Constant::Null),
            "true" | "false" => return self.constant(Constant::Bool(key == "true")),
            "?" => return self.service(mark, Service::Status, []),
            _ if reach != Reach::Nearest => {}
            _ => {
                let automatic = Automatic::named(&key).map(|it| self.automatic(it));
                if let Some(reg) = automatic.or(self.variables.get(&key).copied()) {
                    return read(reg);
                }
            }
        }
        let name = self.text(&variable.name);
        self.produce(mark, span, |dst| Instr::LoadNamed { dst, reach, name })
    }

    pub fn home(&mut self, variable: &Variable, constraint: SlotConstraint) -> Home {
        if let Some(Qualifier::Drive(drive)) = &variable.qualifier {
            return Home::Drive {
                drive: self.text(drive),
                name: self.text(&variable.name),
            };
        }
        let has_slot = || self.variables.contains_key(&variable.name.to_lowercase());
        match reach(variable) {
            _ if variable.name.eq_ignore_ascii_case("null") => Home::Nowhere,
            Reach::Nearest | Reach::Local if !is_guarded(&variable.name) || has_slot() => {
                Home::Slot(self.variable(&variable.name, constraint))
            }
            reach => Home::Named(reach, self.text(&variable.name)),
        }
    }

    pub fn store(&mut self, home: Home, src: Operand) {
        match home {
            Home::Nowhere => self.evaluate_only(src),
            Home::Slot(variable) if self.function.constraint(variable) == SlotConstraint::None => {
                self.move_to(variable, src);
            }
            Home::Slot(variable) => self.emit(Instr::Assign { variable, src }),
            Home::Named(reach, name) => self.emit(Instr::StoreNamed { reach, name, src }),
            Home::Drive { drive, name } => {
                self.service_statement(Service::StoreDrive { drive, name }, [src])
            }
        }
    }

    /// Throws a value away. A variable is still read, since strict mode may object.
    pub fn evaluate_only(&mut self, operand: Operand) {
        let mark = self.mark();
        let operand = self.stabilize(operand);
        self.discard(operand);
        self.release(mark);
    }

    /// Gives slots to what functions reach as `$script:name`, and points reads at the slots that
    /// only a later assignment brought.
    pub(super) fn settle_variables(&mut self) {
        if matches!(self.kind, BodyKind::Script) {
            for name in self
                .context
                .facts
                .script_variables
                .iter()
                .filter(|name| !is_guarded(name))
            {
                self.variable(name, SlotConstraint::None);
            }
        }
        for instr in &mut self.function.code {
            if let Instr::LoadNamed {
                dst,
                reach: Reach::Nearest,
                name,
            } = *instr
                && let Constant::String(name) = &self.function.constants[name.index()]
                && let Some(&variable) = self.variables.get(&name.to_lowercase())
            {
                *instr = Instr::Move {
                    dst,
                    src: read(variable),
                };
            }
        }
    }
}
