//! Bodies, and their code: the IR linked to run-time values, with a site for each instruction.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use hashbrown::HashMap;
use psjit_frontend::ast;
use psjit_ir::lower::{self, BodyKind};
use psjit_ir::{
    Automatic, BlockId, Constant, Entry, Function, Pc, Reg, Register, SlotConstraint, TypeId,
};

use super::{Origin, Script, Tree};
use crate::binder::{Constraint, Signature};
use crate::convert;
use crate::error::Result;
use crate::interpreter::Site;
use crate::name::Name;
use crate::pipeline::Outlets;
use crate::tiering::Unit;
use crate::types::Type;
use crate::value::{Str, Types, Value};

const MOST_SCANNED_VARIABLES: usize = 12;

/// The code of a script, function, method or block literal, which all its closures share.
pub struct Body {
    pub ast: Tree,
    pub script: Rc<Script>,
    /// The name of the function or method that it was defined as.
    pub name: Option<Str>,
    pub kind: BodyKind,
    /// Filled by the binder on first use.
    pub signature: OnceCell<Rc<Signature>>,
    code: OnceCell<&'static Code>,
    /// False only in a body that [`super::evaluated`] may yet free.
    pub(super) is_pinned: Cell<bool>,
}

impl Body {
    pub fn new(
        ast: Rc<ast::ScriptBlock>,
        script: Rc<Script>,
        name: Option<Str>,
        kind: BodyKind,
    ) -> &'static Body {
        Box::leak(Box::new(Body {
            ast: Tree::new(ast, &script, &kind),
            script,
            name,
            kind,
            signature: OnceCell::new(),
            code: OnceCell::new(),
            is_pinned: Cell::new(true),
        }))
    }

    /// A body for code that has no syntax tree of its own, such as a trap or an initializer.
    pub fn lowered(function: Rc<Function>, script: Rc<Script>, kind: BodyKind) -> &'static Body {
        let body = Body::new(Rc::default(), script, None, kind);
        body.code.get_or_init(|| Code::link(body, function));
        body
    }

    /// A method without parameters that returns the value of an expression.
    pub fn of_expression(expression: &ast::Expr, script: &Rc<Script>) -> &'static Body {
        let function = lower::expression(expression, script.context());
        Body::lowered(
            function.into(),
            script.clone(),
            BodyKind::Method { returns: None },
        )
    }

    /// The code, which is read from an artifact or lowered on first use.
    #[inline]
    pub fn code(&'static self) -> &'static Code {
        self.code.get_or_init(|| {
            let link = |function: Function| Code::link(self, function.into());
            let lower = || lower::body(&self.whole_tree(), &self.kind, self.script.context());
            self.stored_code(link).unwrap_or_else(|| link(lower()))
        })
    }

    /// Keeps the body and its code for as long as the engine lives.
    #[inline]
    pub fn pin(&self) {
        self.is_pinned.set(true);
    }

    pub fn is_pinned(&self) -> bool {
        self.is_pinned.get()
    }

    pub fn is_method(&self) -> bool {
        matches!(self.kind, BodyKind::Method { .. })
    }
}

