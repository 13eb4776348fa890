//! The `Ast` type of each node of our tree, and the properties that it shows.

use psjit_core::convert::numeric_text;
use psjit_core::script::Script;
use psjit_core::types::{self, Type, TypeDef};
use psjit_core::value::{Object, Value};
use psjit_frontend::ast::*;
use psjit_frontend::visit::Node;
use psjit_frontend::{Span, tokens};

use super::{node, token};

macro_rules! kinds {
    ($($def:ident $name:literal: $base:expr $(, $members:expr)?;)*) => {
        $(pub static $def: TypeDef =
            TypeDef::class(concat!("System.Management.Automation.Language.", $name)).extends(&$base)$(.members($members))?;)*

        pub static ALL: &[&TypeDef] = &[$(&$def),*];
    };
}

kinds! {
    AST "Ast": types::OBJECT, node::members;
    SCRIPT_BLOCK "ScriptBlockAst": AST, node::script_block_members;
    PARAM_BLOCK "ParamBlockAst": AST, node::param_block_members;
    PARAMETER "ParameterAst": AST;
    ATTRIBUTE_BASE "AttributeBaseAst": AST;
    ATTRIBUTE "AttributeAst": ATTRIBUTE_BASE;
    TYPE_CONSTRAINT "TypeConstraintAst": ATTRIBUTE_BASE;
    NAMED_ARGUMENT "NamedAttributeArgumentAst": AST;
    NAMED_BLOCK "NamedBlockAst": AST;
    BLOCK "StatementBlockAst": AST;
    CATCH "CatchClauseAst": AST;
    REDIRECTION "RedirectionAst": AST;
    MEMBER "MemberAst": AST;
    PROPERTY_MEMBER "PropertyMemberAst": MEMBER;
    FUNCTION_MEMBER "FunctionMemberAst": MEMBER;
    STATEMENT "StatementAst": AST;
    USING "UsingStatementAst": STATEMENT;
    PIPELINE_BASE "PipelineBaseAst": STATEMENT;
    PIPELINE "PipelineAst": PIPELINE_BASE;
    CHAIN "PipelineChainAst": PIPELINE_BASE;
    ASSIGNMENT "AssignmentStatementAst": PIPELINE_BASE;
    COMMAND_BASE "CommandBaseAst": STATEMENT;
    COMMAND "CommandAst": COMMAND_BASE, node::command_members;
    COMMAND_EXPRESSION "CommandExpressionAst": COMMAND_BASE;
    IF "IfStatementAst": STATEMENT;
    LABELED "LabeledStatementAst": STATEMENT;
    LOOP "LoopStatementAst": LABELED;
    WHILE "WhileStatementAst": LOOP;
    DO_WHILE "DoWhileStatementAst": LOOP;
    DO_UNTIL "DoUntilStatementAst": LOOP;
    FOR "ForStatementAst": LOOP;
    FOR_EACH "ForEachStatementAst": LOOP;
    SWITCH "SwitchStatementAst": LABELED;
    TRY "TryStatementAst": STATEMENT;
    TRAP "TrapStatementAst": STATEMENT;
    BREAK "BreakStatementAst": STATEMENT;
    CONTINUE "ContinueStatementAst": STATEMENT;
    RETURN "ReturnStatementAst": STATEMENT;
    THROW "ThrowStatementAst": STATEMENT;
    EXIT "ExitStatementAst": STATEMENT;
    FUNCTION "FunctionDefinitionAst": STATEMENT;
    TYPE_DEFINITION "TypeDefinitionAst": STATEMENT;
    DATA "DataStatementAst": STATEMENT;
    COMMAND_ELEMENT "CommandElementAst": AST;
    COMMAND_PARAMETER "CommandParameterAst": COMMAND_ELEMENT;
    EXPRESSION "ExpressionAst": COMMAND_ELEMENT;
    CONSTANT "ConstantExpressionAst": EXPRESSION;
    STRING "StringConstantExpressionAst": CONSTANT;
    EXPANDABLE "ExpandableStringExpressionAst": EXPRESSION;
    VARIABLE "VariableExpressionAst": EXPRESSION;
    USING_EXPRESSION "UsingExpressionAst": EXPRESSION;
    TYPE "TypeExpressionAst": EXPRESSION;
    ARRAY_LITERAL "ArrayLiteralAst": EXPRESSION;
    ARRAY_EXPRESSION "ArrayExpressionAst": EXPRESSION;
    SUB_EXPRESSION "SubExpressionAst": EXPRESSION;
    PAREN "ParenExpressionAst": EXPRESSION;
    HASHTABLE "HashtableAst": EXPRESSION;
    BLOCK_EXPRESSION "ScriptBlockExpressionAst": EXPRESSION;
    UNARY "UnaryExpressionAst": EXPRESSION;
    BINARY "BinaryExpressionAst": EXPRESSION;
    TERNARY "TernaryExpressionAst": EXPRESSION;
    ATTRIBUTED "AttributedExpressionAst": EXPRESSION;
    CONVERT "ConvertExpressionAst": ATTRIBUTED;
    MEMBER_EXPRESSION "MemberExpressionAst": EXPRESSION;
    INVOKE "InvokeMemberExpressionAst": MEMBER_EXPRESSION;
    BASE_CALL "BaseCtorInvokeMemberExpressionAst": INVOKE;
    INDEX "IndexExpressionAst": EXPRESSION;
    ERROR "ErrorExpressionAst": EXPRESSION;
}

