//! Running a script block: one frame, filled by a caller and then entered once or many times.

use std::any::Any;
use std::cell::Cell;
use std::rc::Rc;

use psjit_ir::{Automatic, Entry, SlotConstraint};

use super::ScriptBlock;
use crate::binder::Signature;
use crate::convert;
use crate::error::Result;
use crate::frame::{Frame, FrameBox};
use crate::interpreter;
use crate::name::Name;
use crate::pipeline::{Capture, Output};
use crate::scope::{self, Scope};
use crate::tiering;
use crate::value::{Array, Tag, Value};

/// Where a block's variables go.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
#[repr(u8)]
pub enum Placement {
    /// In a new scope, as with `&`.
    #[default]
    Child,
    /// In the current scope, as with `.` and `ForEach-Object`.
    Dotted,
    /// In a new scope, which `$script:` then means.
    Script,
}

/// What a direct invocation passes. Arguments bind by position, and the rest go to `$args`.
#[derive(Default)]
pub struct Inputs<'a> {
    pub placement: Placement,
    pub arguments: &'a [Value],
    /// `$_`
    pub item: Option<Value>,
    pub this: Option<Value>,
}

enum Home {
    Own(FrameBox),
    Global(&'static Frame),
}

/// One call of a script block, with its variables. It can be run many times, as a stage is.
/// Each run happens under the scope that is current at the time.
pub struct Activation {
    block: ScriptBlock,
    home: Home,
    /// The addresses of the frame and the code of the scope that the variables are shared with.
    shared_with: Cell<(usize, usize)>,
}

impl Activation {
    #[inline]
    pub fn new(block: &ScriptBlock, placement: Placement) -> Result<Activation> {
        let code = block.body().code();
        let home = match scope::claim_global(code) {
            Some(global) => Home::Global(global),
            None => Home::Own(FrameBox::new(code, placement)),
        };
        if placement == Placement::Child && matches!(code.body.kind, super::BodyKind::Script) {
            code.variables
                .iter()
                .for_each(|(name, _)| name.mark_shadowed());
        }
        Ok(Activation {
            block: block.clone(),
            home,
            shared_with: Cell::new((0, 0)),
        })
    }

    #[inline]
    pub(crate) fn frame(&self) -> &Frame {
        match &self.home {
            Home::Own(frame) => frame,
            Home::Global(frame) => frame,
        }
    }

    /// Sets a parameter, by its place in the param block, to a converted and validated value.
    #[inline]
    pub fn set_parameter(&self, index: usize, value: Value) {
        self.set_register(self.frame().code.function.parameters[index], value)
    }

    #[inline]
    pub(crate) fn set_register(&self, reg: psjit_ir::Reg, value: Value) {
        let frame = self.frame();
        if frame.slot(reg).is_plain() {
            frame.slot(reg).set(value)
        } else {
            frame.overwrite(reg, value)
        }
    }

    /// Gives arguments to the parameters in order, and the rest to `$args`.
    pub fn bind_by_position(&self, arguments: &[Value]) -> Result<()> {
        let code = self.frame().code;
        let bound = arguments.len().min(code.function.parameters.len());
        for (index, argument) in arguments[..bound].iter().enumerate() {
            let mut value = argument.clone().or_null();
            if code.function.constraint(code.function.parameters[index]) != SlotConstraint::None
                && let Some(ty) = Signature::of(code.body)?
                    .constraint(index)
                    .and_then(|it| it.ty())
            {
                value = convert::to(&value, ty)?;
            }
            self.set_parameter(index, value);
        }
        if self.uses(Automatic::Args) {
            let rest: Array = arguments[bound..].iter().cloned().collect();
            self.set_automatic(Automatic::Args, rest.into());
        }
        Ok(())
    }

    pub fn parameter(&self, index: usize) -> Option<Value> {
        let frame = self.frame();
        scope::content(frame.slot(frame.code.function.parameters[index]))
    }

    /// Whether the body, or a block inside it, mentions the variable. Build costly ones only then.
    #[inline]
    pub fn uses(&self, variable: Automatic) -> bool {
        self.frame().code.function.automatic(variable).is_some()
    }