pub struct Code {
    pub body: &'static Body,
    pub function: Rc<Function>,
    pub constants: Box<[Value]>,
    pub sites: Box<[Site]>,
    /// The name and register of each variable.
    pub variables: Box<[(Name, Reg)]>,
    /// The registers that a caller fills or unsets: parameters and automatic variables.
    pub inputs: Box<[Reg]>,
    /// All the other registers.
    pub locals: Box<[Reg]>,
    /// For each register, which kinds of indirection the interpreter has met in it.
    pub indirection: Box<[Cell<Types>]>,
    /// The native code for each entry.
    pub units: [Unit; Entry::ALL.len()],
    pub outlets: Outlets,
    by_name: HashMap<Name, Reg>,
    types: Box<[OnceCell<Type>]>,
    constraints: Box<[OnceCell<Rc<Constraint>>]>,
    blocks: Box<[OnceCell<&'static Body>]>,
    nested: RefCell<Vec<&'static Body>>,
}

fn cells<T: Default>(count: usize) -> Box<[T]> {
    (0..count).map(|_| T::default()).collect()
}

fn value_of(constant: &Constant, body: &Body) -> Value {
    match constant {
        Constant::Null => Value::NULL,
        Constant::NoOutput => Value::NO_OUTPUT,
        Constant::Bool(truth) => (*truth).into(),
        Constant::Number(number) => convert::numeric_text::literal(number),
        // Short strings are often keys. Sharing them lets a table find one by its address.
        Constant::String(text) if text.len() <= 32 && body.is_pinned() => {
            crate::name::shared_string(text).into()
        }
        Constant::String(text) => (**text).into(),
    }
}

impl Code {
    fn link(body: &'static Body, function: Rc<Function>) -> &'static Code {
        let registers = || (0..).map(Reg).zip(&function.registers);
        let variables: Box<[(Name, Reg)]> = registers()
            .filter_map(|(reg, register)| match register {
                Register::Variable { name, .. } => Some((Name::new(name), reg)),
                Register::Temporary => None,
            })
            .collect();
        if !matches!(body.kind, BodyKind::Script) {
            variables.iter().for_each(|(name, _)| name.mark_shadowed());
        }
        let is_automatic = |reg| {
            Automatic::ALL
                .iter()
                .any(|&it| function.automatic(it) == Some(reg))
        };
        let (inputs, locals): (Vec<Reg>, Vec<Reg>) = registers()
            .map(|(reg, _)| reg)
            .partition(|&reg| function.parameters.contains(&reg) || is_automatic(reg));
        let is_indexed = variables.len() > MOST_SCANNED_VARIABLES;
        Box::leak(Box::new(Code {
            body,
            constants: function
                .constants
                .iter()
                .map(|it| value_of(it, body))
                .collect(),
            sites: cells(function.code.len()),
            by_name: variables.iter().copied().filter(|_| is_indexed).collect(),
            variables,
            inputs: inputs.into(),
            locals: locals.into(),
            indirection: cells(function.registers.len()),
            units: Default::default(),
            outlets: Outlets::default(),
            types: cells(function.types.len()),
            constraints: cells(function.types.len()),
            blocks: cells(function.blocks.len()),
            nested: RefCell::default(),
            function,
        }))
    }

    /// The register of a variable.
    #[inline]
    pub fn register(&self, name: Name) -> Option<Reg> {
        if self.variables.len() > MOST_SCANNED_VARIABLES {
            return self.by_name.get(&name).copied();
        }
        self.variables
            .iter()
            .find(|(own, _)| *own == name)
            .map(|&(_, reg)| reg)
    }

    /// The name of the variable in a register.
    pub fn name(&self, reg: Reg) -> Name {
        let index = self.variables.partition_point(|&(_, own)| own < reg);
        self.variables[index].0
    }

    /// The same, as this body spells it.
    pub fn spelling(&self, reg: Reg) -> Str {
        match &self.function.registers[reg.index()] {
            Register::Variable { name, .. } => (**name).into(),
            Register::Temporary => Str::empty(),
        }
    }

    pub fn text(&self, constant: psjit_ir::ConstantId) -> &Str {
        self.constants[constant.index()]
            .as_str()
            .expect("names are string constants")
    }

    /// A type that the code names. It is looked up when first needed, and may be missing until then.
    #[inline]
    pub fn ty(&self, id: TypeId) -> Result<Type> {
        if let Some(ty) = self.known_type(id) {
            return Ok(ty);
        }
        let ty = Type::resolve_in_scope(&self.function.types[id.index()], &self.body.script)?;
        Ok(*self.types[id.index()].get_or_init(|| ty))
    }

    #[inline]
    pub fn known_type(&self, id: TypeId) -> Option<Type> {
        self.types[id.index()].get().copied()
    }

    /// The constraint that is just this type.
    pub fn type_constraint(&self, id: TypeId) -> Result<&Rc<Constraint>> {
        let ty = self.ty(id)?;
        Ok(self.constraints[id.index()].get_or_init(|| Constraint::new(vec![ty.into()]).into()))
    }

    /// What a value that sits directly in a register is under.
    #[inline]
    pub fn slot_constraint(&self, reg: Reg) -> Result<Option<&Rc<Constraint>>> {
        match self.function.constraint(reg) {
            SlotConstraint::None => Ok(None),
            SlotConstraint::Type(id) => self.type_constraint(id).map(Some),
            SlotConstraint::Parameter(index) => {
                Ok(Signature::of(self.body)?.constraint(index as usize))
            }
        }
    }

    /// The body of a block literal, or of the function with this name.
    #[inline]
    pub fn block(&self, id: BlockId, name: Option<&Str>) -> &'static Body {
        self.blocks[id.index()].get_or_init(|| {
            let kind = if name.is_some() {
                BodyKind::Function
            } else {
                BodyKind::Literal
            };
            Body::new(
                self.function.blocks[id.index()].clone(),
                self.body.script.clone(),
                name.cloned(),
                kind,
            )
        })
    }

    /// Whether any block, function or trap in it has been given a body.
    pub(super) fn has_inner_bodies(&self) -> bool {
        self.blocks.iter().any(|block| block.get().is_some()) || !self.nested.borrow().is_empty()
    }

    /// The body of a trap, or of other code that was lowered apart from this.
    pub(crate) fn nested(&self, function: &Rc<Function>) -> &'static Body {
        let mut nested = self.nested.borrow_mut();
        let known = nested
            .iter()
            .copied()
            .find(|body| Rc::ptr_eq(&body.code().function, function));
        known.unwrap_or_else(|| {
            *nested.push_mut(Body::lowered(
                function.clone(),
                self.body.script.clone(),
                BodyKind::Literal,
            ))
        })
    }

    #[inline]
    pub fn site(&self, pc: Pc) -> &Site {
        &self.sites[pc.index()]
    }

    #[inline]
    pub fn unit(&self, entry: Entry) -> &Unit {
        &self.units[entry as usize]
    }

    pub fn origin(&self, pc: Pc) -> Origin {
        let span = self
            .function
            .spans
            .get(pc.index())
            .copied()
            .unwrap_or(self.body.ast.span);
        Origin {
            script: self.body.script.clone(),
            span,
        }
    }
}