static VARIABLE_PATH: TypeDef = TypeDef::class("System.Management.Automation.VariablePath")
    .fields(&[
        "UserPath: String",
        "IsUnqualified: Boolean",
        "IsGlobal: Boolean",
        "IsScript: Boolean",
    ])
    .members(|m| m.method("ToString(): String", |this: &Object| this.get(0)));

static TYPE_NAME: TypeDef = TypeDef::class("System.Management.Automation.Language.TypeName")
    .fields(&["Name: String", "FullName: String"])
    .members(|m| m.method("ToString(): String", |this: &Object| this.get(0)));

/// The value of a property. Children are named by their spans.
pub enum Part {
    Value(Value),
    Child(Option<Span>),
    Children(Vec<Span>),
    /// Tuples of two children, such as a condition and its body.
    Pairs(Vec<[Span; 2]>),
    /// The parameters that a function or method declares after its name. Our tree has them in the body.
    Parameters,
    /// A property that psjit does not provide.
    Lacking,
}

type Description = (&'static TypeDef, Vec<(&'static str, Part)>);

macro_rules! parts {
    ($def:ident $(, $name:ident: $part:expr)*) => { (&$def, vec![$((stringify!($name), $part)),*]) };
}

macro_rules! optional {
    ($node:expr) => {
        Part::Child($node.as_ref().map(|node| node.span))
    };
}

macro_rules! children {
    ($nodes:expr) => {
        Part::Children($nodes.iter().map(|node| node.span).collect())
    };
}

fn value(value: impl Into<Value>) -> Part {
    Part::Value(value.into())
}

fn child(span: Span) -> Part {
    Part::Child(Some(span))
}

fn type_name(name: &TypeName) -> Part {
    let text = Value::from(name.to_string());
    value(Object::new(TYPE_NAME.ty().shape(), [text.clone(), text]))
}

fn variable(variable: &Variable) -> Description {
    let is = |qualifier| Value::from(variable.qualifier == qualifier);
    let path = [
        variable.to_string().into(),
        is(None),
        is(Some(Qualifier::Global)),
        is(Some(Qualifier::Script)),
    ];
    parts!(VARIABLE, VariablePath: value(Object::new(VARIABLE_PATH.ty().shape(), path)), Splatted: value(variable.splatted))
}