    #[inline]
    pub fn set_automatic(&self, variable: Automatic, value: Value) {
        let frame = self.frame();
        match frame.code.function.automatic(variable) {
            Some(reg) => frame.slot(reg).set(value),
            // What the block calls may still read these two.
            None if matches!(variable, Automatic::Item | Automatic::This) => {
                frame.define_variable(Name::new(variable.name()), value);
            }
            None => {}
        }
    }

    /// Makes a variable in the activation's own scope, such as a preference.
    pub fn set_variable(&self, name: Name, value: Value) {
        self.frame().define_variable(name, value);
    }

    /// The activation's own scope, in which to define things before it runs.
    pub fn scope(&self) -> Scope {
        Scope::of(self.frame())
    }

    /// Attaches the binder's record of the call, which `Scope::invocation` gives back.
    pub fn set_invocation(&self, invocation: Rc<dyn Any>) {
        self.frame().ensure_extras().borrow_mut().invocation = Some(invocation);
    }

    /// Runs a named block, if there is one. `Entry::Defaults` fills the parameters still unset.
    #[inline]
    pub fn run(&self, entry: Entry, out: Output) -> Result<()> {
        out.emit(self.enter(entry, out)?)
    }

    /// Runs an entry, and gives its last output.
    #[inline]
    fn enter(&self, entry: Entry, out: Output) -> Result<Value> {
        let frame = match &self.home {
            Home::Own(frame) => frame,
            Home::Global(frame) => {
                return frame.as_called(out, || interpreter::run_entry(frame, entry));
            }
        };
        if frame.code.function.entry(entry).is_none() {
            return Ok(Value::NO_OUTPUT);
        }
        self.connect(Frame::current(), entry, out)?;
        let result = interpreter::run_entry(frame, entry);
        if entry == Entry::Defaults && frame.placement == Placement::Dotted {
            self.publish_parameters(frame)?;
        }
        result
    }

    /// Readies the frame to run an entry for a caller.
    #[inline]
    pub(crate) fn connect(&self, caller: &Frame, entry: Entry, out: Output) -> Result<&Frame> {
        let frame = self.frame();
        frame.link(self.block.parent(caller), caller, out);
        if frame.placement == Placement::Dotted {
            self.share_variables(frame, entry)?;
        } else if scope::has_all_scope_variables() {
            frame.inherit_all_scope_variables();
        }
        Ok(frame)
    }

    /// Points a dot-sourced frame's variables at those of the scope that it runs in.
    #[inline]
    fn share_variables(&self, frame: &Frame, entry: Entry) -> Result<()> {
        let scope = frame.scope();
        scope.notify(Frame::WRITTEN);
        let identity = (
            std::ptr::from_ref(scope) as usize,
            std::ptr::from_ref(scope.code) as usize,
        );
        let before = self.shared_with.replace(identity);
        if before != identity {
            for &(name, reg) in frame
                .code
                .variables
                .iter()
                .filter(|(_, reg)| !frame.code.inputs.contains(reg))
            {
                frame.share(reg, name);
            }
        }
        if before == (0, 0) && entry != Entry::Defaults {
            self.publish_parameters(frame)?;
        }
        Ok(())
    }

    /// The parameters of a dot-sourced block stay behind in the scope, with their constraints.
    fn publish_parameters(&self, frame: &Frame) -> Result<()> {
        for &reg in &frame.code.function.parameters {
            let value = scope::content(frame.slot(reg)).unwrap_or_default();
            frame.scope().declare(
                &frame.code.spelling(reg),
                value,
                frame.code.slot_constraint(reg)?.cloned(),
            )?;
            frame.share(reg, frame.code.name(reg));
        }
        Ok(())
    }

    #[inline]
    fn enter_with(&self, item: Value, out: Output) -> Result<Value> {
        let function = &self.frame().code.function;
        self.set_automatic(Automatic::Item, item);
        if let Some(reg) = function
            .automatic(Automatic::Args)
            .filter(|&reg| self.frame().slot(reg).tag() == Tag::Unset)
        {
            self.frame().slot(reg).set(Array::objects(0).into());
        }
        let entry = if function.entry(Entry::Process).is_some() {
            Entry::Process
        } else {
            Entry::End
        };
        let result = self.enter(entry, out);
        // A block that is not dot-sourced starts afresh for each item.
        if self.frame().placement == Placement::Child && entry == Entry::End {
            self.frame()
                .code
                .locals
                .iter()
                .for_each(|&reg| drop(self.frame().slot(reg).take()));
        }
        result
    }

