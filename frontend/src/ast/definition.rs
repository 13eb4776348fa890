//! Definitions of functions, classes and enums.

use std::rc::Rc;

use serde::{Deserialize, Serialize};

use super::{Attribute, Expr, ScriptBlock, TypeRef};
use crate::Span;

#[derive(Debug, Serialize, Deserialize)]
pub struct FunctionDefinition {
    pub span: Span,
    /// As written, so with any scope: `global:Get-Thing`.
    pub name: String,
    pub is_filter: bool,
    pub body: Rc<ScriptBlock>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct ClassDefinition {
    pub span: Span,
    pub name: String,
    pub attributes: Vec<Attribute>,
    /// The base class and the interfaces, in written order.
    pub bases: Vec<TypeRef>,
    pub properties: Vec<PropertyDefinition>,
    /// Constructors too.
    pub methods: Vec<MethodDefinition>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct PropertyDefinition {
    pub span: Span,
    pub name: String,
    pub attributes: Vec<Attribute>,
    pub property_type: Option<TypeRef>,
    pub is_static: bool,
    pub is_hidden: bool,
    pub initializer: Option<Expr>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct MethodDefinition {
    pub span: Span,
    pub name: String,
    pub attributes: Vec<Attribute>,
    /// `None` means `[void]`.
    pub return_type: Option<TypeRef>,
    pub is_static: bool,
    pub is_hidden: bool,
    /// Whether it has the name of its class. An instance constructor's body starts with an
    /// [`ExprKind::BaseConstructorCall`](super::ExprKind), written or not, if the class has bases.
    pub is_constructor: bool,
    /// Its param block holds the method's parameters.
    pub body: Rc<ScriptBlock>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct EnumDefinition {
    pub span: Span,
    pub name: String,
    pub attributes: Vec<Attribute>,
    pub underlying_type: Option<TypeRef>,
    pub members: Vec<EnumMember>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct EnumMember {
    pub span: Span,
    pub name: String,
    pub value: Option<Expr>,
}