fn static_type(parameter: &Parameter, script: &Script) -> Type {
    let written = parameter
        .annotations
        .iter()
        .find_map(|annotation| match annotation {
            Annotation::Type(written) => Type::resolve(&written.name, script).ok(),
            Annotation::Attribute(_) => None,
        });
    written.unwrap_or_else(|| types::OBJECT.ty())
}

pub fn describe(node: Node, script: &Script) -> Description {
    match node {
        Node::ScriptBlock(it) => parts!(SCRIPT_BLOCK,
            UsingStatements: children!(it.usings), ParamBlock: optional!(it.param_block),
            BeginBlock: optional!(it.begin), ProcessBlock: optional!(it.process), EndBlock: optional!(it.end),
            CleanBlock: optional!(it.clean), DynamicParamBlock: optional!(it.dynamic_param)),
        Node::Using(it) => parts!(USING, Name: child(it.name.span)),
        Node::ParamBlock(it) => {
            parts!(PARAM_BLOCK, Parameters: children!(it.parameters))
        }
        Node::Parameter(it) => parts!(PARAMETER,
            Attributes: Part::Children(it.annotations.iter().map(Annotation::span).collect()),
            Name: child(it.variable.span), DefaultValue: optional!(it.default), StaticType: value(static_type(it, script))),
        Node::Attribute(it) => parts!(ATTRIBUTE,
            TypeName: type_name(&it.type_name), PositionalArguments: children!(it.positional), NamedArguments: children!(it.named)),
        Node::NamedArgument(it) => parts!(NAMED_ARGUMENT,
            ArgumentName: value(&*it.name), Argument: optional!(it.value), ExpressionOmitted: value(it.value.is_none())),
        Node::Type(it) => parts!(TYPE_CONSTRAINT, TypeName: type_name(&it.name)),
        Node::NamedBlock(it) => parts!(NAMED_BLOCK,
            Unnamed: value(it.unnamed), Statements: children!(it.body.statements), Traps: children!(it.body.traps)),
        Node::Block(it) => {
            parts!(BLOCK, Statements: children!(it.statements), Traps: children!(it.traps))
        }
        Node::Statement(it) => statement(it, script),
        Node::Trap(it) => {
            parts!(TRAP, TrapType: optional!(it.exception_type), Body: child(it.body.span))
        }
        Node::Catch(it) => {
            parts!(CATCH, CatchTypes: children!(it.types), IsCatchAll: value(it.types.is_empty()), Body: child(it.body.span))
        }
        Node::Property(it) => parts!(PROPERTY_MEMBER,
            Name: value(&*it.name), PropertyType: optional!(it.property_type), InitialValue: optional!(it.initializer),
            IsStatic: value(it.is_static), IsHidden: value(it.is_hidden)),
        Node::EnumMember(it) => {
            parts!(PROPERTY_MEMBER, Name: value(&*it.name), InitialValue: optional!(it.value))
        }
        Node::Method(it) => parts!(FUNCTION_MEMBER,
            Name: value(&*it.name), ReturnType: optional!(it.return_type), Parameters: Part::Parameters, Body: child(it.body.span),
            IsStatic: value(it.is_static), IsHidden: value(it.is_hidden), IsConstructor: value(it.is_constructor)),
        Node::PipelineElement(it) => match &it.kind {
            PipelineElementKind::Expression(expr) => {
                parts!(COMMAND_EXPRESSION, Expression: child(expr.span), Redirections: children!(it.redirections))
            }
            PipelineElementKind::Command(command) => {
                let operator = match command.invocation {
                    Invocation::Direct => "Unknown",
                    Invocation::Call => "Ampersand",
                    Invocation::DotSource => "Dot",
                };
                let elements = [command.name.span]
                    .into_iter()
                    .chain(command.elements.iter().map(CommandElement::span));
                parts!(COMMAND, CommandElements: Part::Children(elements.collect()), InvocationOperator: value(token::kind(operator)), Redirections: children!(it.redirections))
            }
        },
        Node::CommandParameter(it) => {
            parts!(COMMAND_PARAMETER, ParameterName: value(&*it.name), Argument: optional!(it.argument))
        }
        Node::Redirection(_) => {
            parts!(REDIRECTION, FromStream: Part::Lacking, Location: Part::Lacking)
        }
        Node::DeclaredVariable(it) => variable(it),
        Node::Expr(it) => expression(it, script),
    }
}