    /// Sets `$_`, which is in `reg`, runs the process block of a function, and gives its last output.
    #[inline]
    pub(crate) fn process(&self, reg: psjit_ir::Reg, item: Value, out: Output) -> Result<Value> {
        let (frame, caller) = (self.frame(), Frame::current());
        if scope::has_all_scope_variables() {
            return self.enter_with(item, out);
        }
        frame.slot(reg).set(item);
        frame.link(self.block.parent(caller), caller, out);
        interpreter::run_entry(frame, Entry::Process)
    }

    /// Sets `$_`, and runs the process block, or else the end block: `ForEach-Object`'s step.
    #[inline]
    pub fn run_on(&self, item: Value, out: Output) -> Result<()> {
        out.emit(self.enter_with(item, out)?)
    }

    /// Like [`Activation::run_on`], giving what was written: a filter's or a sort key's step.
    #[inline]
    pub fn evaluate_on(&self, item: Value) -> Result<Value> {
        let capture = Capture::default();
        self.run_on(item, capture.output())?;
        Ok(capture.finish())
    }

    /// Runs the whole body once, and gives its last output.
    #[inline]
    pub(crate) fn finish(self, out: Output) -> Result<Value> {
        let frame = self.frame();
        let is_direct =
            frame.placement == Placement::Child && frame.code.function.entry(Entry::Call).is_some();
        match self.home {
            Home::Own(frame) if is_direct && !scope::has_all_scope_variables() => {
                tiering::admit_script()?;
                let caller = Frame::current();
                frame.link(self.block.parent(caller), caller, out);
                tiering::call(frame)
            }
            _ => {
                // With nothing piped in, a process block does not see its caller's `$_`.
                if let Some(item) = frame
                    .code
                    .function
                    .automatic(Automatic::Item)
                    .map(|reg| frame.slot(reg))
                    && item.tag() == Tag::Unset
                    && frame.code.function.entry(Entry::Process).is_some()
                {
                    item.set(Value::NULL);
                }
                let entries = [Entry::Defaults, Entry::Begin, Entry::Process];
                let result = entries
                    .into_iter()
                    .try_for_each(|entry| self.run(entry, out));
                let result = result.and_then(|()| self.enter(Entry::End, out));
                self.run(Entry::Clean, Output::DISCARD).and(result)
            }
        }
    }
}

impl ScriptBlock {
    /// Runs the block without the binder.
    pub fn invoke(&self, inputs: Inputs, out: Output) -> Result<()> {
        let activation = Activation::new(self, inputs.placement)?;
        activation.bind_by_position(inputs.arguments)?;
        if activation.uses(Automatic::Input) {
            activation.set_automatic(
                Automatic::Input,
                crate::enumerate::enumerator_object(&Value::NO_OUTPUT)?,
            );
        }
        for (variable, value) in [
            (Automatic::Item, inputs.item),
            (Automatic::This, inputs.this),
        ] {
            if let Some(value) = value {
                activation.set_automatic(variable, value);
            }
        }
        out.emit(activation.finish(out)?)
    }

    /// Like [`ScriptBlock::invoke`], giving no output, one object or an `object[]`.
    pub fn evaluate(&self, inputs: Inputs) -> Result<Value> {
        let capture = Capture::default();
        self.invoke(inputs, capture.output())?;
        Ok(capture.finish())
    }

    /// Runs the block as a class method: `values` are `$this` and the converted arguments.
    pub fn call_method(&self, values: &[Value]) -> Result<Value> {
        let activation = Activation::new(self, Placement::Child)?;
        let (this, arguments) = values.split_first().expect("a method has a target");
        activation.set_automatic(Automatic::This, this.clone());
        for (index, argument) in arguments.iter().enumerate() {
            activation.set_parameter(index, argument.clone().or_null());
        }
        activation.finish(Output::DISCARD)
    }
}
