//! The members of a type, as the resolver and the compiler see them.

use std::cell::RefCell;

use super::signature::{self, Notation, Pattern};
use super::{OBJECT, Type, VOID};
use crate::error::Result;
use crate::script::ScriptBlock;
use crate::value::Value;

/// A native member's code. It takes the instance, unless it is static, and then the arguments.
pub type NativeFn = dyn Fn(&'static Overload, &[Value]) -> Result<Value>;

#[derive(Clone)]
pub enum Body {
    Native(&'static NativeFn),
    /// A method of a script's class. A static one takes its type as `$this`.
    Script(ScriptBlock),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Parameter {
    /// For a `ref` parameter, the type of what it refers to.
    pub ty: Type,
    pub is_params: bool,
    pub is_optional: bool,
    pub is_ref: bool,
    /// Empty where it is not known.
    pub name: &'static str,
}

impl Parameter {
    pub fn new(ty: Type) -> Parameter {
        Parameter {
            ty,
            is_params: false,
            is_optional: false,
            is_ref: false,
            name: "",
        }
    }
}

/// One signature of a method, a constructor (the static method `new`) or a property's accessor.
#[derive(Clone)]
pub struct Overload {
    pub name: &'static str,
    pub declaring: Type,
    pub is_static: bool,
    pub is_hidden: bool,
    pub parameters: Box<[Parameter]>,
    pub returns: Type,
    /// The type arguments that a generic method was instantiated with.
    pub type_arguments: Box<[Type]>,
    pub body: Body,
    generic: Option<&'static Generic>,
}

struct Generic {
    arity: usize,
    parameters: Vec<Pattern>,
    returns: Pattern,
    instances: RefCell<Vec<&'static Overload>>,
}

impl Overload {
    /// A visible instance method.
    pub fn new(
        declaring: Type,
        name: &str,
        parameters: Vec<Parameter>,
        returns: Type,
        body: Body,
    ) -> Overload {
        Overload {
            name: String::leak(name.into()),
            declaring,
            is_static: false,
            is_hidden: false,
            parameters: parameters.into(),
            returns,
            type_arguments: Box::default(),
            body,
            generic: None,
        }
    }

    pub(super) fn parse(declaring: Type, text: &'static str, body: &'static NativeFn) -> Overload {
        let (name, parameters, returns) = signature::split(text);
        let mut notation = Notation::new(declaring);
        let (name, written) = signature::split_brackets(name).unwrap_or((name, ""));
        notation.variables.extend(signature::split_list(written));
        let (parameters, patterns): (Vec<_>, Vec<_>) = signature::split_list(parameters)
            .map(|text| notation.parameter(text))
            .unzip();
        let returns = match (name, returns) {
            ("new", _) => Pattern::Exact(declaring),
            (_, "") => Pattern::Exact(OBJECT.ty()),
            _ => notation.pattern(returns),
        };
        let mut overload = Overload::new(
            declaring,
            name,
            parameters,
            returns.instantiate(&[]),
            Body::Native(body),
        );
        overload.generic = (!notation.variables.is_empty()).then(|| {
            let arity = notation.variables.len();
            &*Box::leak(Box::new(Generic {
                arity,
                parameters: patterns,
                returns,
                instances: RefCell::default(),
            }))
        });
        overload
    }

    /// Turns the signature of a property or indexer into that of its setter.
    pub(super) fn into_setter(mut self) -> Overload {
        self.parameters = self
            .parameters
            .iter()
            .copied()
            .chain([Parameter::new(self.returns)])
            .collect();
        self.returns = VOID.ty();
        self
    }

    /// Runs the body on the instance, unless it is static, and on arguments that are already
    /// converted. An exception comes back unwrapped.
    #[inline]
    pub fn call(&'static self, values: &[Value]) -> Result<Value> {
        match &self.body {
            Body::Native(body) => body(self, values),
            Body::Script(block) => self.call_script(block, values),
        }
    }

    #[inline(never)]
    fn call_script(&self, block: &ScriptBlock, values: &[Value]) -> Result<Value> {
        if !self.is_static {
            return block.call_method(values);
        }
        if let Some(class) = self.declaring.script_class() {
            class.initialize()?;
        }
        let this = std::iter::once(self.declaring.into());
        let values: smallvec::SmallVec<[Value; 6]> = this.chain(values.iter().cloned()).collect();
        block.call_method(&values)
    }

    /// How many type arguments the method still needs.
    pub fn generic_arity(&self) -> usize {
        self.generic.map_or(0, |generic| generic.arity)
    }

    /// A generic method with these type arguments.
    pub fn instantiate(&'static self, arguments: &[Type]) -> &'static Overload {
        let Some(generic) = self.generic else {
            return self;
        };
        let mut instances = generic.instances.borrow_mut();
        if let Some(known) = instances
            .iter()
            .find(|known| *known.type_arguments == *arguments)
        {
            return known;
        }
        let mut instance = self.clone();
        for (parameter, pattern) in instance.parameters.iter_mut().zip(&generic.parameters) {
            parameter.ty = pattern.instantiate(arguments);
        }
        instance.returns = generic.returns.instantiate(arguments);
        instance.type_arguments = arguments.into();
        instance.generic = None;
        let instance = &*Box::leak(Box::new(instance));
        instances.push(instance);
        instance
    }

    /// The instance of a generic method that arguments of these types call for, if they decide it.
    pub fn infer(&'static self, arguments: &[Option<Type>]) -> Option<&'static Overload> {
        let Some(generic) = self.generic else {
            return Some(self);
        };
        let mut found = vec![Vec::new(); generic.arity];
        for (pattern, argument) in generic.parameters.iter().zip(arguments) {
            // A bare script block says nothing of its types, and that stops the inference.
            if argument.is_some_and(|ty| ty.is(&super::SCRIPT_BLOCK)) && pattern.is_open_generic() {
                return None;
            }
            pattern.infer(argument.unwrap_or_else(|| OBJECT.ty()), &mut found);
        }
        let widest = |candidates: &Vec<Type>| {
            let takes_all = |&wide: &Type| candidates.iter().all(|ty| ty.is_assignable_to(wide));
            candidates
                .iter()
                .copied()
                .find(takes_all)
                .or(candidates.first().copied())
        };
        let arguments: Option<Vec<Type>> = found.iter().map(widest).collect();
        Some(self.instantiate(&arguments?))
    }

    /// Whether both take the same types, so that one overrides the other.
    pub fn has_signature_of(&self, other: &Overload) -> bool {
        let key = |parameter: &Parameter| (parameter.ty, parameter.is_ref);
        self.generic_arity() == other.generic_arity()
            && self
                .parameters
                .iter()
                .map(key)
                .eq(other.parameters.iter().map(key))
    }
}

/// A property that is computed, as opposed to a field in an object's slot.
#[derive(Clone)]
pub struct Property {
    pub name: &'static str,
    pub ty: Type,
    /// Whether it is static and never changes, as `[math]::PI`.
    pub is_constant: bool,
    pub getter: &'static Overload,
    pub setter: Option<&'static Overload>,
}

/// All that one name means among a type's instance members, or among its static ones.
#[derive(Default)]
pub struct Member {
    pub property: Option<Property>,
    /// The type's own first, then those that it inherits.
    pub overloads: Vec<&'static Overload>,
}