fn operator(text: &str) -> Part {
    value(token::kind(&tokens::operator_kind(text)))
}

fn statement(statement: &Statement, script: &Script) -> Description {
    let conditional = |def, it: &ConditionalLoop| {
        let (_, parts) = parts!(LOOP, Label: value(it.label.clone()), Condition: child(it.condition.span), Body: child(it.body.span));
        (def, parts)
    };
    match &statement.kind {
        StatementKind::Pipeline(it) => {
            parts!(PIPELINE, PipelineElements: children!(it.elements), Background: value(it.background))
        }
        StatementKind::Chain(_) => {
            parts!(CHAIN, LhsPipelineChain: Part::Lacking, RhsPipeline: Part::Lacking, Operator: Part::Lacking)
        }
        StatementKind::Assignment(it) => {
            parts!(ASSIGNMENT, Left: child(it.target.span), Operator: operator(script.source.slice(it.operator_span)), Right: child(it.value.span))
        }
        StatementKind::If(it) => {
            parts!(IF, Clauses: Part::Pairs(it.clauses.iter().map(|it| [it.condition.span, it.body.span]).collect()), ElseClause: optional!(it.else_body))
        }
        StatementKind::While(it) => conditional(&WHILE, it),
        StatementKind::DoWhile(it) => conditional(&DO_WHILE, it),
        StatementKind::DoUntil(it) => conditional(&DO_UNTIL, it),
        StatementKind::For(it) => parts!(FOR,
            Label: value(it.label.clone()), Initializer: optional!(it.initializer), Condition: optional!(it.condition),
            Iterator: optional!(it.iterator), Body: child(it.body.span)),
        StatementKind::ForEach(it) => parts!(FOR_EACH,
            Label: value(it.label.clone()), Variable: child(it.variable.span), Condition: child(it.collection.span), Body: child(it.body.span)),
        StatementKind::Switch(it) => parts!(SWITCH,
            Label: value(it.label.clone()), Condition: child(it.subject.span), Default: optional!(it.default),
            Clauses: Part::Pairs(it.clauses.iter().map(|it| [it.pattern.span, it.body.span]).collect())),
        StatementKind::Try(it) => {
            parts!(TRY, Body: child(it.body.span), CatchClauses: children!(it.catches), Finally: optional!(it.finally))
        }
        StatementKind::Break(it) => parts!(BREAK, Label: optional!(it)),
        StatementKind::Continue(it) => parts!(CONTINUE, Label: optional!(it)),
        StatementKind::Return(it) => parts!(RETURN, Pipeline: optional!(it)),
        StatementKind::Throw(it) => parts!(THROW, Pipeline: optional!(it)),
        StatementKind::Exit(it) => parts!(EXIT, Pipeline: optional!(it)),
        StatementKind::Function(it) => parts!(FUNCTION,
            Name: value(&*it.name), IsFilter: value(it.is_filter), Parameters: Part::Parameters, Body: child(it.body.span)),
        StatementKind::Class(it) => {
            let members = it
                .properties
                .iter()
                .map(|member| member.span)
                .chain(it.methods.iter().map(|member| member.span));
            parts!(TYPE_DEFINITION, Name: value(&*it.name), BaseTypes: children!(it.bases), Members: Part::Children(members.collect()),
                IsClass: value(true), IsEnum: value(false))
        }
        StatementKind::Enum(it) => parts!(TYPE_DEFINITION,
            Name: value(&*it.name), Members: children!(it.members), IsClass: value(false), IsEnum: value(true)),
        StatementKind::Data(it) => {
            parts!(DATA, Variable: value(it.variable.clone()), Body: child(it.body.span))
        }
    }
}

fn expression(expr: &Expr, script: &Script) -> Description {
    let member = |it: &Member| parts!(MEMBER_EXPRESSION, Expression: child(it.target.span), Member: child(it.name.span), Static: value(it.is_static));
    match &expr.kind {
        ExprKind::Number(it) => parts!(CONSTANT, Value: value(numeric_text::literal(&it.value))),
        ExprKind::String {
            value: text,
            quoting,
        } => {
            parts!(STRING, Value: value(&**text), StringConstantType: value(token::string_kind(*quoting)))
        }
        ExprKind::ExpandableString { parts, .. } => {
            let nested = parts.iter().filter_map(|part| {
                if let StringPart::Expression(it) = part {
                    Some(it.span)
                } else {
                    None
                }
            });
            parts!(EXPANDABLE, Value: Part::Lacking, NestedExpressions: Part::Children(nested.collect()))
        }
        ExprKind::Variable(it) => variable(it),
        ExprKind::Using(_) => parts!(USING_EXPRESSION, SubExpression: Part::Lacking),
        ExprKind::Type(name) => parts!(TYPE, TypeName: type_name(name)),
        ExprKind::ArrayLiteral(items) => parts!(ARRAY_LITERAL, Elements: children!(items)),
        ExprKind::ArrayExpression(it) => parts!(ARRAY_EXPRESSION, SubExpression: child(it.span)),
        ExprKind::SubExpression(it) => parts!(SUB_EXPRESSION, SubExpression: child(it.span)),
        ExprKind::Paren(it) => parts!(PAREN, Pipeline: child(it.span)),
        ExprKind::Hashtable(entries) => parts!(HASHTABLE,
            KeyValuePairs: Part::Pairs(entries.iter().map(|it| [it.key.span, it.value.span]).collect())),
        ExprKind::ScriptBlock(it) => parts!(BLOCK_EXPRESSION, ScriptBlock: child(it.span)),
        ExprKind::Unary {
            operator: step,
            operand,
        } => {
            let kind = match step {
                UnaryOperator::PostIncrement => value(token::kind("PostfixPlusPlus")),
                UnaryOperator::PostDecrement => value(token::kind("PostfixMinusMinus")),
                _ => operator(
                    script
                        .source
                        .slice(Span::new(expr.span.start, operand.span.start)),
                ),
            };
            parts!(UNARY, TokenKind: kind, Child: child(operand.span))
        }
        ExprKind::Binary(it) => {
            parts!(BINARY, Operator: operator(script.source.slice(it.operator_span)), Left: child(it.left.span), Right: child(it.right.span))
        }
        ExprKind::Ternary(it) => {
            parts!(TERNARY, Condition: child(it.condition.span), IfTrue: child(it.if_true.span), IfFalse: child(it.if_false.span))
        }
        ExprKind::Convert { target, operand } => {
            parts!(CONVERT, Type: child(target.span), Child: child(operand.span))
        }
        ExprKind::Attributed { attribute, operand } => {
            parts!(ATTRIBUTED, Attribute: child(attribute.span), Child: child(operand.span))
        }
        ExprKind::Member(it) => member(it),
        ExprKind::Invoke(it) => {
            let (_, mut parts) = member(&it.member);
            parts.push(("Arguments", children!(it.arguments)));
            (&INVOKE, parts)
        }
        ExprKind::Index(it) => {
            parts!(INDEX, Target: child(it.target.span), Index: child(it.index.span))
        }
        ExprKind::BaseConstructorCall(arguments) => {
            parts!(BASE_CALL, Arguments: children!(arguments))
        }
        ExprKind::Error => parts!(ERROR),
    }
}
